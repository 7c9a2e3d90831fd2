"""What every method promises."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from oracle import power_makespan

import lefs
from lefs.search import search as search_module

SHOP = lefs.generate(30, 6, seed=3)


def shuffles(shop, search):
    for _ in search.iterations():
        search.evaluate(search.rng.permutation(len(shop.jobs)))


SAMPLERS = [
    "ga",
    "sa",
    "aco",
    "pso",
    "random",
    shuffles,
    lefs.SA(move="insert"),
    lefs.SA(move="keys"),
]
ITERATIVE = [*SAMPLERS, "ig", "exact", "auto"]
ALL = [*ITERATIVE, "neh"]


def name_of(method):
    """A function's text holds its address, which differs between the processes of a test run."""
    return getattr(method, "__name__", str(method))


@pytest.mark.parametrize("method", ALL, ids=name_of)
def test_the_result_is_honest_and_repeats(method):
    result, again = (lefs.solve(SHOP, method, seed=5, iterations=4) for _ in range(2))
    order = result.sequence.tolist()
    assert sorted(order) == list(range(30))
    assert result.makespan == pytest.approx(power_makespan(SHOP.times, SHOP.learning.index, order))
    assert (order, result.evaluations) == (again.sequence.tolist(), again.evaluations)
    assert (result.stopped, result.iterations) == (
        ("finished", 0) if method == "neh" else ("iterations", 4)
    )
    assert (result.lower_bound is None) == (result.gap is None) == (method not in ("exact", "auto"))
    assert not result.optimal
    history = result.history
    assert history["makespan"].is_monotonic_decreasing
    assert all(
        history[axis].is_monotonic_increasing for axis in ("iteration", "evaluations", "seconds")
    )
    assert history.iloc[-1].tolist() == [
        result.iterations,
        result.evaluations,
        result.seconds,
        result.makespan,
    ]
    assert result.schedule["finish"].max() == result.makespan


@pytest.mark.parametrize("method", [*SAMPLERS, "ig"], ids=name_of)
def test_seeds_differ(method):
    assert (
        len(
            {tuple(lefs.solve(SHOP, method, seed=seed, iterations=3).sequence) for seed in range(3)}
        )
        == 3
    )


@pytest.mark.parametrize("method", SAMPLERS, ids=name_of)
@pytest.mark.parametrize("budget", [1, 777])
def test_evaluations_are_spent_exactly(method, budget):
    result = lefs.solve(SHOP, method, evaluations=budget)
    assert (result.evaluations, result.stopped) == (budget, "evaluations")


@pytest.mark.parametrize("method", ITERATIVE, ids=name_of)
def test_a_time_limit_is_used_and_kept_on_a_clock_that_ticks_at_each_look(method, monkeypatch):
    ticks = iter(range(10**9))
    monkeypatch.setattr(search_module, "clock", lambda: next(ticks))
    result = lefs.solve(SHOP, method, time_limit=300)
    assert result.stopped == "time_limit"
    assert 300 <= result.seconds <= 306


@pytest.mark.parametrize("method", ALL, ids=name_of)
def test_a_warm_start_is_never_made_worse(method):
    good = lefs.solve(SHOP, "ig", iterations=30)
    for budget in ({"iterations": 2}, {"evaluations": 1}, {"time_limit": 1e-9}):
        assert lefs.solve(SHOP, method, start=good.sequence, **budget).makespan <= good.makespan


@pytest.mark.parametrize("method", ALL, ids=name_of)
@pytest.mark.parametrize(("times", "optimum"), [([[5]], 5), ([[0, 0], [0, 0]], 0), ([[1], [2]], 3)])
def test_the_smallest_shops(method, times, optimum):
    assert lefs.solve(lefs.Instance(times), method, iterations=3).makespan == optimum


@pytest.mark.parametrize("kind", [lefs.GA, lefs.SA, lefs.ACO, lefs.PSO, lefs.IG])
def test_the_stall_rule(kind):
    result = lefs.solve(SHOP, kind(stall=10))
    assert result.stopped == "stall"
    assert result.iterations == result.history["iteration"].iloc[-2] + 10


