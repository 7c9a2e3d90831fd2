"""Give a shop that was read the calendar and the machines that the user chose."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any

from lefs import headings
from lefs.io.choices import Capacity, Choices
from lefs.io.found import Reading
from lefs.io.notes import Note, ReadError, Switch, decided, listed, warning
from lefs.model import Instance
from lefs.model.arguments import counts_by_stage
from lefs.model.arrays import Labels
from lefs.model.dates.calendar import start_text
from lefs.model.dates.named import WHOLE_SHOP, name_and_period
from lefs.model.dates.opening import MINUTE, Opening
from lefs.model.dates.periods import Change

_EXAMPLE_START = Switch("start", "2027-03-22 06:00", quoted=True)


def _merged(old: Capacity, new: Capacity, stages: Labels, notes: list[Note]) -> Capacity:
    """Counts and hours override those of the same name. Closures and overtime add up."""
    labels = dict(zip(headings.without_units(stages), stages, strict=True))
    label_of = {name.casefold(): stage for name, stage in labels.items()}
    by_name: dict[str, dict[str, Any]] = {}
    for what, ours, theirs in (("count", old.counts, new.counts), ("hours", old.hours, new.hours)):
        by_name[what] = dict(ours)
        for name, value in theirs.items():
            label = label_of.get(name.casefold(), name) if ours else name
            if ours.get(label, value) != value:
                whose = f" of {label}" if label else ""
                notes.append(decided(f"This overrides the file's {what}{whose} ({ours[label]})."))
            by_name[what][label] = value
    if old.closed and new.closed:
        notes.append(decided(f"This adds to the file's closures: {listed(new.closed, width=80)}."))
    if old.overtime and new.overtime:
        notes.append(
            decided(f"This adds to the file's overtime: {listed(new.overtime, width=80)}.")
        )
    closed = tuple(dict.fromkeys(old.closed + new.closed))
    overtime = tuple(dict.fromkeys(old.overtime + new.overtime))
    return Capacity(by_name["count"], by_name["hours"], closed, overtime)


def _of_whole_shop(given: Instance | Choices) -> Capacity:
    hours = {WHOLE_SHOP: given.hours} if given.hours else {}
    return Capacity({}, hours, given.closed or (), given.overtime or ())


def with_capacity(found: Reading, choices: Choices) -> Reading:
    """Return the reading with its unit, its start, its working hours, and any plant's machines."""
    shop, notes, asked = found.shop, list[Note](), choices.plant
    if choices.unit and shop.unit not in (None, choices.unit):
        given = f"the file gives its unit as {shop.unit}, and "
        raise ReadError(given, Switch("unit"), f" as {choices.unit}")
    if not (choices.start or shop.start):
        if choices.closed or choices.overtime or asked.closed or asked.overtime:
            raise ReadError("closures and overtime need a start, such as ", _EXAMPLE_START)
        if asked.hours:
            whose = f" for {listed(list(asked.hours))} needs a start, such as "
            raise ReadError(Switch("hours"), whose, _EXAMPLE_START)
        if choices.hours:
            notes.append(warning(Switch("hours"), " gives no dates without ", Switch("start"), "."))
    own = _merged(_of_whole_shop(shop), _of_whole_shop(choices), shop.machines, notes)
    clock = {
        "unit": shop.unit or choices.usual_unit(),
        "start": start_text(choices.start) if choices.start else shop.start,
        "hours": own.hours.get(WHOLE_SHOP),
        "closed": own.closed or None,
        "overtime": own.overtime or None,
    }
    if shop.start not in (None, clock["start"]):
        notes.append(decided(f"This overrides the file's start ({shop.start})."))
    if any(getattr(shop, name) != value for name, value in clock.items()):
        shop = (shop if found.table else shop.on_its_dates()).replace(**clock)

    capacity = found.capacity
    if capacity is not None or choices.asks_for_plant:
        counts = counts_by_stage(choices.counts, shop.machines)
        asked = replace(asked, counts=counts)
        if choices.hours and capacity and WHOLE_SHOP in capacity.hours:
            asked = replace(asked, hours={WHOLE_SHOP: choices.hours, **asked.hours})
        capacity = _merged(capacity or Capacity(), asked, shop.machines, notes)
    return replace(found, shop=shop, capacity=capacity).noting(*notes)


def without_effect(
    start: datetime, calendars: Iterable[tuple[str | None, tuple[Change, ...]]]
) -> list[Note]:
    """Name the closures and the overtime that change no machine's hours. They may be mistyped."""
    has_effect: dict[Change, bool] = {}
    for hours, changes in dict.fromkeys(calendars):
        for opens in (False, True):
            without = Opening(start, 1.0, hours, [each for each in changes if each.opens != opens])
            for change in (each for each in changes if each.opens == opens):
                begin, end = (max((each - start) / MINUTE, 0) for each in change[:2])
                worked = without.worked(end) - without.worked(begin)
                changed = end - begin - worked if opens else worked
                has_effect[change] = has_effect.get(change, False) or changed > 1e-6
    notes = []
    for change in (each for each in has_effect if not has_effect[each]):
        whose, about = name_and_period(change.text)[0] or "the shop", ""
        why = f"{whose} works then anyway" if change.opens else f"{whose} is closed then anyway"
        if change.end <= start:
            why, about = "it is over before the start", "past"
        switch = Switch("overtime" if change.opens else "closed", change.text, quoted=True)
        notes.append(warning(switch, f" changes nothing: {why}.", doubt=False, about=about))
    return notes
