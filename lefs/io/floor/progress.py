"""Read what really happened: from a table of progress, or from the orders' own columns."""

import math
import re
from collections.abc import Iterator

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, Numbers, is_percentage, is_skip, label
from lefs.io.choices import Choices
from lefs.io.floor.table import table_under
from lefs.io.notes import Note, ReadError, decided, listed
from lefs.io.workbooks.values import Sheet
from lefs.model import Instance
from lefs.model.calendar import minutes_in
from lefs.plant.names import stage_named
from lefs.plant.resuming.records import Report, Status

_STATUSES = {
    "unstarted": Status.NOT_STARTED,
    "waiting": Status.WAITING,
    "running": Status.RUNNING,
    "done": Status.DONE,
    "cancelled": Status.CANCELLED,
    "open": Status.UNFINISHED,
}
_COUNT = "quantity piece"


def status_in(cell: Cell) -> Status | None:
    """Return the status that a cell's words give, or None if they give none."""
    found = (each for word, each in _STATUSES.items() if headings.only(cell, word, "job"))
    return next(found, None)


def _role(heading: str) -> str | None:
    """Return what a column of a table of progress holds."""
    is_left = headings.has(heading, "left")
    if headings.counts_pieces_done(heading):
        return "pieces done"
    if is_left and headings.has(heading, _COUNT):
        return "pieces left"
    if is_left and not headings.marks(heading).other_measure:
        return "time left"
    if headings.only(heading, "status", "job step filler identifier"):
        return "status"
    if headings.only(heading, "done progress", "measure filler"):
        return "done"
    if headings.role(heading) == "label":
        return "order"
    if headings.role(heading) in ("machine", "step"):
        return "machine" if re.match(r"(?i)machine", heading) else "stage"
    return None


def _columns(grid: Grid) -> dict[str, int]:
    roles = [(_role(grid.name(column)), column) for column in range(len(grid.cells[0]))]
    return {role: column for role, column in reversed(roles) if role}


class _Reader:
    def __init__(
        self, grid: Grid, columns: dict[str, int], shop: Instance, choices: Choices
    ) -> None:
        self.grid, self.columns, self.shop, self.notes = grid, columns, shop, list[Note]()
        counts = [columns[role] for role in columns if role.endswith(("done", "left"))]
        cells = (cell for column in counts for cell in grid.column(column))
        self.numbers = Numbers(cells, choices, self.notes, grid.delimiter)
        quantities = [] if shop.quantities is None else shop.quantities.tolist()
        self.quantities = dict(zip(map(str.casefold, shop.jobs), quantities, strict=False))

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

    def pieces(self, row: int, job: str) -> float | None:
        for role in ("pieces done", "pieces left", "done"):
            cell = self.cell(row, role)
            if cell == "" or (role == "done" and self.ticked(row) is not None):
                continue
            value, heading = self._amount(row, role)[0], self.grid.name(self.columns[role])
            is_share = is_percentage(cell) or "%" in heading
            if not is_share and role != "pieces left":
                return value
            if (quantity := self.quantities.get(job.casefold())) is None:
                return value  # which is refused later, by the order or by its missing quantity
            value *= quantity / 100 if is_share else 1
            if role == "pieces left" and value > quantity:
                fault = f"more pieces are left than the {quantity:g} that were ordered"
                raise self.grid.fault(row, self.columns[role], fault)
            return quantity - value if role == "pieces left" else value
        return None

    def ticked(self, row: int) -> Status | None:
        """Read a column such as "Done", if it holds yes and no."""
        cell = self.cell(row, "done")
        if label(cell) in ("✓", "✔") or headings.only(cell, "yes"):
            return Status.DONE
        return Status.UNFINISHED if headings.only(cell, "no") else status_in(cell)

    def report(self, row: int, title: str, job: str) -> Report:
        stage = label(self.cell(row, "machine") or self.cell(row, "stage")) or None
        status = status_in(self.cell(row, "status")) or self.ticked(row)
        where = f"{title}, row {self.grid.row_numbers[row]}"
        return Report(where, job, stage, status, self.pieces(row, job), self.time_left(row))

    def jobs(self) -> list[str]:
        """Return each row's order. An empty cell is the order above it."""
        jobs = [""]
        for cell in self.grid.column(self.columns["order"]):
            jobs.append(label(cell) or jobs[-1])
        return jobs


def _says_something(report: Report) -> bool:
    return (report.status, report.pieces, report.time_left) != (None, None, None)