@pytest.mark.parametrize("method", ITERATIVE, ids=name_of)
def test_ctrl_c_returns_the_best_so_far(method, monkeypatch):
    looks = iter(range(10**9))

    def clock():
        if next(looks) == 40:
            signal.raise_signal(signal.SIGINT)
        return 0.0

    monkeypatch.setattr(search_module, "clock", clock)
    result = lefs.solve(SHOP, method, time_limit=1)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert (result.interrupted, result.stopped) == (True, "interrupted")
    assert (
        result.makespan
        == lefs.makespan(SHOP, result.sequence)
        <= result.history["makespan"].iloc[0]
    )


def test_a_users_method_can_offer_charge_and_prove():
    def one_machine(shop, search):
        search.raise_bound(shop.times.sum())
        search.charge(3 * shop.times.size)
        assert search.goes_on()
        search.offer([1, 0])
        assert not search.goes_on()

    result = lefs.solve(lefs.Instance([[2], [3]]), one_machine)
    assert (result.labels, result.optimal, result.evaluations) == (["2", "1"], True, 3)


@pytest.mark.parametrize(
    "lie", [lambda _, s: s.offer(range(30), 1.0), lambda _, s: s.raise_bound(1e9) or range(30)]
)
def test_a_false_makespan_or_bound_is_caught(lie):
    with pytest.raises(RuntimeError):
        lefs.solve(SHOP, lie)


def test_ctrl_c_breaks_into_a_users_function():
    def stubborn(shop, search):
        search.evaluate(range(30))
        signal.raise_signal(signal.SIGINT)
        raise AssertionError("it went on")

    assert lefs.solve(SHOP, stubborn).interrupted


def test_an_ignored_ctrl_c_stays_ignored():
    def pressing(shop, search):
        signal.raise_signal(signal.SIGINT)
        return range(30)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    assert not lefs.solve(SHOP, pressing).interrupted
    assert signal.getsignal(signal.SIGINT) is signal.SIG_IGN


def test_progress_goes_to_standard_error(capsys):
    lefs.solve(SHOP, "ga", iterations=3, progress=True)
    printed = capsys.readouterr()
    assert (printed.out, "ga" in printed.err) == ("", True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lefs.solve(SHOP, "tabu"), "unknown method 'tabu'; choose from auto"),
        (lambda: lefs.solve(SHOP, time_limit=float("nan")), "time_limit"),
        (lambda: lefs.solve(SHOP, iterations=0), "iterations"),
        (lambda: lefs.solve(SHOP, seed=-1), "seed"),
        (lambda: lefs.solve(SHOP, start=[0, 1]), "job 3 is missing"),
        (lambda: lefs.solve([[1]]), "Instance"),
        (lambda: lefs.solve(SHOP, lambda shop: 0), "two arguments"),
        (lambda: lefs.solve(SHOP, lambda shop, search: None), "neither returned"),
        (lambda: lefs.solve(SHOP, lambda shop, search: [0] * 30), "job 1 is repeated"),
        (lambda: lefs.GA(elite=0.7, immigrants=0.4), "more than 1"),
        (lambda: lefs.GA(population=2.5), "population"),
        (lambda: lefs.ACO(q0=2), "q0"),
        (lambda: lefs.SA(move="flip"), "unknown move"),
        (lambda: lefs.PSO(clamp="no"), "clamp"),
        (lambda: lefs.Exact(memory_mb=0), "memory_mb"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_results_do_not_depend_on_avx512():
    code = (
        "import lefs, json; shop = lefs.generate(50, 3, seed=1);"
        "found = [lefs.solve(shop, m, iterations=25) for m in ('ga', 'sa', 'aco', 'pso', 'auto')];"
        "print(json.dumps([[r.makespan, r.lower_bound, r.labels] for r in found]))"
    )
    features = np._core._multiarray_umath.__cpu_dispatch__
    wide = " ".join(name for name in features if name == "X86_V4" or "AVX512" in name)
    outputs = [
        json.loads(subprocess.check_output([sys.executable, "-c", code], env=os.environ | extra))
        for extra in ({}, {"NPY_DISABLE_CPU_FEATURES": wide})
    ]
    assert outputs[0] == outputs[1]
