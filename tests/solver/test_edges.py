"""Proofs against enumeration, under laws whose parameters land on an edge."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from oracle import loop_makespan

import lefs
from lefs import kernels, learning


def test_an_offset_that_cancels_the_work_gives_no_false_proof():
    shop = lefs.Instance([[2.5], [1.5], [3]], learning.Experience(1, [0, -1.5, -4]), jobs="ABC")
    for method in ("auto", "exact"):
        result = lefs.solve(shop, method)
        assert (result.labels, result.makespan, result.optimal) == (["B", "C", "A"], 5.75, True)


def edge_case(name, rng):
    """Return times, a law, and its formula. Times are in quarters, so sums cancel exactly."""
    jobs = rng.integers(1, 6)
    shape = jobs, rng.integers(1, 4)
    p = rng.choice([0, 0.25, 1, 1, 1.5, 2.5, 3, 40], shape)

    def pick(*values):
        return np.broadcast_to(rng.choice(values, [(), shape][rng.integers(2)]), shape)

    def work(j, before):
        return sum(p[k, j] for k in before)

    z, y = pick(-2, -1, -0.5, 0, 0.5, 1, 2), pick(-1, 0, 1)
    if name == "experience":
        least = np.sort(p, axis=0).cumsum(axis=0).min(axis=1)
        offset = rng.choice([0, 0, 0.25, 1], jobs) - np.append(0, least[:-1]) * rng.integers(2)
        return p, learning.Experience(z, offset), (
            lambda i, j, r, b, t: p[i, j] * float(offset[r - 1] + work(j, b) or 1) ** z[i, j]
        )  # fmt: skip
    if name == "remaining":
        return p, learning.RemainingWork(z, y), (
            lambda i, j, r, b, t:
            p[i, j] and p[i, j] * (1 - work(j, b) / p[:, j].sum()) ** z[i, j] * r ** float(y[i, j])
        )  # fmt: skip
    if name == "power":
        floor = pick(0, 0.5, 1)
        return p, learning.Power(z, floor=floor), (
            lambda i, j, r, *_: p[i, j] * max(r ** z[i, j], floor[i, j])
        )  # fmt: skip
    if name == "linear":
        alpha = pick(-1, 0, 1)
        return p, learning.Linear(jobs, alpha), (
            lambda i, j, r, *_: p[i, j] * (jobs - alpha[i, j] * r)
        )  # fmt: skip
    if name == "table":  # a huge time is how people forbid a position
        table = rng.choice([0, 1, 2, 2.1, 10.0 ** rng.choice([1, 9, 15, 30])], (jobs, *shape))
        return p, learning.Table(table), lambda i, j, r, *_: table[r - 1, i, j]
    rate = pick(-1, -1 / 64, 0, 0.5, 2)
    if name == "deteriorating":
        return p, learning.Deteriorating(rate, y), (
            lambda i, j, r, b, t: (p[i, j] + rate[i, j] * t) * r ** float(y[i, j])
        )  # fmt: skip
    beta, base = pick(-1, 0, 1), pick(0, 1, 8)
    return p, learning.Proportional(rate / 8, y, beta, base), (
        lambda i, j, r, b, t:
        p[i, j] * (base[i, j] + rate[i, j] / 8 * t + beta[i, j] * r ** float(y[i, j]))
    )  # fmt: skip


@pytest.mark.parametrize(
    "name", ["experience", "remaining", "power", "linear", "table", "deteriorating", "proportional"]
)
def test_bounds_and_proofs_hold_on_the_edges(name):
    accepted = 0
    for seed in range(150):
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
    assert accepted >= 30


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
