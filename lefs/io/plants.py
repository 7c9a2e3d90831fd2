"""Make a plant of a shop that was read, if its file or the user's choices ask for one."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lefs.io._plant_notes import counts_settled, without_effect
from lefs.io.choices import Again, Choices, PlantChoices, Reading
from lefs.io.floor.progress import progress_in_orders
from lefs.io.floor.resuming import errors_of, where_it_stands
from lefs.io.floor.table import title_of
from lefs.io.notes import Note, ReadError, Switch, decided, listed, warning
from lefs.io.sources import Source
from lefs.model.working_hours import OverlappingHours, overlap_in
from lefs.plant import Plant
from lefs.plant.names import WHOLE_SHOP, named_entries, stage_named

_CALENDAR = ("hours", "closed", "overtime")


def _own_and_named(given: Any) -> tuple[list[Any], dict[str, list[Any]]]:
    """Return the entries of the whole shop, and those of stages or machines by name."""
    own, named = [], dict[str, list[Any]]()
    for name, entry in named_entries(given):
        if name == WHOLE_SHOP:
            own.append(entry)
        else:
            named.setdefault(name, []).append(entry)
    return own, named


def _last_hours(given: list[Any], notes: list[Note]) -> Any:
    hours = list(dict.fromkeys(given))
    if len(hours) > 1:
        taken = f' is given more than once, and only the last was taken: "{hours[-1]}". For all, '
        together = Switch("hours", "; ".join(map(str, hours)), quoted=True)
        notes.append(warning(Switch("hours"), taken, "write ", together, "."))
    return hours[-1] if hours else None


def split_choices(given: Mapping[str, Any], notes: list[Note]) -> dict[str, Any]:
    """Return the choices with the shop's own calendar, and under "plant" all that makes a plant."""
    choices, named = dict(given), {}
    for kind in _CALENDAR:
        own, named[kind] = _own_and_named(choices.get(kind))
        choices[kind] = _last_hours(own, notes) if kind == "hours" else own or None
    counts, overtake = choices.pop("counts", None), choices.pop("overtake", False)
    if isinstance(counts, Mapping | list | tuple) and not counts:
        counts = None
    plans_again = [choices.pop(name, None) is not None for name in Again._fields]
    if overtake or any(plans_again) or counts is not None or any(named.values()):
        choices["plant"] = PlantChoices(counts, **named)
    return choices


def _added_to(own: Plant, asked: PlantChoices, notes: list[Note]) -> Plant:
    """Return a file's plant with the user's choices, which add to it or override it."""
    counts = own.counts
    if asked.counts is not None:
        given = Plant(own.shop, asked.counts).counts
        if isinstance(asked.counts, Mapping):
            named = {stage_named(str(name), own.stages) for name in asked.counts}
            given = {stage: given[stage] for k, stage in enumerate(own.stages) if k in named}
        counts = counts | given
    more = Plant(own.shop, counts, asked.hours, asked.closed, asked.overtime)
    for what, old, new in (("count", own.counts, counts), ("hours", own.hours, more.hours)):
        for name, value in new.items():
            if name not in old:
                notes.append(decided(f"This adds to the file's hours: {name}: {value}."))
            elif old[name] != value:
                notes.append(decided(f"This overrides the file's {what} of {name} ({old[name]})."))
    for what, periods in (("closures", more.closed), ("overtime", more.overtime)):
        if periods:
            notes.append(decided(f"This adds to the file's {what}: {listed(periods, width=80)}."))
    return more.replace(
        hours=own.hours | more.hours,
        closed=list(dict.fromkeys(own.closed + more.closed)),
        overtime=list(dict.fromkeys(own.overtime + more.overtime)),
    )


def _check_start(found: Reading, asked: PlantChoices) -> None:
    for kind in _CALENDAR:
        if found.shop.calendar is None and (names := getattr(asked, kind)):
            example = Switch("start", "2027-03-22 06:00", quoted=True)
            raise ReadError(
                Switch(kind), f" for {listed(list(names))} needs a start, such as ", example
            )


def with_plant(found: Reading) -> Reading:
    """Return the reading with its plant, if it has one. Call it again if the shop has changed."""
    if found.plant_in_file is None and found.plant_asked is None:
        return found
    asked, notes = found.plant_asked or PlantChoices(), list[Note]()
    _check_start(found, asked)
    with warnings.catch_warnings(action="ignore", category=OverlappingHours):  # it is a note
        if found.plant_in_file is None:
            plant = Plant(found.shop, *asked)
        else:
            plant = _added_to(Plant(found.shop, *found.plant_in_file), asked, notes)
        notes += without_effect(plant)
    for name, hours in plant.hours.items():
        if hours != "always" and (overlap := overlap_in(hours)):
            notes.append(warning(f"{name or 'the plant'}: {overlap}"))
    earlier = found.notes if asked.counts is None else counts_settled(found.notes, plant)
    return replace(found, plant=plant, notes=list(dict.fromkeys([*earlier, *notes])))


def resumed(found: Reading, source: Source) -> Reading:
    """Return the reading with its plant where it stands now, if anything says where that is."""
    if found.plant is None:
        return found
    choices, said, title = found.choices or Choices(), list[Note](), title_of(source)
    reports, has_previous = [], found.again.previous is not None
    if found.table is not None:
        with errors_of(title):
            reports = progress_in_orders(found.table, found.roles, title, found.shop, choices, said)
    if not reports and all(each is None for each in found.again):
        return found
    plant, notes = where_it_stands(found.plant, found.again, choices, reports)
    settled = {"progress", "begun"} if reports else set()
    if has_previous:  # a closure that is over may still have held that plan up
        settled |= {"past", "begun"}
    elif found.again.progress is not None:
        settled |= {"begun"}
    earlier = [note for note in found.notes if getattr(note, "about", "") not in settled]
    return replace(found, plant=plant, notes=list(dict.fromkeys([*earlier, *said, *notes])))
