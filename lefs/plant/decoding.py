"""The compiled twin of the simulation: from orders of jobs to machines, times and a value."""

import copy
from typing import Any, NamedTuple

import numpy as np

from lefs.compiling import kernel, step
from lefs.kernels.costs import lateness, lateness_cost
from lefs.kernels.laws import duration, later, state_size
from lefs.model import Floats, Ints
from lefs.plant.floor import ANY_MACHINE, Plan, Task
from lefs.plant.timing import PlantTiming, clock_at, worked_until

# How one order of all the jobs becomes an order for each stage:
SAME_ORDER = 0
BY_ARRIVAL = 1  # a job's first stage keeps the order, and later ones take jobs as they come
DECODINGS = SAME_ORDER, BY_ARRIVAL


class Draft(NamedTuple):
    """A plan as kernels work on it."""

    order: Ints  # [stage, place]: the jobs that visit it, in its first `length` places
    length: Ints  # [stage]
    pinned: Ints  # [stage, job]: its machine, or `ANY_MACHINE` for the one that finishes it first
    machine: Ints  # [stage, job]: the one that it got
    arrival: Floats  # [stage, job]; a last row holds when each job is done


class Scratch(NamedTuple):
    worked: Floats  # [machine], as are the next three
    last_group: Ints
    run: Ints
    is_used: Ints
    counters: Floats  # of the law
    queue: Ints  # [job], as are the next two
    keys: Floats
    ranked: Ints


def new_draft(timing: PlantTiming) -> Draft:
    stages, jobs = timing.visits.shape
    order = np.argsort(~timing.visits, axis=1, kind="stable")
    pinned, machine = np.full((2, stages, jobs), ANY_MACHINE)
    arrival = np.tile(timing.arrival, (stages + 1, 1))
    return Draft(order, timing.visits.sum(axis=1), pinned, machine, arrival)


def copy_of(draft: Draft) -> Draft:
    return copy.deepcopy(draft)


def new_scratch(timing: PlantTiming) -> Scratch:
    machines, jobs = len(timing.machines.worked), len(timing.group)
    return Scratch(
        worked=np.zeros(machines),
        last_group=np.zeros(machines, dtype=np.int64),
        run=np.zeros(machines, dtype=np.int64),
        is_used=np.zeros(machines, dtype=np.int64),
        counters=np.zeros(state_size(timing.inner)),
        queue=np.arange(jobs),
        keys=np.zeros(jobs),
        ranked=np.arange(len(timing.counted)),
    )


def plan_of(draft: Draft) -> Plan:
    """Return the plan of a draft that has been timed."""
    rows = zip(draft.order.tolist(), draft.length, draft.machine.tolist(), strict=True)
    return tuple(
        tuple(Task(job, machine[job]) for job in order[:length]) for order, length, machine in rows
    )


def draft_of(timing: PlantTiming, plan: Plan) -> Draft:
    """Return a draft that is pinned to a plan's machines. Jobs that the plan lacks come last."""
    draft = new_draft(timing)
    for stage, tasks in enumerate(plan):
        jobs = [task.job for task in tasks]
        others = np.setdiff1d(np.flatnonzero(timing.visits[stage]), jobs)
        draft.order[stage, : draft.length[stage]] = [*jobs, *others]
        draft.pinned[stage, jobs] = [task.machine for task in tasks]
    return draft


@step
def sort_by(keys: Floats, items: Ints, length: int) -> None:
    """Sort in place, stably. Insertion is the quickest way for what is nearly sorted."""
    for place in range(1, length):
        item = items[place]
        key = keys[np.uint64(item)]
        while place > 0 and keys[np.uint64(items[np.uint64(place - 1)])] > key:
            items[np.uint64(place)] = items[np.uint64(place - 1)]
            place -= 1
        items[np.uint64(place)] = item


