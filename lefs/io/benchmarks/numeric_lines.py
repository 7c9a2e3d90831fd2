"""A benchmark file as lines of numbers, each with the prose before it."""

import re
from typing import NamedTuple

import numpy as np

from lefs.io.cells.values import is_number
from lefs.io.notes import ReadError
from lefs.model import Floats

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NAMED_SIZES = re.compile(r"(?i)((number of )?((jobs|machines)[ :=]+|[nm] *[:=] *)\d+[ ,;]*)+")


class Line(NamedTuple):
    number: int
    cells: list[str]
    prose: str  # the text since the line of numbers before


def numeric_lines(text: str) -> list[Line]:
    """Return the lines that are mostly numbers; a stray word among them is found later."""
    lines, prose = [], list[str]()
    for number, line in enumerate(text.split("\n"), 1):
        content = re.split(r"#|//|^\s*%", line)[0].strip(" \t,;")
        spaced = re.search(r"\w\s+\w", content)  # then a comma alone may be a decimal mark
        cells = re.split(r"\s*[,;]\s+|\s+" if spaced else r"\s*[,;]\s*", content)
        if _NAMED_SIZES.fullmatch(content):
            cells = re.findall(r"\d+", content)
            prose.append(content)
        count = sum(map(is_number, cells))
        one_slip = count >= max(2, len(cells) - 1) and (is_number(cells[0]) or len(cells) > 4)
        if content and (count == len(cells) or one_slip):
            lines.append(Line(number, cells, "\n".join(prose)))
            prose = []
        elif line.strip():
            prose.append(line)
    return lines


def values_of(lines: list[Line]) -> Floats:
    for line in lines:
        for column, cell in enumerate(line.cells, 1):
            if not cell.isdecimal() and not _NUMBER.fullmatch(cell.replace(",", ".")):
                raise ReadError(f"row {line.number}, column {column}: {cell[:40]!r} is not a time")
            if cell.startswith("-"):
                raise ReadError(f"row {line.number}, column {column}: the time {cell} is negative")
    return np.array([float(cell.replace(",", ".")) for line in lines for cell in line.cells])


def lines_taken(body: list[Line], rows: int, columns: int, wrapped: bool) -> int:
    """Return how many lines make `rows` rows of `columns` numbers, or 0 if they do not."""
    if not wrapped:
        fits = len(body) >= rows and all(len(line.cells) == columns for line in body[:rows])
        return rows if fits else 0
    count = 0
    for taken, line in enumerate(body, 1):
        if count % columns + len(line.cells) > columns:
            break
        if (count := count + len(line.cells)) == rows * columns:
            return taken
    return 0
