"""A plant and an objective in the form that kernels take.

Kept tasks are simulated once, here, so a kernel sees only machines and jobs that are free later.
"""

from typing import NamedTuple

import numpy as np

from lefs.compiling import step
from lefs.kernels.costs import Terms, terms_of
from lefs.kernels.laws import ByPosition, WithFixed, later
from lefs.kernels.pieces import pieces_timing
from lefs.model import Flags, Floats, Ints, Objective
from lefs.model.dates.opening import Opening
from lefs.model.laws.pieces import Pieces
from lefs.plant.floor import setups_after
from lefs.plant.plant import Plant
from lefs.plant.simulation import nothing, simulate, starts_in_order
from lefs.plant.times import by_position, learns, pieces_left

ALWAYS_OPEN = -1  # in place of a calendar
_OPENS, _CLOSES, _BEFORE, _AFTER = range(4)  # the columns of `Calendars.spans`
_WEEKLY, _USUAL_FROM, _WORKED_UNTIL_USUAL = range(3)  # those of `Calendars.weeks`
_SLOTS = 168  # in a week; each knows its first span, which spares a binary search


class Calendars(NamedTuple):
    """The compiled twin of some `Opening`s."""

    spans: Floats  # [calendar, span, what]; the last is followed by copies of itself
    weeks: Floats  # [calendar, what]
    last_span: Ints  # [calendar]
    span_of_slot: Ints  # [calendar, slot]
    week: float
    rounding: float


def _calendars(openings: list[Opening]) -> Calendars:
    week, most = openings[0].week, max(len(each.opens) for each in openings)
    slots = np.arange(_SLOTS * (2 + max(each.usual_from for each in openings) / week))
    spans = np.empty((len(openings), most, 4))
    for table, each in zip(spans, openings, strict=True):
        after = np.add(each.before, np.subtract(each.closes, each.opens))
        rows = np.column_stack([each.opens, each.closes, each.before, after])
        table[: len(rows)], table[len(rows) :] = rows, rows[-1]
    return Calendars(
        spans,
        np.array([[each.weekly, each.usual_from, each.worked_until_usual] for each in openings]),
        np.array([len(each.opens) - 1 for each in openings]),
        np.array(
            [np.searchsorted(each.opens[1:], (slots - 1) * week / _SLOTS) for each in openings]
        ),
        week,
        openings[0].rounding,
    )


@step
def _span_at(calendars: Calendars, calendar: int, clock: float) -> int:
    """Return the last span that has opened by a time within the table, or else the first."""
    span = calendars.span_of_slot[calendar, int(clock * (_SLOTS / calendars.week))]
    last = calendars.last_span[calendar]
    while span < last and calendars.spans[calendar, span + 1, _OPENS] <= clock:
        span += 1
    return int(span)


@step
def worked_until(calendars: Calendars, calendar: int, clock: float) -> float:
    """The twin of `Opening.worked`."""
    if calendar == ALWAYS_OPEN:
        return clock
    usual = calendars.weeks[calendar]
    weeks = later(np.floor((clock - usual[_USUAL_FROM]) / calendars.week), 0.0)
    clock = min(later(clock - weeks * calendars.week, 0.0), usual[_USUAL_FROM] + calendars.week)
    span = calendars.spans[calendar, _span_at(calendars, calendar, clock)]
    within = later(min(clock, span[_CLOSES]) - span[_OPENS], 0.0)
    return float(weeks * usual[_WEEKLY] + span[_BEFORE] + within)


@step
def clock_at(calendars: Calendars, calendar: int, worked: float, inside: float) -> float:
    """Return the clock at a working time. `inside` is one close by, in the span that is meant."""
    if calendar == ALWAYS_OPEN:
        return worked
    usual, spans = calendars.weeks[calendar], calendars.spans[calendar]
    weeks = later(np.floor((inside - usual[_WORKED_UNTIL_USUAL]) / usual[_WEEKLY]), 0.0)
    inside -= weeks * usual[_WEEKLY]
    low, length = 0, calendars.last_span[calendar] + 1
    while length > 1:  # a binary search without a branch
        half = length // 2
        low += half * (spans[low + half - 1, _AFTER] <= inside)
        length -= half
    span = spans[low]
    within = later(worked - weeks * usual[_WEEKLY] - span[_BEFORE], 0.0)
    return float(weeks * calendars.week + min(span[_OPENS] + within, span[_CLOSES]))


class Machines(NamedTuple):
    """The machines, as they are when their kept tasks are done."""

    first: Ints  # [stage]: its first machine; one more entry ends the last stage
    calendar: Ints
    worked: Floats
    last_group: Ints
    run: Ints
    first_setups: Floats  # [machine, job]


