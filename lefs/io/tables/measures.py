"""A column's numbers, and what its headings say of them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import (
    Cell,
    Numbers,
    is_clock,
    is_percentage,
    is_skip,
    label,
    rate_marks,
)
from lefs.io.choices import Choices
from lefs.io.notes import (
    Note,
    Question,
    ReadError,
    Switch,
    guessed,
    listed,
    message_of,
)
from lefs.model import Floats

UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}


class Measured(NamedTuple):
    """A column's numbers, and the unit of each: "" where nothing names one."""

    values: Floats
    units: list[str]

    def converted(
        self, bare: str | None, unit: str | None, choices: Choices, machines: Sequence[str] = ()
    ) -> Floats:
        """Return the numbers in `unit`. Those that have none are in `bare`.

        `machines` has each number's machine, whose hours say how long a day is.
        """
        if unit is None:
            return self.values
        kinds = list(zip(self.units, machines or [""] * len(self.units), strict=True))
        named = {kind: choices.minutes_in(kind[0] or bare or unit, kind[1]) for kind in set(kinds)}
        minutes, size = np.array([named[kind] for kind in kinds]), choices.minutes_in(unit)
        exact = np.where(minutes < 1, self.values / 60, self.values * minutes) / size
        return np.asarray(np.where(minutes == size, self.values, exact))


def marks_of(grid: Grid, column: int) -> headings.Marks:
    """Return what a column's heading says of its numbers, or else the headings around it.

    Its first cells may say it too, as "30 s/pc" does.
    """
    in_cells = filter(None, (rate_marks(row[column]) for row in grid.cells[1:50]))
    sources = [
        next(in_cells, headings.Marks()),
        headings.marks(grid.name(column)),
        headings.marks(grid.context(column)),
    ]
    return headings.Marks(
        next((each.unit for each in sources if each.unit), None),
        next((each.per_piece for each in sources if each.per_piece), 0),
        any(each.speed for each in sources),
    )


def _check_one_kind(grid: Grid, column: int, amounts: list[Cell]) -> None:
    """Refuse a column in which only some cells are speeds, or times per piece."""
    marked = {cell: rate_marks(cell) for cell in amounts}
    if not any(marked.values()):
        return
    usual, headed = marks_of(grid, column), headings.marks(grid.name(column))
    for row, cell in enumerate(grid.column(column), 1):
        if cell in marked:
            own = marked[cell] or headed
            same_kind = (own.per_piece, own.speed) == (usual.per_piece, usual.speed)
            if not same_kind or (usual.speed and own.unit != usual.unit):
                raise grid.fault(row, column, f"{label(cell)} is not in the unit of its column")


def title_marks(grid: Grid) -> headings.Marks:
    """Read a title such as "Times in minutes", but not one such as "One shift is 8 hours"."""
    for phrase in re.split(r"[\n.;:,–]| - ", grid.title):
        found = headings.marks(phrase.strip()[:200])
        counts = re.search(r"\d\s*[^\W\d]", phrase) or headings.has(phrase, "due capacity setup")
        if (found.unit or found.per_piece) and not counts:
            return found
    return headings.Marks()


def table_numbers(grid: Grid, columns: list[int], choices: Choices, notes: list[Note]) -> Numbers:
    """Return the reader of these columns' cells. A heading may say that 1:30 is m:ss."""
    said = " ".join(grid.name(c) + grid.context(c) for c in columns[:50])
    if choices.durations is None and re.search(r"(?i)(?<![:\w])(m+|min):s", said):
        choices = replace(choices, durations="m:ss")
    if choices.durations is None and not re.search(r"(?i)\bh+:m", said):
        _check_clocks(grid, columns, choices, notes)
    cells = (row[c] for row in grid.cells[1:] for c in columns)
    return Numbers(cells, choices, notes, grid.delimiter)


def _check_clocks(grid: Grid, columns: list[int], choices: Choices, notes: list[Note]) -> None:
    """1:30 is an hour and a half. For one piece, or under "(min)", it may as well be 90 seconds."""
    for column in columns:
        clocks = (cell for cell in grid.column(column) if is_clock(cell))
        clock = next((str(cell) for cell in clocks if str(cell).count(":") == 1), None)
        if clock is None or (marked := marks_of(grid, column)).unit in ("h", "d"):
            continue
        answers = {
            "Minutes and seconds": Switch("durations", "m:ss"),
            "Hours and minutes": Switch("durations", "h:mm"),
        }
        if marked.unit or marked.per_piece or choices.per_piece or title_marks(grid).per_piece:
            raise Question(
                f"{clock} under {grid.name(column)} can be read two ways.", answers=answers
            )
        read = f"{clock} was read as hours and minutes; "
        notes.append(guessed(read, answers["Minutes and seconds"], " changes it."))
        return


def unfit_cells(grid: Grid, rows: Sequence[int], column: int, what: str) -> ReadError:
    """Name the first of a column's bad cells, and the rows of the others."""
    others = [f"{grid.row_numbers[row]} ({label(grid.cells[row][column])})" for row in rows[1:]]
    axis = "column" if grid.turned else "row"
    more = f". See also {axis} {listed(others)}".replace(" ()", "") if others else ""
    return ReadError(message_of(grid.misfit(rows[0], column, what)), more)


def measured(
    grid: Grid, column: int, numbers: Numbers, *, blank_is_zero: bool, what: str = "time"
) -> Measured:
    """Read a column of times. A dash is 0."""
    cells, usual = grid.column(column), marks_of(grid, column).unit or ""
    found = {cell: numbers.measure(cell) for cell in set(cells)}
    for cell, (value, _) in found.items():
        if value != value and (is_skip(cell) or (blank_is_zero and cell == "")):
            found[cell] = 0.0, None
    _check_one_kind(grid, column, [cell for cell, (value, _) in found.items() if value > 0])
    values = np.array([found[cell][0] for cell in cells], dtype=float)
    percentages = {cell for cell in found if is_percentage(cell)}
    unfit = ~np.isfinite(values)
    if percentages:
        unfit |= [cell in percentages for cell in cells]
    if unfit.any():
        rows = (np.flatnonzero(unfit) + 1).tolist()
        raise unfit_cells(grid, [r for r in rows if cells[r - 1] != ""] or rows, column, what)
    if what != "due date" and (values < 0).any():  # an order may be overdue from the start
        row = int((values < 0).argmax())
        raise grid.fault(row + 1, column, f"the {what} {label(cells[row])} is negative")
    return Measured(values, [found[cell][1] or usual for cell in cells])


def read_quantities(grid: Grid, column: int, numbers: Numbers) -> Floats:
    """Read whole columns of "10" or of "10 pcs"."""
    values = []
    for row, cell in enumerate(grid.column(column), 1):
        number, _, word = cell.rpartition(" ") if isinstance(cell, str) else ("", "", "")
        counted = number and headings.only(word, "piece")
        values.append(numbers(number) if counted else grid.number(row, column, numbers, "quantity"))
        if not 0 <= values[-1] < np.inf:
            raise grid.misfit(row, column, "quantity")
    return np.array(values)
