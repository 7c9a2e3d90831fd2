"""Fronts, against enumeration by plain loops."""

import itertools
import math
import signal
from dataclasses import dataclass

import numpy as np
import pytest
from effort import sparing_the_compiler
from matplotlib.figure import Figure
from oracle import OBJECTIVES, loop_completions, loop_value
from simulation import mixed_shop, simulate

import lefs
from lefs.fronts import driver, run
from lefs.fronts.local_search import neighbours
from lefs.objectives import Custom, Mix

PAIR = ["makespan", "total-tardiness"]


def dated(jobs, seed=0):
    return lefs.with_due_dates(lefs.generate(jobs, 3, seed=seed), seed=seed)


def true_front(points):
    kept = []
    for first, second in sorted((float(f"{a:.11g}"), float(f"{b:.11g}")) for a, b in points):
        if not kept or second < kept[-1][1]:
            kept.append((first, second))
    return np.array(kept)


def values(front):
    return front.iloc[:, :2].to_numpy()


def check_rows(shop, front, pair=PAIR):
    for first, second, sequence in front.itertuples(index=False):
        again = [lefs.evaluate(shop, sequence, objective) for objective in pair]
        assert again == pytest.approx([first, second], rel=1e-12)
    steps = np.diff(values(front), axis=0)
    assert (steps[:, 0] > 0).all() and (steps[:, 1] < 0).all()


@pytest.mark.parametrize("law", ["floor", "experience", "deteriorating", "later is sooner"])
@sparing_the_compiler()
def test_the_front_is_that_of_a_simulation_under_any_rules_and_objectives(law):
    rng, sizes = np.random.default_rng(0), []
    for seed in range(12):
        shop, formula = mixed_shop(law, seed)
        pair = rng.choice(OBJECTIVES, 2, replace=False).tolist()
        ends = [simulate(shop, order, formula) for order in itertools.permutations(range(5))]
        truth = true_front([loop_value(name, shop, C) for name in pair] for C in ends)
        front = lefs.pareto(shop, pair)
        assert front.attrs["complete"] and values(front) == pytest.approx(truth, 1e-9, 1e-8)
        check_rows(shop, front, pair)
        sizes.append(len(front))
    assert max(sizes) > 3


def test_nine_jobs_give_the_front_of_all_orders(monkeypatch):
    monkeypatch.setattr(driver.LocalSearch, "search", lambda self: None)  # enumeration alone
    shop = dated(9, seed=1)
    orders = np.array(list(itertools.permutations(range(9))))
    finish, tardiness = np.zeros((4, len(orders))), 0
    for r, jobs in enumerate(orders.T, 1):
        for j in range(3):
            time = shop.times[jobs, j] * float(r) ** shop.learning.index[jobs, j]
            finish[j + 1] = np.maximum(finish[j], finish[j + 1]) + time
        tardiness += np.maximum(finish[3] - shop.due[jobs], 0)
    front = lefs.pareto(shop, PAIR)
    assert list(front.columns) == [*PAIR, "sequence"] and len(front) > 5
    assert values(front) == pytest.approx(true_front(zip(finish[3], tardiness, strict=True)))
    assert front.attrs["evaluations"] == math.factorial(9) + 3  # and the dispatching orders


@dataclass(frozen=True, eq=False, repr=False)
class Momentum(lefs.learning.Law):
    """A black box: a job takes half its time after a longer one."""

    name = "momentum"
    gain: float

    @staticmethod
    def formula(p, r, gain):
        return p * np.where(np.roll(p, 1, axis=0) * (r > 1) > p, 1 - gain, 1)


def test_a_black_box_law_with_two_functions_of_one_name():
    times = dated(6).times
    shop = lefs.Instance(times, Momentum(0.5))

    def actual(i, j, r, before, t):
        return times[i, j] * (0.5 if before and times[before[-1], j] > times[i, j] else 1)

    pair = [Custom(lambda C: C[0] + C[1]), Custom(lambda C: abs(C[2] - 40) + C[3])]
    ends = [loop_completions(times, order, actual) for order in itertools.permutations(range(6))]
    truth = true_front([each.function(C) for each in pair] for C in ends)
    front = lefs.pareto(shop, pair)
    assert len(truth) > 1 and values(front) == pytest.approx(truth)


def test_values_that_differ_by_rounding_are_ties():
    shop = lefs.Instance([[0.1], [0.2], [0.3], [0.7], [1.1]], due=2.4)
    assert len(set(lefs.makespan(shop, list(itertools.permutations(range(5)))))) > 1
    for first in ("makespan", "max-lateness"):
        assert len(lefs.pareto(shop, [first, "total-completion"])) == 1
        assert len(lefs.pareto(shop, ["tadc", first])) == 1


