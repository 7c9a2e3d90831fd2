"""Insertions and swaps under any objective, where tails alone cannot give a move's value.

A move is run through, but is given up as soon as it cannot gain. To know that early, a *reference*
sequence with the same last jobs is traced: `tails[k, j]` is the slope of its cost in the time at
which machine j is free after k jobs. Its cost is convex in those times, so the slopes give a plane
that lies below it, and most moves fail against that plane at their first step.

The plane needs the traits `REGULAR`, `PLAIN_SHOP` and `TIMES_BY_SET`, and is left out elsewhere.
"""

import numpy as np

from lefs.compiling import kernel, step
from lefs.kernels.costs import (
    WORST_LATENESS,
    WithCosts,
    column_of,
    is_regular,
    lateness,
    lateness_cost,
)
from lefs.kernels.laws import clear, copy, depends_on_set
from lefs.kernels.moves import Scratch, shift
from lefs.kernels.prefix import advance, spent, value
from lefs.model import Floats, Ints

_ROUNDING = 1e-12  # a move must gain more than this share of the value
_SWAP_REACH = 50  # positions
_TRIES = 8  # moves at each position in one pass of `anneal`
# Behind its slopes, a row of `tails` has two more columns.
_HEIGHT = -2  # of the plane, at 0
_UNCOVERED = -1  # the weight left for the prefix's own lateness: 0 if the plane has the latest job


@step
def _fill_heads(timing: WithCosts, order: Ints, first: int, heads: Floats) -> float:
    for position in range(first, len(order)):
        advance(timing, heads[position], position, order[position], heads[position + 1])
    return value(timing, heads[len(order)])


@step
def _pass_back(timing: WithCosts, position: int, job: int, slope: float, scratch: Scratch) -> None:
    """Hand each slope of the next position to whatever its operation had to wait for."""
    before, after = scratch.heads[position], scratch.heads[position + 1]
    for machine in range(timing.times.shape[1] - 1, -1, -1):
        column = np.uint64(machine)
        slope += scratch.tails[position + 1, column]
        arrival = after[np.uint64(machine - 1)] if machine else timing.release[job]
        queued = slope if before[column] >= arrival else 0.0
        scratch.tails[position, column], slope = queued, slope - queued


@step
def _trace(timing: WithCosts, order: Ints, scratch: Scratch) -> None:
    """Make `order`, whose heads are filled, the reference."""
    terms, machines = timing.terms, timing.times.shape[1]
    heads, tails = scratch.heads, scratch.tails
    worst, uncovered = heads[len(order), WORST_LATENESS], 1.0
    rest = terms.makespan * heads[len(order), machines - 1]
    clear(tails[len(order)])
    tails[len(order), machines - 1] = terms.makespan
    for position in range(len(order) - 1, -1, -1):
        job, completion = order[position], heads[position + 1, machines - 1]
        slope = terms.by_position[position] + terms.by_job[job]
        late = lateness(terms, job, completion)
        rest += slope * completion
        if late > 0:
            slope += terms.tardiness[job]
            rest += terms.tardiness[job] * late
        if uncovered and late == worst:
            slope += terms.max_lateness + terms.max_tardiness * (late > 0)
            rest, uncovered = rest + lateness_cost(terms, worst), 0.0
        _pass_back(timing, position, job, slope, scratch)
        height = rest
        for machine in range(machines):
            height -= tails[position, machine] * heads[position, machine]
        tails[position, _HEIGHT], tails[position, _UNCOVERED] = height, uncovered


@kernel
def trace_slopes(timing: WithCosts, order: Ints, scratch: Scratch) -> None:
    """Leave the slopes of `order` in the first columns of `scratch.tails`."""
    _fill_heads(timing, order, 0, scratch.heads)
    _trace(timing, order, scratch)


@step
def _finished(
    timing: WithCosts, order: Ints, first: int, limit: float, regular: bool, scratch: Scratch
) -> tuple[float, int]:
    """Run `scratch.trial` on through `order[first:]`. Return the value, and the steps taken."""
    state = scratch.trial
    for position in range(first, len(order)):
        if regular:
            least = value(timing, state)
            if depends_on_set(timing.inner):
                plane = scratch.tails[position]
                below = spent(timing, state) + plane[column_of(state, _HEIGHT)]
                worst = state[column_of(state, WORST_LATENESS)]
                below += plane[column_of(state, _UNCOVERED)] * lateness_cost(timing.terms, worst)
                for machine in range(timing.times.shape[1]):
                    below += plane[machine] * state[machine]
                least = max(least, below)
            if least >= limit:
                return np.inf, position - first + 1
        advance(timing, state, position, order[position], state)
    return value(timing, state), len(order) - first + 1


