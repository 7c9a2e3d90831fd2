"""What the columns of progress hold, and what one row of them reports."""

import math
import re

from lefs import headings
from lefs.io.cells.dates import holds_dates
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, Numbers, carried_on, is_percentage, is_skip, label
from lefs.io.choices import Choices
from lefs.io.notes import Note, decided, guessed
from lefs.model import Instance
from lefs.model.dates.calendar import minutes_in
from lefs.plant.resuming.records import Report, Status

_STATUSES = {
    "unstarted": Status.NOT_STARTED,
    "waiting": Status.WAITING,
    "running": Status.RUNNING,
    "done": Status.DONE,
    "cancelled": Status.CANCELLED,
    "held": Status.CANCELLED,
    "open": Status.OPEN,
}
_COUNT = "quantity piece"
PLACES = "machine", "stage", "step"  # the most exact first


def status_in(cell: Cell) -> Status | None:
    """Return the status that a cell's words give, or None if they give none."""
    if label(cell).isupper() and "TECO" in label(cell).split():  # SAP lists several
        return Status.DONE
    found = (each for word, each in _STATUSES.items() if headings.only(cell, word, "job"))
    return next(found, None)


def is_ticked(cell: Cell) -> bool:
    """Whether a cell under a heading such as "Done" says yes, or says when."""
    return label(cell) in ("1", "✓", "✔") or headings.only(cell, "yes") or holds_dates([cell])


def role_of(heading: str) -> str | None:
    """Return what a column of a table of progress holds."""
    kind, counts = headings.progress_kind(heading), headings.has(heading, _COUNT)
    if kind == "done":
        return "pieces done" if counts else "done"
    if kind == "left" or (
        headings.has(heading, "left") and not headings.marks(heading).other_measure
    ):
        return "pieces left" if counts else "time left"
    if headings.only(heading, "status", "job step filler identifier"):
        return "status"
    if headings.role(heading) == "label":
        return "order"
    if headings.role(heading) == "step":
        return "step"
    if headings.role(heading) == "machine":
        return "machine" if re.match(r"(?i)machine", heading) else "stage"
    return None


def columns_of(grid: Grid) -> dict[str, int]:
    roles = [(role_of(grid.name(column)), column) for column in range(len(grid.cells[0]))]
    return {role: column for role, column in reversed(roles) if role}


