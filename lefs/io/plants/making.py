"""Make a plant of a shop that was read, if it is one, and put it where it stands now."""

from dataclasses import replace
from typing import Any

from lefs.io.capacity import without_effect
from lefs.io.choices import Capacity, Choices, Source, as_named
from lefs.io.found import OWN_JSON, Reading
from lefs.io.notes import Message, Question, Switch, decided, errors_of
from lefs.io.plants.remembered import flags_of
from lefs.io.plants.resuming import where_it_stands
from lefs.io.progress.in_orders import shows_work
from lefs.io.sources import path_of
from lefs.model import Instance
from lefs.model.dates.named import named_entries
from lefs.model.dates.periods import changes_of
from lefs.plant import Plant
from lefs.plant.names import stage_named
from lefs.plant.resuming.matching import machine_named
from lefs.plant.times import takes_law


def _needs_a_line(found: Reading, choices: Choices) -> str | None:
    """Return what keeps the shop a line, whatever its file says."""
    if choices.asks_for_plant or found.layout == OWN_JSON:
        return None
    if found.shop.between != "free":
        return found.shop.between
    if not takes_law(found.shop):
        return "its law of learning"
    if choices.overtake is False:
        return Message("the method exact or ", Switch("overtake", False))
    return None


def plant_of(shop: Instance, capacity: Capacity, choices: Choices) -> Plant:
    """Make a plant. What a previous plan said of a stage or a machine that is gone is dropped."""

    def is_gone(name: str) -> bool:
        return as_named(name) in choices.elsewhere and stage_named(name, shop.machines) is None

    bare = Plant(
        shop, {name: count for name, count in capacity.counts.items() if not is_gone(name)}
    )

    def still_there(entries: Any) -> list[dict[str, Any]]:
        kept = []
        for name, entry in named_entries(entries):
            if name and is_gone(name):
                machines = (machine_named(bare, stage, name) for stage in range(len(bare.stages)))
                if (machine := next((each for each in machines if each is not None), None)) is None:
                    continue
                name = bare.machines[machine]
            kept.append({name: entry})
        return kept

    return Plant(
        shop, bare.counts, *map(still_there, (capacity.hours, capacity.closed, capacity.overtime))
    )


def _with_plant(found: Reading, choices: Choices) -> Reading:
    """Counts and progress make a plant. So do skips, in a plan with dates."""
    shop, capacity = found.shop, found.capacity or Capacity()
    is_plant = found.capacity is not None or any(map(shows_work, found.reports))
    skips = choices.start is not None and (shop.times == 0).any() and found.layout != OWN_JSON
    if not (is_plant or (skips and shop.times.any())):
        return found
    if (cause := _needs_a_line(found, choices)) is None:
        return replace(found, plant=plant_of(shop, capacity, choices))
    if is_plant:
        undo = [note.switches[0] for note in found.notes if note.about == "plant"]
        raise Question(
            "only a plant can hold parallel machines or work that is partly done, but ",
            cause,
            " needs a line.",
            answers={"Do without that": [], "Plan a line, with all its work": undo},
        )
    waits = ", so an order waits its turn at a stage that it skips."
    return found.noting(decided("This is planned as a line, for ", cause, waits))


def _resumed(found: Reading, choices: Choices) -> Reading:
    if found.plant is None or not (choices.plans_again or any(map(shows_work, found.reports))):
        return found
    plant, notes = where_it_stands(found.plant, choices, found.reports)
    settled = {"begun", "past"} if choices.previous is not None else {"begun"}
    earlier = [note for note in found.notes if note.about not in settled]
    return replace(found, plant=plant, notes=earlier).noting(*notes)


def completed(path: Source, found: Reading, choices: Choices) -> Reading:
    """Return a reading with its plant, if it has one, as that stands now."""
    with errors_of(path_of(path)):
        found = replace(_with_plant(found, choices), flags=flags_of(path, found.shop, choices))
    if (calendar := found.shop.calendar) is not None:
        shop, plant = found.shop, found.plant
        own = [(shop.hours, changes_of(shop.closed, shop.overtime))]
        found = found.noting(*without_effect(calendar.start, plant.calendars if plant else own))
    return _resumed(found, choices)
