"""Readings, their verdicts and their fit, on tables whose truth is planted."""

import numpy as np
import pandas as pd
import pytest
from oracle import ROOT
from scipy import stats

import lefs
from lefs.study import readings, statistics
from lefs.study.replication import Replication


def planted(seed, gaps):
    """Return a summary in which each label ends about `gaps[label]` % above 1,000."""
    rng = np.random.default_rng(seed)
    rows = [
        (jobs, f"{jobs}-{shop}", label, value, value)
        for jobs in (20, 50, 100)
        for shop in range(20)
        for label, gap in gaps.items()
        for value in [1000 + 10 * gap + rng.random()]
    ]
    return pd.DataFrame(rows, columns=["jobs", "instance", "method", "mean", "min"])


def test_every_combination_is_there_once_and_the_first_is_the_default():
    table, methods = readings.combinations(), readings.every_reading()
    assert len(table.drop_duplicates()) == len(table) == 2 * 2 * 4 * 2 * 2 * 2 * 2
    assert set(table.to_numpy().flat) == set(methods)
    assert len(set(methods.values())) == len(methods)
    assert [methods[label] for label in table.iloc[0]] == [
        lefs.ACO(),
        lefs.GA(),
        lefs.PSO(),
        lefs.SA(),
    ]
    assert methods["pso c=2 clamped stall"] == lefs.PSO(
        c1=2, c2=2, inertia=0.9, clamp=True, stall=10
    )


def test_the_reading_that_decides_a_claim_is_found():
    usual = {"ga": 1, "sa": 2, "pso": 3, "aco": 4}
    gaps = {k: 0 if "clamped" in k else usual[k.split()[0]] for k in readings.every_reading()}
    summary = planted(0, gaps).query("jobs == 20")
    verdicts = readings.judge_combinations(lefs.study.tables.gaps(summary))["GA is best at 20 jobs"]
    by_option = verdicts.groupby("PSO's velocity").agg(set).to_dict()
    assert by_option == {"free": {"holds"}, "clamped": {"does not hold"}}


def test_the_reading_that_made_the_tables_fits_them_best():
    printed = planted(1, {"ga": 0, "sa": 0.3, "pso": 1, "aco": 3})
    ours = planted(2, {"ga": 0, "sa": 0.3, "pso": 2, "pso clamped": 1, "aco": 3})
    fit = readings.fit(ours, printed, resamples=50).loc["pso"]
    assert fit["misfit"].to_dict() == pytest.approx({"pso clamped": 0, "pso": 1}, abs=0.02)
    assert fit["chance"].to_dict() == {"pso clamped": 1, "pso": 0}


def test_level_needs_evidence_and_not_just_a_lack_of_it():
    noise = np.tile([1.0, -1.0], 10)
    scores = pd.DataFrame({"a": 0.0, "near": 0.001 + noise / 100, "noisy": 0.01 + noise, "far": 5})
    scores["near"] += np.linspace(-0.01, 0.01, 20)
    assert statistics.ranking(scores, statistics.MARGIN) == "a ≈ near ? noisy < far"
    assert statistics.ranking(scores) == "a ≈ near ≈ noisy < far"


@pytest.mark.parametrize("seed", range(20))
def test_equivalence_is_two_one_sided_tests(seed):
    scores = pd.DataFrame({"a": np.random.default_rng(seed).normal(0.02, 0.07, 20), "b": 0.0})
    above = stats.ttest_1samp(scores["a"], -0.05, alternative="greater").pvalue
    below = stats.ttest_1samp(scores["a"], 0.05, alternative="less").pvalue
    assert statistics.equivalence(scores, "a", "b")["level"] == (max(above, below) < 0.05)


def test_claims_are_judged_at_other_sizes():
    summary = planted(0, {"ga": 1, "sa": 2, "pso": 3, "aco": 4}).replace({"jobs": {100: 200}})
    assert readings.judge(lefs.study.tables.gaps(summary), readings.claims_at([200])) == {
        "GA and SA beat ACO and PSO at 200 jobs": "holds",
        "SA is best at 200 jobs": "does not hold",
    }


def test_a_stored_optimum_is_not_used_for_another_shop_of_the_same_name():
    archive = lefs.study.Archive(ROOT / "data" / "results")
    runs = pd.DataFrame({"instance": ["20x3-01"], "makespan": [1000.0]})
    assert Replication(archive, 1, 20).best_known(runs).item() < 530
    assert Replication(archive, 1, 20, learning="none").best_known(runs).item() == 1000
