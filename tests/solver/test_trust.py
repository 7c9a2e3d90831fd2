"""A wrong proof is the worst bug: compare with enumeration, Johnson's rule and published optima."""

import json

import numpy as np
import pytest
from effort import ROUNDS
from oracle import REFERENCE_SHOPS, awkward_shop, power_makespan, power_optimum
from scipy.optimize import linear_sum_assignment

import lefs
from lefs.kernels.assignment import assign


def check(result, optimum):
    assert result.lower_bound <= optimum * (1 + 1e-9)
    assert result.makespan >= optimum * (1 - 1e-9)
    assert not result.optimal or result.makespan == pytest.approx(optimum, rel=1e-9, abs=0)


@pytest.mark.parametrize("block", range(3 * ROUNDS))
def test_proofs_and_bounds_agree_with_enumeration(block):
    for seed in range(50 * block, 50 * block + 50):
        shop, indices = awkward_shop(seed)
        optimum = power_optimum(shop.times, indices)
        proved = lefs.solve(shop, ["auto", "exact"][seed % 2])
        assert (proved.optimal, proved.stopped, proved.gap) == (True, "optimal", 0), seed
        check(proved, optimum)
        check(lefs.solve(shop, lefs.Exact(width=1 + seed % 3)), optimum)
        check(lefs.solve(shop, "exact", evaluations=1 + 2 ** (seed % 18)), optimum)
        check(lefs.solve(shop, "auto", time_limit=10.0 ** -(seed % 4 + 2)), optimum)


@pytest.mark.parametrize("seed", range(10))
def test_two_machines_give_johnsons_makespan(seed):
    times = np.random.default_rng(seed).integers(0, 99, (40, 2))
    early = sorted(
        (job for job in range(40) if times[job, 0] < times[job, 1]), key=lambda j: times[j, 0]
    )
    late = sorted(set(range(40)) - set(early), key=lambda j: -times[j, 1])
    result = lefs.solve(lefs.Instance(times))
    assert result.optimal
    assert result.makespan == power_makespan(times, 0 * times, early + late)


def test_assignment_matches_scipy_from_any_prices():
    rng = np.random.default_rng(0)
    for size in range(1, 40):
        cost = rng.integers(0, 20, (size, size)).astype(float)
        cost[(rng.random(cost.shape) < 0.3) & ~np.eye(size, dtype=bool)] = np.inf
        price, (job_at, position_of) = rng.normal(size=size), np.full((2, size), -1)
        while job_at.min() < 0:
            assign(cost, price, job_at, position_of, 50)
        least = cost[linear_sum_assignment(cost)].sum()
        assert cost[np.arange(size), job_at].sum() == least
        assert price.sum() + (cost - price).min(axis=1).sum() == pytest.approx(least)
    blocked = np.array([[1, np.inf], [1, np.inf]])
    assert assign(blocked, np.zeros(2), *np.full((2, 2), -1), 99) == -1


def test_taillard_one_is_1278():
    result = lefs.solve(lefs.taillard(1))
    assert (result.makespan, result.optimal) == (1278, True)


def test_reference_shops_are_matched_and_never_contradicted():
    for entry in json.loads(REFERENCE_SHOPS.read_text()):
        shop = lefs.Instance(entry["times"], entry["zeta"])
        assert lefs.makespan(shop, entry["sequence"]) == pytest.approx(entry["best"])
        small = len(shop.jobs) == 20
        result = lefs.solve(
            shop, "exact", evaluations=None if small else 500_000_000 // shop.times.size
        )
        assert result.lower_bound <= entry["best"] * (1 + 1e-8)
        assert result.makespan >= entry["bound"] * (1 - 1e-8)
        if small:
            assert result.optimal
            assert result.makespan == pytest.approx(entry["best"])
        elif len(shop.machines) == 3:
            assert result.lower_bound >= entry["lp_bound"] * (1 - 1e-3)


def test_filling_the_memory_costs_the_proof_but_not_the_result():
    shop = lefs.generate(30, 8, seed=1)
    result = lefs.solve(shop, lefs.Exact(memory_mb=0.02))
    assert (result.stopped, result.optimal) == ("memory", False)
    assert 0.9 * result.makespan < result.lower_bound < result.makespan
    assert result.makespan < lefs.solve(shop, "neh").makespan
