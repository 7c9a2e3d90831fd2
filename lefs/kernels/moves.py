"""Insertions and swaps for the makespan, from heads and tails: Taillard's speed-up.

`heads[k]` is the state after k jobs. `tails[k, j]` is the time from the start of position k on
machine j to the end. Tails exist only for a shop that is `Traits.REVERSIBLE`. In any other,
the rest of the sequence is run through. A shop with rules has its own `retreat` and `joined`.
"""

from typing import NamedTuple

import numpy as np

from lefs.compiling import kernel, overridable, step
from lefs.kernels.laws import clear, copy, duration, is_reversible, later
from lefs.kernels.prefix import advance, new_states, value
from lefs.kernels.rules import has_rules
from lefs.kernels.timing import Timing
from lefs.model import Floats, Ints

GAIN = 1 - 1e-12  # a move must gain more than rounding can
_TIED = 1 + 1e-12  # makespans within this factor differ only by rounding
_SWAP_REACH = 100  # positions; without a limit, a pass would be cubic in the jobs


class Scratch(NamedTuple):
    """Working arrays, made once by `new_scratch`, since a step may not allocate."""

    heads: Floats
    tails: Floats
    rolling: Floats
    trial: Floats
    path: Ints


def new_scratch(timing: Timing) -> Scratch:
    rows = len(timing.times) + 1
    heads, tails, spare = (new_states(timing, count) for count in (rows, rows, 2))
    return Scratch(heads, tails, spare[0], spare[1], np.zeros(rows, dtype=np.int64))


@step
def shift(order: Ints, origin: int, target: int) -> None:
    """Move the job at `origin` to `target`, and those between by one place."""
    job, direction = order[origin], 1 if target > origin else -1
    for position in range(origin, target, direction):
        order[position] = order[position + direction]
    order[target] = job


@overridable
def retreat(timing: Timing, after: Floats, position: int, job: int, before: Floats) -> None:
    """The mirror of `advance`: put `job` in front of a suffix."""
    tail = 0.0
    for machine in range(timing.times.shape[1] - 1, -1, -1):
        column = np.uint64(machine)
        tail = later(tail, after[column]) + duration(timing, position, job, machine, after, 0.0)
        before[column] = tail


@step
def refresh(timing: Timing, order: Ints, first: int, last: int, scratch: Scratch) -> float:
    """Mend heads and tails after positions `first` to `last` changed. Return the makespan."""
    heads, tails = scratch.heads, scratch.tails
    for position in range(first, len(order)):
        advance(timing, heads[position], position, order[position], heads[position + 1])
    clear(tails[len(order)])
    if is_reversible(timing):
        for position in range(last, -1, -1):
            retreat(timing, tails[position + 1], position, order[position], tails[position])
    return value(timing, heads[len(order)])


@overridable
def joined(
    timing: Timing, head: Floats, position: int, job: int, tail: Floats, limit: float
) -> float:
    """Return the makespan of head, job and tail, or give up once it reaches `limit`."""
    finish = longest = 0.0
    for machine in range(timing.times.shape[1]):
        finish = later(finish, head[machine]) + duration(timing, position, job, machine, head, 0.0)
        longest = later(longest, finish + tail[machine])
        if longest >= limit:
            break
    return longest


@step
def _completed(
    timing: Timing,
    head: Floats,
    position: int,
    job: int,
    order: Ints,
    scratch: Scratch,
    limit: float,
) -> float:
    """Return the makespan of head, job, and the jobs of `order` after `position`."""
    if is_reversible(timing):
        return joined(timing, head, position, job, scratch.tails[position + 1], limit)
    advance(timing, head, position, job, scratch.trial)
    for rest in range(position + 1, len(order)):
        advance(timing, scratch.trial, rest, order[rest], scratch.trial)
    return value(timing, scratch.trial)


@step
def _just_above(makespan: float) -> float:
    return makespan * _TIED + 5e-324


