"""From orders of jobs to machines, times and a value, one stage after another.

One order of all the jobs is decoded in two ways, since neither always wins.
"""

from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lefs.compiling import kernel, step
from lefs.kernels.costs import lateness, lateness_cost
from lefs.kernels.laws import copy, later
from lefs.model import Floats, Ints
from lefs.plant.floor import ANY_MACHINE, Plan, Task
from lefs.plant.operations import Scratch, quickest_machine, reset, run_operation
from lefs.plant.timing import PlantTiming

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


def new_draft(timing: PlantTiming) -> Draft:
    stages, jobs = timing.visits.shape
    order = np.argsort(~timing.visits, axis=1, kind="stable")
    pinned, machine = np.full((2, stages, jobs), ANY_MACHINE)
    arrival = np.tile(timing.arrival, (stages + 1, 1))
    return Draft(order, timing.visits.sum(axis=1), pinned, machine, arrival)


def copy_of(draft: Draft) -> Draft:
    return deepcopy(draft)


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
def sort_by(keys: Floats, items: NDArray[Any], length: int) -> None:
    """Sort in place, stably. Insertion is the quickest way for what is nearly sorted."""
    for place in range(1, length):
        item = items[place]
        key = keys[np.uint64(item)]
        while place > 0 and keys[np.uint64(items[np.uint64(place - 1)])] > key:
            items[np.uint64(place)] = items[np.uint64(place - 1)]
            place -= 1
        items[np.uint64(place)] = item


@step
def _time_stage(timing: PlantTiming, draft: Draft, stage: int, scratch: Scratch) -> None:
    """Time a stage's order, and so find when each job reaches the next stage."""
    arrival, done = draft.arrival[stage], draft.arrival[stage + 1]
    copy(arrival, done)  # for the jobs that skip it
    for place in range(draft.length[stage]):
        job = np.uint32(draft.order[stage, place])
        operation, machine = scratch.operations[stage * len(done) + job], draft.pinned[stage, job]
        if machine == ANY_MACHINE:
            machine = quickest_machine(timing, scratch, operation, arrival[job])
        done[job] = run_operation(timing, scratch, operation, np.uint32(machine), arrival[job])[0]
        draft.machine[stage, job] = machine


@step
def value_of(timing: PlantTiming, done: Floats, scratch: Scratch) -> float:
    """Return the objective's value, given when each job is `done`."""
    terms = timing.terms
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


@kernel
def decode(
    timing: PlantTiming, sequence: Ints, decoding: int, draft: Draft, scratch: Scratch
) -> float:
    """Fill a draft that is not pinned from one order of all the jobs, and return its value."""
    for place in range(len(sequence)):
        scratch.queue[place] = sequence[place]
    reset(timing, scratch.status)
    for stage in range(len(draft.order)):
        _order_stage(timing, draft, stage, decoding, scratch)
        _time_stage(timing, draft, stage, scratch)
    return value_of(timing, draft.arrival[-1], scratch)


@kernel
def retime(timing: PlantTiming, draft: Draft, scratch: Scratch) -> float:
    """Time a draft as it stands, and return its value."""
    reset(timing, scratch.status)
    for stage in range(len(draft.order)):
        _time_stage(timing, draft, stage, scratch)
    return value_of(timing, draft.arrival[-1], scratch)