@pytest.mark.parametrize(("apart", "points"), [(1e-10, 1), (1e-8, 2)])
def test_ties_end_at_a_relative_billionth(apart, points):
    pair = [Custom(lambda C: 1 + apart * (C[0] < C[1])), Custom(lambda C: C[0])]
    assert len(lefs.pareto(lefs.Instance([[1], [2]]), pair)) == points
    assert len(lefs.pareto(lefs.Instance([[1], [2]]), pair[::-1])) == points


def test_one_job_has_one_point():
    front = lefs.pareto(lefs.Instance([[2, 3]], due=1), PAIR)
    assert front.to_numpy().tolist() == [[5, 4, [0]]] and front.attrs["complete"]


def test_the_neighbours_are_all_insertions_and_swaps():
    order, expected = [3, 0, 4, 1, 2], set()
    for one, other in itertools.permutations(range(5), 2):
        moved, swapped = order.copy(), order.copy()
        moved.insert(other, moved.pop(one))
        swapped[one], swapped[other] = order[other], order[one]
        expected |= {tuple(moved), tuple(swapped)}
    assert set(map(tuple, neighbours(np.array(order), np.arange(5)).tolist())) == expected


def test_the_search_finds_a_small_front_and_does_not_call_it_complete(monkeypatch):
    shop = dated(9, seed=1)
    complete = lefs.pareto(shop, PAIR)
    monkeypatch.setattr(driver, "MOST_JOBS", 8)
    searched = lefs.pareto(shop, PAIR)
    assert values(searched) == pytest.approx(values(complete))
    assert not searched.attrs["complete"] and "approximate" in repr(searched)


def test_without_a_time_limit_the_seed_alone_decides(monkeypatch):
    monkeypatch.setattr(driver, "_DEFAULT_WORK", 10**7)
    shop = dated(30)
    front = lefs.pareto(shop, PAIR)
    check_rows(shop, front)
    monkeypatch.setattr(run, "clock", itertools.count(step=1000).__next__)
    assert front.equals(lefs.pareto(shop, PAIR))
    assert not front.equals(lefs.pareto(shop, PAIR, seed=1))


@pytest.mark.parametrize("jobs", [10, 20])
def test_a_front_cut_short_by_the_clock_is_not_complete(jobs, monkeypatch):
    monkeypatch.setattr(run, "clock", itertools.count(step=0.001).__next__)
    shop = dated(jobs)
    front = lefs.pareto(shop, PAIR, time_limit=0.05)
    assert (front.attrs["complete"], front.attrs["stopped"]) == (False, "time limit")
    assert "approximate" in repr(front) and "approximate" in front._repr_html_()
    check_rows(shop, front)


@pytest.mark.parametrize(("jobs", "call"), [(6, 1), (6, 600), (12, 50)])
def test_an_interrupted_front_is_not_complete(jobs, call):
    calls = itertools.count(1)

    def first_job(C):
        if next(calls) == call:
            signal.raise_signal(signal.SIGINT)
        return C[0]

    shop, pair = dated(jobs), [Custom(first_job), "makespan"]
    front = lefs.pareto(shop, pair)
    assert (front.attrs["complete"], front.attrs["stopped"]) == (False, "interrupted")
    check_rows(shop, front, pair)


def test_a_kernel_that_disagrees_with_the_model_gives_no_front(monkeypatch):
    other = lefs.kernels.timing_of(dated(5, seed=1))
    monkeypatch.setattr("lefs.search.search.timing_of", lambda *_: other)
    with pytest.raises(RuntimeError, match="different completion times"):
        lefs.pareto(dated(5), PAIR)


@pytest.mark.parametrize(
    ("objectives", "settings", "message"),
    [
        ("makespan", {}, "list of two"),
        (["makespan"], {}, "exactly two"),
        (["makespan", "tadc", "total-completion"], {}, "exactly two"),
        (["makespan", "Makespan"], {}, "twice"),
        (["makespan", Mix({"makespan": 1})], {}, "twice"),
        (PAIR, {}, "needs due dates"),
        (["makespan", "speed"], {}, "unknown objective"),
        (["makespan", "tadc"], {"time_limit": 0}, "time_limit"),
        (["makespan", "tadc"], {"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_refused(objectives, settings, message):
    with pytest.raises(ValueError, match=message):
        lefs.pareto(lefs.generate(4, 2, seed=0), objectives, **settings)


def test_only_a_whole_complete_front_is_shown_as_complete():
    def drawn(front):
        return lefs.plots.front(front, Figure().subplots())

    front = lefs.pareto(dated(7, seed=1), PAIR)
    ax = drawn(front)
    assert (ax.lines[0].get_xydata() == values(front)).all()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("makespan", "total tardiness")
    assert "complete" in ax.get_title() and "complete" in repr(front)
    assert "complete" not in drawn(front[1:]).get_title() + repr(front[1:])
    assert "approximate" in drawn(lefs.pareto(dated(7), PAIR, time_limit=1e-9)).get_title()
