"""A study carries its objective through its folder, its tables and its plots."""

import shutil

import numpy as np
import pandas as pd
import pytest
from effort import sparing_the_compiler
from oracle import ROOT
from pandas.testing import assert_frame_equal

import lefs
from lefs import plots
from lefs.cli import main
from lefs.study import (
    Archive,
    Study,
    describe,
    instances,
    load,
    run,
    statistics,
    tables,
)
from lefs.study.stored import experiments

QUIET = {"workers": 1, "progress": False}


def small(objective="weighted-tardiness"):
    design = describe(sizes=[5, 8], count=2, objective="weighted-tardiness")
    shops = [shop.replace(release=np.arange(len(shop.jobs)) * 3) for shop in design.instances]
    return Study(shops, [lefs.SA(iterations=200), "exact"], runs=2, objective=objective)


def test_a_version_2_folder_opens_whole_and_carries_on(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "study" / "version_2", tmp_path / "old")
    old = load(folder)
    assert (len(old.runs), old.histories.groupby(["instance", "method", "run"]).ngroups) == (13, 13)
    assert tuple(lefs.read_all(folder / "instances.json")) == small().instances
    new = run(small(), folder, **QUIET).runs
    assert_frame_equal(new[:13], old.runs)
    for shop, (_, rows) in zip(small().instances, new.groupby("instance"), strict=True):
        best = lefs.solve(shop, objective="weighted-tardiness").value
        assert rows["lower_bound"].dropna().tolist() == pytest.approx([best] * 2)


@pytest.mark.parametrize("objective", ["makespan", "total-completion"])
def test_a_folder_names_its_values_by_the_objective(objective, tmp_path):
    run(Study(instances([4], count=1), "neh", 1, objective=objective), tmp_path, **QUIET)
    for name in ("runs.csv", "histories.csv"):
        assert ("makespan" in (tmp_path / name).read_text()) == (objective == "makespan")


def test_another_objective_or_other_dates_are_another_study(tmp_path):
    run(small(), tmp_path, **QUIET)
    with pytest.raises(ValueError, match="objective is weighted-tardiness there and tadc here"):
        run(small("tadc"), tmp_path, **QUIET)
    moved = [shop.replace(due=shop.due + 1) for shop in small().instances]
    with pytest.raises(ValueError, match=r"has other .*\bdue\b"):
        run(Study(moved, small().methods, 2, objective="weighted-tardiness"), tmp_path, **QUIET)
    with pytest.raises(ValueError, match="needs due dates, and 4x3-01 has none"):
        Study(instances([4], count=1), objective="tardy-jobs")


def test_a_function_reaches_the_workers_and_an_edit_to_it_is_noticed(tmp_path):
    def study(power):
        objective = lefs.objectives.Custom(lambda C: (C**power).sum())
        return Study(instances([5], count=2), "neh", 2, objective=objective)

    first = run(study(2), tmp_path, workers=2, progress=False).runs
    assert_frame_equal(first, run(study(2), tmp_path, **QUIET).runs)
    with pytest.raises(ValueError, match="has been edited"):
        run(study(3), tmp_path, **QUIET)


def test_dask_carries_the_objective():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        there = run(small(), scheduler=cluster.scheduler_address, progress=False).runs
    assert_frame_equal(
        *(
            each.filter(regex="^(?!.*seconds|computer)")
            for each in (there, run(small(), **QUIET).runs)
        )
    )


def test_stored_runs_serve_only_their_own_objective(tmp_path):
    Archive(tmp_path, work=tmp_path / "first").results("x", small())
    experiments.publish(tmp_path / "first", tmp_path)
    for objective, outcome in (("weighted-tardiness", "agreed"), ("total-tardiness", "new")):
        Archive(tmp_path, "full", tmp_path / objective).results("x", small(objective))
        assert experiments.tally(tmp_path / objective)["x"] == {outcome: 16}


@pytest.mark.parametrize("best", [0, -8])
def test_a_best_of_zero_or_less_changes_the_measure_and_says_so(best):
    runs = pd.DataFrame({"method": list("abc"), "value": best + np.array([0, 1, 4])})
    runs = runs.assign(jobs=5, instance="x", run=1, seconds=0.1, evaluations=1)
    with pytest.warns(UserWarning, match="0 or less"):
        gaps, curves = tables.gaps(tables.summary(runs)), tables.curves(runs)
    assert (
        gaps.iloc[0].tolist() == curves.groupby("method")["median"].min().tolist() == [0, 25, 100]
    )
    assert "best to worst" in plots.distribution(gaps).get_ylabel()
    assert "best to worst" in plots.convergence(curves).get_ylabel()
    assert "best to worst" in plots.profile(statistics.performance_profile(gaps)).get_xlabel()


def test_the_command_takes_an_objective(tmp_path, capsys):
    line = ["study", "--out", str(tmp_path), "--sizes", "5", "--count", "2", "--workers", "1"]
    assert main([*line, "--methods", "neh", "--objective", "total-tardiness"]) == 0
    assert "best total tardiness" in capsys.readouterr().out
    assert set(load(tmp_path).runs["objective"]) == {"total-tardiness"}


def by_pieces():
    law = lefs.learning.Pieces("80%", steady=50, made={"hat": 0, "cap": 20})
    fields = {"groups": ["hat", "cap", "hat"], "quantities": [10, 40, 2.5], "fixed": 1}
    shop = lefs.Instance([[21, 11], [41, 81], [6, 3]], law, **fields, name="line")
    return Study([shop], [lefs.SA(iterations=50), "exact"], runs=2)


@sparing_the_compiler()
def test_a_version_3_folder_opens_whole_and_carries_on(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "study" / "version_3", tmp_path / "old")
    old, (shop,) = load(folder), lefs.read_all(folder / "instances.json")
    assert shop == by_pieces().instances[0] and shop.quantities.tolist() == [10, 40, 2.5]
    assert old.runs["makespan"].min() == pytest.approx(lefs.solve(shop).makespan)
    new = run(by_pieces(), folder, **QUIET).runs
    assert (len(old.runs), len(new)) == (3, 4)
    assert_frame_equal(new[:3], old.runs)


def test_a_study_resumes_when_its_file_is_now_read_with_quantities(tmp_path):
    shop = lefs.Instance([[5, 8], [7, 2], [4, 6]], "90%", name="a")
    old = run(Study([shop], "neh", 1), tmp_path, **QUIET).runs
    now = Study([shop.replace(quantities=[1, 2, 3])], "neh", 1)
    assert_frame_equal(run(now, tmp_path, **QUIET).runs, old)
