"""Reports of progress, from the orders' own columns."""

from collections import defaultdict
from collections.abc import Iterator

from lefs.io.cells.grid import Grid
from lefs.io.cells.values import label
from lefs.io.choices import Choices
from lefs.io.notes import Note, Switch, decided, listed
from lefs.io.progress.columns import Column, stage_in
from lefs.io.progress.rows import RowReader, says_something
from lefs.model import Instance
from lefs.plant.resuming.records import Report, Status

Places = dict[int, tuple[str, str | None]]  # each row's job, and in a long table its stage


def shows_work(report: Report) -> bool:
    """Whether a report takes anything off what has to be planned."""
    has_reached = report.stage and report.status in (Status.DONE, Status.WAITING, Status.BEGUN)
    return bool(has_reached or report.share_done)


def _of_column(
    grid: Grid, column: Column, places: Places, shop: Instance, choices: Choices, notes: list[Note]
) -> Iterator[Report]:
    role = "done" if column.holds == "ticks" else column.holds
    reader = RowReader(grid, {role: column.number}, shop, choices)
    if reader.has_fractions and column.holds == "done":
        reader.note_guesses()
    notes += reader.notes
    number_of = {job: number for number, job in enumerate(shop.jobs)}
    for row, (job, stage) in places.items():
        text = label(grid.cells[row][column.number])
        if text == "" or choices.keeps(job) or choices.keeps(text):
            continue
        report = reader.report(row, "the orders", job)
        report = report._replace(stage=column.stage or stage, share_done=report.share_done or None)
        if role == "status" and (reached := stage_in(text, shop.machines)):
            report = report._replace(stage=reached, status=Status.WAITING)
        if report.time_left is not None:  # without a stage, the shop has only one
            whole = shop.times[
                number_of[job], shop.machines.index(report.stage or shop.machines[0])
            ]
            done = float(1 - report.time_left / whole) if report.time_left < whole else None
            report = report._replace(share_done=done, time_left=None)
        if report.status is Status.UNFINISHED:  # a box that nobody has ticked yet
            report = report._replace(status=None)
        if report.status is Status.RUNNING:  # several may be so on one machine
            report = report._replace(status=Status.BEGUN)
        skips = report.stage and not shop.times[number_of[job], shop.machines.index(report.stage)]
        if says_something(report) and not (skips and report.status is not Status.WAITING):
            yield report


def _merged(reports: list[Report]) -> list[Report]:
    """Return one report for each order and stage, though several columns tell of it."""
    by_place: dict[tuple[str, str | None], Report] = {}
    for report in reports:
        said = {name: value for name, value in report._asdict().items() if value is not None}
        place = report.job, report.stage
        merged = by_place.get(place, report)._replace(**said)
        if merged.status is Status.NOT_STARTED and merged.share_done:
            merged = merged._replace(status=None)
        by_place[place] = merged
    # A long table may repeat an order's own status in each of its rows.
    by_job = defaultdict(list)
    for report in by_place.values():
        by_job[report.job].append(report)
    for job, own in by_job.items():
        if own[1:] and all(each.status is Status.BEGUN and not each.share_done for each in own):
            by_job[job] = [own[0]._replace(stage=None)]
    return [report for own in by_job.values() for report in own]


def reports_in(
    grid: Grid,
    columns: list[Column],
    places: Places,
    shop: Instance,
    choices: Choices,
    notes: list[Note],
) -> list[Report]:
    """Read what the orders' own columns say of the orders that are in the shop."""
    by_column = {
        each: list(_of_column(grid, each, places, shop, choices, notes)) for each in columns
    }
    reports = _merged([report for own in by_column.values() for report in own])
    if used := [each.number for each, own in by_column.items() if any(map(shows_work, own))]:
        what = f"Only what is left is planned, by {listed(list(map(grid.name, used)))}; "
        notes.append(decided(what, grid.switch("ignore", *used), " plans all.", about="plant"))
    if len(shop.machines) > 1 and any(each.share_done and not each.stage for each in reports):
        notes.append(decided("What is done of an order has been through every stage."))
    if running := [each.job for each in reports if each.status is Status.BEGUN]:
        what = f"Under way, and planned in full: {listed(running)}. "
        advice = Switch("progress"), " says what is left, and ", Switch("keep", "STATUS")
        notes.append(decided(what, *advice, " confirms it.", doubt=True, about="begun"))
    return reports
