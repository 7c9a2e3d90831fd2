"""The textbook's rules, and one machine by assignment."""

import itertools

import numpy as np
import pytest
from oracle import loop_completions, loop_value
from scipy.optimize import linear_sum_assignment

import lefs
from lefs.learning import FixedGain, Linear, Table, by_job
from lefs.objectives import TADC, CommonDueDate, Mix
from lefs.solver.local.classical import RULES
from lefs.study import Study
from lefs.study.stored.agreement import witness

THEOREMS = [
    ("spt", 1, "total-completion"),
    ("wspt", 1, "weighted-completion"),
    ("edd", 1, "max-lateness"),
    ("moore", 1, "tardy-jobs"),
    ("johnson", 2, "makespan"),
    ("cds", 2, "makespan"),
]


@pytest.mark.parametrize(("rule", "machines", "objective"), THEOREMS)
def test_without_learning_each_rule_is_optimal_for_its_problem(rule, machines, objective):
    for seed in range(60):
        rng, jobs = np.random.default_rng(seed), 1 + seed % 6
        p = rng.integers(0, [4, 30][seed % 2], (jobs, machines)) / [1, 10, 1][seed % 3]
        due = rng.integers(-1, 10 * p.sum() + 1, jobs) / 10
        shop = lefs.Instance(p, due=due, weights=rng.integers(0, 5, jobs))
        least = min(
            loop_value(objective, shop, loop_completions(p, order, lambda i, j, *_, p=p: p[i, j]))
            for order in itertools.permutations(range(jobs))
        )
        result = lefs.solve(shop, rule, objective=objective)
        assert result.value == pytest.approx(least)
        assert (result.lower_bound, result.stopped, result.method) == (None, "finished", rule)


def test_orders_worked_by_hand():
    one = lefs.Instance([[4], [3], [6], [2]], due=[4, 8, 10, 9], weights=[4, 1, 3, 0], jobs="ABCD")
    two = lefs.Instance([[3, 6], [5, 2], [1, 2], [6, 6], [7, 5]], jobs="ABCDE")
    three = lefs.Instance([[5, 9, 4], [2, 1, 3], [4, 2, 8], [6, 3, 1]], jobs="ABCD")
    expected = [
        (one, "spt", "DBAC"),
        (one, "wspt", "ACBD"),
        (one, "edd", "ABDC"),
        (one, "moore", "ABDC"),
        (one.replace(due=[4, 6, 10, 11]), "moore", "BCDA"),
        (two, "johnson", "CADEB"),
        (three, "spt", "BDCA"),
        (three, "wspt", "BDCA"),
        (three, "palmer", "CBAD"),  # slopes −2, 2, 8, −10
        (three, "cds", "BCAD"),
    ]
    for shop, rule, order in expected:
        for learning in (None, -0.3):
            assert "".join(lefs.solve(shop.with_learning(learning), rule).labels) == order


def test_cds_keeps_the_best_of_its_johnson_orders():
    winners = set()
    for seed in range(20):
        shop = lefs.generate(8, 5, "none", seed=seed)
        halves = [np.c_[shop.times[:, :k].sum(1), shop.times[:, -k:].sum(1)] for k in range(1, 5)]
        orders = [lefs.solve(lefs.Instance(each), "johnson").sequence for each in halves]
        makespans = lefs.makespan(shop, orders)
        assert lefs.solve(shop, "cds").makespan == makespans.min()
        winners.add(makespans.argmin())
    assert len(winners) == 4


@pytest.mark.parametrize(
    ("rule", "machines", "due", "message"),
    [
        ("edd", 2, None, "edd needs due dates, .* no due dates"),
        ("moore", 1, None, "moore needs one machine and due dates, .* no due dates"),
        ("moore", 2, 5, "has 2 machines$"),
        ("johnson", 3, None, "exactly two machines .* has 3 machines"),
        ("palmer", 1, None, "two machines or more"),
        ("cds", 1, None, "has 1 machine$"),
    ],
)
def test_a_rule_says_what_it_needs_before_a_study_starts(rule, machines, due, message):
    shop = lefs.Instance(np.ones((3, machines)), due=due)
    with pytest.raises(ValueError, match=message):
        lefs.solve(shop, rule)
    with pytest.raises(ValueError, match=message):
        Study([shop], [rule])


def test_a_rule_keeps_a_better_start():
    shop = lefs.generate(8, 3, seed=0)
    best = lefs.solve(shop)
    assert lefs.solve(shop, "spt").makespan > best.makespan
    assert lefs.solve(shop, "spt", start=best.sequence).makespan == best.makespan


N = 200
R = np.arange(1, N + 1)
WEIGHTS = {  # of the actual time in each position
    "makespan": np.ones(N),
    "total-completion": N - R + 1,
    CommonDueDate(2, 3, 1): np.minimum(2 * (R - 1), 3 * (N - R + 1)) + N - R + 1,
    CommonDueDate(5, 3, due_date=1): np.minimum(N + 5 * (R - 1), 3 * (N - R + 1)),
    TADC(): 2 * (R - 1) * (N - R + 1),
    Mix({"total-completion": 0.3, TADC(): 0.7}): (0.3 + 1.4 * (R - 1)) * (N - R + 1),
}


@pytest.mark.parametrize("objective", WEIGHTS, ids=str)
def test_auto_proves_200_jobs_on_one_machine_by_assignment(objective):
    rng = np.random.default_rng(0)
    p, u, r = rng.integers(1, 51, N), rng.random(N), R[:, None]
    table = 50 * rng.random((N, N))
    laws = [
        (-0.3, p * r**-0.3),
        (lefs.learning.Power(job=0.2 - u), p * r ** (0.2 - u)),
        (Linear(1, 0.004), p * (1 - 0.004 * r)),
        (FixedGain(by_job(u / N)), p - u / N * r),
        (Table(table[:, :, None]), table),
    ]
    for law, actual in laws:
        cost = WEIGHTS[objective][:, None] * actual
        result = lefs.solve(lefs.Instance(p[:, None], law), objective=objective)
        assert result.optimal
        assert result.value == pytest.approx(cost[linear_sum_assignment(cost)].sum(), rel=1e-9)


def test_every_rule_has_a_witness_of_its_own():
    assert len({witness(rule()) for rule in RULES} - {None}) == 7
