"""`search.insertions`, against the model on the shop of only those jobs."""

import numpy as np
import pytest
from effort import ROUNDS, sparing_the_compiler
from simulation import LAWS, mixed_shop

import lefs
from lefs.objectives import Custom


def neh(shop, search):
    order = []
    for job in np.argsort(-shop.times.sum(axis=1), kind="stable"):
        order.insert(search.insertions(order, job).argmin(), job)
    return order


def inside(shop, function, **settings):
    """Return what a function of the search gives, in a run."""
    found = []

    def heuristic(shop, search):
        found.append(function(search))
        return range(len(shop.jobs))

    lefs.solve(shop, heuristic, **settings)
    return found[0]


def test_neh_gives_the_published_value_and_is_counted_by_its_work():
    result = lefs.solve(lefs.taillard(1), neh)
    assert result.makespan == 1286
    assert result.evaluations == 1 + sum(3 * size + 1 for size in range(20)) // 20


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("objective", ["makespan", "total-tardiness"])
def test_each_place_has_the_models_value(law, objective):
    for seed in range(1 + ROUNDS):
        shop = mixed_shop(law, seed)[0]
        order = np.random.default_rng(seed).permutation(len(shop.jobs)).tolist()
        for size in range(len(order)):
            part, job, expected = order[:size], order[size], []
            for place in range(size + 1):
                whole = [*part[:place], job, *part[place:], *order[size + 1 :]]
                ends = lefs.schedule(shop, whole).groupby("position")["finish"].last()[: size + 1]
                late = (ends - shop.due[whole[: size + 1]]).clip(lower=0)
                expected.append(ends.max() if objective == "makespan" else late.sum())
            with sparing_the_compiler():
                found = inside(shop, lambda s, a=(part, job): s.insertions(*a), objective=objective)
            assert found == pytest.approx(expected, rel=1e-9, abs=1e-6)


def test_a_black_box_gets_the_missing_jobs_at_the_end():
    shop, objective = lefs.generate(4, 2, seed=0), Custom(lambda C: C.std())
    found = inside(shop, lambda search: search.insertions([2], 0), objective=objective)
    assert found == pytest.approx(lefs.evaluate(shop, [[0, 2, 1, 3], [2, 0, 1, 3]], objective))


def test_a_whole_sequence_is_remembered_and_the_budget_is_kept():
    def heuristic(shop, search):
        while np.isfinite(values := search.insertions(range(1, 20), 0)).all():
            seen.append(values.min())

    seen = []
    result = lefs.solve(lefs.taillard(1), heuristic, evaluations=30)
    assert result.makespan == min(seen) and 30 <= result.evaluations <= 33


@pytest.mark.parametrize(
    ("order", "job", "fault"),
    [([0, 1], 1, "twice"), ([0], 4, "holds 4"), ([-1], 0, "holds -1"), ([0.5], 1, "row numbers")],
)
def test_a_bad_sequence_is_refused(order, job, fault):
    with pytest.raises(ValueError, match=fault):
        inside(lefs.generate(4, 2, seed=0), lambda search: search.insertions(order, job))