@step
def _best_place(
    timing: WithCosts,
    order: Ints,
    span: tuple[int, int],
    limit: float,
    regular: bool,
    scratch: Scratch,
) -> tuple[int, float, int]:
    """Find the first job's best place within `span`, or −1 if none is below `limit`.

    Return that place, its value, and the steps taken.
    """
    place, best, steps, passed = -1, np.inf, 3 * len(order), scratch.rolling
    _fill_heads(timing, order, 0, scratch.heads)
    _trace(timing, order, scratch)
    copy(scratch.heads[0], passed)
    for target in range(span[1]):
        if target:
            advance(timing, passed, target - 1, order[target], passed)
        if target < span[0]:
            continue
        advance(timing, passed, target, order[0], scratch.trial)
        found, taken = _finished(timing, order, target + 1, limit, regular, scratch)
        steps += taken
        if found < limit:
            place, best, limit = target, found, found - _ROUNDING * abs(found)
    return place, best, steps


@kernel
def reinsert(timing: WithCosts, order: Ints, jobs: Ints, scratch: Scratch) -> tuple[float, int]:
    """Move each of `jobs` to its best place, if that gains. Return the value and the steps."""
    current, steps = _fill_heads(timing, order, 0, scratch.heads), len(order)
    regular = is_regular(timing.terms)
    for job in jobs:
        origin = 0
        while order[origin] != job:
            origin += 1
        shift(order, origin, 0)  # whatever place it takes, the jobs behind it then stand as here
        limit = current - _ROUNDING * abs(current)
        place, found, taken = _best_place(timing, order, (0, len(order)), limit, regular, scratch)
        shift(order, 0, origin if place < 0 else place)
        steps += taken
        if place >= 0:
            current = found
    return current, steps


@kernel
def try_places(
    timing: WithCosts, order: Ints, span: tuple[int, int], current: float, scratch: Scratch
) -> tuple[int, float, int]:
    """Do one part of `reinsert` for the first job, where the whole would take too long."""
    limit = current - _ROUNDING * abs(current)
    return _best_place(timing, order, span, limit, is_regular(timing.terms), scratch)


@kernel
def swap(
    timing: WithCosts, order: Ints, start: int, budget: int, scratch: Scratch
) -> tuple[float, int, int]:
    """Make each swap that gains, for first positions from `start` on, for about `budget` steps.

    Return the value, the next first position, and the steps taken.
    """
    jobs, state, regular = len(order), scratch.trial, is_regular(timing.terms)
    current, steps, traced = _fill_heads(timing, order, 0, scratch.heads), jobs, False
    for first in range(start, jobs):
        for second in range(first + 1, min(jobs, first + 1 + _SWAP_REACH)):
            if not traced:
                _trace(timing, order, scratch)
                traced, steps = True, steps + 2 * jobs
            order[first], order[second] = order[second], order[first]
            copy(scratch.heads[first], state)
            for position in range(first, second + 1):
                advance(timing, state, position, order[position], state)
            limit = current - _ROUNDING * abs(current)
            found, taken = _finished(timing, order, second + 1, limit, regular, scratch)
            steps += second - first + taken
            if found < limit:
                current, traced = _fill_heads(timing, order, first, scratch.heads), False
            else:
                order[first], order[second] = order[second], order[first]
        if steps >= budget:
            return current, first + 1, steps
    return current, jobs, steps


@step
def _change(order: Ints, first: int, last: int, kind: int) -> None:
    """Move the first job to the last place (1), the last to the first (−1), or swap them (0)."""
    if kind == 0:
        order[first], order[last] = order[last], order[first]
    else:
        shift(order, first if kind > 0 else last, last if kind > 0 else first)


@kernel
def anneal(
    timing: WithCosts,
    order: Ints,
    span: tuple[int, int],
    temperature: float,
    rng: np.random.Generator,
    scratch: Scratch,
) -> tuple[float, int]:
    """Try random moves, mostly short, from each position of `span`. Return the value and the steps.

    Going from left to right, the planes behind the last change stay true, and need no new trace.
    """
    jobs, heads, regular = len(order), scratch.heads, is_regular(timing.terms)
    current, steps, changed = _fill_heads(timing, order, 0, heads), 3 * jobs, 0
    _trace(timing, order, scratch)
    for first in range(span[0], min(span[1], jobs - 1)):
        for _ in range(_TRIES):
            last = min(first + int((jobs - first) ** rng.random()), jobs - 1)
            kind = int(3 * rng.random()) - 1
            limit = current + temperature * rng.exponential()
            _change(order, first, last, kind)
            copy(heads[first], scratch.trial)
            for position in range(first, max(last, changed) + 1):
                advance(timing, scratch.trial, position, order[position], scratch.trial)
            found, taken = _finished(timing, order, max(last, changed) + 1, limit, regular, scratch)
            steps += max(last, changed) - first + taken + 4
            if found < limit:
                current, changed = found, max(last, changed)
            else:
                _change(order, first, last, -kind)
        if changed > first + jobs // 6:
            _fill_heads(timing, order, first, heads)
            _trace(timing, order, scratch)
            steps, changed = steps + 3 * jobs, 0
        advance(timing, heads[first], first, order[first], heads[first + 1])
    return current, steps