@step
def _best_place(
    timing: Timing, order: Ints, origin: int, makespan: float, first_of_ties: bool, scratch: Scratch
) -> int:
    """Return where the job at `origin` gives the least makespan. It stays unless a move gains.

    With `first_of_ties`, the job must be the last, and it takes the first of equally good places.
    """
    job, place, rolling = order[origin], origin, scratch.rolling
    limit = _just_above(makespan) if first_of_ties else makespan * GAIN
    copy(scratch.heads[origin], rolling)
    for target in range(origin + 1, len(order)):  # the jobs passed move up one position
        advance(timing, rolling, target - 1, order[target], rolling)
        makespan = _completed(timing, rolling, target, job, order, scratch, limit)
        if makespan < limit:
            place, limit = target, makespan
    copy(scratch.tails[origin + 1], rolling)
    for target in range(origin - 1, -1, -1):  # the jobs passed move down one
        if is_reversible(timing):
            retreat(timing, rolling, target + 1, order[target], rolling)
            makespan = joined(timing, scratch.heads[target], target, job, rolling, limit)
        else:
            advance(timing, scratch.heads[target], target, job, rolling)
            for passed in range(target, origin - 1):
                advance(timing, rolling, passed + 1, order[passed], rolling)
            makespan = _completed(timing, rolling, origin, order[origin - 1], order, scratch, limit)
        if makespan < limit:
            place = target
            limit = min(limit, _just_above(makespan)) if first_of_ties else makespan
    return place


@kernel
def reinsert(
    timing: Timing, order: Ints, jobs: Ints, first_of_ties: bool, scratch: Scratch
) -> tuple[float, int]:
    """Move each of `jobs` to its best place in `order`. Return the makespan and the moves made."""
    makespan, moves = refresh(timing, order, 0, len(order) - 1, scratch), 0
    for job in jobs:
        origin = 0
        while order[origin] != job:
            origin += 1
        target = _best_place(timing, order, origin, makespan, first_of_ties, scratch)
        if target != origin:
            shift(order, origin, target)
            makespan = refresh(timing, order, min(origin, target), max(origin, target), scratch)
            moves += 1
    return makespan, moves


@step
def _trace_critical_path(jobs: int, machines: int, scratch: Scratch) -> None:
    """In position k, the longest path then runs over machines `path[k]` to `path[k + 1]`."""
    heads, machine = scratch.heads, machines - 1
    scratch.path[jobs] = machine
    for position in range(jobs - 1, -1, -1):
        while machine > 0 and heads[position + 1, machine - 1] >= heads[position, machine]:
            machine -= 1
        scratch.path[position] = machine


@kernel
def critical_path(timing: Timing, order: Ints, scratch: Scratch) -> None:
    """Leave the longest path of `order` in `scratch.path`."""
    refresh(timing, order, 0, len(order) - 1, scratch)
    _trace_critical_path(len(order), timing.times.shape[1], scratch)


@step
def _path_change(timing: Timing, position: int, old: int, new: int, scratch: Scratch) -> float:
    change = 0.0
    for machine in range(scratch.path[position], scratch.path[position + 1] + 1):
        change += duration(timing, position, new, machine, scratch.trial, 0.0)
        change -= duration(timing, position, old, machine, scratch.trial, 0.0)
    return change


@step
def swapped(
    timing: Timing, order: Ints, first: int, second: int, limit: float, scratch: Scratch
) -> float:
    advance(timing, scratch.heads[first], first, order[second], scratch.rolling)
    for between in range(first + 1, second):
        advance(timing, scratch.rolling, between, order[between], scratch.rolling)
    return _completed(timing, scratch.rolling, second, order[first], order, scratch, limit)


@kernel
def swap(
    timing: Timing, order: Ints, start: int, budget: int, scratch: Scratch
) -> tuple[float, int, int]:
    """Make each swap that gains, for first positions from `start` on, for about `budget` steps.

    Return the makespan, the next first position, and the steps taken.
    """
    jobs, machines = len(order), timing.times.shape[1]
    makespan, steps = refresh(timing, order, 0, jobs - 1, scratch), 2 * jobs
    _trace_critical_path(jobs, machines, scratch)
    for first in range(start, jobs):
        end = min(jobs, first + 1 + _SWAP_REACH)
        for second in range(first + 1, end):
            one, other = order[first], order[second]
            # In a plain shop, a swap cannot gain unless it shortens the longest path.
            if is_reversible(timing) and not has_rules(timing):
                change = _path_change(timing, first, one, other, scratch)
                if change + _path_change(timing, second, other, one, scratch) >= 0:
                    continue
            steps += second - first if is_reversible(timing) else jobs - first
            if swapped(timing, order, first, second, makespan, scratch) < makespan * GAIN:
                order[first], order[second] = other, one
                makespan = refresh(timing, order, first, second, scratch)
                _trace_critical_path(jobs, machines, scratch)
                steps += 2 * jobs
        steps += 4 * (end - first) // machines
        if steps >= budget:
            return makespan, first + 1, steps
    return makespan, jobs, steps
