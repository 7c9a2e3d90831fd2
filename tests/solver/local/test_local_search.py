"""The speed-ups must choose what plain evaluation would."""

from itertools import combinations, permutations

import numpy as np
import pytest
from oracle import PUBLIC, needs_public_data, power_makespan

import lefs
from benchmarks.models import highs
from lefs.learning import Deteriorating, Experience, Table

LAWS = ["cell", "none", Experience(-0.2), Deteriorating(0.05, -0.1)]


@pytest.mark.parametrize("seed", range(5))
def test_neh_equals_plain_insertion(seed):
    rng = np.random.default_rng(seed)
    times, indices = rng.uniform(1, 50, (9, 4)), rng.uniform(-0.4, 0, (9, 4))
    order = []
    for job in np.argsort(-times.sum(axis=1)):
        tries = [[*order[:place], job, *order[place:]] for place in range(len(order) + 1)]
        order = min(
            tries, key=lambda t: lefs.makespan(lefs.Instance(times[t], indices[t]), range(len(t)))
        )
    assert lefs.solve(lefs.Instance(times, indices), "neh").sequence.tolist() == order


@pytest.mark.parametrize("seed", range(20))
def test_neh_takes_the_first_of_tied_places(seed):
    times, order = np.random.default_rng(seed).integers(0, 4, (9, 3)), []
    for job in np.argsort(-times.sum(axis=1), kind="stable"):
        tries = [[*order[:place], job, *order[place:]] for place in range(len(order) + 1)]
        order = min(tries, key=lambda each: power_makespan(times, 0 * times, each))
    for unit in (1, 0.25):
        assert lefs.solve(lefs.Instance(times * unit), "neh").sequence.tolist() == order


def test_neh_gives_the_published_makespan():
    assert lefs.solve(lefs.taillard(1), "neh").makespan == 1286


@pytest.mark.parametrize("law", LAWS, ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_iterated_greedy_ends_in_a_local_optimum(law, seed):
    shop = lefs.generate(14, 5, law, seed=seed)
    result = lefs.solve(shop, "ig", iterations=1, seed=seed)
    order, neighbours = result.sequence.tolist(), []
    for origin, target in permutations(range(14), 2):
        neighbours.append(order.copy())
        neighbours[-1].insert(target, neighbours[-1].pop(origin))
    for a, b in combinations(range(14), 2) if law != "none" else ():
        neighbours.append(order.copy())
        neighbours[-1][a], neighbours[-1][b] = order[b], order[a]
    assert lefs.makespan(shop, neighbours).min() >= result.makespan * (1 - 1e-9)


@pytest.mark.parametrize("kind", ["cell", "job", "machine", "sum", "none", "table"])
def test_mid_size_proofs_agree_with_highs(kind):
    whole = Table(np.random.default_rng(0).integers(1, 30, (11, 11, 3)))
    shop = (
        lefs.generate(11, 3, whole, seed=7)
        if kind == "table"
        else lefs.generate(12, 3, kind, seed=7)
    )
    ours, theirs = lefs.solve(shop, "exact"), highs(shop, 600)
    assert ours.optimal
    assert theirs.optimal
    assert ours.makespan == pytest.approx(theirs.value, rel=1e-9)


@needs_public_data
def test_carliers_published_optima():
    results = [lefs.solve(shop) for shop in lefs.read_all(PUBLIC / "orlib" / "flowshop1.txt")[:8]]
    assert [result.makespan for result in results] == [
        7038,
        7166,
        7312,
        8003,
        7720,
        8505,
        6590,
        8366,
    ]
    assert all(result.optimal for result in results)


def test_a_large_shop_gets_a_bound_and_beats_neh():
    shop = lefs.generate(300, 20, seed=0)
    result = lefs.solve(shop, evaluations=150_000)
    assert (
        0.85 * result.makespan
        < result.lower_bound
        < result.makespan
        < lefs.solve(shop, "neh").makespan
    )
