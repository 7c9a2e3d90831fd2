"""Annealing's random moves for the makespan, where times depend on position alone.

A sweep goes from left to right, so that a move spoils only the heads and tails within it.
"""

import numpy as np

from lefs.compiling import kernel, step
from lefs.kernels.laws import ByPosition, copy
from lefs.kernels.moves import Scratch, joined, refresh, retreat, shift, swapped
from lefs.kernels.prefix import advance
from lefs.model import Ints

_NEAR = 30  # positions that a job may move
_SWAPS, _SWAP_REACH = 2, 50  # tried from each position, and over how many
_HOPELESS = 8  # a place this many temperatures above the best is never drawn


@step
def _draw_place(
    timing: ByPosition,
    order: Ints,
    origin: int,
    current: float,
    temperature: float,
    rng: np.random.Generator,
    scratch: Scratch,
) -> tuple[int, float, int]:
    """Draw a place near `origin` for its job, with probability ∝ exp(−makespan / temperature).

    Return the place, its makespan and the places tried. The least noisy makespan is such a draw.
    """
    job, place, rolling = order[origin], origin, scratch.rolling
    reach = 1 + int(_NEAR * rng.random())
    least = current + temperature * np.log(rng.exponential())
    first, last = max(0, origin - reach), min(len(order) - 1, origin + reach)
    copy(scratch.heads[origin], rolling)
    for target in range(origin + 1, last + 1):  # the jobs passed move up one position
        advance(timing, rolling, target - 1, order[target], rolling)
        limit = least + _HOPELESS * temperature
        found = joined(timing, rolling, target, job, scratch.tails[target + 1], limit)
        if found < limit:
            noisy = found + temperature * np.log(rng.exponential())
            if noisy < least:
                place, current, least = target, found, noisy
    copy(scratch.tails[origin + 1], rolling)
    for target in range(origin - 1, first - 1, -1):  # the jobs passed move down one
        retreat(timing, rolling, target + 1, order[target], rolling)
        limit = least + _HOPELESS * temperature
        found = joined(timing, scratch.heads[target], target, job, rolling, limit)
        if found < limit:
            noisy = found + temperature * np.log(rng.exponential())
            if noisy < least:
                place, current, least = target, found, noisy
    return place, current, last - first


@step
def _mend(timing: ByPosition, order: Ints, origin: int, other: int, scratch: Scratch) -> None:
    """After a move between two positions, mend the heads up to `origin` and the tails behind it."""
    heads, tails = scratch.heads, scratch.tails
    for position in range(other, origin):
        advance(timing, heads[position], position, order[position], heads[position + 1])
    for position in range(other, origin, -1):
        retreat(timing, tails[position + 1], position, order[position], tails[position])


@kernel
def walk(
    timing: ByPosition,
    order: Ints,
    best: Ints,
    sweeps: int,
    temperature: float,
    rng: np.random.Generator,
    scratch: Scratch,
) -> tuple[float, float, int]:
    """Move the job at each position in turn, then try to swap it. Leave the best order in `best`.

    Return its makespan, the mean makespan, and the steps taken.
    """
    jobs, heads = len(order), scratch.heads
    best[:], least = order, refresh(timing, order, 0, jobs - 1, scratch)
    total, steps = 0.0, 4 * jobs
    for _ in range(sweeps):
        current = refresh(timing, order, 0, jobs - 1, scratch)
        for first in range(jobs):
            place, current, tried = _draw_place(
                timing, order, first, current, temperature, rng, scratch
            )
            shift(order, first, place)
            _mend(timing, order, first, place, scratch)
            steps += 2 * tried + abs(place - first)
            for _ in range(min(_SWAPS, jobs - first - 1)):
                last = first + 1 + int(min(_SWAP_REACH, jobs - first - 1) * rng.random() ** 2)
                limit = current + temperature * rng.exponential()
                found = swapped(timing, order, first, last, limit, scratch)
                steps += last - first + 1
                if found < limit:
                    order[first], order[last], current = order[last], order[first], found
                    _mend(timing, order, first, last, scratch)
            if current < least:
                best[:], least = order, current
            advance(timing, heads[first], first, order[first], heads[first + 1])
        total, steps = total + current, steps + 3 * jobs
    return refresh(timing, best, 0, jobs - 1, scratch), total / sweeps, steps
