"""A plant and an objective in the form that kernels take.

Kept tasks are simulated once, here, so a kernel sees only machines and jobs that are free later.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lefs.compiling import step
from lefs.kernels.costs import Terms, terms_of
from lefs.kernels.laws import ByPosition, WithFixed, later
from lefs.kernels.pieces import ByPieces, pieces_timing
from lefs.model import Flags, Floats, Ints, Objective
from lefs.model.dates.opening import Opening
from lefs.model.laws.pieces import Pieces
from lefs.plant.floor import NO_GROUP, setups_after
from lefs.plant.plant import Plant
from lefs.plant.simulation import nothing, simulate, starts_in_order
from lefs.plant.times import by_position, learns, pieces_left

Records = NDArray[np.void]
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
    usual = calendars.weeks[calendar]
    weeks = later(np.floor((clock - usual[_USUAL_FROM]) / calendars.week), 0.0)
    clock = min(later(clock - weeks * calendars.week, 0.0), usual[_USUAL_FROM] + calendars.week)
    span = calendars.spans[calendar, _span_at(calendars, calendar, clock)]
    within = later(min(clock, span[_CLOSES]) - span[_OPENS], 0.0)
    return float(weeks * usual[_WEEKLY] + span[_BEFORE] + within)


@step
def clock_at(
    calendars: Calendars, calendar: int, worked: float, inside: float
) -> tuple[float, float]:
    """Return the clock at a working time, and the working time at which its span closes.

    `inside` is a working time close by, in the span that is meant.
    """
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
    clock = weeks * calendars.week + min(span[_OPENS] + within, span[_CLOSES])
    return float(clock), float(weeks * usual[_WEEKLY] + span[_AFTER])


MACHINE = np.dtype(
    [
        ("worked", float),  # its working time until it is free
        ("paused", float),  # the clock less the working time, in its present shift
        ("open_until", float),  # the working time at which that shift is over
        ("run", float),  # its operations since it changed to this group
        ("group", np.int32),
        ("calendar", np.uint32),
        ("setups", np.uint32),  # where its setups for the next group begin
        ("spared", np.int32),  # a group that needs none of those
    ],
    align=True,
)
OPERATION = np.dtype(
    [
        ("job", np.uint32),
        ("stage", np.uint32),
        ("group", np.uint32),
        ("counter", np.uint32),  # of the experience that it gains from, and adds to
        ("column", np.uint32),  # where the law looks for that experience
        ("setups", np.uint32),  # this and the next are its machine's, once it has run
        ("spared", np.int32),
        ("teaches", float),
        ("experience", float),
        ("time", float),  # after that experience
    ],
    align=True,
)


class PlantTiming(NamedTuple):
    """All that a kernel knows of a plant. Lengths of work are on the clock's scale."""

    times: Floats
    inner: ByPosition | WithFixed  # the law
    visits: Flags  # [stage, job]: a search has to place it
    arrival: Floats  # [job]
    operations: Records  # [stage · jobs + job]: records of `OPERATION`
    machines: Records  # records of `MACHINE`, as they are when their kept tasks are done
    first: NDArray[np.uint32]  # [stage]: its first machine; one more entry ends the last stage
    setups: Floats  # rows of one entry for each group, end to end
    calendars: Calendars
    clock_per_open: Floats  # [machine]: a week over its weekly hours
    counted: Ints  # the open jobs, to which the terms belong
    terms: Terms
    learns: bool
    restarts: bool
    starts_in_order: bool
    is_plain: bool  # no setups, no pauses and no learning
    sorts_costs: bool  # a completion time's weight depends on its rank
    has_prices: bool  # the objective is one whose `regret` says when to give a move up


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


def _by_pieces(plant: Plant, law: Pieces) -> WithFixed:
    shop, floor, scale = plant.shop, plant.floor, plant.clock_per_work
    left, group = pieces_left(shop, floor), shop.rules.group
    kept = np.zeros((len(shop.group_labels), len(plant.stages)))
    np.add.at(kept, group, left * ~floor.free)
    times, pieces = scale * shop.run_times * floor.share * floor.free, left * floor.free
    form = pieces_timing(law, times, pieces, group, floor.made + kept[group])
    return WithFixed(times, form, scale * floor.fixed)


