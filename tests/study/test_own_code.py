"""A researcher's own method or law goes wherever ours do, and never gets a stale result."""

import json
import os
import random
import runpy
import shutil
import subprocess
import sys
import threading
from functools import partial

import numpy as np
import pytest
from oracle import ROOT, needs_posix
from pandas.testing import assert_frame_equal
from variants import Geometric, Tournament

import lefs
from lefs import paper
from lefs.cli import main
from lefs.heuristics.settings import settings_of
from lefs.study import Study, comparison, describe, instances, load, run, tuning
from lefs.study.running import cluster as on_dask

HERE = ROOT / "tests" / "study"
SHOPS = instances([12], count=2)
HELPERS = """
STEP = {"size": 2}
def turned(order):
    return [*order[STEP["size"] :], *order[: STEP["size"]]]
"""
MY_FILE = """
import os
from dataclasses import dataclass
from functools import lru_cache, partial
from random import shuffle
import numpy as np
import helpers
from lefs import paper

SETTINGS = {"tries": 3, "token": "hunter2"}
WEIGHTS = np.array([1.0, 2.0])
STEPS = [1, 2]

@lru_cache
def rounds():
    return 1

def sampled(shop, search, extra=0):
    order = list(range(len(shop.jobs)))
    for _ in range(SETTINGS["tries"] + extra + rounds() + int(sum(WEIGHTS[k] for k in (0, 1)))):
        shuffle(order)
        search.evaluate(helpers.turned(np.roll(order, STEPS[1] + np.random.randint(9))))

with_extra = partial(sampled, extra=4)

def by_environment(shop, search):
    return np.roll(range(len(shop.jobs)), int(os.environ.get("SHIFT", 0)))

@dataclass(frozen=True)
class Warm(paper.SA):
    heat: float = 2.0

    def default_iterations(self, jobs):
        return 40

    def acceptance(self, worsening, share):
        return np.exp(-worsening / self.heat)

class Odd(Exception):
    def __init__(self, job, machine):
        super().__init__(f"job {job} is lost on machine {machine}")

def failing(shop, search):
    raise Odd(3, 1)
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(
        sys, "dont_write_bytecode", True
    )  # an edit may keep a file's size and second
    (tmp_path / "helpers.py").write_text(HELPERS)
    (tmp_path / "my_file.py").write_text(MY_FILE)
    return tmp_path


def studied(folder, *names, out="out", workers=1, **options):
    methods = [f"my_file.py:{name}" for name in names]
    study = describe(sizes=12, count=2, runs=2, methods=methods, relative_to=folder)
    return run(study, out and folder / out, workers=workers, progress=False, **options).runs


def edit(folder, old, new):
    (file,) = (each for each in folder.glob("*.py") if old in each.read_text())
    file.write_text(file.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("sampled", '"tries": 3', '"tries": 4'),
        ("sampled", "[1.0, 2.0]", "[1.0, 2.5]"),
        ("sampled", "STEPS = [1, 2]", "STEPS = [7, 2]"),
        ("sampled", "return 1\n", "return 1 + 0\n"),
        ("sampled", '{"size": 2}', '{"size": 3}'),
        ("sampled", "[*order[STEP", "[*(), *order[STEP"),
        ("with_extra", "extra=4", "extra=5"),
        ("Warm", "-worsening /", "-1.0001 * worsening /"),
        ("Warm", "heat: float = 2.0", "heat: float = 2.0001"),
    ],
)
def test_an_edit_to_anything_that_the_code_reaches_is_refused(folder, name, old, new):
    first = studied(folder, name)
    edit(folder, "import helpers\n", "import helpers\n\nUNREAD = 1  # a remark\n")
    assert_frame_equal(studied(folder, name), first)
    edit(folder, old, new)
    with pytest.raises(ValueError, match="holds a study with other settings: method"):
        studied(folder, name)
    assert_frame_equal(load(folder / "out").runs, first)


def test_a_change_that_no_digest_can_see_is_found_by_running(folder, monkeypatch):
    first = studied(folder, "by_environment")
    monkeypatch.setenv("SHIFT", "1")
    with pytest.raises(ValueError, match="by_environment has changed since this study began"):
        studied(folder, "by_environment")
    assert_frame_equal(load(folder / "out").runs, first)


def test_a_method_that_never_repeats_carries_on_with_a_warning(tmp_path):
    study = Study(SHOPS, {"wild": lambda shop, search: np.random.default_rng().permutation(12)})
    first = run(study, tmp_path, workers=1, progress=False).runs
    with pytest.warns(UserWarning, match="cannot be checked"):
        assert_frame_equal(run(study, tmp_path, progress=False).runs, first)


def test_workers_and_the_command_give_the_same_rows_under_the_methods_own_names(folder):
    names = "sampled", "with_extra", "Warm", "Warm,heat=3", "sampled,extra=1"
    alone = studied(folder, *names, out=None).filter(regex="^(?!.*seconds|computer)")
    labels = ["sampled", "sampled(extra=4)", "Warm", "Warm(heat=3)", "sampled(extra=1)"]
    assert list(alone["method"].unique()) == labels
    assert alone.query("method == 'sampled'")["sequence"].is_unique
    line = [sys.executable, "-m", "lefs", "study", "--out", folder / "out", "--workers", "2"]
    line += ["--sizes", "12", "--count", "2", "--runs", "2", "--methods"]
    done = subprocess.run(
        [*line, *(f"{folder}/my_file.py:{n}" for n in names)], capture_output=True
    )
    assert b"one core" not in done.stderr and done.returncode == 0
    assert_frame_equal(load(folder / "out").runs.filter(regex="^(?!.*seconds|computer)"), alone)
    assert_frame_equal(studied(folder, *names).filter(regex="^(?!.*seconds|computer)"), alone)


def test_a_worker_sees_a_global_as_it_is_here(tmp_path, monkeypatch):
    (tmp_path / "users_laws.py").write_text("INDEX = -0.3\nlaw = lambda p, r: p * r**INDEX\n")
    monkeypatch.syspath_prepend(tmp_path)
    module = __import__("users_laws")
    module.INDEX = -0.1
    shop = lefs.generate(5, 2, lefs.learning.Custom(module.law), seed=0)
    runs = run(Study([shop], [lefs.SA(iterations=5)], runs=2), workers=2, progress=False).runs
    orders = [text.split() for text in runs["sequence"]]
    assert runs["makespan"].tolist() == lefs.makespan(shop.with_learning(-0.1), orders).tolist()


def test_code_that_cannot_travel_runs_here():
    lock = threading.Lock()

    def locked(shop, search):
        with lock:
            return range(12)

    with pytest.warns(UserWarning, match="runs on one core"):
        assert len(run(Study(SHOPS, [locked]), workers=2, progress=False).runs) == 10


def test_an_error_that_does_not_unpickle_is_shown(folder):
    with pytest.raises(RuntimeError, match="Odd: job 3 is lost on machine 1") as raised:
        studied(folder, "failing", workers=2)
    assert "in failing" in str(raised.value.__cause__)


class Noisy(paper.SA):
    def acceptance(self, worsening, share):
        return random.random() * np.random.rand()


def test_the_global_generators_are_seeded_for_a_run_and_restored():
    def drawn(solve, shop, seed):
        states = []
        solve(shop, Noisy(), seed=seed, iterations=60, watch=states.append)
        return [state["value"] for state in states]

    random.seed(1), np.random.seed(1)
    expected = random.random(), np.random.rand()
    random.seed(1), np.random.seed(1)
    line, shop = lefs.generate(12, 3, seed=0), paper.random_shop(12, 3, 0)
    first = drawn(lefs.solve, line, 2**40)
    assert (random.random(), np.random.rand()) == expected
    assert first == drawn(lefs.solve, line, 2**40) == drawn(paper.solve, shop, 2**40)
    assert first != drawn(lefs.solve, line, 0)


@pytest.mark.parametrize("as_class", [False, True])
def test_a_race_keeps_every_method_of_one_factory(as_class):
    def factory(settings):
        def tries(shop, search):
            search.evaluate(search.rng.random((settings["count"], 12)).argsort())

        class Tries(paper.SA):
            def run(self, run):
                tries(run.shop, run)

        return Tries() if as_class else lefs.Heuristic(tries)

    entrants = [factory({"count": count}) for count in (30, 3000, 1)]
    table = tuning.race(entrants, SHOPS, lambda s: run(s, workers=1, progress=False).runs, rounds=1)
    assert [lefs.solve(SHOPS[0], each).evaluations for each in table["settings"]] == [1, 30, 3000]


def test_own_settings_are_tuned_and_numbers_can_be_choices():
    def tabu(shop, search, tenure=5, heat=1):
        return range(12)

    def values(method, name, span):
        found = tuning.candidates(method, {name: span}, 16)
        return {settings_of(each)[name].value for each in found}

    assert values(Tournament, "size", [2, 4, 8]) == {2, 4, 8}
    assert values(Tournament(), "size", {2, 8}) == {2, 8}
    assert values(Tournament(), "size", [2, 5]) == {2, 3, 4, 5}
    assert len(values(Geometric, "temperature", [1, 3])) == 17
    assert values(tabu, "tenure", [4, 6]) == {4, 5, 6}
    assert len(values(partial(tabu, tenure=2), "heat", [0, 0.5])) == 17
    with pytest.raises(ValueError, match="unknown setting of tabu 'tenur'"):
        values(tabu, "tenur", [4, 6])
    assert lefs.solve(SHOPS[0], Tournament(), iterations=1).method == "Tournament"


def test_a_folder_has_the_source_and_its_numbers_but_no_text_from_outside(folder):
    studied(folder, "sampled", "Warm")
    sources = (folder / "out" / "sources.txt").read_text()
    for part in ("def turned(order):", "'tries': 3", "[1.0, 2.0]", "class Warm(SA):", "heat = 2.0"):
        assert part in sources
    for file in (folder / "out").iterdir():
        assert "hunter2" not in file.read_text() and str(folder) not in file.read_text()


@pytest.mark.parametrize("version", ["version_3_own_code", "version_4"])
@pytest.mark.filterwarnings("ignore:one seed does not give one run of shuffled")
def test_a_stored_study_of_own_code_opens_and_carries_on(version, tmp_path):
    folder = shutil.copytree(HERE / version, tmp_path / "old")
    old, own = load(folder).runs, runpy.run_path(str(HERE / "own_code.py"))
    new = run(own["study"](), folder, workers=1, progress=False).runs
    assert (len(old), len(new)) == (13, 16)
    assert_frame_equal(new[:13], old)
    assert list(comparison(folder).frame.columns) == list(old["method"].unique())
    own["law"].__globals__["INDEX"] = -0.3
    with pytest.raises(ValueError, match="the law of instance 7x2-01 has been edited"):
        run(own["study"](), folder)


def test_a_folders_shops_have_their_numbers_and_refuse_to_guess_their_law():
    own = runpy.run_path(str(HERE / "own_code.py"))
    shops = lefs.read_all(HERE / "version_4" / "instances.json")
    with pytest.raises(ValueError, match=r"Read it in sources\.txt"):
        lefs.makespan(shops[0], range(7))
    with pytest.raises(ValueError, match=r"Read it in sources\.txt"):
        lefs.solve(shops[0])
    law = lefs.learning.Custom(own["law"], falls=True)
    assert tuple(shop.with_learning(law) for shop in shops) == own["study"]().instances


def test_a_study_known_only_by_bytecode_warns_under_another_python(tmp_path):
    exec("def mine(shop, search): return range(12)", names := {"__name__": "__main__"})
    study, path = Study(SHOPS, [names["mine"]], runs=1), tmp_path / "manifest.json"
    first = run(study, tmp_path, workers=1, progress=False).runs
    manifest = json.loads(path.read_text())
    manifest["settings"]["methods"]["mine"] = "Heuristic(mine, code 0123abcd0123)"
    path.write_text(json.dumps(manifest))
    with pytest.raises(ValueError, match="method mine is"):
        run(study, tmp_path)
    manifest["packages"]["python"] = "3.99.0"
    path.write_text(json.dumps(manifest))
    with pytest.warns(UserWarning, match="another Python"):
        assert_frame_equal(run(study, tmp_path, progress=False).runs, first)


@needs_posix
@pytest.mark.parametrize("fault", ["lost", "without lefs"])
def test_a_dask_study_says_when_no_worker_can_go_on(fault, folder, monkeypatch, capsys):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(on_dask, "_WORKER_WAIT_SECONDS", 1)
    (elsewhere := folder / "elsewhere").mkdir()
    if fault == "without lefs":
        (elsewhere / "lefs.py").write_text("raise ImportError('No module named lefs')")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, processes=True, **loopback) as cluster:
        line = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        line += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        environment = os.environ | {"PYTHONPATH": str(elsewhere)}
        worker = subprocess.Popen(line, cwd=elsewhere, env=environment, stderr=subprocess.DEVNULL)
        try:
            cluster.wait_for_workers(1, timeout=90)
            with pytest.raises(OSError, match="no workers" if fault == "lost" else "import lefs"):
                names = "sampled", "Warm", "with_extra"
                address = cluster.scheduler_address
                studied(folder, *names, scheduler=address, on_run=lambda _: worker.kill())
        finally:
            worker.kill()
            worker.wait()
    if fault == "lost":
        assert "waiting 1 s for one" in capsys.readouterr().err
        assert 0 < len(load(folder / "out").runs) < 12


def test_a_name_that_the_file_lacks(folder, capsys):
    assert main(["study", "--out", str(folder / "x"), "--methods", f"{folder}/my_file.py:no"]) == 2
    assert "my_file.py has no function or class called no" in capsys.readouterr().err
