"""Whether anything is new since an earlier plan. If nothing is, that plan stands as it was."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from lefs.model import schedule
from lefs.plant.floor import Floor, Kept, Replay, Task
from lefs.plant.plant import Plant
from lefs.plant.resuming.matching import Entry, Timeline
from lefs.plant.resuming.standing import NOWHERE, Standing
from lefs.plant.simulation import Operation, nothing, simulate


def _has_same_operations(standing: Standing, to_come: list[Entry]) -> bool:
    left = {(job, stage) for job, stage in np.argwhere(standing.visits & ~standing.done).tolist()}
    has_machines = all(entry.machine is not None for entry in to_come)
    return has_machines and left == {(entry.job, entry.stage) for entry in to_come}


def _has_same_dates(timeline: Timeline, to_come: list[Entry]) -> bool:
    """Whether no due date has moved, as far as the plan gives them, and no release holds it up."""
    shop, due = timeline.plant.shop, timeline.plan.due
    assert shop.calendar is not None
    release = timeline.plant.on_the_clock("release")
    for entry in to_come:
        assert entry.job is not None
        if release is not None and release[entry.job] > max(entry.start, 0) + timeline.rounding:
            return False
        if due is not None:
            date = due.get(entry.row.job)
            old = math.inf if date is None else shop.calendar.time(date)
            new = math.inf if shop.due is None else shop.due[entry.job]
            if old != new and abs(old - new) > timeline.rounding:
                return False
    return True


def _has_same_hours(timeline: Timeline, to_come: list[Entry]) -> bool:
    """Whether the plant has the same machines, and each is open when the plan thought so."""
    plant, plan, entries = timeline.plant, timeline.plan, timeline.entries
    first, last = min(entries, key=lambda e: e.start), max(entries, key=lambda e: e.finish)
    if plan.is_line:
        length = last.row.working_time + last.row.work - first.row.working_time
        expected = dict.fromkeys(plant.machines, length)
        if len(plant.machines) > len(plant.stages):
            return False
    elif plan.history is None or (expected := plan.history.open_time or {}).keys() != {
        *plant.machines
    }:
        return False
    differences = [
        timeline.open_time(machine, first.start, last.finish) - expected[name]
        for machine, name in enumerate(plant.machines)
    ]
    differences += [timeline.open_for(e, e.start, e.finish) - e.row.work for e in to_come]
    return max(map(abs, differences)) <= timeline.rounding


def _takes_the_same_as_a_plant(plant: Plant, timeline: Timeline, to_come: list[Entry]) -> bool:
    """`plant` keeps all the plan's tasks, but works their times out anew."""
    operations: dict[tuple[int | None, int], Operation] = {
        each[:2]: each for each in simulate(plant, nothing(plant)).operations
    }
    differences = []
    for entry in (each for each in to_come if each.start >= 0):
        operation = operations[entry.job, entry.stage]
        differences += [
            operation.work - entry.row.work,
            operation.setup - timeline.setup_left(entry),
        ]
    return max(map(abs, differences), default=0) <= timeline.rounding


def _takes_the_same_as_a_line(timeline: Timeline, to_come: list[Entry]) -> bool:
    """On a line, a job that skips a machine still counts there, for setups and for learning."""
    shop, rows = timeline.plant.shop, timeline.plan.rows
    # A job that comes later is later on every machine.
    middles = defaultdict[str, float](float)
    for row in rows:
        middles[row.job] += 2 * row.working_time + row.work
    order = [timeline.job_of(job) for job in sorted(middles, key=middles.__getitem__)]
    known = [job for job in order if job is not None]
    if not timeline.plan.is_line or sorted(known) != list(range(len(shop.jobs))):
        return False
    table, differences = schedule(shop, known), []
    lengths = np.column_stack(
        [table["finish"] - table["start"], table.get("setup", 0 * table["start"])]
    )
    lengths = lengths.reshape(len(known), -1, 2)[np.argsort(known)]
    for entry in to_come:
        work, setup = lengths[entry.job, entry.stage]
        is_next_to_gone = len(known) < len(order) and entry.job == known[0]
        differences += [work - entry.row.work, 0 if is_next_to_gone else setup - entry.row.setup]
    return bool(max(map(abs, differences)) <= timeline.rounding)


def _kept(standing: Standing, timeline: Timeline, to_come: list[Entry]) -> list[list[Kept]]:
    """Return the plan's tasks, each with the very times that it had."""
    kept: list[list[Kept]] = [[] for _ in timeline.plant.stages]
    free: dict[int, float] = {}
    for entry in to_come:
        assert entry.job is not None and entry.machine is not None
        start, machine = max(entry.start, 0), entry.machine
        # From the dates, so that their rounding can carry nothing past the end of a shift.
        gap = max(timeline.open_time(machine, free.get(machine, 0), start), 0)
        setup = 0 if entry.start < 0 else min(timeline.setup_left(entry), gap)
        times = Replay(setup, timeline.open_time(machine, start, entry.finish))
        is_running = standing.machine[entry.job, entry.stage] != NOWHERE
        kept[entry.stage].append(Kept(Task(entry.job, machine), is_running, start, times))
        free[machine] = entry.finish
    return kept


def as_it_was(standing: Standing, timeline: Timeline, floor: Floor) -> Floor | None:
    """Return the floor with all of the earlier plan kept, if nothing is new. Otherwise None."""
    to_come = [entry for entry in timeline.entries if entry.finish > 0]
    if not (
        to_come
        and _has_same_operations(standing, to_come)
        and _has_same_dates(timeline, to_come)
        and _has_same_hours(timeline, to_come)
    ):
        return None
    floor = replace(floor, kept=tuple(map(tuple, _kept(standing, timeline, to_come))))
    if _takes_the_same_as_a_plant(timeline.plant.at(floor.timed_anew()), timeline, to_come):
        return floor
    return floor if _takes_the_same_as_a_line(timeline, to_come) else None
