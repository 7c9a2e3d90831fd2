"""Make a plant of a shop that was read, and put it where it stands now."""

from dataclasses import replace

from lefs.io.choices import Capacity, Choices
from lefs.io.found import Reading
from lefs.io.notes import Note, errors_of, warning
from lefs.io.plants.progress import progress_in_orders
from lefs.io.plants.resuming import where_it_stands
from lefs.plant import Plant
from lefs.plant.names import stage_named


def _counts_settled(notes: list[Note], plant: Plant) -> list[Note]:
    """Drop the doubts about counts of machines. Say where the file's differ from the user's."""
    kept, planned = [], list(plant.counts.values())
    for note in notes:
        if not (isinstance(note, Note) and note.about == "counts"):
            kept.append(note)
            continue
        for name, count in (pair for switch in note.switches for pair in switch.counts):
            stage = stage_named(name, plant.stages)
            if stage is not None and planned[stage] != count:
                differs = (
                    f"the file gives {name} {count} machines, and the plan has {planned[stage]}."
                )
                kept.append(warning(differs, doubt=False))
    return kept


def with_plant(found: Reading, capacity: Capacity, choices: Choices) -> Reading:
    """Return the reading with its plant."""
    plant = Plant(found.shop, capacity.counts, capacity.hours, capacity.closed, capacity.overtime)
    notes = found.notes if choices.counts is None else _counts_settled(found.notes, plant)
    return replace(found, plant=plant, notes=notes)


def resumed(found: Reading, title: str, choices: Choices) -> Reading:
    """Return the reading with its plant where it stands now, if anything says where that is."""
    assert found.plant is not None
    reports, said = [], list[Note]()
    if found.table is not None:
        with errors_of(title):
            reports = progress_in_orders(found.table, found.roles, title, found.shop, choices, said)
    if not (reports or choices.plans_again):
        return found
    plant, notes = where_it_stands(found.plant, choices, reports)
    settled = {"progress", "begun"} if reports else set()
    if choices.previous is not None:  # a closure that is over may still have held that plan up
        settled |= {"past", "begun"}
    elif choices.progress is not None:
        settled |= {"begun"}
    earlier = [note for note in found.notes if note.about not in settled]
    return replace(found, plant=plant, notes=earlier).noting(*said, *notes)
