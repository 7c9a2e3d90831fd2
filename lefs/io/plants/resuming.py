"""Planning again, from the user's files and choices."""

import math
from datetime import timedelta
from typing import Any

from lefs.io.cells.values import Numbers
from lefs.io.choices import Choices
from lefs.io.notes import Note, ReadError, Switch, decided, errors_of, guessed, listed, plural
from lefs.io.plants.previous import opened_plan, read_plan
from lefs.io.plants.progress import read_progress
from lefs.io.sources import sheets_of, title_of
from lefs.model import Instance
from lefs.model.dates.calendar import MINUTES
from lefs.plant import Plant
from lefs.plant.resuming.records import OldPlan, Remark, Report
from lefs.plant.resuming.resume import resumed
from lefs.plots.amounts import duration


def _freeze(given: Any, shop: Instance) -> float | None:
    """Return a time on the clock in the shop's unit, from "4h", "all" or 0."""
    if given is None:
        return None
    if str(given).strip().casefold() == "all":
        return math.inf
    if isinstance(given, timedelta):
        given = f"{given.total_seconds()} s"
    value, unit = Numbers((), Choices(), []).measure(str(given).strip())
    if not value >= 0 or (value and unit is None):
        raise ReadError(Switch("freeze"), f" is a time such as 4h or 2d, or all; not {given!r}")
    return value * MINUTES[unit or "min"] / MINUTES[str(shop.unit)]


def _old_plan(previous: Any, shop: Instance, choices: Choices, notes: list[Note]) -> OldPlan:
    if shop.calendar is None:
        example = Switch("start", "2027-03-24 10:00", quoted=True)
        raise ReadError(Switch("previous"), " needs to know when now is: ", example)
    saved = opened_plan(previous)
    with errors_of(saved.title):
        plan = read_plan(saved, shop, choices, notes)
    first = shop.calendar.words(min(row.start for row in plan.rows))
    notes.append(decided(f"Previous plan: {saved.title}, from {first}. It is run again until now."))
    return plan


def _kept_in_words(plant: Plant) -> list[Note]:
    floor, running, frozen = plant.floor, [], 0
    for stage, kept in enumerate(floor.kept):
        for (job, machine), is_running, *_ in kept:
            if not is_running:
                frozen += 1
                continue
            left = f"{floor.share[job, stage]:.0%}"
            if floor.share[job, stage] == 0:
                left = duration(floor.fixed[job, stage], plant.shop.unit)
            running.append(f"{plant.jobs[job]} on {plant.machines[machine]} ({left} left)")
    notes = [decided(f"Running: {listed(running, 25, width=120)}.")] if running else []
    if frozen:
        notes.append(decided(f"Frozen: {frozen} {plural('operation', frozen)}."))
    if plant.shop.law.counts_pieces:
        notes.append(decided("The pieces made until now count towards learning."))
    return notes


def _as_note(remark: Remark) -> Note:
    if not remark.is_doubt:
        return decided(remark.text)
    return guessed(remark.text, " ", Switch("progress"), " corrects it.")


def where_it_stands(
    plant: Plant,
    choices: Choices,
    in_orders: list[Report],
) -> tuple[Plant, list[Note]]:
    """Return a plant as it stands at its start, and what was read and decided."""
    previous, progress, freeze = choices.previous, choices.progress, choices.freeze
    notes, reports = list[Note](), [in_orders]
    if freeze is not None and previous is None:
        raise ReadError(
            Switch("freeze"), " keeps a part of the plan that ", Switch("previous"), " names"
        )
    plan = None if previous is None else _old_plan(previous, plant.shop, choices, notes)
    if progress is not None:
        with errors_of(title := title_of(progress)):
            book, delimiter = sheets_of(progress, Choices(), notes)
            notes += [note for sheet in book.values() for note in sheet.notes]
            reports.append(read_progress(book, title, delimiter, plant.shop, choices, notes))
    plant, remarks = resumed(plant, plan, reports, _freeze(freeze, plant.shop))
    notes += _kept_in_words(plant)
    return plant, [*notes, *map(_as_note, remarks)]
