"""The paper's worked examples and equations."""

import json
import math

import numpy as np
import pytest
from effort import ROUNDS
from hypothesis import given
from hypothesis import strategies as st
from oracle import REFERENCE_SHOPS

import lefs
from lefs import heuristics, paper

KEYS = [0.46, 0.91, 0.33, 0.75, 0.51]


@pytest.mark.parametrize("decode", [paper.decode, heuristics.decode])
def test_the_papers_random_keys(decode):
    assert (decode(KEYS) + 1).tolist() == [3, 1, 5, 4, 2]


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=300))
def test_decode_is_a_sorting_permutation_even_with_ties(keys):
    order = heuristics.decode(keys).tolist()
    assert sorted(order) == list(range(len(keys)))
    assert [keys[job] for job in order] == sorted(keys)


@pytest.mark.parametrize("crossover", [paper.crossover, heuristics.crossover])
def test_the_papers_crossover(crossover):
    first, second = crossover(
        KEYS, [0.84, 0.32, 0.64, 0.04, 0.48], [toss == "H" for toss in "THTHT"]
    )
    assert first.tolist() == [0.84, 0.91, 0.64, 0.75, 0.48]
    assert second.tolist() == [0.46, 0.32, 0.33, 0.04, 0.51]


@pytest.mark.parametrize(
    ("method", "jobs", "iterations", "evaluations"),
    [
        ("ga", 5, 2000, 500 + 2000 * 450),
        ("aco", 5, 300, 300 * 200),
        ("pso", 20, 1000, 1001 * 500),
        ("pso", 21, 2000, 2001 * 500),
        ("sa", 20, 10_000, 10_001),
        ("sa", 50, 100_000, 100_001),
    ],
)
def test_the_papers_budgets(method, jobs, iterations, evaluations):
    result = lefs.solve(lefs.generate(jobs, 3, seed=0), method)
    assert (result.iterations, result.evaluations) == (iterations, evaluations)


def test_ants_choose_by_equations_24_and_25():
    pheromone = np.ones((5, 4))
    pheromone[4] = [1, 4, 4, 1]
    rng = np.random.default_rng(0)
    for aco, shares in [
        (paper.ACO(q0=0), [0.1, 0.4, 0.4, 0.1]),
        (paper.ACO(q0=1), [0, 0.5, 0.5, 0]),
        (paper.ACO(), [0.02, 0.48, 0.48, 0.02]),
        (lefs.ACO(first_job="random"), [0.25] * 4),
    ]:
        tours = aco.tours(pheromone, 20_000, rng)
        assert (np.sort(tours) == np.arange(4)).all()
        assert np.bincount(tours[:, 0], minlength=4) / 20_000 == pytest.approx(shares, abs=0.012)


@pytest.mark.parametrize("local_update", ["ant", "edge"])
def test_pheromone_follows_equations_26_to_28(local_update):
    rng = np.random.default_rng(1)
    pheromone, tours = rng.random((5, 4)), rng.random((9, 4)).argsort()
    expected = pheromone.copy()
    edges = [edge for tour in tours.tolist() for edge in zip([4, *tour], tour, strict=False)]
    for edge in edges if local_update == "ant" else set(edges):
        expected[edge] = 0.4 * expected[edge] + 0.6 * 0.005
    for edge in [(4, 2), (2, 0), (0, 3), (3, 1)]:
        expected[edge] = 0.8 * expected[edge] + 0.2 * 40 / 500
    lefs.ACO(local_update=local_update).update(pheromone, tours, np.array([2, 0, 3, 1]), 500)
    assert pheromone == pytest.approx(expected)


def test_pheromone_on_positions_is_read_and_laid_by_position():
    aco, order = lefs.ACO(trails="positions", q0=1), np.array([2, 0, 3, 1])
    pheromone = np.full((5, 4), aco.tau0)
    aco.update(pheromone, order[None], order, 10)
    assert np.argwhere(pheromone > aco.tau0).tolist() == [[0, 2], [1, 0], [2, 3], [3, 1]]
    assert (aco.tours(pheromone, 9, np.random.default_rng(0)) == order).all()


@pytest.mark.parametrize(("generation", "w"), [(1, 0.8), (3, 0.8 * 0.975**2), (500, 0.4)])
@pytest.mark.parametrize("clamp", [False, True])
def test_a_swarms_step(generation, w, clamp):
    x, v, own = np.random.default_rng(0).uniform(-9, 9, (3, 6, 4))
    r1, r2 = np.random.default_rng(1).random((2, 6, 4))
    velocity = w * v + 2.5 * r1 * (own - x) + 2.5 * r2 * (own[0] - x)
    expected = x + (velocity.clip(-4, 4) if clamp else velocity)
    lefs.PSO(clamp=clamp).move(x, v, own, own[0], generation, np.random.default_rng(1))
    assert x == pytest.approx(expected)


@pytest.mark.filterwarnings("error")
def test_a_diverging_swarm_stays_finite():
    wild = lefs.PSO(population=5, c1=50, c2=50, least_inertia=3, iterations=2000)
    assert math.isfinite(lefs.solve(lefs.generate(8, 3, seed=0), wild).makespan)


def test_acceptance():
    assert lefs.SA().acceptance(2, 0.1) == pytest.approx(math.exp(-2))
    assert lefs.SA().acceptance(-1, 0.9) == 1
    assert lefs.SA(cooling="geometric").acceptance(1, 0.5) == pytest.approx(math.exp(-1))
    assert lefs.SA(move="keys").acceptance(2, 0.1) == pytest.approx(math.exp(-0.2))
    assert lefs.SA(move="keys", temperature=0.1).acceptance(2, 0.1) == pytest.approx(math.exp(-2))


@pytest.mark.parametrize(
    ("method", "most"),
    [("ga", 0.5), ("sa", 0.5), (lefs.PSO(clamp=True), 0.5), ("pso", 3), ("aco", 4)],
    ids=str,
)
def test_quality_on_the_reference_shops(method, most):
    entries = json.loads(REFERENCE_SHOPS.read_text())[:16:3][: 2 * ROUNDS]
    above = [
        lefs.solve(lefs.Instance(e["times"], e["zeta"]), method).makespan / e["best"] - 1
        for e in entries
    ]
    assert 100 * np.mean(above) <= most
