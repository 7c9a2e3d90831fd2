"""Every method's plans are held against an independent checker, and small ones against the best."""

import itertools
import signal

import numpy as np
import pytest
from effort import ROUNDS
from oracle import needs_posix
from plants import OBJECTIVES, check, random_case, value_of

import lefs
from benchmarks.hybrid_bound import is_impossible
from benchmarks.plant_shops import factory, workshop
from lefs.plant.floor import Task
from lefs.plant.simulation import simulate


def shuffles(shop, search):
    for _ in search.iterations():
        search.evaluate(search.rng.permutation(len(shop.jobs)))


def inserts(shop, search):
    order = []
    for job in range(len(shop.jobs)):
        order.insert(search.insertions(order, job).argmin(), job)
    return order


METHODS = ["ga", "sa", "aco", "pso", "random", "neh", "ig", "edd", shuffles, inserts]


@pytest.mark.parametrize("first", range(0, 110 * ROUNDS, 22))
def test_random_mixes_of_everything_pass_the_checker(first):
    for seed in range(first, first + 22):
        case, objective = random_case(seed), OBJECTIVES[seed % len(OBJECTIVES)]
        for method, evaluations in (("auto", 1500), (METHODS[seed % len(METHODS)], 40)):
            result = lefs.solve(case.plant, method, objective=objective, evaluations=evaluations)
            done = check(case, result.schedule)
            assert result.value == pytest.approx(value_of(case, done, objective), abs=1e-7)
            assert result.makespan == pytest.approx(done.max())
            assert result.jobs.set_index("job")["finish"].sort_index().tolist() == done.tolist()


def every_plan(plant):
    def of_stage(stage):
        jobs = np.flatnonzero(plant.shop.times[:, stage]).tolist()
        for order in itertools.permutations(jobs):
            for machines in itertools.product(plant.machines_of(stage), repeat=len(jobs)):
                yield tuple(map(Task, order, machines))

    return list(map(list, map(of_stage, range(len(plant.stages)))))


def test_auto_finds_the_best_of_all_plans_and_no_bound_is_above_it():
    proved = tried = 0
    for seed in range(37 * ROUNDS):
        case = random_case(seed, most_jobs=4, most_stages=2)
        if np.prod(list(map(len, stages := every_plan(case.plant)))) > 600:
            continue
        ends = {tuple(simulate(case.plant, plan).finish) for plan in itertools.product(*stages)}
        for objective in OBJECTIVES[seed % 3 :: 3]:
            best = min(value_of(case, np.array(done), objective) for done in ends)
            result = lefs.solve(case.plant, objective=objective, evaluations=30_000)
            assert result.lower_bound <= best + 1e-7
            if not objective.startswith(("tadc", "common")):  # these may gain by waiting
                assert result.value == pytest.approx(best, abs=1e-7), (seed, objective)
            tried, proved = tried + 1, proved + result.optimal
    assert tried > 67 * ROUNDS and 0.3 * tried < proved < tried


@pytest.mark.parametrize("seed", range(12))
def test_a_plant_with_nothing_special_is_no_worse_than_the_lines_optimum(seed):
    rng = np.random.default_rng(seed)
    times, objective = rng.integers(1, 50, (7, 4)), OBJECTIVES[seed % 4]
    shop = lefs.Instance(times, [None, -0.2][seed % 2], due=rng.integers(50, 250, 7))
    best = lefs.evaluate(shop, list(itertools.permutations(range(7))), objective).min()
    result = lefs.solve(lefs.Plant(shop), objective=objective, evaluations=20_000)
    assert result.value <= best * (1 + 1e-9)


def test_overtaking_beats_every_common_order():
    shop = lefs.Instance([[4, 1, 1, 4], [1, 4, 4, 1]])  # the textbook's example
    assert lefs.solve(shop, "exact").makespan == 14
    assert lefs.solve(lefs.Plant(shop)).makespan == 12


