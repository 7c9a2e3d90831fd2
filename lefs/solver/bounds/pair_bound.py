"""The makespan as the length of a tour, in which each job adds a distance from the job before it.

Node n stands for the start and the end. A distance is what the pair alone must take, so no sequence
is shorter than its tour. With fixed times the two are equal under no-wait, and on one machine.

Release dates are left out.
"""

import numpy as np

from lefs.kernels import Traits
from lefs.model import Floats
from lefs.search import Search
from lefs.solver.bounds.flow_bound import Relaxation
from lefs.solver.bounds.setups import pair_setups
from lefs.solver.turns import Steps

NEEDS = Traits.MAKESPAN | Traits.LEAST_TIMES


def is_a_tour(search: Search) -> bool:
    """Whether the distances leave nothing out, but for release dates."""
    shop = search.shop
    only_pairs_interact = shop.between == "no-wait" or len(shop.machines) == 1
    return search.traits.allow(NEEDS | Traits.FIXED_TIMES) and only_pairs_interact


def _with_ends(between: Floats, first: Floats, last: Floats) -> Floats:
    distance = np.block([[between, last[:, None]], [first, np.zeros(1)]])
    np.fill_diagonal(distance, np.inf)
    return distance


def from_start_to_start(relaxation: Relaxation) -> Steps[Floats]:
    """A job that never waits starts once it will find each machine set up. Times must be fixed."""
    shop, ends = relaxation.search.shop, np.cumsum(np.pad(relaxation.least, ((0, 0), (1, 0))), 1)
    between, first = np.zeros((relaxation.jobs,) * 2), np.zeros(relaxation.jobs)
    for j in range(relaxation.machines):
        between = np.maximum(between, ends[:, j + 1, None] + pair_setups(shop, j) - ends[:, j])
        if relaxation.setups is not None:
            first = np.maximum(first, relaxation.setups.first[:, j] - ends[:, j])
        relaxation.search.charge(overhead=20_000 + 8 * between.size)
        yield
    return _with_ends(between, first, ends[:, -1])


def on_machine(relaxation: Relaxation, j: int) -> Floats:
    """From when one job leaves machine j, to when the next one does."""
    shop, p = relaxation.search.shop, relaxation.least
    between = np.zeros((relaxation.jobs,) * 2) + pair_setups(shop, j) + p[:, j]
    if shop.between != "free" and j + 1 < relaxation.machines:  # the next machine must be ready
        between = np.maximum(between, p[:, j + 1, None] + pair_setups(shop, j + 1))
    first = 0 if relaxation.setups is None else relaxation.setups.first[:, j]
    relaxation.search.charge(overhead=50_000 + 12 * between.size)
    start = np.maximum(p[:, :j].sum(axis=1), first)
    return _with_ends(between, start + p[:, j], p[:, j + 1 :].sum(axis=1))