def _operations(plant: Plant, law: ByPosition | WithFixed) -> Records:
    """Return each operation's record. Its time is known already if nothing is learnt."""
    shop = plant.shop
    records = np.zeros(shop.times.T.shape, OPERATION)
    records["stage"], records["job"] = np.indices(records.shape)
    records["group"], records["experience"] = shop.rules.group, np.nan
    if isinstance(law, ByPosition):
        records["counter"], records["teaches"] = records["stage"], 1
        records["time"] = law.table[0].T
    else:
        assert isinstance(law.inner, ByPieces)
        columns = law.inner.counter.T
        counters = np.unique(columns * len(records) + records["stage"], return_inverse=True)[1]
        records["column"], records["counter"] = columns, counters.reshape(records.shape)
        is_counted = columns != len(plant.stages)
        records["teaches"] = pieces_left(shop, plant.floor).T * is_counted
        records["time"] = (law.times + law.fixed).T
    return records.ravel()


def _machines(plant: Plant, worked: Floats, pausing: list[Opening]) -> tuple[Records, Floats]:
    """Return each machine's record after its kept tasks, and the setup for each job to follow."""
    shop, floor = plant.shop, plant.floor
    last, run, setups = floor.last_group.copy(), floor.run.copy(), floor.first_setups.copy()
    for stage, kept in enumerate(floor.kept):
        for job, machine in (each.task for each in kept):
            group = shop.rules.group[job]
            run[machine] = run[machine] + 1 if last[machine] == group else 1
            last[machine], setups[machine] = group, setups_after(shop, stage, group)
    records = np.zeros(len(worked), MACHINE)
    records["worked"], records["group"], records["run"] = worked, last, run
    for record, opening in zip(records, plant.openings, strict=True):
        if opening.never_pauses:
            record["open_until"] = np.inf
        else:  # its first operation looks the shift up
            record["open_until"], record["calendar"] = -np.inf, pausing.index(opening)
    return records, setups


def _lay_out_setups(
    plant: Plant, first_setups: Floats, machines: Records, operations: Records
) -> Floats:
    """Return all rows of setups, and note in each machine and operation the row that follows."""
    shop, groups = plant.shop, len(plant.shop.group_labels)
    rows = np.zeros((len(machines), groups))
    rows[:, shop.rules.group] = first_setups
    machines["setups"], machines["spared"] = groups * np.arange(len(machines)), NO_GROUP
    table = np.zeros((groups, len(plant.stages))) if shop.setups is None else shop.setups
    if table.ndim == 2:  # paid at any change of group
        table, row, operations["spared"] = table.T, operations["stage"], operations["group"]
    else:
        row, operations["spared"] = operations["stage"] * groups + operations["group"], NO_GROUP
    operations["setups"] = rows.size + groups * row
    return plant.clock_per_work * np.append(rows, table)


def plant_timing(plant: Plant, objective: Objective) -> PlantTiming:
    """Lay a plant out for the kernels."""
    shop, kept = plant.shop, simulate(plant, nothing(plant))
    pausing = [each for each in dict.fromkeys(plant.openings) if not each.never_pauses]
    machines, first_setups = _machines(plant, kept.worked, pausing)
    law: ByPosition | WithFixed
    if isinstance(shop.law, Pieces):
        law = _by_pieces(plant, shop.law)
    else:
        law = _by_position(plant, machines["run"].astype(int))
    operations = _operations(plant, law)
    setups = _lay_out_setups(plant, first_setups, machines, operations)
    terms = terms_of(plant.on_clock, objective)
    sorts_costs = bool(np.ptp(terms.by_position) > 0)
    return PlantTiming(
        times=np.array(shop.times),
        inner=law,
        visits=plant.floor.free.T.copy(),
        arrival=kept.finish,
        operations=operations,
        machines=machines,
        first=np.cumsum([0, *plant.counts.values()], dtype=np.uint32),
        setups=setups,
        calendars=_calendars(pausing or [plant.openings[0]]),
        clock_per_open=np.array([each.week / each.weekly for each in plant.openings]),
        counted=np.flatnonzero(plant.floor.is_open),
        terms=terms,
        learns=learns(shop),
        restarts=shop.law.restarts,
        starts_in_order=starts_in_order(plant),
        is_plain=not (setups.any() or pausing or learns(shop)),
        sorts_costs=sorts_costs,
        has_prices=not (sorts_costs or terms.tardy_job or terms.maximum),
    )