class PlantTiming(NamedTuple):
    """All that a kernel knows of a plant. Lengths of work are on the clock's scale."""

    times: Floats
    inner: ByPosition | WithFixed  # the law
    visits: Flags  # [stage, job]: a search has to place it
    arrival: Floats  # [job]
    group: Ints  # [job]
    setups: Floats  # [stage, previous group, next group]; with one previous, paid at a change
    counter: Ints  # [stage, job]: where the law counts the pieces of its group
    pieces: Floats  # [stage, job]: what it adds there
    machines: Machines
    calendars: Calendars
    counted: Ints  # the open jobs, to which the terms belong
    terms: Terms
    has_setups: bool
    setups_by_pair: bool
    restarts: bool
    starts_in_order: bool
    is_plain: bool  # no setups, no pauses and no learning
    sorts_costs: bool  # a completion time's weight depends on its rank


def _by_position(plant: Plant, run: Ints) -> ByPosition:
    shop, floor = plant.shop, plant.floor
    free = floor.free
    ahead = floor.positions + list(map(len, floor.kept))
    counts = free.sum(axis=0)
    if shop.law.restarts:
        ahead, counts = 0 * ahead, np.full(len(counts), np.bincount(shop.rules.group).max())
        counts += run.max()
    table = np.zeros((max(counts.max(), 2) if learns(shop) else 1, *free.shape))
    for stage, (first, count) in enumerate(
        zip(ahead + 1, counts.clip(max=len(table)), strict=True)
    ):
        jobs, r = np.flatnonzero(free[:, stage]), np.arange(first, first + count)[:, None]
        table[:count, jobs, stage] = plant.clock_per_work * by_position(shop, floor, stage, jobs, r)
    return ByPosition(np.array(shop.times), table)


def _by_pieces(plant: Plant, law: Pieces) -> tuple[WithFixed, Ints, Floats]:
    shop, floor, scale = plant.shop, plant.floor, plant.clock_per_work
    left, group = pieces_left(shop, floor), shop.rules.group
    kept = np.zeros((len(shop.group_labels), len(plant.stages)))
    np.add.at(kept, group, left * ~floor.free)
    times, pieces = scale * shop.run_times * floor.share * floor.free, left * floor.free
    form = pieces_timing(law, times, pieces, group, floor.made + kept[group])
    never_counted = form.counter == len(plant.stages)
    adds = np.where(never_counted, 0.0, pieces)
    return WithFixed(times, form, scale * floor.fixed), form.counter.T.copy(), adds.T.copy()


def _machines(plant: Plant, worked: Floats, pausing: list[Opening]) -> Machines:
    shop, floor = plant.shop, plant.floor
    last, run, setups = floor.last_group.copy(), floor.run.copy(), floor.first_setups.copy()
    for stage, kept in enumerate(floor.kept):
        for job, machine in (each.task for each in kept):
            group = shop.rules.group[job]
            run[machine] = run[machine] + 1 if last[machine] == group else 1
            last[machine], setups[machine] = group, setups_after(shop, stage, group)
    calendar = [
        ALWAYS_OPEN if each.never_pauses else pausing.index(each) for each in plant.openings
    ]
    first = np.cumsum([0, *plant.counts.values()])
    return Machines(first, np.array(calendar), worked, last, run, plant.clock_per_work * setups)


def plant_timing(plant: Plant, objective: Objective) -> PlantTiming:
    """Lay a plant out for the kernels."""
    shop, kept = plant.shop, simulate(plant, nothing(plant))
    pausing = [each for each in dict.fromkeys(plant.openings) if not each.never_pauses]
    machines = _machines(plant, kept.worked, pausing)
    law: ByPosition | WithFixed
    if isinstance(shop.law, Pieces):
        law, counter, pieces = _by_pieces(plant, shop.law)
    else:
        law, pieces = _by_position(plant, machines.run), np.zeros(shop.times.T.shape)
        counter = np.zeros(pieces.shape, dtype=np.int64)
    setups = np.zeros((len(shop.group_labels), len(plant.stages)))
    setups = setups if shop.setups is None else plant.clock_per_work * shop.setups
    terms = terms_of(plant.on_clock, objective)
    has_setups = bool(setups.any() or machines.first_setups.any())
    return PlantTiming(
        times=np.array(shop.times),
        inner=law,
        visits=plant.floor.free.T.copy(),
        arrival=kept.finish,
        group=np.array(shop.rules.group),
        setups=np.ascontiguousarray(setups if setups.ndim == 3 else setups.T[:, None]),
        counter=counter,
        pieces=pieces,
        machines=machines,
        calendars=_calendars(pausing or [plant.openings[0]]),
        counted=np.flatnonzero(plant.floor.is_open),
        terms=terms,
        has_setups=has_setups,
        setups_by_pair=setups.ndim == 3,
        restarts=shop.law.restarts,
        starts_in_order=starts_in_order(plant),
        is_plain=not (has_setups or pausing or learns(shop)),
        sorts_costs=bool(np.ptp(terms.by_position) > 0),
    )
