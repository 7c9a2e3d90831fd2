"""From a file or a DataFrame to its text or its sheets, for every reader."""

import re
from pathlib import Path

import pandas as pd

from lefs.io.cells.delimited import delimiter_of, split_text
from lefs.io.cells.source import MAX_CELLS, decoded, file_bytes
from lefs.io.choices import Choices, Source
from lefs.io.notes import Note, ReadError
from lefs.io.workbooks.sheets import is_workbook, sheets
from lefs.io.workbooks.values import Sheet, frame_rows


def title_of(source: Source) -> str:
    return "DataFrame" if isinstance(source, pd.DataFrame) else Path(source).name


def path_of(source: Source) -> str:
    return "DataFrame" if isinstance(source, pd.DataFrame) else str(source)


def text_of(content: bytes, choices: Choices, notes: list[Note]) -> str:
    text = decoded(content, choices.encoding, notes)
    text = re.sub(r"(?m)^```\w*$", "", text)  # pasted from Markdown
    if not text.strip():
        raise ReadError("the file is empty")
    if sum(map(text.count, [*",;|\t\n", *(f"{digit} " for digit in range(10))])) > MAX_CELLS:
        raise ReadError(f"the file is past the limit of {MAX_CELLS:,} cells")
    return text


def sheets_of(source: Source, choices: Choices, notes: list[Note]) -> tuple[dict[str, Sheet], str]:
    """Return a table's sheets by name, and its delimiter if it is text.

    What a filter hides has happened all the same, so it is read unless the user says otherwise.
    """
    if isinstance(source, pd.DataFrame):
        return {"": Sheet(frame_rows(source))}, ""
    if is_workbook(content := file_bytes(Path(source).expanduser())):
        book = sheets(content, choices, of_shops=False)
        if choices.hidden is False:
            book = {name: sheet.as_shown() for name, sheet in book.items()}
        return book, ""
    delimiter = delimiter_of(text := text_of(content, choices, notes))
    return {"": Sheet(split_text(text, delimiter))}, delimiter
