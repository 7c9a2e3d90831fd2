"""Parallel machines: each job runs on just one machine, and each machine learns on its own.

A job in position r of a machine that gets k jobs delays k − r + 1 completions by its actual time.
So once each machine's count of jobs is fixed, the least total completion time is an assignment of
jobs to positions. We solve one for every split of the count, which makes the result exact.
"""

import itertools
import math
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from lefs.model import Floats, InputError, Instance
from lefs.model.arrays import first_true
from lefs.model.laws.families import family_of
from lefs.model.laws.position_laws import PositionLaw

__all__ = ["ParallelResult", "solve"]

_MOST_SECONDS = 1800
_MOST_ENTRIES = 100_000_000  # in one assignment's costs: 800 MB

Split = tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class ParallelResult:
    """An optimal plan. `sequences` holds, for each machine, its jobs' row numbers in order.

    `times` holds their actual times.
    """

    shop: Instance
    sequences: list[list[int]]
    times: list[list[float]]

    @property
    def labels(self) -> dict[str, list[str]]:
        """The same, by the labels of machines and jobs."""
        pairs = zip(self.shop.machines, self.sequences, strict=True)
        return {machine: [self.shop.jobs[job] for job in jobs] for machine, jobs in pairs}

    @property
    def schedule(self) -> pd.DataFrame:
        """One row a job: its position on its machine, job, machine, start and finish."""
        shop, rows = self.shop, []
        for machine, jobs in enumerate(self.sequences):
            finish = 0.0
            for r, job in enumerate(jobs):
                start, finish = finish, finish + self.times[machine][r]
                rows.append((r + 1, shop.jobs[job], shop.machines[machine], start, finish))
        return pd.DataFrame(rows, columns=["position", "job", "machine", "start", "finish"])

    @property
    def value(self) -> float:
        """The total completion time."""
        return float(self.schedule["finish"].sum())

    def __repr__(self) -> str:
        return f"<ParallelResult total completion time {self.value:.6g}, proved optimal>"


def _splits(jobs: int, machines: int) -> Iterator[Split]:
    for bars in itertools.combinations_with_replacement(range(jobs + 1), machines - 1):
        yield tuple(end - start for start, end in itertools.pairwise((0, *bars, jobs)))


def _falling_splits(jobs: int, machines: int, most: int) -> Iterator[Split]:
    if jobs == 0:
        yield (0,) * machines
        return
    for first in range(math.ceil(jobs / machines), min(jobs, most) + 1):
        yield from ((first, *rest) for rest in _falling_splits(jobs - first, machines - 1, first))


def _partitions(jobs: int, machines: int) -> int:
    """Count the falling splits."""
    ways = [1] + [0] * jobs
    for part in range(1, machines + 1):
        for total in range(part, jobs + 1):
            ways[total] += ways[total - part]
    return ways[jobs]


def _splits_to_try(table: Floats) -> Iterable[Split]:
    """Return enough splits to hold an optimum, or refuse if they would take too long."""
    positions, jobs, machines = table.shape
    # Without learning only the distance from the end counts, so all positions can be on offer.
    if positions == 1 and jobs * jobs * machines <= _MOST_ENTRIES:
        return [(jobs,) * machines]
    identical = (table == table[:, :, :1]).all()  # then it does not matter which gets the most
    count = _partitions(jobs, machines) if identical else math.comb(jobs + machines - 1, jobs)
    seconds_each = 3e-5 + 3e-6 * machines + 1e-9 * jobs**3  # fitted to timings
    if count > _MOST_SECONDS / seconds_each:
        raise InputError(
            f"{jobs:,} jobs on {machines:,} parallel machines are too many: the count of jobs "
            f"can be split among the machines in {Decimal(count):.3g} ways, and each needs an "
            f"assignment. That would take about {count * Decimal(seconds_each) / 3600:.2g} hours"
        )
    return _falling_splits(jobs, machines, jobs) if identical else _splits(jobs, machines)


def _check(shop: Instance) -> None:
    if not isinstance(shop, Instance):
        raise InputError(f"solve needs a lefs.Instance, not {type(shop).__name__}")
    if family_of(shop.law) is not PositionLaw or shop.law.restarts:
        raise InputError(f"parallel machines need a law by position alone, not {shop.law!r}")
    barred = {
        "release dates": shop.latest_release > 0,
        "setups": shop.setups is not None and shop.setups.any(),
        shop.between: shop.between != "free",
    }
    if found := [words for words, present in barred.items() if present]:
        raise InputError(f"parallel machines cannot be solved with {' or '.join(found)}")
    if place := first_true(shop.times == 0):
        job, machine = place
        warnings.warn(
            f"job {shop.jobs[job]} takes no time on machine {shop.machines[machine]}, and so may "
            "be sent there. If it cannot run there, give it a very long time instead.",
            stacklevel=3,
        )


def solve(shop: Instance) -> ParallelResult:
    """Minimise the total completion time, with the shop's columns as alternative machines.

    The law must go by position alone. Due dates and weights play no part.

    Release dates, setups, blocking and no-wait are refused. To bar a job from a machine, give it a
    very long time. 100 jobs on 3 machines take a few seconds, and a shop that would take over half
    an hour is refused.
    """
    from scipy.optimize import linear_sum_assignment

    _check(shop)
    table = shop.extreme_times()
    least = math.inf
    best: list[list[int]] = []
    for split in _splits_to_try(table):
        machine = np.repeat(np.arange(len(split)), split)
        position = np.concatenate([np.arange(count) for count in split])
        delayed = np.repeat(split, split) - position
        cost = delayed[:, None] * table[position % len(table), :, machine]
        places, jobs = linear_sum_assignment(cost)
        if (value := cost[places, jobs].sum()) < least or not best:
            least = value
            best = [jobs[machine[places] == each].tolist() for each in range(len(split))]
    times = [
        [table.item(r % len(table), job, machine) for r, job in enumerate(jobs)]
        for machine, jobs in enumerate(best)
    ]
    return ParallelResult(shop, best, times)
