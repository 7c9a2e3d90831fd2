"""Read shops from tables, workbooks, benchmark files and JSON. The content decides which."""

import re
import warnings
from pathlib import Path
from typing import Any

from lefs.io._benchmarks import read_benchmarks
from lefs.io._choices import Choices, ReadError, Reading, ReadWarning
from lefs.io._grid import as_grid, check_extent, delimiter_of, split_text
from lefs.io._json import read_json
from lefs.io._long import long_columns
from lefs.io._source import MAX_CELLS, decoded, file_bytes, is_workbook, sheets
from lefs.io._workbook import read_sheets, read_table
from lefs.io.files import PathLike
from lefs.model import Instance, check_whole
from lefs.model.instance import MAX_JOBS


def _parse(content: bytes, choices: Choices, notes: list[str]) -> list[Reading]:
    if is_workbook(content):
        return read_sheets(sheets(content), choices)
    text = decoded(content, choices.encoding, notes)
    text = re.sub(r"(?m)^```\w*$", "", text)  # pasted from Markdown
    if not text.strip():
        raise ReadError("the file is empty")
    if sum(map(text.count, [*",;|\t\n", *(f"{digit} " for digit in range(10))])) > MAX_CELLS:
        raise ReadError(f"the file is past the limit of {MAX_CELLS:,} cells")
    start = re.sub(r"(?m)^\s*(//|#).*|\s", "", text[:1000])
    if start.startswith(("{", "[[", "[{", "[]")):
        return read_json(text, choices, lambda rows: read_table(rows, choices))
    delimiter = delimiter_of(text)
    if benchmarks := read_benchmarks(text, choices, delimited=delimiter in ",;|"):
        return benchmarks
    if text.count("\n") > 4 * MAX_JOBS:  # only a long table can have this many rows
        top = as_grid(split_text(text[:1_000_000], delimiter, 2000), [])
        if (
            not long_columns(top, [])
            and len({str(row[1:2]) for row in top.cells[1:]} - {"[]"}) != 1
        ):
            check_extent(sum(1 for _ in re.finditer(r"\d.*", text)), "rows")
    return [read_table(split_text(text, delimiter), choices, delimiter)]


def readings(path: PathLike, **choices: Any) -> list[Reading]:
    """Return each shop of a file, with its `layout` and `notes`; nothing is printed or warned."""
    options, file, notes = Choices(**choices), Path(path).expanduser(), list[str]()
    try:
        found = _parse(file_bytes(file), options, notes)
    except ValueError as error:
        raise ReadError(f"{path}: {error}") from None
    named = []
    for number, each in enumerate(found, 1):
        name = each.shop.name or (file.stem if len(found) == 1 else f"{file.stem}-{number}")
        shop = each.shop.with_name(name)
        named.append(Reading(shop, each.layout, notes + each.notes))
    return named


def reading(path: PathLike, instance: int | str | None = None, **choices: Any) -> Reading:
    """Return one shop of a file with its notes: the only one, or that of a number or name."""
    found = readings(path, **choices)
    names = [each.shop.name for each in found]
    if instance in names:
        return found[names.index(instance)]
    if instance is None and len(found) == 1:
        return found[0]
    if instance is not None and not isinstance(instance, str):
        check_whole("instance", instance)
        if instance <= len(found):
            return found[instance - 1]
    lines = [f"\n{number:4}  {each.shop.summary()}" for number, each in enumerate(found[:200], 1)]
    fault = "" if instance is None else f" and none is {instance!r}"
    raise ReadError(
        f"{path} holds {len(found)} instance{'s' * (len(found) > 1)}{fault}; "
        f"pick one with --instance (in Python, instance=):{''.join(lines)}"
    )


def _warn(path: PathLike, notes: list[str]) -> None:
    for note in dict.fromkeys(notes):
        warnings.warn(f"{Path(path).name}: {note}", ReadWarning, stacklevel=3)


def read(path: PathLike, instance: int | str | None = None, **choices: Any) -> Instance:
    """Read one shop. What is left out, or could be read two ways, gives a `ReadWarning`.

    Parameters
    ----------
    instance
        In a file of several, the one to read: its number from 1, or its name.
    transpose : bool
        Exchange jobs and machines.
    decimal : "." or ","
    encoding : str
    machines : list of str, or int
        The machines' headings in the order of the route, or how many machines there are.
    durations : "h:mm" or "m:ss"
        How to read 1:30. Either way, the unit is the minute.
    """
    found = reading(path, instance, **choices)
    _warn(path, found.notes)
    return found.shop


def read_all(path: PathLike, **choices: Any) -> list[Instance]:
    """Read every shop of a file, with the choices of `read`."""
    found = readings(path, **choices)
    _warn(path, [note for each in found for note in each.notes])
    return [each.shop for each in found]
