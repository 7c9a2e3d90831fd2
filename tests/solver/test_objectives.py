"""Values, bounds and proofs against enumeration, over objectives × laws × releases."""

from itertools import permutations

import numpy as np
import pytest
from bounds import bounded_from_second_best
from effort import ROUNDS, sparing_the_compiler
from laws import EDGES, NAMES, OPAQUE, cases, edge_case
from oracle import OBJECTIVES, finish, loop_completions, loop_value
from simulation import check_feasible

import lefs
from lefs import kernels
from lefs.kernels import cost_moves
from lefs.kernels.moves import new_scratch
from lefs.model import as_objective
from lefs.solver.labels.label_search import LabelSearch

LAWS = ["none", *NAMES, *(f"edge {name}" for name in EDGES)]


def case(law, seed, jobs=5):
    """Return a shop with zeros and ties in every field, and all its orders' completion times."""
    rng = np.random.default_rng(seed)
    if law.startswith("edge"):
        times, learning, formula = edge_case(law.split()[1], rng)
    else:
        times, laws = cases(seed, jobs, 1 + seed % 3)
        learning, formula = laws.get(law, (None, lambda i, j, *_: times[i, j]))
    jobs = len(times)
    release = (
        rng.choice([0, 0, 1, 7, 30, 30.5][: 5 + seed % 2], jobs) if rng.random() < 0.5 else None
    )
    try:
        shop = lefs.Instance(times, learning, release=release)
    except ValueError:  # some order could give a negative time
        return case(law, seed + 10**6)
    orders = list(permutations(range(jobs)))
    completions = [loop_completions(times, order, formula, release) for order in orders]
    met = np.array(completions[rng.integers(len(orders))])  # a job is then exactly on time
    due = [met, np.floor(met * rng.uniform(-0.2, 1.2, jobs)), rng.permutation(met), met + 40]
    weights = rng.choice([0, 1, 1, 3, 0.5][: 4 + seed % 2], jobs)
    dates = due[rng.choice([0, 1, 1, 2, 3])]
    if rng.random() < 0.3:  # some jobs have no deadline
        dates = np.where(rng.permutation(jobs) < min(jobs - 1, rng.integers(1, 5)), np.inf, dates)
    return shop.replace(due=dates, weights=weights), orders, completions


def trials(law):
    for seed in range(ROUNDS * len(OBJECTIVES)):
        shop, orders, completions = case(law, 100 * LAWS.index(law) + 7 * seed + seed // 16)
        objective = OBJECTIVES[seed % len(OBJECTIVES)]
        truth = np.array([loop_value(objective, shop, each) for each in completions])
        rounding = 1e-9 * abs(truth.min()) + 1e-10 * min(map(max, completions))
        if "tadc" in objective or "common" in objective:  # even a huge time may cancel
            rounding += 1e-13 * max(map(max, completions))
        yield shop, objective, np.array(orders), truth, rounding


@pytest.mark.parametrize("law", LAWS)
def test_values_and_proofs_equal_enumeration(law):
    for number, (shop, objective, orders, truth, rounding) in enumerate(trials(law)):
        expected = pytest.approx(truth, rel=1e-9, abs=rounding)
        assert lefs.evaluate(shop, orders, objective) == expected, objective
        timing = kernels.timing_of(shop, as_objective(objective))
        assert kernels.evaluate(timing, orders) == expected, objective
        with sparing_the_compiler():
            result = lefs.solve(shop, ["auto", "exact"][number % 3 % 2], objective=objective)
        assert result.optimal, objective
        assert result.value == pytest.approx(truth.min(), abs=rounding), objective
        assert result.makespan == lefs.makespan(shop, result.sequence)
        check_feasible(shop, result.schedule)


@pytest.mark.parametrize("law", LAWS)
@sparing_the_compiler()
def test_each_part_is_sound_while_the_optimum_is_still_unknown(law):
    """With the optimum in hand, a bound that would cut it off does no harm, and goes unseen."""
    for shop, objective, orders, truth, rounding in trials(law):
        if objective == "makespan" and not shop.latest_release:
            continue
        relaxation, certificates, offered = bounded_from_second_best(
            shop, objective, orders, truth, rounding
        )
        search = relaxation.search
        bounds = [each.bound for each in certificates] + [search._bound or -np.inf]
        assert max(bounds) <= truth.min() + rounding, objective
        for width, bound_only in ((2, False), (2, True), (1000, True)):
            offered[:] = [search.best]
            floor = finish(
                LabelSearch(relaxation, certificates, None, width, False).run(bound_only=bound_only)
            )
            best = lefs.evaluate(shop, offered, objective).min()
            assert min(floor, best) <= truth.min() + rounding, objective
        assert floor == np.inf


@pytest.mark.parametrize("law", [law for law in LAWS if law not in OPAQUE])
@sparing_the_compiler()
def test_moves_that_are_given_up_early_could_not_have_gained(law):
    for shop, objective, orders, truth, rounding in trials(law):
        timing = kernels.timing_of(shop, as_objective(objective))
        if not isinstance(timing, kernels.WithCosts):
            continue
        value, order, scratch = (
            dict(zip(map(tuple, orders), truth, strict=True)),
            orders[truth.argmax()].copy(),
            new_scratch(timing),
        )
        for job in range(len(order)):
            rest, before = order[order != job], value[tuple(order)]
            best = min(value[tuple(np.insert(rest, place, job))] for place in range(len(order)))
            found, _ = cost_moves.reinsert(timing, order, np.array([job]), scratch)
            assert [found, value[tuple(order)]] == pytest.approx(
                [best] * 2, abs=rounding + 1e-11 * abs(before)
            )
        before = np.inf
        while (found := cost_moves.swap(timing, order, 0, 10**9, scratch)[0]) < before:
            before = found
        swapped = truth[(orders != order).sum(axis=1) <= 2]
        assert swapped.min() == pytest.approx(found, rel=1e-9, abs=rounding), objective


@pytest.mark.parametrize("law", ["none", "floor", "experience", "deteriorating", "edge table"])
@sparing_the_compiler()
def test_the_ways_of_the_largest_shops_are_exact_too(law, monkeypatch):
    monkeypatch.setattr("lefs.solver.bounds.cost_bound._MOST_STEPS", 0)
    monkeypatch.setattr("lefs.solver.labels.label_search._MANY_JOBS", 0)
    for shop, objective, orders, truth, rounding in trials(law):
        _, certificates, _ = bounded_from_second_best(shop, objective, orders, truth, rounding)
        assert max(each.bound for each in certificates) <= truth.min() + rounding, objective
        result = lefs.solve(shop, objective=objective)
        assert result.optimal and result.value == pytest.approx(truth.min(), abs=rounding)


@pytest.mark.parametrize("objective", ["total-tardiness", "tadc"])
def test_an_insertion_in_steps_finds_the_same_place(objective, monkeypatch):
    shop = lefs.with_due_dates(lefs.generate(35, 4, seed=1), seed=1)
    at_once = lefs.solve(shop, "neh", objective=objective)
    monkeypatch.setattr("lefs.solver.local.neh._LONGEST_CALL", 0)
    assert lefs.solve(shop, "neh", objective=objective).labels == at_once.labels
