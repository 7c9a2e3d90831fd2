"""Read an exported plan back, as it was written or as a spreadsheet has saved it."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from lefs import headings
from lefs.io.cells.dates import date_or_day_number
from lefs.io.cells.delimited import split_text
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, Numbers, label
from lefs.io.choices import Choices, Source
from lefs.io.notes import Note, ReadError, Switch, errors_of, guessed
from lefs.io.plans.history import HEADING, history_from
from lefs.io.plans.schedules import as_csv
from lefs.io.plants.table import table_under
from lefs.io.sources import sheets_of, title_of
from lefs.io.workbooks.values import Sheet
from lefs.model import Instance
from lefs.model.dates.calendar import as_start, minutes_in
from lefs.plant.resuming.records import History, OldPlan, Planned
from lefs.search import Result

_NEEDED = {"job", "machine", "start", "finish"}


class Saved(NamedTuple):
    """An exported plan, opened."""

    title: str
    book: dict[str, Sheet]
    delimiter: str
    history: History | None


def opened_plan(previous: Source | Result | Saved) -> Saved:
    """Open a file, a DataFrame or a result, and read what it hands on."""
    if isinstance(previous, Saved):
        return previous
    title = "the previous plan" if isinstance(previous, Result) else title_of(previous)
    with errors_of(title):
        if isinstance(previous, Result):
            text, delimiter = as_csv(previous).decode("utf-8-sig"), ","
            book = {"": Sheet(split_text(text, delimiter))}
        else:
            book, delimiter = sheets_of(previous, Choices(), [])
        grids = [
            table_under(sheet, lambda row: HEADING in row, delimiter) for sheet in book.values()
        ]
        cells = [cell for grid in grids if grid for cell in grid.column(grid.find(HEADING)[0])]
        return Saved(title, book, delimiter, history_from(list(map(label, cells))))


class _Table:
    """One sheet of a plan."""

    def __init__(self, grid: Grid, title: str, shop: Instance) -> None:
        self._column = {grid.name(c).casefold(): c for c in range(len(grid.cells[0]))}
        # A long history goes on in rows that hold nothing else.
        grid = grid.rows([r for r, row in enumerate(grid.cells) if len(row) - row.count("") > 1])
        self.grid, self.title, self.shop = grid, title, shop
        self.rows = range(1, len(grid.cells))
        lengths = [name for name in ("start", "finish", "setup", "work") if name in self]
        cells = (cell for name in lengths for cell in self.cells(name))
        self._numbers = Numbers(cells, Choices(), [], grid.delimiter)

    def __contains__(self, name: str) -> bool:
        return name in self._column

    def cells(self, name: str) -> list[Cell]:
        return self.grid.column(self._column[name])

    def labels(self, name: str) -> list[str]:
        if "" in (cells := self.cells(name)):
            raise self.grid.misfit(cells.index("") + 1, self._column[name], name)
        return list(map(label, cells))

    def numbers(self, name: str) -> list[float]:
        column = self._column[name]
        return [self.grid.number(row, column, self._numbers, "number") for row in self.rows]

    def lengths(self, name: str) -> list[float]:
        """Return a column of times, in the shop's unit."""
        units = self.cells("unit") if "unit" in self else [""] * len(self.rows)
        shop, lengths = self.shop, []
        for row, cell, named in zip(self.rows, self.cells(name), units, strict=True):
            value, own = self._numbers.measure(cell)
            if not math.isfinite(value):
                raise self.grid.misfit(row, self._column[name], "time")
            unit = own or (named and headings.unit_named(str(named))) or shop.unit
            ratio = minutes_in(str(unit), shop.hours) / minutes_in(str(shop.unit), shop.hours)
            lengths.append(value * ratio)
        return lengths

    def _date(self, cell: Cell, day_first: bool) -> datetime | None:
        date = date_or_day_number(cell, day_first, self._numbers, self.grid.epoch)
        return date and date.replace(tzinfo=None)

    def dates(self, name: str, day_first: bool) -> list[datetime | None]:
        """Return a column of dates. Only a due date may be missing."""
        known = {cell: self._date(cell, day_first) for cell in set(self.cells(name))}
        for row, cell in enumerate(self.cells(name), 1):
            if known[cell] is None and (cell != "" or name != "due_date"):
                raise self.grid.misfit(row, self._column[name], "date")
        return [known[cell] for cell in self.cells(name)]

    def misfit_of(self, near: datetime, *, day_first: bool) -> tuple[int, timedelta]:
        """Return how badly the dates suit a reading: out of order, and then far from a moment."""
        dates = [self._date(cell, day_first) or datetime.max for cell in self.cells("start_date")]
        in_order = [dates[row] for row in np.argsort(self.lengths("start"), kind="stable")]
        faults = in_order.count(datetime.max) + (in_order != sorted(in_order))
        return faults, max(abs(in_order[0] - near), abs(in_order[-1] - near))


