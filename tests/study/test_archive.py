"""Stored results are never stale, and a wrong row is caught."""

import pandas as pd
import pytest
from oracle import ROOT

import lefs
from lefs.study import Archive, Study, instances, load
from lefs.study.archive import _publish, _tally

SHOPS = instances([6], count=3)
STUDY = Study(SHOPS, {"a": lefs.SA(iterations=50), "b": lefs.GA(iterations=1)}, runs=2)


@pytest.fixture
def stored(tmp_path):
    Archive(tmp_path, "quick", tmp_path / "first").results("trial", STUDY)
    _publish(tmp_path / "first", tmp_path)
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
    assert _tally(stored / "work") == {"trial": counts}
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


def test_the_committed_study_is_whole():
    results, shops = load(ROOT / "data" / "results"), instances()
    assert len(results.runs) == 1200
    assert results.histories.groupby(["instance", "method", "run"]).size().max() <= 30
    assert [lefs.read(ROOT / "data" / "instances" / f"{shop.name}.csv") for shop in shops] == shops
    assert len(list((ROOT / "data" / "instances").iterdir())) == 60
