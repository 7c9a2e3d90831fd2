"""`lefs.paper` by itself: its model, its runs, and its command."""

import ast
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import ROOT, power_makespan

import lefs
from lefs import paper
from lefs.paper import experiment
from lefs.study.manifest import read_manifest
from lefs.study.stored.agreement import arithmetic

SHOP = paper.random_shop(jobs=8, machines=3, seed=1)
STATES = {
    paper.GA: {"keys", "values"},
    paper.SA: {"order", "value", "accepted"},
    paper.ACO: {"pheromone", "values"},
    paper.PSO: {"positions", "velocities", "values"},
}
STORED = ROOT / "data" / "results"
needs_the_stored_arithmetic = pytest.mark.skipif(
    read_manifest(STORED / "manifest.json")["arithmetic"] != arithmetic(),
    reason="the stored runs were made with other packages, or another maths library",
)


@given(st.integers(1, 12), st.integers(1, 5), st.integers(0, 10**6))
def test_the_makespan_is_that_of_a_plain_loop(jobs, machines, seed):
    shop = paper.random_shop(jobs, machines, seed)
    orders = np.random.default_rng(seed).random((4, jobs)).argsort()
    expected = [power_makespan(shop.times, shop.indices, order) for order in orders]
    assert paper.makespan(shop, orders) == pytest.approx(expected, rel=1e-12)
    one_by_one = [paper.makespan(shop, order) for order in orders.tolist()]
    assert one_by_one == paper.makespan(shop, orders).tolist()
    assert one_by_one == lefs.makespan(lefs.generate(jobs, machines, seed=seed), orders).tolist()


@given(st.lists(st.sampled_from([-np.inf, -1, 0, 0.5, 2, np.inf]), min_size=1, max_size=99))
def test_keys_that_tie_keep_the_order_of_their_jobs(keys):
    assert paper.decode(keys).tolist() == sorted(range(len(keys)), key=keys.__getitem__)


