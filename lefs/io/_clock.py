"""Give a shop that was read the unit and the calendar that the user chose."""

from dataclasses import replace

from lefs.io._plant_json import with_other_calendar, without_plant_hours
from lefs.io.choices import Choices, Reading
from lefs.io.notes import Note, ReadError, Switch, warning
from lefs.model import Instance
from lefs.model.calendar import Calendar
from lefs.model.working_hours import overlap_in, period_of


def _without_effect(shop: Instance) -> list[Note]:
    """Name the closures and the overtime that change nothing. Their dates may be mistyped."""
    if shop.calendar is None or not (shop.closed or shop.overtime):
        return []
    notes, start = [], shop.calendar.start
    open_as_planned = Calendar(start, shop.hours, "min", overtime=shop.overtime)
    without_overtime = Calendar(start, shop.hours, "min", closed=shop.closed)
    for name, texts in {"closed": shop.closed, "overtime": shop.overtime}.items():
        for text in texts or ():
            begin, end, _ = period_of(text, name)
            calendar = open_as_planned if name == "closed" else without_overtime
            worked = calendar.time(end) - calendar.time(begin)
            if end <= start:
                why = "it is over before the start"
            elif name == "closed" and worked == 0:
                why = "the shop is closed then anyway"
            elif name == "overtime" and worked == (end - begin).total_seconds() / 60:
                why = "the shop works then anyway"
            else:
                continue
            switch, about = Switch(name, text, quoted=True), "past" if end <= start else ""
            notes.append(warning(switch, f" changes nothing: {why}.", doubt=False, about=about))
    return notes


def _has_other_calendars(found: Reading, choices: Choices) -> bool:
    """Whether some machine has hours of its own, so that the shop's alone do not tell."""
    return any(plant and plant.hours for plant in (found.plant_in_file, choices.plant))


def with_clock(found: Reading, choices: Choices) -> Reading:
    """Return the reading with its unit, its start and its working hours."""
    shop, notes = found.shop, list[Note]()
    if choices.unit and shop.unit not in (None, choices.unit):
        given = f"the file gives its unit as {shop.unit}, and "
        raise ReadError(given, Switch("unit"), f" as {choices.unit}")
    if not (choices.start or shop.start):
        if choices.closed or choices.overtime:
            example = Switch("start", "2027-03-22 06:00", quoted=True)
            raise ReadError("closures and overtime need a start, such as ", example)
        if choices.hours:
            notes.append(warning(Switch("hours"), " gives no dates without ", Switch("start"), "."))
    clock = {
        "unit": shop.unit or choices.usual_unit(notes),
        "start": choices.start,
        "hours": choices.hours,
        "closed": choices.closed,
        "overtime": choices.overtime,
    }
    changes = {key: each for key, each in clock.items() if each not in (None, getattr(shop, key))}
    if choices.hours:
        found = without_plant_hours(found)
    is_plant = found.plant_in_file is not None or (choices.plant and shop.calendar)
    if changes and is_plant:
        found = with_other_calendar(found, changes)
        shop = found.shop
    elif changes:
        shop = shop.replace(**changes)
    if shop.hours and (overlap := overlap_in(shop.hours)):
        notes.append(warning(overlap))
    if not _has_other_calendars(found, choices):
        notes += _without_effect(shop)
    return replace(found, shop=shop, notes=[*found.notes, *notes])
