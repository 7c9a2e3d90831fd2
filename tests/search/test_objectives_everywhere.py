"""Every method takes every objective, and says only what is true of it."""

import pickle
from itertools import permutations

import numpy as np
import pytest
from effort import sparing_the_compiler
from oracle import OBJECTIVES, PUBLIC, needs_public_data
from scipy.optimize import linear_sum_assignment

import lefs
from lefs.learning import Custom, Deteriorating, Experience
from lefs.objectives import TADC, CommonDueDate, Mix, as_objective

SHOP = lefs.with_due_dates(lefs.generate(6, 3, seed=3), seed=3).replace(release=[0, 9, 0, 40, 5, 0])
ORDERS = list(permutations(range(6)))
SQUARES = lefs.objectives.Custom(lambda C: ((C - SHOP.due) ** 2).sum() - 1e5)


def sampling(shop, search):
    for _ in search.iterations():
        search.evaluate(search.rng.random((200, len(shop.jobs))).argsort())


METHODS = [
    *(kind(evaluations=6000) for kind in (lefs.GA, lefs.ACO, lefs.PSO, lefs.RandomSearch)),
    lefs.SA(iterations=6000, cooling="geometric", hot=20),
    lefs.IG(iterations=30),
    lefs.Heuristic(sampling, iterations=30),
    lefs.Auto(),
    lefs.Exact(),
]


