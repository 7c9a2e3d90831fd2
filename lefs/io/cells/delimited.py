"""From text to rows of cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice, pairwise

from lefs import headings
from lefs.io.cells.values import Rows, is_number
from lefs.io.notes import ReadError
from lefs.store.files import unguarded

_ALIGNED = re.compile(r"\S  +\S")
_LONG_WORD = re.compile(r"([\w.-]{40})[\w.-]+")
_DECLARED = re.compile(r'(?i)\A"?sep=([^"\n])"?\n')


def split_text(text: str, delimiter: str, most: int | None = None) -> Rows:
    """Return the text's rows, or the first `most`."""
    text = _DECLARED.sub("\n", text)
    if delimiter == "  ":
        lines = islice(io.StringIO(text), most)
        return [list(re.split(r"\s{2,}", line.strip())) for line in lines]
    source = io.StringIO(text.replace("\t", " ") if delimiter == " " else text)
    try:
        found = islice(csv.reader(source, delimiter=delimiter, skipinitialspace=True), most)
        rows = [[unguarded(cell.strip()) for cell in row] for row in found]
    except csv.Error as error:
        raise ReadError(f"this is no table: {error}") from None
    return _rejoined(rows) if delimiter == " " else [list(row) for row in rows]


def _rejoined(rows: list[list[str]]) -> Rows:
    """Put together what single spaces tore apart: a caption, "Machine 1", "Saw (min)", "5 min"."""
    widths = {len(row) for row in rows if row and row[0] != "#"}
    names = Counter(
        word
        for row in rows
        for word, number in pairwise(row)
        if number.isdecimal() and len(word) > 1 and word.isalpha() and headings.corner_says(word)
    )
    joined: Rows = []
    for row in rows:
        prose = row[:1] == ["#"] and headings.has(" ".join(row), "prose")
        caption = "".join(row).endswith(":") and not any(map(is_number, row))
        if prose or caption or (row[:1] == ["#"] and not widths & {len(row), len(row) - 1}):
            row = [" ".join(row)]
        elif row[:1] == ["#"] and len(row) not in widths:
            row = row[1:]  # a header as numpy writes it
        cells = row[:1]
        for before, cell in pairwise(row):
            unit = not is_number(cell) and is_number(before) and is_number(f"{before} {cell}")
            if unit or cell.startswith("(") or (names[before] > 1 and cell.isdecimal()):
                cells[-1] += f" {cell}"
            else:
                cells.append(cell)
        joined.append(list(cells))
    return joined


def delimiter_of(text: str) -> str:
    """Return what sets the cells apart. Two spaces stand for columns that spaces align."""
    from clevercsv import Sniffer  # it is slow to load, and a workbook does without it

    if declared := _DECLARED.match(text):
        return declared[1]
    sample = "".join(islice(io.StringIO(text[:100_000]), 200))
    sample = _LONG_WORD.sub(r"\1", sample)  # the sniffer's time is cubic in a word's length
    dialect = Sniffer().sniff(sample, delimiters="\t;|, ")
    delimiter = dialect.delimiter if dialect and dialect.delimiter else "\t"
    return "  " if delimiter == " " and _ALIGNED.search(sample) else str(delimiter)
