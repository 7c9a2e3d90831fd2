"""Annealing for other objectives and for release dates, which cools once over the whole budget.

There an insertion costs too much for iterated greedy to get far in a large shop, and a count of
tardy jobs has wide plateaus that only a random walk crosses.
"""

from lefs.kernels import WithCosts
from lefs.kernels.cost_moves import anneal
from lefs.kernels.moves import new_scratch
from lefs.search import Search
from lefs.solver.turns import Steps

_HOT, _COLD = 0.05, 0.003  # worsenings accepted with probability 1/e, in mean operations


def cool(search: Search) -> Steps[None]:
    """Walk on from the best sequence for ever, ever colder as the budget is spent."""
    timing, (jobs, machines) = search.timing, search.shop.times.shape
    assert isinstance(timing, WithCosts)
    order, scratch = search.best.copy(), new_scratch(timing)
    operation = search.scale * search.makespan / (jobs + machines)
    at_once = max(1, search.chunk // (8 * jobs * machines))
    while True:
        for first in range(0, jobs, at_once):
            temperature = operation * _HOT * (_COLD / _HOT) ** search.share
            span = first, first + at_once
            value, steps = anneal(timing, order, span, temperature, search.rng, scratch)
            search.charge(steps * machines, overhead=40_000 + 6 * steps)
            search.offer(order, value)
            yield
