"""Nothing computed is lost, and the rows do not depend on how they were computed."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from oracle import ROOT, needs_posix
from pandas.testing import assert_frame_equal

import lefs
from lefs.study import Study, describe, instances, load, run
from lefs.study.running.folder import opened

SLOW = """
import time
def slow(shop, search):
    time.sleep(0.05)
    return search.rng.permutation(len(shop.jobs))
"""


def steady(runs):
    return runs.drop(columns=["seconds", "cpu_seconds", "computer"], errors="ignore")


def small(**changes):
    design = {
        "sizes": [5, 8],
        "count": 2,
        "methods": ["sa:iterations=200", "ga:iterations=2"],
        "runs": 2,
    }
    return describe(**design | changes)


def until(condition):
    deadline = time.monotonic() + 90
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


class Command:
    """`lefs study` on 60 runs that take long enough to be disturbed."""

    def __init__(self, folder):
        (folder / "own.py").write_text(SLOW)
        self.out, method = folder / "a study", f"{folder / 'own.py'}:slow"
        self.line = [sys.executable, "-m", "lefs", "study", "--out", self.out, "--sizes", "6"]
        self.line += ["--count", "12", "--methods", method, "--workers", "2"]
        self.study = describe(sizes=6, count=12, methods=method)

    def start(self, *more, **options):
        def default_interrupt():
            signal.signal(signal.SIGINT, signal.default_int_handler)

        options = {"preexec_fn": default_interrupt, "start_new_session": True} | options
        return subprocess.Popen(
            [*self.line, *more],
            stderr=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            text=True,
            **options,
        )

    def rows(self):
        path = self.out / "runs.csv"
        return path.read_text().split("\n")[1:-1] if path.exists() else []

    def check_whole(self, expected, kept=()):
        assert_frame_equal(steady(load(self.out).runs), expected)
        assert set(kept) <= set(self.rows())  # with their seconds: none was repeated


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return steady(
        run(Command(tmp_path_factory.mktemp("own")).study, workers=1, progress=False).runs
    )


def test_rows_do_not_depend_on_workers_or_order(tmp_path):
    alone = run(small(), workers=1, progress=False)
    shared = run(small(), tmp_path, workers=2, progress=False)
    assert_frame_equal(steady(alone.runs), steady(shared.runs))
    assert_frame_equal(load(tmp_path).histories, shared.histories)
    assert alone.runs["seed"].is_unique
    part = run(small(sizes=[8], methods=["ga:iterations=2"]), workers=1, progress=False).runs
    assert len(steady(part).merge(steady(alone.runs))) == len(part) == 4
    header = (tmp_path / "runs.csv").read_text().split("\n")[0]
    assert (
        header
        == "instance,method,run,seed,makespan,evaluations,seconds,sequence,cpu_seconds,computer"
    )


@needs_posix
@pytest.mark.parametrize("how", ["ctrl-c", "kill -9", "dead worker"])
def test_a_disturbed_study_ends_as_an_unbroken_one(how, tmp_path, unbroken):
    command = Command(tmp_path)
    process = command.start()
    until(lambda: len(command.rows()) >= 5)
    children = psutil.Process(process.pid).children(recursive=True)
    if how == "ctrl-c":
        os.killpg(process.pid, signal.SIGINT)
    elif how == "kill -9":
        process.kill()
    else:
        next(child for child in children if "LokyProcess" in " ".join(child.cmdline())).kill()
    message = process.communicate()[1]
    assert process.returncode == {"ctrl-c": 130, "kill -9": -9, "dead worker": 0}[how], message
    assert "Traceback" not in message
    until(
        lambda: (
            not [
                c for c in psutil.wait_procs(children, 0.1)[1] if c.status() != psutil.STATUS_ZOMBIE
            ]
        )
    )
    kept = command.rows()
    assert (len(kept) < 60) == (how != "dead worker")
    run(command.study, command.out, workers=1, progress=False)
    command.check_whole(unbroken, kept)


def test_a_full_disk_loses_nothing(tmp_path, unbroken):
    resource = pytest.importorskip("resource")
    command = Command(tmp_path)
    with opened(command.out, command.study):
        pass
    process = command.start(
        "--workers", "1", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500))
    )
    message = process.communicate()[1]
    assert (process.returncode, "Traceback" in message, "carries on" in message) == (1, False, True)
    kept = command.rows()
    assert 0 < len(kept) < 60
    assert "Carrying on" in command.start().communicate()[1]
    command.check_whole(unbroken, kept)


@pytest.mark.parametrize(
    ("name", "cut"), [("runs.csv", 1), ("runs.csv", 4), ("runs.csv", 30), ("histories.csv", 5)]
)
def test_a_torn_last_record_is_redone(tmp_path, name, cut):
    whole = run(small(), tmp_path, workers=1, progress=False)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-cut])
    assert len(load(tmp_path).runs) == 15
    again = run(small(), tmp_path, workers=1, progress=False)
    assert_frame_equal(again.runs[:-1], whole.runs[:-1])
    assert_frame_equal(steady(load(tmp_path).runs), steady(whole.runs))
    assert_frame_equal(steady(load(tmp_path).histories), steady(whole.histories))


def test_an_interrupted_run_is_not_recorded(tmp_path):
    def cut_short(shop, search):
        search.evaluate(range(len(shop.jobs)))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(
            Study(instances([4], count=1), ["neh", cut_short], runs=1),
            tmp_path,
            workers=1,
            progress=False,
        )
    assert load(tmp_path).runs["method"].tolist() == ["neh"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"runs": 3}, "runs is 2 there and 3 here"),
        ({"seed": 1}, "seed is 2013 there and 1 here"),
        ({"learning": "job"}, "instance 5x3-01 has other times, labels or learning"),
        ({"methods": ["sa:iterations=200"]}, r"method GA\(iterations=2\) is only there"),
    ],
)
def test_other_settings_are_refused(tmp_path, change, message):
    with opened(tmp_path, small()), pytest.raises(ValueError, match="in use"):
        run(small(), tmp_path)
    with pytest.raises(ValueError, match=message):
        run(small(**change), tmp_path)


def test_an_edited_heuristic_and_a_strangers_files_are_refused(tmp_path):
    shops = instances([4], count=1)
    run(
        Study(shops, {"mine": lambda shop, search: [0, 1, 2, 3]}),
        tmp_path / "a",
        workers=1,
        progress=False,
    )
    with pytest.raises(ValueError, match="method mine is"):
        run(Study(shops, {"mine": lambda shop, search: [3, 1, 2, 0]}), tmp_path / "a")
    (tmp_path / "runs.csv").write_text("precious")
    with pytest.raises(ValueError, match=r"no manifest\.json"):
        run(Study(shops), tmp_path)
    assert (tmp_path / "runs.csv").read_text() == "precious"


def test_a_folder_of_shops_with_awkward_labels_and_a_law(tmp_path):
    (tmp_path / "shops").mkdir()
    shop = lefs.Instance([[4, 1], [2, 5], [3, 3]], jobs=["=a b", 'c"', "d,e"], name="=x")
    lefs.write(shop, tmp_path / "shops" / "one.json")
    study = describe(
        folder=tmp_path / "shops", learning="experience:index=-0.1", methods=["auto"], runs=1
    )
    first = run(study, tmp_path / "out", progress=False).runs
    assert first[["instance", "optimal"]].to_numpy().tolist() == [["=x", True]]
    assert_frame_equal(run(study, tmp_path / "out", progress=False).runs, first)
    assert lefs.read(tmp_path / "out" / "instances.json") == study.instances[0]
    assert pd.read_csv(tmp_path / "out" / "runs.csv")["instance"][0] == "'=x"


def test_a_version_1_folder_opens_whole_and_carries_on(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "study" / "version_1", tmp_path / "old")
    old = load(folder)
    assert (len(old.runs), old.histories.groupby(["instance", "method", "run"]).ngroups) == (13, 13)
    assert tuple(lefs.read_all(folder / "instances.json")) == small().instances
    new = run(small(), folder, workers=1, progress=False).runs
    assert_frame_equal(new[:13], old.runs)
    assert_frame_equal(steady(new), steady(run(small(), workers=1, progress=False).runs))


@needs_posix
def test_dask_with_a_worker_killed_midway(tmp_path, unbroken):
    distributed = pytest.importorskip("distributed")
    command, elsewhere = Command(tmp_path), tmp_path / "no shared disk"
    elsewhere.mkdir()
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, processes=True, **loopback) as cluster:
        line = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        line += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        workers = [
            subprocess.Popen(line, cwd=elsewhere, stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            until(lambda: len(cluster.scheduler.workers) == 2)
            process = command.start("--scheduler", cluster.scheduler_address)
            until(lambda: len(command.rows()) >= 10)
            workers[0].kill()
            assert len(command.rows()) < 60
            message = process.communicate()[1]
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert process.returncode == 0, message
    command.check_whole(unbroken)


@pytest.mark.parametrize("port", ["closed", "silent"])
def test_a_scheduler_that_does_not_answer_gets_one_message(tmp_path, port):
    pytest.importorskip("distributed")
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        if port == "silent":
            server.listen()
        line = [*Command(tmp_path).line, "--scheduler", "tcp://{}:{}".format(*server.getsockname())]
        done = subprocess.run(line, capture_output=True, text=True, timeout=90)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "cannot reach a Dask scheduler" in done.stderr


def test_a_sequence_of_many_long_labels_is_loaded_and_not_computed_again(tmp_path):
    labels = [f"Order {number:04} for a customer with a long name" for number in range(3600)]
    study = Study([lefs.Instance([[1]] * 3600, jobs=labels)], [lefs.SA(iterations=1)], runs=1)
    first = run(study, tmp_path, progress=False).runs
    assert len(first["sequence"][0]) > 131_072
    assert_frame_equal(load(tmp_path).runs, first)
    assert_frame_equal(run(study, tmp_path, progress=False).runs, first)