@step
def _time_plain_stage(timing: PlantTiming, draft: Draft, stage: int, scratch: Scratch) -> None:
    """`_time_any_stage`, where the machines of a stage differ only in when they are free."""
    first, after = timing.machines.first[stage], timing.machines.first[stage + 1]
    free, arrival, done = scratch.worked, draft.arrival[stage], draft.arrival[stage + 1]
    order, pinned, machine_of = draft.order[stage], draft.pinned[stage], draft.machine[stage]
    for place in range(draft.length[stage]):
        job = np.uint64(order[place])
        ready, chosen = arrival[job], pinned[job]
        if chosen == ANY_MACHINE:
            # The least wait; or else the least idle time, which keeps idler machines for others.
            chosen, least = first, np.inf
            for machine in range(first, after):
                wait = free[np.uint64(machine)] - ready
                misfit = later(wait * 1e30, -wait)
                chosen = machine if misfit < least else chosen
                least = misfit if misfit < least else least
        time = duration(timing.inner, 0, order[place], stage, scratch.counters, 0.0)
        free[np.uint64(chosen)] = done[job] = later(ready, free[np.uint64(chosen)]) + time
        machine_of[job] = chosen


@step
def _setup(timing: PlantTiming, stage: int, machine: Any, job: Any, scratch: Scratch) -> float:
    if not scratch.is_used[machine]:
        return float(timing.machines.first_setups[machine, job])
    last, group = scratch.last_group[machine], np.uint64(timing.group[job])
    if timing.setups_by_pair:
        return float(timing.setups[stage, np.uint64(last), group])
    return float(timing.setups[stage, 0, group] * (last != timing.group[job]))


@step
def _time_any_stage(timing: PlantTiming, draft: Draft, stage: int, scratch: Scratch) -> None:
    """Give each job in turn the machine that finishes it first.

    In a tie, it gets the one with the shorter setup, and then the one that has idled the least.
    """
    machines, calendars, counters = timing.machines, timing.calendars, scratch.counters
    first, after = machines.first[stage], machines.first[stage + 1]
    order, counter, last_start = draft.order[stage], timing.counter[stage], 0.0
    takes_turns = timing.starts_in_order and after - first > 1
    for place in range(draft.length[stage]):
        counters[counter[order[place]]] = 0.0
    for place in range(draft.length[stage]):
        job = np.uint64(order[place])
        ready, group = later(draft.arrival[stage, job], last_start), timing.group[job]
        position = 0 if timing.restarts else place
        time = duration(timing.inner, position, order[place], stage, counters, 0.0)
        pinned = draft.pinned[stage, job]
        low, high = (first, after) if pinned == ANY_MACHINE else (pinned, pinned + 1)
        chosen, best_finish, best_setup, best_idle = np.uint64(low), np.inf, 0.0, 0.0
        best_begun = best_worked = 0.0
        for machine in range(np.uint64(low), np.uint64(high)):
            if timing.restarts:
                run = scratch.run[machine] if scratch.last_group[machine] == group else 0
                time = duration(timing.inner, run, order[place], stage, counters, 0.0)
            setup = _setup(timing, stage, machine, job, scratch) if timing.has_setups else 0.0
            calendar, free = machines.calendar[machine], scratch.worked[machine] + setup
            begun = later(free, worked_until(calendars, calendar, ready))
            inside = later(begun + time - calendars.rounding, begun + calendars.rounding)
            finish, idle = clock_at(calendars, calendar, begun + time, inside), begun - free
            if finish < best_finish or (
                finish == best_finish
                and (setup < best_setup or (setup == best_setup and idle < best_idle))
            ):
                chosen, best_finish, best_setup, best_idle = np.uint64(machine), finish, setup, idle
                best_begun, best_worked = begun, begun + time
        scratch.run[chosen] = scratch.run[chosen] * (scratch.last_group[chosen] == group) + 1
        scratch.worked[chosen], scratch.last_group[chosen] = best_worked, group
        scratch.is_used[chosen] = 1
        counters[np.uint64(counter[job])] += timing.pieces[stage, job]
        draft.machine[stage, job], draft.arrival[stage + 1, job] = chosen, best_finish
        if takes_turns:
            inside = best_begun + calendars.rounding
            start = clock_at(calendars, machines.calendar[chosen], best_begun, inside)
            last_start = later(start, last_start)


