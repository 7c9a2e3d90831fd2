"""Read the user's shop for the command line and the notebook, and say what was read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from lefs import headings
from lefs.io.choices import Source
from lefs.io.found import Reading
from lefs.io.laws import law_in_words
from lefs.io.notes import Message, Note, ReadError, Switch, column_switch, listed, warning
from lefs.io.plans.history import usual_objective_of
from lefs.io.plans.wording import moment_in, when
from lefs.io.readers import reading
from lefs.learning import Pieces
from lefs.model import Instance, as_objective
from lefs.model.dates.named import name_and_period
from lefs.plant.resuming.records import History
from lefs.plots.amounts import amount

if TYPE_CHECKING:
    from lefs.plant import Plant

_MOST_SHOWN = 25  # machines, groups or periods
_LONGEST_ENTRY = 100  # characters


def _first_job(found: Reading) -> str:
    """Show one job as it was understood, so that a wrong unit or column catches the eye."""
    shop = found.shop if found.plant is None else found.plant.on_clock
    times = ", ".join(map(amount, shop.times[0, :_MOST_SHOWN]))
    if len(shop.machines) > _MOST_SHOWN:
        times += ", …"
    parts = [f"{shop.jobs[0]} takes {times} {shop.unit or ''}".rstrip()]
    if shop.release is not None:
        parts.append(f"released {when(shop, shop.release[0])}")
    if shop.due is not None:
        row = {"due": shop.due[0], "due_date": shop.calendar and shop.dates("due")[0]}
        parts.append(f"due {moment_in(shop, row, 'due') or 'at no set time'}")
    if shop.weights is not None:
        parts.append(f"weight {amount(shop.weights[0])}")
    if shop.groups is not None:
        parts.append(f"group {shop.groups[0]}")
    if isinstance(found.shop.law, Pieces) and shop.quantities is not None:
        parts.append(f"{shop.quantities[0]:.12g} pieces")
    return f"First job: {'; '.join(parts)}."


def _stages_in_words(plant: Plant) -> str:
    """Name the stages, each with its count of machines."""
    stages = [f"{stage[:40]} × {count}" for stage, count in plant.counts.items()]
    return f"Stages and their machines: {listed(stages, _MOST_SHOWN, _LONGEST_ENTRY)}."


def _calendars_in_words(plant: Plant) -> list[str]:
    """Give each machine's hours, and the closures and overtime beside the shop's own."""
    lines = []
    if plant.hours:
        by_hours: dict[str, list[str]] = {}
        for machine, name in enumerate(plant.machines):
            by_hours.setdefault(plant.hours_of(machine) or "always", []).append(name)
        for hours, names in by_hours.items():
            lines.append(f"Hours of {listed(names, _MOST_SHOWN)}: {hours}.")
    short = dict(zip(plant.stages, headings.without_units(plant.stages), strict=True))
    for words, texts in (("Closed", plant.closed), ("Overtime", plant.overtime)):
        by_name: dict[str, list[str]] = {}
        for name_given, period in map(name_and_period, texts):
            by_name.setdefault(name_given or "the whole plant", []).append(period)
        for name, periods in by_name.items():
            lines.append(f"{words}, {short.get(name, name)}: {listed(periods, _MOST_SHOWN)}.")
    return lines


def _roles_in_words(found: Reading) -> list[str]:
    shop, plant = found.shop, found.plant
    lines = [
        _stages_in_words(plant) if plant else f"Machines: {listed(shop.machines, _MOST_SHOWN)}."
    ]
    if roles := [f"{role}={name[:40]}" for role, name in found.roles.items()]:
        lines.append(f"Columns: {', '.join(roles)}.")
    lines.append(_first_job(found))
    if shop.calendar:
        hours = shop.hours or Message(
            "without a pause; ", Switch("hours"), " gives the working hours"
        )
        lines.append(Message(f"Work starts on {when(shop, 0)}, and runs ", hours, "."))
    for words, periods in (("Closed", shop.closed), ("Overtime", shop.overtime)):
        if periods:
            lines.append(f"{words}: {listed(periods, _MOST_SHOWN)}.")
    return [*lines, *_calendars_in_words(plant)] if plant else lines


def _rules_in_words(shop: Instance) -> list[str]:
    groups, lines = shop.group_labels, []
    if shop.groups is not None:
        lines.append(f"Groups: {listed(groups, _MOST_SHOWN)}.")
    if shop.setups is not None:
        kind = "group" if shop.groups else "job"
        lines.append(
            f"Setups: by {kind} and machine, paid at the start and at each change of {kind}."
            if shop.setups.ndim == 2
            else f"Setups: by machine, previous {kind} and next {kind}, paid between all jobs."
        )
    if shop.between != "free":
        lines.append(
            Message(f"Between machines: {shop.between}; ", Switch("between"), " changes it.")
        )
    if shop.law.restarts and len(groups) == len(shop.jobs):
        lines.append(
            warning("no two jobs share a group, so nothing is learnt within one.", doubt=False)
        )
    return lines


def intake(path: Source, **choices: Any) -> tuple[Instance | Plant, list[str]]:
    """Read a shop as `lefs solve` does. Return it, with lines that say what was read.

    The `choices` are as for `lefs.read`.
    """
    found = reading(path, **choices)
    return found.to_solve, described(found)


def described(found: Reading) -> list[str]:
    """Say what was read."""
    shop, size = found.shop, f"{len(found.shop.machines)} machines"
    if found.plant is not None:
        size = f"{len(found.plant.stages)} stages of {len(found.plant.machines)} machines"
    first = Note(f"Read {shop.name}: {len(shop.jobs)} jobs × {size}, from {found.layout}.")
    first.flags = found.flags
    return [
        first,
        *_roles_in_words(found),
        *_rules_in_words(shop),
        f"Learning: {law_in_words(shop.learning)}.",
        *found.notes,
    ]


def usual_objective(shop: Instance | Plant) -> str:
    """Return what to minimise if the user does not say: their earlier choice, or the tardiness."""
    if isinstance(shop, Instance):
        return usual_objective_of(shop)
    history = History() if shop.floor.previous is None else shop.floor.previous.history
    if history.objective is None or history.has_usual_objective:
        return usual_objective_of(shop.on_clock)
    lacks_due_dates = shop.on_clock.due is None and "due" in as_objective(history.objective).uses
    return "makespan" if lacks_due_dates else history.objective


def check_due_dates(shop: Instance | Plant, objective: Any, lines: Sequence[str] = ()) -> None:
    """Refuse an objective that lacks its due dates, with the cause from the lines of `intake`."""
    line = shop if isinstance(shop, Instance) else shop.shop
    if line.due is None and "due" in as_objective(objective).uses:
        why: list[str] = [each for each in lines if isinstance(each, Note) and each.about == "due"]
        advice = why or [Message("Name their column with ", column_switch("due"), ".")]
        raise ReadError(f"the objective {objective} needs due dates. ", *advice)
