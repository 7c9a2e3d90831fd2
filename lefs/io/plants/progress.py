"""Read what really happened: from a table of progress, or from the orders' own columns."""

from collections.abc import Iterator

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import label
from lefs.io.choices import Choices
from lefs.io.notes import Note, ReadError, decided, listed, plural
from lefs.io.plants.progress_rows import (
    PLACES,
    RowReader,
    columns_of,
    role_of,
    says_something,
    status_in,
)
from lefs.io.plants.table import table_under
from lefs.io.workbooks.values import Sheet
from lefs.model import Instance
from lefs.plant.names import stage_named
from lefs.plant.resuming.records import Report, Status


def _is_header(row: list[str]) -> bool:
    roles = set(map(role_of, row))
    return "order" in roles and bool(roles - {"order", *PLACES, None})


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
    reader = RowReader(grid, columns := columns_of(grid), shop, choices)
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
        if reader.cell(row, "status") != "" and report.status is None:
            what = "status; write done, running, waiting, not started or cancelled"
            raise grid.misfit(row, columns["status"], what)
        reports += [report] * says_something(report)
    sheet = f", sheet {name}" if len(book) > 1 else ""
    notes += reader.notes
    rows = f"{len(reports)} {plural('row', len(reports))}"
    notes.append(decided(f"Progress: {rows} of {title}{sheet}: {_in_words(grid, columns)}."))
    if unused:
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
        for role, column in columns_of(grid).items()
        if role in ("status", "done", "pieces done") and column not in ignored | used
    }
    for role, own in {"order": "label", "stage": "machine", "status": "status"}.items():
        if own in roles and (found := grid.find(roles[own])) and found[0] != columns.get("done"):
            columns[role] = found[0]
    if "order" not in columns or not columns.keys() & {"status", "done", "pieces done"}:
        return []
    if role_of(grid.name(columns.get("status", columns["order"]))) == "done":
        columns["done"] = columns.pop("status")
    reader = RowReader(grid, columns, shop, choices)
    reports = list(filter(says_something, _of_open_orders(reader, title, choices)))
    if reports:
        notes += [*reader.notes, decided(f"Progress in the orders: {_in_words(grid, columns)}.")]
    if "stage" not in columns and any(each.pieces for each in reports):
        notes.append(decided("An order's pieces done have been through every stage."))
    return reports


def _of_open_orders(reader: RowReader, title: str, choices: Choices) -> Iterator[Report]:
    """Yield the reports on what the shop holds: the reader of shops has left out the rest."""
    shop, kept = reader.shop, set(map(str.casefold, choices.keep))
    rows, known = list(enumerate(reader.jobs()))[1:], set(shop.jobs)
    statuses = {status_in(reader.cell(row, "status")) or reader.ticked(row) for row, _ in rows}
    # A list in which everything is still "open" or "not started" says nothing of the shop floor.
    is_kept_up = bool({Status.DONE, Status.RUNNING} & statuses)
    for row, job in rows:
        if job in known and kept.isdisjoint(
            [job.casefold(), label(reader.cell(row, "status")).casefold()]
        ):
            report = reader.report(row, title, job)
            if report.status in (Status.UNFINISHED, Status.NOT_STARTED) and not is_kept_up:
                report = report._replace(status=None)
            if report.stage is None or stage_named(report.stage, shop.machines) is not None:
                yield report._replace(pieces=report.pieces or None)
