"""Moving a run of neighbouring jobs as one, for the makespan of a shop with setups.

There, neighbours that suit each other save setups, and moving one job at a time would part them.
It assumes what the tails of `moves` do.
"""

from lefs.compiling import kernel, step
from lefs.kernels.laws import copy
from lefs.kernels.moves import GAIN, Scratch, joined, refresh, retreat, shift
from lefs.kernels.prefix import advance
from lefs.kernels.rules import ReversibleWithRules
from lefs.model import Floats, Ints


@step
def _with_run(
    timing: ReversibleWithRules,
    head: Floats,
    place: int,
    run: Ints,
    tail: Floats,
    limit: float,
    spare: Floats,
) -> float:
    """Return the makespan of head, run and tail, or give up once it reaches `limit`."""
    copy(head, spare)
    for each in range(len(run) - 1):
        advance(timing, spare, place + each, run[each], spare)
    return joined(timing, spare, place + len(run) - 1, run[-1], tail, limit)


@kernel
def move_runs(
    timing: ReversibleWithRules, order: Ints, origins: Ints, length: int, scratch: Scratch
) -> float:
    """Move the run at each of `origins` to its best place, if that gains. Return the makespan."""
    heads, tails, rolling, spare = scratch[:4]
    makespan = refresh(timing, order, 0, len(order) - 1, scratch)
    for origin in origins:
        run, place, limit = order[origin : origin + length], origin, makespan * GAIN
        copy(heads[origin], rolling)
        for target in range(origin + 1, len(order) - length + 1):
            advance(timing, rolling, target - 1, order[target + length - 1], rolling)
            found = _with_run(timing, rolling, target, run, tails[target + length], limit, spare)
            if found < limit:
                place, limit = target, found
        copy(tails[origin + length], rolling)
        for target in range(origin - 1, -1, -1):
            retreat(timing, rolling, target + length, order[target], rolling)
            found = _with_run(timing, heads[target], target, run, rolling, limit, spare)
            if found < limit:
                place, limit = target, found
        if place != origin:
            first, last = min(origin, place), max(origin, place) + length - 1
            for _ in range(length):
                shift(order, first if place > origin else last, last if place > origin else first)
            makespan = refresh(timing, order, first, last, scratch)
    return makespan