@step
def time_stage(timing: PlantTiming, draft: Draft, stage: int, scratch: Scratch) -> None:
    """Time a stage's order, and so find when each job reaches the next stage."""
    machines = timing.machines
    for machine in range(machines.first[stage], machines.first[stage + 1]):
        scratch.worked[machine], scratch.is_used[machine] = machines.worked[machine], 0
        scratch.last_group[machine] = machines.last_group[machine]
        scratch.run[machine] = machines.run[machine]
    if draft.length[stage] < len(timing.group):  # some jobs skip it
        for job in range(len(timing.group)):
            draft.arrival[stage + 1, job] = draft.arrival[stage, job]
    if timing.is_plain:
        _time_plain_stage(timing, draft, stage, scratch)
    else:
        _time_any_stage(timing, draft, stage, scratch)


@step
def value_of(timing: PlantTiming, draft: Draft, scratch: Scratch) -> float:
    """Return the objective's value for a draft that has been timed."""
    terms, done = timing.terms, draft.arrival[len(draft.order)]
    total, worst, last = 0.0, -np.inf, 0.0
    for row in range(len(timing.counted)):
        scratch.keys[row] = finish = done[np.uint64(timing.counted[row])]
        late = lateness(terms, row, finish)
        total += terms.by_job[row] * finish
        total += terms.tardiness[row] * late + terms.tardy_job if late > 0 else 0.0
        worst, last = later(late, worst), later(finish, last)
    if timing.sorts_costs:
        sort_by(scratch.keys, scratch.ranked, len(scratch.ranked))
    if timing.sorts_costs or terms.by_position[0]:
        for rank in range(len(scratch.ranked)):
            total += terms.by_position[rank] * scratch.keys[np.uint64(scratch.ranked[rank])]
    return float(total + terms.makespan * last + lateness_cost(terms, worst))


@step
def _order_stage(
    timing: PlantTiming, draft: Draft, stage: int, decoding: int, scratch: Scratch
) -> None:
    """Take a stage's order from the queue of all jobs. By arrival, the queue is sorted first."""
    queue, visits, order, length = scratch.queue, timing.visits[stage], draft.order[stage], 0
    if decoding == BY_ARRIVAL and stage > 0:
        # A job that has not been anywhere yet keeps its place behind the one before it.
        before = 0.0
        for place in range(len(queue)):
            job = np.uint64(queue[place])
            has_moved = draft.arrival[stage, job] > timing.arrival[job]
            before = draft.arrival[stage, job] if has_moved else before
            scratch.keys[job] = before
        sort_by(scratch.keys, queue, len(queue))
    for place in range(len(queue)):
        if visits[np.uint64(queue[place])]:
            order[np.uint64(length)] = queue[place]
            length += 1


@step
def decoded_value(
    timing: PlantTiming, sequence: Ints, decoding: int, draft: Draft, scratch: Scratch
) -> float:
    """Fill a draft that is not pinned from one order of all the jobs, and return its value."""
    for place in range(len(sequence)):
        scratch.queue[place] = sequence[place]
    for stage in range(len(draft.order)):
        _order_stage(timing, draft, stage, decoding, scratch)
        time_stage(timing, draft, stage, scratch)
    return value_of(timing, draft, scratch)


@kernel
def decode(
    timing: PlantTiming, sequence: Ints, decoding: int, draft: Draft, scratch: Scratch
) -> float:
    """`decoded_value`, for Python to call."""
    return decoded_value(timing, sequence, decoding, draft, scratch)


@kernel
def retime(timing: PlantTiming, draft: Draft, scratch: Scratch) -> float:
    """Time a draft as it stands, and return its value."""
    for stage in range(len(draft.order)):
        time_stage(timing, draft, stage, scratch)
    return value_of(timing, draft, scratch)