class RowReader:
    def __init__(
        self, grid: Grid, columns: dict[str, int], shop: Instance, choices: Choices
    ) -> None:
        self.grid, self.columns, self.shop, self.notes = grid, columns, shop, list[Note]()
        counts = [columns[role] for role in columns if role.endswith(("done", "left"))]
        cells = (cell for column in counts for cell in grid.column(column))
        self.numbers = Numbers(cells, choices, self.notes, grid.delimiter)
        quantities = [] if shop.quantities is None else shop.quantities.tolist()
        self.quantities = dict(zip(map(str.casefold, shop.jobs), quantities, strict=False))
        # Under "Done", nothing but 0 and 1 is no and yes.
        has_shares = "done" in columns and any(map(is_percentage, grid.column(columns["done"])))
        self.has_ticks = set(self.bare_numbers("done")) <= {0, 1} and not has_shares
        shares = self.bare_numbers("done")
        self.has_fractions = (
            "done" in columns and "%" in self.heading("done") and 0 < max(shares, default=0) <= 1
        )

    def heading(self, role: str) -> str:
        return self.grid.name(self.columns[role])

    def counts_per_cent(self, role: str) -> bool:
        return "%" in self.heading(role) or headings.has(self.heading(role), "rate")

    def bare_numbers(self, role: str) -> list[float]:
        """Return a column's numbers that have neither a unit nor a per cent sign."""
        cells = self.grid.column(self.columns[role]) if role in self.columns else []
        measures = (self.numbers.measure(cell) for cell in cells if not is_percentage(cell))
        return [value for value, unit in measures if math.isfinite(value) and not unit]

    def note_guesses(self) -> None:
        """Note the numbers whose heading does not say what they count."""
        numbers = self.bare_numbers("done")
        if self.has_ticks and 1 in numbers:
            read = f"Under {self.heading('done')}, 1 was read as yes"
            self.notes.append(decided(f'{read}; the heading "Pieces done" changes it.'))
        elif self.has_fractions:
            most = max(numbers)
            self.notes.append(
                guessed(f"Under {self.heading('done')}, {most:g} was read as {most:.0%}.")
            )
        elif numbers and not (self.has_ticks or self.counts_per_cent("done")):
            advice = 'the heading "Pieces done" confirms it, and "% done" changes it'
            self.notes.append(guessed(f"{self.heading('done')} was read as pieces; {advice}."))
        if self.bare_numbers("time left"):
            name, unit = self.heading("time left"), self.shop.unit or "the orders' unit"
            if headings.marks(name).unit:
                return
            if headings.has(name, "time"):
                self.notes.append(decided(f"A time left with no unit is in {unit}."))
            else:
                advice = 'the heading "Time left" confirms it, and "Pieces left" changes it'
                self.notes.append(guessed(f"{name} was read as a time in {unit}; {advice}."))

    def cell(self, row: int, role: str) -> Cell:
        cell = self.grid.cells[row][self.columns[role]] if role in self.columns else ""
        return "" if is_skip(cell) else cell

    def _amount(self, row: int, role: str) -> tuple[float, str | None]:
        value, unit = self.numbers.measure(self.cell(row, role))
        if not (math.isfinite(value) and value >= 0) or (unit and role != "time left"):
            what = "time" if role == "time left" else "count of pieces"
            raise self.grid.misfit(row, self.columns[role], what)
        return value, unit

    def time_left(self, row: int) -> float | None:
        if self.cell(row, "time left") == "":
            return None
        value, own = self._amount(row, "time left")
        column, shop = self.columns["time left"], self.shop
        unit = own or headings.marks(self.grid.name(column)).unit
        if is_percentage(self.cell(row, "time left")):
            raise self.grid.misfit(row, column, "time")
        if unit is None:
            return value
        if shop.unit is None:
            raise self.grid.fault(row, column, "this has a unit, and the orders' times have none")
        return value * minutes_in(unit, shop.hours) / minutes_in(shop.unit, shop.hours)

    def share_done(self, row: int, job: str) -> float | None:
        """Return the share of its pieces that a row says are done. It may be above 1."""
        for role in ("pieces done", "pieces left", "done"):
            cell = self.cell(row, role)
            if cell == "" or (role == "done" and self.ticked(row) is not None):
                continue
            value, whole = self._amount(row, role)[0], self.quantities.get(job.casefold())
            if is_percentage(cell) or self.counts_per_cent(role):
                whole = 1 if self.has_fractions and not is_percentage(cell) else 100
            elif self.shop.quantities is None:
                fault = "a count of pieces needs the orders' quantities, which they lack"
                raise self.grid.fault(row, self.columns[role], fault)
            if not whole:  # the order is gone, or has no pieces
                return None
            if role == "pieces left" and value > whole:
                fault = f"more pieces are left than the {whole:g} that were ordered"
                raise self.grid.fault(row, self.columns[role], fault)
            return float(1 - value / whole if role == "pieces left" else value / whole)
        return None

    def ticked(self, row: int) -> Status | None:
        """Read a column such as "Done", if it holds yes and no."""
        cell = self.cell(row, "done")
        if self.has_ticks and self.numbers(cell) in (0, 1):
            return Status.DONE if self.numbers(cell) else Status.UNFINISHED
        if is_ticked(cell) and label(cell) != "1":
            return Status.DONE
        return Status.UNFINISHED if headings.only(cell, "no") else status_in(cell)

    def report(self, row: int, title: str, job: str) -> Report:
        stage = next(filter(None, (label(self.cell(row, role)) for role in PLACES)), None)
        status = status_in(self.cell(row, "status"))
        if status in (None, Status.OPEN):
            status = self.ticked(row) or status
        where = f"{title}, row {self.grid.row_numbers[row]}"
        return Report(where, job, stage, status, self.share_done(row, job), self.time_left(row))

    def jobs(self) -> list[str]:
        """Return each row's order. An empty cell is the order above it."""
        return ["", *carried_on(self.grid.column(self.columns["order"]))]


def says_something(report: Report) -> bool:
    return report.status not in (None, Status.OPEN) or (report.share_done, report.time_left) != (
        None,
        None,
    )
