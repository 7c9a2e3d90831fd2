"""Annealing for the makespan under learning by position, with several walkers at once.

As they cool, the better half replaces the worse again and again, so that the work goes to the
deepest valleys. Each cooling starts from the best sequence, and is longer than the last.
"""

import numpy as np

from lefs.kernels import Traits
from lefs.kernels.laws import ByPosition
from lefs.kernels.moves import new_scratch
from lefs.kernels.walk import walk
from lefs.solver.bounds.flow_bound import Relaxation
from lefs.solver.turns import Steps

NEEDS = Traits.REVERSIBLE | Traits.PLAIN_SHOP
_ENDS = 1 / 64, 1 / 16, 1 / 4, 1  # of the coolings, as shares of the budget
_HOT = 0.08  # a worsening of this share of the gap is at first accepted with probability 1/e
_HOT_RANGE = 0.001, 0.08  # in mean operations
_COOLING = 0.06  # the last temperature over the first
_MOST_HALVINGS = 5
_SWEEPS_A_JOB = 2  # that a walker needs before the first halving


def _cool(relaxation: Relaxation, end: float, halvings: int) -> Steps[int]:
    """Anneal until the share `end` of the budget is spent. Return the sweeps made."""
    search, timing = relaxation.search, relaxation.search.timing
    assert isinstance(timing, ByPosition)
    (jobs, machines), began = timing.times.shape, search.share
    operation = search.best_value / (jobs + machines)
    gap = search.best_value - max(relaxation.bound, search.colleagues_bound)
    hot = np.clip(_HOT * gap, *operation * np.array(_HOT_RANGE))
    walkers, best = np.tile(search.best, (2**halvings, 1)), search.best.copy()
    at_once, scratch = max(1, search.chunk // (1000 * jobs * machines)), new_scratch(timing)
    levels, sweeps = np.zeros(len(walkers)), 0
    while search.share < end:
        done = (search.share - began) / (end - began)
        if len(walkers) > 2 ** (halvings - int(done * (halvings + 1))):
            kept = levels.argsort(kind="stable")[: len(walkers) // 2]
            walkers, levels = walkers[kept], levels[kept]
        for number, order in enumerate(walkers):
            value, level, steps = walk(
                timing, order, best, at_once, hot * _COOLING**done, search.rng, scratch
            )
            levels[number] = 0.8 * levels[number] + level
            search.charge(steps * machines, overhead=20_000 + 250 * at_once * jobs + 4 * steps)
            search.offer(best, value)
            sweeps += at_once
            yield
    return sweeps


def anneal_together(relaxation: Relaxation) -> Steps[None]:
    """Cool several times, each with as many walkers as the last one's pace allows."""
    relaxation.traits.require(NEEDS)
    halvings, wanted = 0, _SWEEPS_A_JOB * relaxation.jobs
    for end in _ENDS:
        sweeps = 4 * (yield from _cool(relaxation, end, halvings))
        halvings = sum(
            sweeps >= wanted * 2**more * (more + 1) for more in range(1, _MOST_HALVINGS + 1)
        )
