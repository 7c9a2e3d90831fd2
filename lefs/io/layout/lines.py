"""The rows of a sheet that hold something, each with where its cells and its numbers are."""

import re
from typing import NamedTuple

from lefs import headings
from lefs.io.cells.values import (
    Cell,
    Rows,
    is_value,
    label,
)
from lefs.io.notes import ReadError
from lefs.model.limits import MAX_JOBS

_RULE = re.compile(r"[-=+:_ ]{3,}|")


class Line(NamedTuple):
    number: int
    cells: list[Cell]
    filled: list[int]  # its columns that are not empty
    values: list[int]  # those that hold a number, or stand in for one
    after_gap: bool

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def text(self) -> str:
        return " ".join(label(self.cells[c]) for c in self.filled[:20])

    @property
    def gives_learning(self) -> bool:
        return len(self.filled) == 2 and bool(headings.learning_kind(self.at(self.filled[0])))

    @property
    def is_remark(self) -> bool:
        """Whether this is prose, and not a job whose times are missing."""
        if self.values or len(self.filled) > 1:
            return not self.values and self.text.startswith(("# ", "//"))
        marked = self.text.startswith(("#", "//", "*")) or ":" in self.text
        return marked or len(self.text.split()) > 3 or headings.has(self.text, "period")


def check_extent(count: int, what: str) -> None:
    """Refuse far more rows or columns than a shop has jobs, before looking at each."""
    if count > 2 * MAX_JOBS:
        raise ReadError(f"a table of {count:,} {what} is past the limit of {MAX_JOBS:,} jobs")


def lines_of(rows: Rows) -> list[Line]:
    lines, gap = list[Line](), False
    for number, cells in enumerate(rows, 1):
        filled = [column for column, cell in enumerate(cells) if cell != ""]
        check_extent(len(filled), "columns")
        if not all(_RULE.fullmatch(str(cells[column])) for column in filled):
            values = [column for column in filled if is_value(cells[column])]
            lines.append(Line(number, cells, filled, values, gap))
        gap = not filled
    return lines


def headed_values(line: Line, data: Line) -> int:
    """Count the numbers of a row of data that have words above them in `line`."""
    return 0 if line.values else len(set(line.filled).intersection(data.values))