def _is_header(row: list[str]) -> bool:
    roles = set(map(_role, row))
    return "order" in roles and bool(roles - {"order", "stage", "machine", None})


def _in_words(grid: Grid, columns: dict[str, int]) -> str:
    return ", ".join(f"{role}={grid.name(c)[:40]}" for role, c in reversed(columns.items()))


def read_progress(
    book: dict[str, Sheet],
    title: str,
    delimiter: str,
    shop: Instance,
    choices: Choices,
    notes: list[Note],
) -> list[Report]:
    """Read a table of order, stage, and status, pieces done or time left."""
    grids = {name: table_under(sheet, _is_header, delimiter) for name, sheet in book.items()}
    fitting = {name: grid for name, grid in grids.items() if grid is not None}
    if not fitting:
        raise ReadError(
            "a table of progress has the columns Order and Stage, and one or more of Status, "
            "Pieces done and Time left"
        )
    name = min(fitting, key=lambda each: not headings.has(each, "progress"))
    grid = fitting[name]
    reader = _Reader(grid, columns := _columns(grid), shop, choices)
    reports = []
    for row, job in list(enumerate(reader.jobs()))[1:]:
        report = reader.report(row, title, job)
        if reader.cell(row, "status") != "" and report.status is None:
            what = "status; write done, running, waiting, not started or cancelled"
            raise grid.misfit(row, columns["status"], what)
        reports += [report] * _says_something(report)
    sheet = f", sheet {name}" if len(book) > 1 else ""
    notes += reader.notes
    notes.append(
        decided(f"Progress: {len(reports)} rows of {title}{sheet}: {_in_words(grid, columns)}.")
    )
    if "time left" in columns and not headings.marks(grid.name(columns["time left"])).unit:
        notes.append(
            decided(f"A time left with no unit is in {shop.unit or 'that of the orders'}.")
        )
    others = [c for c in range(len(grid.cells[0])) if c not in columns.values()]
    if unused := [grid.name(c) for c in others if any(cell != "" for cell in grid.column(c))]:
        notes.append(decided(f"Left out of {title}: {listed(unused)}."))
    return reports


def progress_in_orders(
    grid: Grid,
    roles: dict[str, str],
    title: str,
    shop: Instance,
    choices: Choices,
    notes: list[Note],
) -> list[Report]:
    """Read the orders' own status and quantity done. `roles` has the headings that are in use."""
    ignored = {column for name in choices.ignore for column in grid.find(name)}
    used = {column for name in (*roles.values(), *shop.machines) for column in grid.find(name)}
    columns = {
        role: column
        for role, column in _columns(grid).items()
        if role in ("status", "done", "pieces done") and column not in ignored | used
    }
    for role, own in {"order": "label", "stage": "machine", "status": "status"}.items():
        if own in roles and (found := grid.find(roles[own])) and found[0] != columns.get("done"):
            columns[role] = found[0]
    if "order" not in columns or not columns.keys() & {"status", "done", "pieces done"}:
        return []
    if _role(grid.name(columns.get("status", columns["order"]))) == "done":
        columns["done"] = columns.pop("status")
    reader = _Reader(grid, columns, shop, choices)
    reports = list(filter(_says_something, _of_open_orders(reader, title, choices)))
    if reports:
        notes += [*reader.notes, decided(f"Progress in the orders: {_in_words(grid, columns)}.")]
    if "stage" not in columns and any(each.pieces for each in reports):
        notes.append(decided("An order's pieces done have been through every stage."))
    return reports


def _of_open_orders(reader: _Reader, title: str, choices: Choices) -> Iterator[Report]:
    """Yield the reports on what the shop holds: the reader of shops has left out the rest."""
    shop, kept = reader.shop, set(map(str.casefold, choices.keep))
    rows, known = list(enumerate(reader.jobs()))[1:], set(shop.jobs)
    statuses = {status_in(reader.cell(row, "status")) or reader.ticked(row) for row, _ in rows}
    # A list in which everything is still "open" says nothing of the shop floor.
    is_kept_up = bool({Status.DONE, Status.RUNNING} & statuses)
    for row, job in rows:
        if job in known and kept.isdisjoint(
            [job.casefold(), label(reader.cell(row, "status")).casefold()]
        ):
            report = reader.report(row, title, job)
            if report.status is Status.UNFINISHED and not is_kept_up:
                report = report._replace(status=None)
            if report.stage is None or stage_named(report.stage, shop.machines) is not None:
                yield report._replace(pieces=report.pieces or None)
