"""Several threads: one result for a seed, true proofs, and limits that hold for the whole."""

import itertools
import signal
import threading

import numpy as np
import pytest
from oracle import needs_posix
from plants import check, random_case

import lefs
from benchmarks.plant_shops import workshop
from lefs.cli import main
from lefs.solver import team

PROBLEMS = {
    "learning": (lefs.generate(40, 8, seed=1), "makespan", 900_000),
    "classical": (lefs.generate(40, 15, "none", seed=1), "makespan", 300_000),
    "tardiness": (
        lefs.with_due_dates(lefs.generate(40, 10, seed=1), seed=1, tardiness=0.7),
        "total-tardiness",
        600_000,
    ),
    "plant": (workshop(25, 4, 0), "total-tardiness", 300_000),
}


@pytest.fixture
def frequent_meetings(monkeypatch):
    monkeypatch.setattr(team, "_CHUNKS_BETWEEN_MEETINGS", 0.05)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_seed_and_a_count_of_threads_give_one_result(name, frequent_meetings):
    shop, objective, evaluations = PROBLEMS[name]
    settings = {"objective": objective, "evaluations": evaluations, "threads": 3}
    first, second = (lefs.solve(shop, **settings) for _ in range(2))
    assert first.schedule.equals(second.schedule)
    assert (first.lower_bound, first.evaluations) == (second.lower_bound, second.evaluations)
    assert first.stopped == "evaluations" and 0.9 < first.evaluations / evaluations < 1.2


def test_what_a_helper_finds_reaches_the_leader_at_a_fixed_amount_of_work():
    shop, seen = lefs.generate(6, 2, seed=0), []
    best = min(itertools.permutations(range(6)), key=lambda order: lefs.makespan(shop, order))

    def work_on(search, order):
        search.offer(order)
        for _ in search.iterations():
            search.charge(search.chunk)
            seen.extend([search.best_value] * (order is not best))

    def both(shop, search):
        lead, help_out = (
            lambda run, order=order: work_on(run, order) for order in (range(6), best)
        )
        team.together(search, 2, lead, help_out, is_timed=False)

    lefs.solve(shop, both, iterations=20)
    assert seen == [lefs.makespan(shop, range(6))] * 12 + [lefs.makespan(shop, best)] * 8


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_proofs_stay_true(method, frequent_meetings):
    every = list(itertools.permutations(range(7)))
    for seed, objective in enumerate(["makespan", "total-tardiness", "total-completion"] * 3):
        shop = lefs.with_due_dates(lefs.generate(7, 4, seed=seed), seed=seed)
        result = lefs.solve(shop, method, objective=objective, threads=2)
        assert result.optimal
        assert result.value == pytest.approx(lefs.evaluate(shop, every, objective).min())


def test_plants_stay_sound(frequent_meetings):
    for case in map(random_case, range(12)):
        result = lefs.solve(case.plant, objective="total-completion", evaluations=30_000, threads=2)
        assert result.value == pytest.approx(check(case, result.schedule).sum())


@needs_posix
@pytest.mark.parametrize("name", ["learning", "plant"])
def test_ctrl_c_ends_every_thread(name, monkeypatch):
    shop, objective, _ = PROBLEMS[name]
    before, meet = threading.active_count(), team._Team.meet

    def interrupting(self, member):
        if member is self.members[0] and member.reached > 3 and not member.search.stopped:
            signal.raise_signal(signal.SIGINT)
        meet(self, member)

    monkeypatch.setattr(team._Team, "meet", interrupting)
    assert lefs.solve(shop, objective=objective, evaluations=10**12, threads=3).interrupted
    assert threading.active_count() == before


def test_a_fault_in_a_helper_is_raised():
    def objective(completions):
        if threading.current_thread() is not threading.main_thread():
            raise ZeroDivisionError
        return float(np.sum(completions))

    with pytest.raises(ZeroDivisionError):
        own = lefs.objectives.Custom(objective)
        lefs.solve(lefs.generate(12, 2, seed=0), objective=own, evaluations=10**9, threads=2)


def test_only_auto_and_exact_take_threads():
    shop = lefs.generate(5, 2, seed=0)
    assert lefs.solve(shop, "neh", threads=1).method == "neh"
    for method, threads, message in (("ga", 2, "only auto and exact"), ("auto", 0, "at least 1")):
        with pytest.raises(ValueError, match=message):
            lefs.solve(shop, method, threads=threads)


@pytest.mark.parametrize(
    ("flags", "threads"),
    [
        ([], None),
        (["--time-limit", "5"], 7),
        (["--time-limit", "5", "--threads", "1"], 1),
        (["--time-limit", "5", "--method", "neh"], None),
    ],
)
def test_the_command_uses_every_core_under_a_time_limit(flags, threads, monkeypatch, tmp_path):
    asked, solve = [], lefs.solve
    monkeypatch.setattr("joblib.cpu_count", lambda: 7)
    monkeypatch.setattr(lefs, "solve", lambda *a, **k: asked.append(k["threads"]) or solve(*a, **k))
    lefs.write(lefs.generate(5, 2, seed=0), tmp_path / "shop.json")
    assert main(["solve", str(tmp_path / "shop.json"), *flags]) == 0
    assert asked == [threads]