def _rows(table: _Table, day_first: bool) -> list[Planned]:
    is_line, count = "stage" not in table, len(table.rows)
    start = table.lengths("start")
    work = np.subtract(table.lengths("finish"), start) if is_line else table.lengths("work")
    has_setup_dates = "setup_start_date" in table
    columns = [
        [f"{table.title}, row {number}" for number in table.grid.row_numbers[1:]],
        table.labels("job"),
        table.labels("machine" if is_line else "stage"),
        table.labels("machine"),
        table.lengths("setup") if "setup" in table else [0.0] * count,
        list(map(float, work)),
        table.dates("start_date", day_first),
        table.dates("finish_date", day_first),
        table.dates("setup_start_date", day_first) if has_setup_dates else [None] * count,
    ]
    return [Planned(*cells) for cells in zip(*columns, strict=True)]


def _tables(
    book: dict[str, Sheet], title: str, delimiter: str, shop: Instance
) -> tuple[list[_Table], list[_Table]]:
    """Return the sheets of operations, and any of jobs."""
    operations, jobs = list[_Table](), list[_Table]()
    for name, sheet in book.items():
        grid = table_under(
            sheet, lambda row: {"job", "finish"} <= set(map(str.casefold, row)), delimiter
        )
        if grid is not None and len(grid.cells) > 1 and not name.startswith("work lists"):
            table = _Table(grid, title if name in ("", "schedule") else f"{title}, {name}", shop)
            (operations if all(each in table for each in _NEEDED) else jobs).append(table)
    if not operations:
        raise ReadError(
            "this is no plan that lefs has written: that has the columns job, machine, start and "
            "finish, in a .csv or .xlsx file"
        )
    for table in operations:
        needed = ["start_date", "finish_date", *(["work"] if "stage" in table else [])]
        if "start_date" not in table and "finish_date" not in table:
            raise ReadError("the plan has no dates; make it with ", Switch("start"))
        if missing := [name for name in needed if name not in table]:
            raise ReadError(f"the plan has lost its column {missing[0]}")
    return operations, jobs


def _is_day_first(
    table: _Table, chosen: str | None, history: History | None, notes: list[Note]
) -> bool:
    """Let the plan's own start or order settle 03/04. Or else the user does, or nearness to now."""
    assert table.shop.calendar is not None
    began = history and history.start
    near = as_start(began) if began else table.shop.calendar.start
    by_day, by_month = (table.misfit_of(near, day_first=each) for each in (True, False))
    is_settled = bool(began) or by_day[0] != by_month[0] or by_day == by_month
    if not is_settled and chosen is not None:
        return chosen == "day-first"
    day_first = by_day <= by_month
    if not is_settled:
        taken, other = ("day-first", "month-first") if day_first else ("month-first", "day-first")
        read = f"The dates of {table.title} were read as {taken}, which is nearer to now; "
        notes.append(guessed(read, Switch("dates", other), " changes it."))
    return day_first


def _losses(title: str, history: History | None, rows: int, is_line: bool) -> list[Note]:
    """Say what a spreadsheet's user has deleted, or a filter has left behind."""
    if history is None and not is_line:
        lost = f"what stood under {HEADING}, so work that was finished before that plan began"
    elif history is not None and rows < (history.rows or 0):
        lost = f"all but {rows} of its {history.rows} rows, so the work that they held"
    else:
        return []
    advice = Switch("previous"), " needs the whole plan."
    return [guessed(f"{title} has lost {lost} may be taken as new. ", *advice)]


def read_plan(saved: Saved, shop: Instance, choices: Choices, notes: list[Note]) -> OldPlan:
    """Read a plan's sheets, for a shop whose start is now."""
    title, book, delimiter, history = saved
    operations, jobs = _tables(book, title, delimiter, shop)
    day_first = _is_day_first(operations[0], choices.dates, history, notes)
    rows = [row for table in operations for row in _rows(table, day_first)]
    groups, quantities = dict[str, str](), dict[str, float]()
    due: dict[str, datetime | None] = {}
    for table in (*jobs, *operations):
        labels = list(map(label, table.cells("job")))
        if "group" in table:
            groups |= dict(zip(labels, map(label, table.cells("group")), strict=True))
        if "quantity" in table:
            quantities |= dict(zip(labels, table.numbers("quantity"), strict=True))
        if "due_date" in table:
            due |= dict(zip(labels, table.dates("due_date", day_first), strict=True))
    is_line = "stage" not in operations[0]
    notes += _losses(title, history, len(rows), is_line)
    knows_due_dates = bool(due) or history is not None
    return OldPlan(rows, is_line, groups, quantities, due if knows_due_dates else None, history)
