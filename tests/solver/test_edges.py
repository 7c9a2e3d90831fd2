"""Proofs against enumeration, under laws whose parameters land on an edge."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from effort import ROUNDS
from laws import EDGES, edge_case
from oracle import loop_makespan

import lefs
from lefs import kernels, learning


def test_an_offset_that_cancels_the_work_gives_no_false_proof():
    shop = lefs.Instance([[2.5], [1.5], [3]], learning.Experience(1, [0, -1.5, -4]), jobs="ABC")
    for method in ("auto", "exact"):
        result = lefs.solve(shop, method)
        assert (result.labels, result.makespan, result.optimal) == (["B", "C", "A"], 5.75, True)


@pytest.mark.parametrize("name", EDGES)
def test_bounds_and_proofs_hold_on_the_edges(name):
    accepted = 0
    for seed in range(50 * ROUNDS):
        times, law, formula = edge_case(name, np.random.default_rng(seed))
        try:
            shop = lefs.Instance(times, law)
        except ValueError:  # some order could give a negative time
            continue
        accepted += 1
        orders = list(permutations(range(len(times))))
        truth = [loop_makespan(times, order, formula) for order in orders]
        assert lefs.makespan(shop, orders) == pytest.approx(truth, rel=1e-10), seed
        compiled = kernels.evaluate(kernels.timing_of(shop), np.array(orders))
        assert compiled == pytest.approx(truth, rel=1e-10), seed
        least = np.broadcast_to(shop.law.extreme_times(times), (len(times), *times.shape))

        def no_less(i, j, r, *rest, formula=formula, least=least, seed=seed):
            assert least[r - 1, i, j] <= formula(i, j, r, *rest) * (1 + 1e-12) + 1e-12, seed
            return formula(i, j, r, *rest)

        for order in orders:
            loop_makespan(times, order, no_less)
        result = lefs.solve(shop, ["auto", "exact"][seed % 2], start=orders[np.argmax(truth)])
        assert (result.optimal, result.makespan) == (True, pytest.approx(min(truth), 1e-9)), seed
        cut = lefs.solve(shop, lefs.Exact(evaluations=1 + seed % 9))
        assert cut.lower_bound <= min(truth) * (1 + 1e-9), seed
    assert accepted >= 10 * ROUNDS


def test_decimals_that_cancel_do_so_in_any_order():
    shop = lefs.Instance([[0.1], [0.2], [5]], learning.Experience(-1, [1, 1, -0.3]))
    for order in ([0, 1, 2], [1, 0, 2]):
        assert lefs.schedule(shop, order).eval("finish - start").iloc[-1] == pytest.approx(5)


@pytest.mark.parametrize("index", [-1, 1, 2])
def test_remaining_work_is_precise_when_times_differ_by_many_orders(index):
    times = [1e12, 3e-5, 0.7, 1e-9, 2e6]
    exact, orders = list(map(Fraction, times)), list(permutations(range(5)))
    truth = [
        float(
            sum(
                exact[job] * (sum(exact[k] for k in order[place:]) / sum(exact)) ** index
                for place, job in enumerate(order)
            )
        )
        for order in orders
    ]
    shop = lefs.Instance(np.reshape(times, (5, 1)), learning.RemainingWork(index))
    assert lefs.makespan(shop, orders) == pytest.approx(truth, rel=1e-13)
    assert lefs.solve(shop).makespan == pytest.approx(min(truth), rel=1e-9)
