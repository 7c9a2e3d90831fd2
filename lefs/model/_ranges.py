"""The least and the most that each time can be, in each position, whatever came before."""

import numpy as np

from lefs.model._arrays import Floats
from lefs.model._timing import ByPosition, ByStart, ByWork, Timing


def _by_work(law: ByWork, most: bool) -> Floats:
    """The work before a position lies between the sums of the shortest and the longest times."""
    jobs = len(law.times)
    ascending = np.sort(law.times, axis=0)
    sums = [np.cumsum(times, axis=0) - times for times in (ascending, ascending[::-1])]
    smallest = np.where(law.times > 0, law.times, np.inf).min(axis=0)
    pick = np.maximum if most else np.minimum
    result = np.empty((jobs, *law.times.shape))
    for position in range(jobs):
        offset = law.offset[min(position, len(law.offset) - 1)]
        works = [total[position] for total in sums]
        if not np.all(offset > 0):  # the factor jumps at a base of 0: also look just above it
            works.append(np.clip(smallest, *works))
        bases = [np.maximum(offset + law.slope * work, law.least_base) for work in works]
        factors = [np.float_power(np.where(base > 0, base, 1.0), law.exponent) for base in bases]
        result[position] = law.table[min(position, len(law.table) - 1)] * pick.reduce(factors)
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
