"""Stored results are never stale, and a wrong row is caught."""

import json

import pandas as pd
import pytest
from oracle import ROOT

import lefs
from lefs.study import Archive, Study, instances, load
from lefs.study.records import Record, perform
from lefs.study.stored.agreement import close
from lefs.study.stored.experiments import publish, tally

SHOPS = instances([6], count=3)
STUDY = Study(SHOPS, {"a": lefs.SA(iterations=50), "b": lefs.GA(iterations=1)}, runs=2)


@pytest.fixture
def stored(tmp_path):
    Archive(tmp_path, "quick", tmp_path / "first").results("trial", STUDY)
    publish(tmp_path / "first", tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("profile", "study", "counts"),
    [
        ("quick", STUDY, {"agreed": 3, "loaded": 9}),
        ("full", STUDY, {"agreed": 12}),
        (
            "full",
            Study(SHOPS, STUDY.methods | {"a": lefs.SA(iterations=51)}, runs=2),
            {"agreed": 6, "new": 6},
        ),
        (
            "quick",
            Study(instances([6], count=3, learning="job"), STUDY.methods, runs=2),
            {"new": 12},
        ),
        ("quick", Study(SHOPS, STUDY.methods, runs=2, seed=1), {"new": 12}),
    ],
)
def test_what_is_computed_again(stored, profile, study, counts):
    runs = Archive(stored, profile, stored / "work").results("trial", study).runs
    assert tally(stored / "work") == {"trial": counts}
    assert runs["sequence"].equals(
        lefs.study.run(study, workers=1, progress=False).runs["sequence"]
    )


@pytest.mark.parametrize(("column", "row"), [("makespan", 2), ("seed", 2), ("evaluations", 0)])
def test_a_wrong_row_is_caught_even_outside_the_sample(stored, column, row):
    runs = pd.read_csv(stored / "trial.csv")
    runs.loc[row, column] += 1
    runs.to_csv(stored / "trial.csv", index=False)
    with pytest.raises(ValueError, match="1 runs of the experiment 'trial' differ"):
        Archive(stored).results("trial", STUDY)


def test_a_row_that_is_consistent_with_itself_but_altered_is_caught(stored):
    runs = pd.read_csv(stored / "trial.csv", dtype=str)
    runs.loc[2, ["makespan", "sequence"]] = str(lefs.makespan(SHOPS[0], range(6))), "1 2 3 4 5 6"
    runs.to_csv(stored / "trial.csv", index=False)
    with pytest.raises(ValueError, match="altered"):
        Archive(stored).results("trial", STUDY)


def test_two_notebooks_share_their_runs(stored):
    archive = Archive(stored / "nothing", "quick", stored / "work")
    whole = archive.results("trial", STUDY).runs
    part = archive.results("trial", Study(SHOPS, {"b": STUDY.methods["b"]}, runs=2)).runs
    assert len(part.merge(whole)) == 6  # their seconds too


def test_publishing_one_notebook_keeps_the_runs_of_the_others(stored):
    changed = Study(SHOPS[:1], {"a": lefs.SA(iterations=51)}, runs=2)
    Archive(stored, "quick", stored / "second").results("trial", changed)
    publish(stored / "second", stored, keep_others=True)
    assert pd.read_csv(stored / "trial.csv")["method"].value_counts().to_dict() == {"b": 6, "a": 2}
    Archive(stored, "full", stored / "third").results("trial", STUDY)
    assert tally(stored / "third") == {"trial": {"agreed": 6, "new": 6}}


class TestOnAnotherMathsLibrary:
    study = Study(instances([20], count=2), {"sa": lefs.SA(iterations=3000)}, runs=2)

    @pytest.fixture
    def archive(self, tmp_path):
        Archive(tmp_path, "quick", tmp_path / "first").results("trial", self.study)
        publish(tmp_path / "first", tmp_path)
        return Archive(tmp_path, "full", tmp_path / "work")

    def move(self, archive):
        path = archive.stored / "trial.manifest.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | {"arithmetic": "another"}))

    def stray(self, monkeypatch):
        def elsewhere(run):
            return perform(run._replace(seed=run.seed + 1))._replace(seed=run.seed)

        monkeypatch.setattr("lefs.study.running.workers.perform", elsewhere)

    def test_another_path_is_allowed_only_there(self, archive, monkeypatch):
        self.stray(monkeypatch)
        with pytest.raises(ValueError, match="4 runs of the experiment 'trial' differ"):
            archive.results("trial", self.study)
        self.move(archive)
        shown = archive.results("trial", self.study).runs
        assert tally(archive.work) == {"trial": {"diverged": 4}}
        assert shown["sequence"].equals(pd.read_csv(archive.stored / "trial.csv")["sequence"])
        with pytest.raises(ValueError, match="RUNS=all"):
            publish(archive.work, archive.stored)

    def test_a_slightly_broken_method_fails(self, archive, monkeypatch):
        self.move(archive)
        run = lefs.SA.run
        monkeypatch.setattr(lefs.SA, "run", lambda _, s: run(lefs.SA(L=0.5), s))
        with pytest.raises(ValueError, match="differ"):
            archive.results("trial", self.study)

    def test_the_tolerance(self):
        def row(makespan, bound=None):
            return Record(("shop", "method", 1), 0, makespan, 1, 0, "", bound)

        assert close(row(100), row(104)) and not close(row(100), row(106))
        assert close(row(100), row(106), spread=0.04)
        assert close(row(100, 99.8), row(99.9, 99.7))
        assert not close(row(100, 99.95), row(99.9, 99.7))  # a schedule beats the stored bound
        assert not close(row(100, 99.8), row(100, 90))
        assert not close(row(100, 99.8), row(100))


def test_the_committed_study_is_whole():
    results, shops = load(ROOT / "data" / "results"), instances()
    assert len(results.runs) == 1200
    assert (results.histories["makespan"] >= results.histories["best_known"] * (1 - 1e-9)).all()
    assert [lefs.read(ROOT / "data" / "instances" / f"{shop.name}.csv") for shop in shops] == shops
    assert len(list((ROOT / "data" / "instances").iterdir())) == 60
