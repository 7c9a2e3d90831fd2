"""Read a table of what really happened."""

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import label, spelling
from lefs.io.choices import Choices
from lefs.io.notes import Note, ReadError, decided, listed, plural
from lefs.io.plants.table import table_under
from lefs.io.progress.columns import stage_in
from lefs.io.progress.rows import (
    PLACES,
    RowReader,
    columns_of,
    role_of,
    says_something,
)
from lefs.io.workbooks.values import Sheet
from lefs.model import Instance
from lefs.plant.names import stage_named
from lefs.plant.resuming.records import Report, Status


def _is_header(row: list[str]) -> bool:
    return (
        any(role_of(cell) not in ("order", *PLACES, None) for cell in row)
        and sum(map(bool, row)) > 1
    )


def _columns(grid: Grid, shop: Instance) -> dict[str, int]:
    """Know each column by its heading; and the order and the stage also by their cells."""
    columns = columns_of(grid)
    for role, labels in (("order", shop.jobs), ("stage", headings.without_units(shop.machines))):
        known, free = (
            set(map(spelling, labels)),
            set(range(len(grid.cells[0]))) - set(columns.values()),
        )
        free |= {columns[role]} if role in columns else set()
        matches = {
            c: sum(spelling(label(cell)) in known for cell in grid.column(c)) for c in sorted(free)
        }
        if any(matches.values()) and not matches.get(columns.get(role, -1)):
            columns[role] = max(matches, key=matches.__getitem__)
    if "order" not in columns:
        names = listed([grid.name(c) for c in range(len(grid.cells[0]))])
        raise ReadError(f"the column Order is missing: none of {names} names the orders")
    return columns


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
            "a column that says how far the work has come is missing: Status, Pieces done, "
            "% done or Time left"
        )
    name = min(fitting, key=lambda each: not headings.has(each, "progress"))
    grid = fitting[name]
    reader = RowReader(grid, columns := _columns(grid, shop), shop, choices)
    others = [c for c in range(len(grid.cells[0])) if c not in columns.values()]
    unused = [grid.name(c) for c in others if any(cell != "" for cell in grid.column(c))]
    if stages := [each for each in unused if stage_named(each, shop.machines) is not None]:
        raise ReadError(
            f"there is a column for {listed(stages)}, but progress needs a row for each order and "
            "stage, under Order, Stage and Status"
        )
    reports = []
    for row, job in list(enumerate(reader.jobs()))[1:]:
        report = reader.report(row, title, job)
        if not job and says_something(report):
            raise grid.fault(row, columns["order"], "the order is missing")
        if reached := stage_in(label(reader.cell(row, "status")), shop.machines):
            report = report._replace(stage=reached, status=Status.WAITING)
        has_amount = report.share_done or report.time_left
        if has_amount and report.status in (None, Status.OPEN) and reader.cell(row, "status") == "":
            report = report._replace(status=Status.BEGUN)
        if reader.cell(row, "status") != "" and report.status is None:
            what = "status; write done, running, waiting, not started, on hold or cancelled"
            raise grid.misfit(row, columns["status"], what)
        if (report.share_done or 0) > 1:
            raise ReadError(f"row {grid.row_numbers[row]}: more of {job} is done than was ordered")
        reports += [report] * says_something(report)
    sheet = f", sheet {name}" if len(book) > 1 else ""
    reader.note_guesses()
    notes += reader.notes
    rows = f"{len(reports)} {plural('row', len(reports))}"
    notes.append(decided(f"Progress: {rows} of {title}{sheet}: {_in_words(grid, columns)}."))
    if unused:
        notes.append(decided(f"Left out of {title}: {listed(unused)}."))
    return reports
