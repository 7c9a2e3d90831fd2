"""The least and the most that each time can be, in each position, whatever came before."""

import numpy as np

from lefs.model._arrays import Floats
from lefs.model._timing import CANCELLED, ByPosition, ByStart, ByWork, Timing


def _base_range(law: ByWork, ascending: Floats, position: int) -> tuple[Floats, Floats]:
    """Return the least and the most that offset + work can be, by job and machine."""
    ends = []
    for earlier in (ascending[:, :position], ascending[:, len(law.times) - position :]):
        base = law.offset[min(position, len(law.offset) - 1)]
        for part in law.origin + earlier.sum(axis=1):
            base = base + part
        ends.append(base)
    return np.minimum(*ends), np.maximum(*ends)


def _by_work(law: ByWork, most: bool) -> Floats:
    """The work before a position lies between the sums of the shortest and the longest times.

    A power of a positive base is monotone, so its extremes lie at the ends of that range. But at a
    base of zero the factor jumps to 1, and then the least base above zero is an end as well.
    """
    ascending = np.take_along_axis(law.parts, law.times.argsort(axis=0)[None], axis=1)
    steps = np.diff(np.sort(law.times, axis=0), axis=0)
    least_step = np.where(steps > 0, steps, np.inf).min(axis=0, initial=np.inf)
    pick = np.maximum if most else np.minimum
    result = np.empty((len(law.times), *law.times.shape))
    for position in range(len(result)):
        low, high = _base_range(law, ascending, position)
        if law.origin.any():  # the work that remains includes the job's own
            low = np.maximum(low, law.times)
        zero = -CANCELLED * law.offset[min(position, len(law.offset) - 1)].clip(max=0)
        bases = [low, high]
        if (low <= zero).any():  # another set of jobs adds at least the least step between times
            above = np.maximum(low + least_step, np.nextafter(zero, np.inf))
            bases.append(np.where(low <= zero, np.minimum(above, high), low))
        shares = [np.where(base > zero, base / law.divisor, 1.0) for base in bases]
        factor = pick.reduce([np.float_power(share, law.exponent) for share in shares])
        result[position] = law.table[min(position, len(law.table) - 1)] * factor
    return result


def _by_start(law: ByStart, most: bool) -> Floats:
    """Follow the earliest and the latest that each (position, machine) can start."""
    jobs, machines = law.times.shape
    table, growth = (np.broadcast_to(each, (jobs, jobs, machines)) for each in law[1:])
    finish = np.zeros((2, jobs + 1, machines + 1))  # earliest and latest, behind a border of zeros
    result = np.empty((jobs, jobs, machines))
    for diagonal in range(jobs + machines - 1):  # the cells of a diagonal are independent
        machine = np.arange(max(0, diagonal - jobs + 1), min(machines, diagonal + 1))
        position = diagonal - machine
        start = np.maximum(finish[:, position, machine + 1], finish[:, position + 1, machine])
        times = table[position, :, machine] + growth[position, :, machine] * start[:, :, None]
        result[position, :, machine] = times.max(axis=0) if most else times.min(axis=0)
        ends = start[:, :, None] + times
        finish[:, position + 1, machine + 1] = ends.min(axis=(0, 2)), ends.max(axis=(0, 2))
    return result


def extreme_times(law: Timing, *, most: bool = False) -> Floats:
    """Return a table by position that no actual time falls below or, with `most`, exceeds."""
    if isinstance(law, ByPosition):
        return law.table
    if isinstance(law, ByWork):
        return _by_work(law, most)
    if isinstance(law, ByStart):
        return _by_start(law, most)
    return np.full((1, *law.times.shape), np.inf if most else 0.0)


def allows_dominance(law: Timing) -> bool:
    """Whether times depend on earlier jobs only as a set, and a later start never ends earlier."""
    if isinstance(law, ByStart):
        return bool(law.growth.min() >= -1)
    return isinstance(law, ByPosition | ByWork)
