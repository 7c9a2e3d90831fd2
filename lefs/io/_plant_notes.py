"""What there is to say of a plant that was read."""

from datetime import timedelta

from lefs import headings
from lefs.io.notes import Note, Switch, listed, warning
from lefs.model.calendar import MINUTES
from lefs.model.working_hours import period_of
from lefs.plant import Plant
from lefs.plant.names import name_and_period, stage_named

_MOST_SHOWN = 25  # stages, machines or periods
_OVER = "it is over before the start"
_LONGEST_ENTRY = 100  # characters


def _why_no_effect(plant: Plant, kind: str, text: str) -> str | None:
    """Say why an entry would change nothing in a plant that lacks it."""
    name, dates = name_and_period(text)
    assert plant.shop.calendar is not None
    start, unit = plant.shop.calendar.start, timedelta(minutes=MINUTES[str(plant.shop.unit)])
    period = period_of(dates, kind)
    if period.end <= start:
        return _OVER
    begin, end = (max(period.begin, start) - start) / unit, (period.end - start) / unit
    worked = [
        opening.worked(end) - opening.worked(begin)
        for machine, stage, opening in zip(
            plant.machines, plant.stage_of, plant.openings, strict=True
        )
        if name in (None, machine, plant.stages[stage])
    ]
    second = timedelta(seconds=1) / unit
    if kind == "closed" and max(worked) < second:
        return f"{name or 'the shop'} is closed then anyway"
    if kind == "overtime" and min(worked) > end - begin - second:
        return f"{name or 'the shop'} works then anyway"
    return None


def without_effect(plant: Plant) -> list[Note]:
    """Name the closures and the overtime that change nothing. Their dates may be mistyped."""
    notes = []
    for kind in ("closed", "overtime"):
        # Without hours by name, the shop's own periods have been judged as a line's are.
        of_shop = (getattr(plant.shop, kind) or ()) if plant.hours else ()
        if not (texts := of_shop + getattr(plant, kind)):
            continue
        shop = plant.shop.replace(**{kind: None}) if of_shop else plant.shop
        without = plant.replace(shop=shop, **{kind: None})
        for text in texts:
            if why := _why_no_effect(without, kind, text):
                switch, about = Switch(kind, text, quoted=True), "past" if why == _OVER else ""
                notes.append(warning(switch, f" changes nothing: {why}.", doubt=False, about=about))
    return notes


def counts_settled(notes: list[Note], plant: Plant) -> list[Note]:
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


def stages_in_words(plant: Plant) -> str:
    """Name the stages, each with its count of machines."""
    stages = [f"{stage[:40]} × {count}" for stage, count in plant.counts.items()]
    return f"Stages and their machines: {listed(stages, _MOST_SHOWN, _LONGEST_ENTRY)}."


def calendars_in_words(plant: Plant) -> list[str]:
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