@pytest.mark.parametrize("objective", [*OBJECTIVES, SQUARES], ids=str)
def test_every_method_minimises_the_objective_that_it_was_given(objective):
    values = np.sort(lefs.evaluate(SHOP, ORDERS, objective))
    for method in METHODS:
        result = lefs.solve(SHOP, method, objective=objective)
        assert result.value == lefs.evaluate(SHOP, result.sequence, objective) <= values[5], method
        assert result.optimal == method.gives_bound
        assert result.objective == str(objective)
        column = "makespan" if objective == "makespan" else "value"
        assert result.history[column].iloc[-1] == result.value
        assert ("makespan" in repr(result)) == ("makespan" in str(objective))
    assert lefs.solve(SHOP, "neh", objective=objective).value <= values[len(values) // 5]


@pytest.mark.parametrize("law", [Experience(-0.2), Deteriorating(0.1), Custom(lambda p, r: p / r)])
@sparing_the_compiler()
def test_the_heuristics_take_an_objective_under_each_kind_of_law(law):
    shop = SHOP.with_learning(law)
    for objective in ("weighted-tardiness", SQUARES):
        median = np.median(lefs.evaluate(shop, ORDERS, objective))
        for method in ("ga", "sa", "aco", "pso", "neh", "ig"):
            assert lefs.solve(shop, method, objective=objective, evaluations=200).value < median


@pytest.mark.parametrize("objective, best", [("total-tardiness", 0), ("max-lateness", -1e4)])
def test_a_value_of_zero_or_less_troubles_no_method(objective, best):
    shop = lefs.Instance([[0, 0]] * 4, due=1e4)
    for method in [*METHODS, "neh"]:
        result = lefs.solve(shop, method, objective=objective)
        assert (result.value, result.gap) == (best, 0 if result.optimal else None)


def test_a_bound_that_is_not_positive_gives_a_distance_and_no_gap():
    shop = lefs.generate(60, 8, seed=1).replace(due=5000)
    result = lefs.solve(shop, objective="max-lateness", evaluations=3000)
    assert (result.lower_bound < result.value < 0, result.gap) == (True, None)
    distance = float(result.quality.removeprefix("at most ").removesuffix(" above the optimum"))
    assert 1 <= distance / (result.value - result.lower_bound) < 1.001


@pytest.mark.parametrize("objective", [TADC(), CommonDueDate(1, 2), lefs.objectives.Custom(np.ptp)])
def test_where_there_is_no_bound_none_is_claimed(objective):
    result = lefs.solve(lefs.generate(30, 3, seed=1), objective=objective, evaluations=3000)
    assert (result.lower_bound, result.gap, result.quality) == (
        None,
        None,
        "no bound on the optimum",
    )


def test_one_machine_is_proved_by_the_assignment_that_the_review_gives():
    shop, r, n = lefs.generate(60, 1, seed=1), np.arange(1, 61), 60
    times = shop.times[:, 0] * r[:, None] ** shop.learning.index[:, 0]
    for objective, weights in [
        (CommonDueDate(2, 3, 1), np.minimum(2 * (r - 1), 3 * (n - r + 1)) + n - r + 1),
        (CommonDueDate(2, 3, due_date=1), np.minimum(n + 2 * (r - 1), 3 * (n - r + 1))),
        (Mix({"total-completion": 0.4, TADC(): 0.6}), (0.4 + 1.2 * (r - 1)) * (n - r + 1)),
    ]:
        costs, result = weights[:, None] * times, lefs.solve(shop, objective=objective)
        assert result.optimal
        assert result.value == pytest.approx(costs[linear_sum_assignment(costs)].sum())


def test_the_result_says_which_common_due_date_is_best():
    result = lefs.solve(lefs.Instance([[1], [2], [4]]), objective=CommonDueDate(1, 1))
    assert (result.labels[0], result.due_date, result.value) == ("3", result.jobs["finish"][1], 3)


def test_neh_starts_from_the_order_that_suits_the_objective():
    shop = lefs.Instance([[4], [1], [3]], due=[5, 9, 2], weights=[8, 1, 0])
    starts = {
        "makespan": [0, 2, 1],
        "total-completion": [1, 2, 0],
        "weighted-completion": [0, 1, 2],
        "total-tardiness": [2, 0, 1],
    }
    for objective, order in starts.items():
        first = lefs.solve(shop, "neh", objective=objective).history.iloc[0, -1]
        assert first == lefs.evaluate(shop, order, objective)


def test_no_idle_time_is_inserted_but_for_a_release():
    shop = lefs.Instance([[2, 2], [2, 2]], release=[0, 7], due=99)
    assert lefs.schedule(shop, [0, 1])["start"].tolist() == [0, 2, 7, 9]


def test_a_job_late_only_by_rounding_is_on_time():
    shop = lefs.Instance([[0.1], [0.2]], due=0.3)
    assert (
        lefs.evaluate(shop, [0, 1], "tardy-jobs")
        == lefs.solve(shop, objective="tardy-jobs").value
        == 0
    )


@pytest.mark.parametrize("text", OBJECTIVES)
def test_an_objective_is_read_back_from_its_name(text):
    objective = as_objective(text)
    assert as_objective(str(objective)) == objective == pickle.loads(pickle.dumps(objective))


@pytest.mark.parametrize(
    "fields, objective, message",
    [
        ({"due": [1, 2]}, "makespan", "due date by job needs one value for each of 3 jobs"),
        ({"due": [1, np.nan, 3]}, "makespan", "due date of job B is missing"),
        ({"due": [1, None, 3]}, "makespan", "due date of job B is missing"),
        ({"due": {"A": 1, "C": 1}}, "makespan", "due date has no value for job B"),
        ({"weights": [1, 1, -2]}, "makespan", "weight of job C is negative"),
        ({"release": [-1, 0, 0]}, "makespan", "release date of job A is negative"),
        ({"release": [0, np.inf, 0]}, "makespan", "release date of job B"),
        ({}, "tardy-jobs", "tardy-jobs needs due dates"),
        ({}, "makespan + 2*max-lateness", "needs due dates"),
        ({}, "tardyness", "unknown objective 'tardyness'"),
        ({}, "-1*makespan + tadc", "weight of makespan"),
        ({}, "common-due-date:early=1", "unknown price 'early'"),
        ({}, max, "objectives.Custom"),
        ({}, lefs.objectives.Custom(lambda C: np.nan), "one finite number"),
    ],
)
def test_bad_input_is_named(fields, objective, message):
    with pytest.raises(ValueError, match=message):
        lefs.solve(lefs.Instance([[1], [2], [3]], jobs="ABC", **fields), objective=objective)


def test_the_optimum_of_total_completion_on_ta001_is_the_published_one():
    result = lefs.solve(lefs.taillard(1), objective="total-completion", evaluations=2_000_000)
    assert result.lower_bound <= result.value == 14033


@needs_public_data
def test_our_due_dates_span_what_those_of_vallada_do():
    table = np.loadtxt(
        PUBLIC / "records/vallada_tardiness/I_0.4_0.6_150_10_1.csv", delimiter=",", skiprows=1
    )
    ours = lefs.with_due_dates(lefs.Instance(table[:, 1:]), seed=0, tardiness=0.4, spread=0.6).due
    assert [ours.min(), ours.max()] == pytest.approx(
        [table[:, 0].min(), table[:, 0].max()], rel=0.05
    )
