"""Annealing for the makespan under learning by position."""

import itertools
from collections import Counter

import numpy as np
import pytest
from oracle import awkward_shop, power_makespan, power_optimum

import lefs
from lefs.kernels import timing_of
from lefs.kernels.moves import new_scratch
from lefs.kernels.walk import walk
from lefs.search import Search
from lefs.solver.bounds.flow_bound import Relaxation
from lefs.solver.guided.population import anneal_together
from lefs.solver.turns import complete


def test_a_walk_reports_true_makespans():
    for seed in range(100):
        shop, indices = awkward_shop(seed)
        law, order = timing_of(shop), np.arange(len(shop.jobs))
        best, before = order.copy(), power_makespan(shop.times, indices, order)
        rng, temperature = np.random.default_rng(seed), 0.1 * shop.times.mean()
        least, last, _ = walk(law, order, best, 1, temperature, rng, new_scratch(law))
        assert sorted(order) == sorted(best) == list(range(len(order)))
        assert last == pytest.approx(power_makespan(shop.times, indices, order), rel=1e-12)
        assert least == pytest.approx(power_makespan(shop.times, indices, best), rel=1e-12)
        assert least <= min(before, last) * (1 + 1e-12)


def test_a_walk_stays_longer_where_the_makespan_is_less():
    shop, seen = lefs.generate(4, 3, seed=3), Counter()
    law, order, rng = timing_of(shop), np.arange(4), np.random.default_rng(0)
    for _ in range(4000):
        walk(law, order, order.copy(), 1, 10.0, rng, new_scratch(law))
        seen[tuple(order)] += 1
    orders = list(itertools.permutations(range(4)))
    weights = np.exp(-lefs.makespan(shop, orders) / 10)
    assert np.corrcoef([seen[each] for each in orders], weights)[0, 1] > 0.9


@pytest.mark.parametrize("seed", range(5))
def test_alone_it_finds_the_optimum_of_a_small_shop(seed):
    rng = np.random.default_rng(seed)
    times, indices = rng.uniform(1, 50, (8, 6)), rng.uniform(-0.5, 0, (8, 6))
    search = Search(lefs.Instance(times, indices), lefs.Exact(evaluations=2_000_000), seed, None)
    search.evaluate(range(8))
    complete(search, anneal_together(Relaxation(search)))
    assert search.best_value == pytest.approx(power_optimum(times, indices), rel=1e-12)


def test_auto_beats_iterated_greedy_on_a_large_shop_with_the_same_work():
    shop = lefs.generate(200, 10, seed=7100)
    auto, greedy = (lefs.solve(shop, name, evaluations=700_000) for name in ("auto", "ig"))
    assert auto.makespan < greedy.makespan
