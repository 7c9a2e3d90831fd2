"""A plant in our own JSON: its shop, with an object "plant"."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from lefs.io.choices import PlantChoices, Reading
from lefs.io.notes import ReadError, decided, listed
from lefs.model import InputError, Instance, check_choice
from lefs.model.calendar import MINUTES
from lefs.plant import Plant
from lefs.plant.clock import on_the_clock
from lefs.plant.names import WHOLE_SHOP
from lefs.store.native import from_json, to_json


def plant_to_json(plant: Plant) -> str:
    """Return the plant as one line of JSON."""
    if plant.is_resumed:
        raise InputError(
            "a file would lose how far the plant's work has come; write the plant as it was "
            "before, and export its plan"
        )
    return to_json(plant.shop, {name: getattr(plant, name) for name in PlantChoices._fields})


def read_native(record: dict[str, Any]) -> Reading:
    """Read a record with a format version, which holds a line or a plant."""
    shop = from_json({key: value for key, value in record.items() if key != "plant"})
    if (settings := record.get("plant")) is None:
        return Reading(shop, "lefs JSON")
    if not isinstance(settings, dict):
        raise ReadError('"plant" is an object, such as {"counts": {"CNC": 2}}')
    for key in settings:  # a misspelt field must not vanish
        check_choice("key of a plant", key, PlantChoices._fields)
    return Reading(shop, "lefs JSON", plant_in_file=PlantChoices(**settings))


def on_same_dates(old: Instance, new: Instance) -> Instance:
    """Keep the dates of due dates and releases, whose working times another calendar changes."""
    if old.calendar is None or new.calendar is None:
        return new
    unit, fields = timedelta(minutes=MINUTES[str(old.unit)]), {}
    written: dict[str, dict[str, Any]] = {}
    for role in ("due", "release"):
        if (on_clock := on_the_clock(old, role)) is None:
            continue
        fields[role], written[role] = on_clock.copy(), {}
        for job in np.flatnonzero(np.isfinite(on_clock) if role == "due" else on_clock > 0):
            moment = old.calendar.start + timedelta(
                seconds=round((on_clock[job] * unit).total_seconds())
            )
            if role == "release":
                moment = max(moment, new.calendar.start)
            fields[role][job] = new.calendar.time(moment)
            written[role][old.jobs[job]] = moment
    return new.replace(**fields, written_dates=written)


def with_other_calendar(found: Reading, changes: dict[str, Any]) -> Reading:
    """Change the calendar of a plant's file: periods add to its own, and the rest overrides."""
    shop, notes, changes = found.shop, list(found.notes), dict(changes)
    for name, words in {"closed": "closures", "overtime": "overtime"}.items():
        if name in changes:
            notes.append(decided(f"This adds to the file's {words}: {listed(changes[name])}."))
            changes[name] = tuple(dict.fromkeys([*(getattr(shop, name) or ()), *changes[name]]))
    changed = shop.replace(**changes)
    for name in ("start", "hours"):
        if getattr(shop, name) not in (None, getattr(changed, name)):
            notes.append(decided(f"This overrides the file's {name} ({getattr(shop, name)})."))
    return replace(found, shop=on_same_dates(shop, changed), notes=notes)


def without_plant_hours(found: Reading) -> Reading:
    """Drop the file's hours for the whole plant, which would hide those that the user gave."""
    plant = found.plant_in_file
    if plant is None or not isinstance(plant.hours, dict) or WHOLE_SHOP not in plant.hours:
        return found
    hours = {name: each for name, each in plant.hours.items() if name != WHOLE_SHOP}
    note = decided(f"This overrides the file's hours ({plant.hours[WHOLE_SHOP]}).")
    return replace(found, plant_in_file=plant._replace(hours=hours), notes=[*found.notes, note])