class Ignored(paper.GA):
    population = 10


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paper.Shop([1, 2], [0, 0]), r"jobs × machines, not \(2,\)"),
        (lambda: paper.Shop([[1, 2], [3]], [[0, 0], [0, 0]]), "rows of equal length"),
        (lambda: paper.Shop([[1, 2]], [[0], [0]]), r"shape \(1, 2\), and so must indices"),
        (lambda: paper.Shop([[1, 2], [-3, 4]], np.zeros((2, 2))), "job 1 has a negative time"),
        (lambda: paper.Shop([[1, np.nan]], [[0, 0]]), "times must be finite"),
        (lambda: paper.random_shop(0, 3, seed=1), r"not \(0, 3\)"),
        (lambda: paper.makespan(SHOP, [0, 1]), "permutation of the whole numbers 0 to 7"),
        (lambda: paper.makespan(SHOP, range(1, 9)), r"not \[1 2 3 4 5 6 7 8\]"),
        (lambda: paper.makespan(SHOP, range(-1, 7)), "permutation"),
        (lambda: paper.makespan(SHOP, [range(8), [3] * 8]), r"not \[3 3 3 3 3 3 3 3\]"),
        (lambda: paper.makespan(SHOP, [range(8), range(7)]), "differ in length"),
        (lambda: paper.makespan(SHOP, np.arange(8) / 2), "permutation"),
        (lambda: paper.makespan(paper.random_shop(5000, 3, 0), range(5000)), "too large"),
        (lambda: paper.solve(lefs.generate(8, 3, seed=1), paper.GA()), "needs a paper.Shop"),
        (lambda: paper.solve(SHOP, "ga"), "a method such as"),
        (lambda: paper.solve(SHOP, paper.GA(), iterations=0), "at least 1"),
        (lambda: paper.solve(SHOP, lefs.PSO(iterations=2)), "use lefs.solve"),
        (lambda: paper.solve(SHOP, lefs.SA()), "use lefs.solve"),
        (Ignored, "would ignore population = 10"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("kind", STATES)
@pytest.mark.parametrize("times", [[[5]], [[0, 0], [0, 0]], [[1, 4], [4, 1]]])
def test_the_smallest_shops(kind, times):
    run = paper.solve(paper.Shop(times, np.zeros_like(times)), kind(), iterations=20)
    assert run.best_value == {5: 5, 0: 0, 1: 6}[times[0][0]]


@pytest.mark.parametrize("kind", STATES)
def test_watching_changes_nothing_even_if_it_spoils_what_it_sees(kind):
    def spoil(state):
        seen.append(np.min(state.get("values", state.get("value"))))
        assert set(state) == STATES[kind]
        for each in state.values():
            if isinstance(each, np.ndarray):
                each.fill(0)

    seen, line = [], lefs.generate(20, 3, seed=1)
    shop = paper.Shop(line.times, line.indices)
    plain, watched = (paper.solve(shop, kind(), iterations=30, watch=w) for w in (None, spoil))
    assert (plain.best.tolist(), plain.history) == (watched.best.tolist(), watched.history)
    assert plain.history[-1] == plain.best_value == paper.makespan(shop, plain.best)
    assert np.minimum.accumulate([plain.history[0], *seen[1:]]).tolist() == plain.history
    result = lefs.solve(line, kind(), iterations=30, watch=spoil)
    assert (result.sequence.tolist(), seen[30:]) == (plain.best.tolist(), seen[:30])


def test_a_method_without_a_state_refuses_to_be_watched():
    with pytest.raises(ValueError, match="neh has no state to watch"):
        lefs.solve(lefs.generate(5, 2, seed=0), "neh", watch=print)


@needs_the_stored_arithmetic
@pytest.mark.parametrize("method", experiment.METHODS)
@pytest.mark.parametrize(("jobs", "number"), [(20, 7), (50, 13)])
def test_a_sample_of_the_stored_runs(method, jobs, number):
    stored = pd.read_csv(STORED / "runs.csv", index_col=["instance", "method", "run"])
    row = stored.loc[(f"{jobs}x3-{number:02}", method, 1)]
    (run,) = experiment.repeated_runs(jobs, number, method, runs=1)
    shop = lefs.study.instances(jobs, count=number)[-1]
    result = lefs.solve(shop, method, seed=int(row["seed"]))
    assert [str(job + 1) for job in run.best] == result.labels == row["sequence"].split()
    assert run.best_value == pytest.approx(row["makespan"], rel=1e-12)


def test_it_imports_only_numpy_and_the_standard_library():
    imported = set()
    for file in (ROOT / "lefs" / "paper").glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {each.name for each in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module)
    others = {name.split(".")[0] for name in imported if not name.startswith("lefs.paper")}
    assert others - sys.stdlib_module_names == {"numpy"}


@needs_the_stored_arithmetic
def test_the_command_prints_the_table_where_numpy_is_the_only_package(tmp_path):
    for folder in Path(np.__file__).parent.parent.glob("numpy*"):
        shutil.copytree(folder, tmp_path / folder.name, ignore=shutil.ignore_patterns("tests"))
    shutil.copytree(ROOT / "lefs", tmp_path / "lefs", ignore=shutil.ignore_patterns("__pycache__"))

    def python(*words):  # without the site's packages, or any that the environment names
        command = [sys.executable, "-E", "-S", *words]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert "No module named 'pandas'" in python("-c", "import pandas").stderr
    done = python("-m", "lefs.paper", "--shops", "1", "--runs", "2")
    assert done.stderr == "20 jobs, shop 1 of 1: ACO .. GA .. PSO .. SA ..\n"
    methods, statistics, row = (line.split() for line in done.stdout.strip().splitlines())
    assert (methods[2:], statistics) == (["ACO", "GA", "PSO", "SA"], ["Mean", "Min"] * 4)
    stored = pd.read_csv(STORED / "runs.csv").query("instance == '20x3-01' and run <= 2")
    expected = stored.groupby("method")["makespan"].agg(["mean", "min"]).to_numpy().ravel()
    assert row[2:] == [f"{value:.1f}" for value in expected]
    assert python("-m", "lefs.paper", "--jobs", "0").returncode == 2
