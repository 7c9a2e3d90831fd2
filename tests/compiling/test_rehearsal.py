"""A rehearsal foresees the kernels of the real run, and leaves that run as it is."""

import numpy as np
import pytest
from laws import cases

import lefs
from lefs.compiling import jit, processes
from lefs.kernels import timing_of
from lefs.learning import Custom, Pieces
from lefs.solver import rehearsal


def shop_with_everything(jobs=9, seed=0):
    rng = np.random.default_rng(seed)
    return lefs.Instance(
        rng.integers(5, 30, (jobs, 3)),
        due=rng.integers(30, 120, jobs),
        release=rng.integers(1, 9, jobs),
        groups=[f"g{job * 7 % 6}" for job in range(jobs)],
        setups=rng.integers(0, 9, (3, 6, 6)),
        quantities=rng.integers(1, 9, jobs),
    )


@pytest.mark.parametrize("name", [*cases(0, jobs=9)[1], "pieces"])
def test_the_first_jobs_are_a_shop_of_the_same_kind(name):
    import numba

    times, laws = cases(0, jobs=9)
    law = Pieces(-0.2) if name == "pieces" else laws[name][0]
    shop = shop_with_everything().replace(times=times, learning=law)
    small = rehearsal.first_jobs(shop)
    assert len(small.jobs) == 5
    assert numba.typeof(timing_of(small)) == numba.typeof(timing_of(shop))
    if name != "remaining":  # which looks ahead, to the jobs that were cut
        first = lefs.schedule(shop, range(9)).query("job in @small.jobs")
        assert lefs.makespan(small, range(5)) == pytest.approx(first["finish"].max())


@pytest.fixture
def calls(monkeypatch):
    """Note each kernel that is called with its types, apart for a rehearsal and for the run."""
    import numba

    noted, call = {"rehearsal": set(), "run": set()}, jit.kernel.__call__

    def noting(kernel, *arguments):
        key = kernel.source, *map(type, arguments), type(getattr(arguments[0], "inner", None))
        if (key, jit.is_rehearsing()) not in met:
            met.add((key, jit.is_rehearsing()))
            types = tuple(map(numba.typeof, arguments))
            noted["rehearsal" if jit.is_rehearsing() else "run"].add((kernel.source, types))
        return call(kernel, *arguments)

    def rehearsed(rehearse):
        with jit.rehearsing(), np.errstate(all="ignore"):
            rehearse()
        return jit.before_compiling(lambda: None)

    met = set()
    monkeypatch.setattr(jit.kernel, "__call__", noting)
    monkeypatch.setattr(rehearsal, "_MOST_SECONDS", np.inf)
    for module in ("lefs.solver.exact", "lefs.plant.solving"):
        monkeypatch.setattr(f"{module}.rehearsed", rehearsed)
    return noted


def by_work(p, W):
    return p * (1 + W) ** -0.1


PROBLEMS = {
    "the paper's": (lambda: lefs.generate(20, 3, seed=1), "makespan"),
    "no learning": (lambda: lefs.taillard(11), "makespan"),
    "a user's law": (lambda: lefs.generate(12, 3, Custom(by_work, falls=True), seed=1), "makespan"),
    "tardiness with setups": (lambda: shop_with_everything(14), "total-tardiness"),
    "a plant": (lambda: lefs.Plant(lefs.generate(12, 3, "none", seed=1), [1, 2, 2]), "makespan"),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_rehearsal_foresees_the_run_and_changes_nothing(name, request):
    make, objective = PROBLEMS[name]
    alone = lefs.solve(make(), objective=objective, evaluations=100_000)
    calls = request.getfixturevalue("calls")
    result = lefs.solve(make(), objective=objective, evaluations=100_000)
    assert (result.labels, result.lower_bound) == (alone.labels, alone.lower_bound)
    assert len(calls["run"]) >= 3
    # `values` is reached only by a label search that ends with a better schedule.
    assert {source.__name__ for source, _ in calls["run"] - calls["rehearsal"]} <= {"values"}
    assert len(calls["rehearsal"] - calls["run"]) <= 2


def test_a_fault_in_a_rehearsal_is_left_to_the_run(monkeypatch):
    monkeypatch.setenv("LEFS_COMPILE_PROCESSES", "2")
    tried = []

    def rehearse():
        tried.append(True)
        raise ZeroDivisionError

    @jit.kernel
    def doubled(values):
        return 2 * values[0]

    monkeypatch.setattr(jit.Build, "load", lambda build: build.code is not None)
    with processes.rehearsed(rehearse):
        assert (doubled(np.ones(1)), doubled(np.ones(1, dtype=int)), tried) == (2, 2, [True])
