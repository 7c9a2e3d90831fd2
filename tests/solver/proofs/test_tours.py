"""Branch and cut for the shortest tour."""

import numpy as np
import pytest
from effort import ROUNDS
from oracle import finish

import lefs
from lefs.search import Search
from lefs.solver.bounds.flow_bound import Relaxation
from lefs.solver.proofs.tour_search import bound_by_tours


def shortest_path(first, between):
    """Held and Karp's recursion over sets."""
    count = len(first)
    best = np.full((1 << count, count), np.inf)
    best[1 << np.arange(count), np.arange(count)] = first
    for done in range(1, 1 << count):
        free = np.flatnonzero(~(done >> np.arange(count)) & 1)
        best[done | 1 << free, free] = (best[done, :, None] + between[:, free]).min(axis=0)
    return best[-1].min()


@pytest.mark.parametrize("seed", range(3 * ROUNDS))
def test_the_tour_search_alone_proves_the_shortest_tour(seed):
    """Points in a plane close many short cycles, so that cuts and splits are needed."""
    rng = np.random.default_rng(seed)
    points = rng.random((13, 2)) * 100
    setups = np.linalg.norm(points - points[:, None], axis=2) + rng.random((13, 13)) * 40 * (
        seed % 3
    )
    setups = setups.round() if seed % 2 else setups
    shop = lefs.Instance(np.ones((13, 1)), setups=setups[None])
    search = Search(shop, lefs.Exact(), 0, None)
    search.offer(range(13))
    finish(bound_by_tours(Relaxation(search)))
    truth = 13 + shortest_path(np.zeros(13), setups)
    assert [search.best_value, search._bound] == pytest.approx([truth] * 2, rel=1e-9)


@pytest.mark.parametrize(("number", "optimum"), [(1, 1486), (2, 1528), (3, 1460)])
def test_no_wait_proves_published_optima(number, optimum):
    """The optima are those of Naderi, Ruiz and Roshanaei (2023), from PyJobShop/Experiments."""
    result = lefs.solve(lefs.taillard(number).replace(between="no-wait"))
    assert (result.makespan, result.optimal) == (optimum, True)