@pytest.mark.parametrize("seed", [201, 202])
def test_auto_reaches_the_optimum_that_cp_sat_proves(seed):
    pytest.importorskip("pyjobshop")
    from benchmarks.plant_model import pyjobshop

    plant = workshop(6, 3, seed)
    peer = pyjobshop(plant, 60, "total-tardiness")
    assert peer.optimal and peer.value > 0
    assert lefs.solve(plant, objective="total-tardiness", evaluations=200_000).value == peer.value


def test_sweeps_improve_on_one_order_with_skips_and_releases():
    rng = np.random.default_rng(0)
    times = rng.integers(1, 99, (30, 8)) * (rng.random((30, 8)) > 0.1)
    plant = lefs.Plant(lefs.Instance(times, release=rng.integers(0, 80, 30)), [3] * 8)
    one_order = lefs.solve(plant, lefs.SA(move="insert", L=2), evaluations=20_000)
    assert lefs.solve(plant, evaluations=40_000).makespan < 0.985 * one_order.makespan


def test_a_seed_gives_one_plan_and_a_budget_is_kept():
    plant = factory(30, 4, seed=0)
    runs = [
        lefs.solve(plant, objective="total-tardiness", evaluations=3000, seed=s) for s in (0, 0, 1)
    ]
    assert runs[0].schedule.equals(runs[1].schedule)
    assert not runs[0].schedule.equals(runs[2].schedule)
    assert runs[0].stopped == "evaluations" and runs[0].evaluations == 3000
    assert lefs.solve(plant, objective="tadc", evaluations=1).evaluations == 1
    assert runs[0].history["value"].is_monotonic_decreasing
    assert runs[0].value < lefs.solve(plant, "edd", objective="total-tardiness").value


@pytest.mark.parametrize(
    ("limit", "reason"),
    [({"iterations": 40}, "iterations"), ({"time_limit": 0.05}, "time_limit"), ({}, "stall")],
)
def test_any_limit_ends_the_run(limit, reason):
    method = lefs.Auto(stall=30 if reason == "stall" else None)
    assert lefs.solve(workshop(20, 4, 0), method, objective="tadc", **limit).stopped == reason


def test_a_warm_start_is_never_lost():
    plant = workshop(20, 4, 0)
    found = lefs.solve(
        plant, lambda shop, search: np.argsort(shop.due), objective="total-tardiness"
    )
    start = np.argsort(plant.shop.due)
    again = lefs.solve(plant, "random", objective="total-tardiness", start=start, evaluations=5)
    assert again.value == found.value


@needs_posix
def test_ctrl_c_gives_the_best_plan_so_far():
    def interrupts(shop, search):
        search.evaluate(range(len(shop.jobs)))
        signal.raise_signal(signal.SIGINT)
        shuffles(shop, search)

    case = random_case(3)
    result = lefs.solve(case.plant, interrupts)
    assert result.interrupted and result.makespan == check(case, result.schedule).max()


def test_the_bound_by_stage_counts_machines_and_their_hours():
    shop = lefs.Instance([[4]] * 9, unit="h", start="2027-03-22 06:00", hours="Mon-Fri 06:00-14:00")
    result = lefs.solve(lefs.Plant(shop, {"M1": 2}, {"M1 2": "Mon-Fri 06:00-22:00"}))
    assert result.lower_bound == pytest.approx(30) and result.makespan == 32  # 24 h on Monday
    assert not result.optimal


def test_the_bound_that_checks_records_never_refutes_a_schedule_that_exists():
    refuted = 0
    for seed in range(8):
        times = np.random.default_rng(seed).integers(1, 9, (7, 3))
        found = int(
            lefs.solve(lefs.Plant(lefs.Instance(times), [2] * 3), evaluations=2000).makespan
        )
        assert not is_impossible(times, [2] * 3, found)
        refuted += is_impossible(times, [2] * 3, found - 1)
    assert refuted >= 2  # it is a relaxation, and does not close every gap
