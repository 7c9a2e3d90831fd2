"""Statistics against textbook values, and on data with and without a planted effect."""

import numpy as np
import pandas as pd
import pytest
from oracle import ROOT

import lefs
from lefs.study import instances, run, statistics, tables, tuning


def test_holm():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert statistics.holm([0.6, 0.7]).tolist() == [1, 1]


def test_friedman_by_its_formula():
    scores = pd.DataFrame([[1, 2, 3]] * 5 + [[2, 1, 3]] * 2 + [[1, 3, 2]])  # rank sums 10, 15, 23
    chi2 = 12 / (8 * 3 * 4) * (10**2 + 15**2 + 23**2) - 3 * 8 * 4
    assert statistics.friedman(scores).tolist() == pytest.approx(
        [8, chi2, np.exp(-chi2 / 2), chi2 / 16]
    )
    assert statistics.friedman(scores * 0)["p"] == 1


def test_wilcoxon_on_darwins_maize():
    """The textbook case: 15 pairs, a smaller rank sum of 24, and an exact p of 0.0413."""
    differences = [6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75]
    row = statistics.pairs(pd.DataFrame({"a": differences, "b": 0})).iloc[0]
    assert row["p"] == pytest.approx(0.04126, abs=1e-5)
    assert row["effect"] == pytest.approx((96 - 24) / 120)
    assert row[["wins", "ties", "losses"]].tolist() == [2, 0, 13]


def test_the_bootstrap_interval_is_near_the_normal_one():
    sample = np.random.default_rng(0).normal(3, 2, 400)
    half = 1.96 * sample.std() / 20
    assert statistics.mean_interval(sample) == pytest.approx(
        [sample.mean() - half, sample.mean() + half], abs=0.01
    )


def test_a_planted_effect_is_found_and_none_is_invented():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(40):
        noise = pd.DataFrame(
            rng.normal(size=(20, 3)) + 50 * rng.normal(size=(20, 1)), columns=list("abc")
        )
        verdicts.append(statistics.verdict(noise, ["a"], ["b"]))
    assert verdicts.count("cannot be told") >= 37
    planted = noise - [2, 0, 0]
    assert statistics.verdict(planted, ["a"], ["b", "c"]) == "holds"
    assert statistics.verdict(planted, ["c"], ["a", "b"]) == "does not hold"
    assert statistics.ranking(planted) in ("a < b ≈ c", "a < c ≈ b")


def test_tables_worked_by_hand(tmp_path):
    rows = [
        (5, "x", method, span, 2.0)
        for method, span in [("a_1", 100), ("a_1", 104), ("<b>", 101), ("<b>", 101)]
    ]
    summary = tables.summary(
        pd.DataFrame(rows, columns=["jobs", "instance", "method", "makespan", "seconds"])
    )
    assert tables.gaps(summary).iloc[0].tolist() == [2, 1]
    assert tables.gaps(summary, "min").iloc[0].tolist() == [0, 1]
    table = tables.PaperTable(summary, 5)
    table.to_latex(tmp_path / "t.tex")
    table.to_csv(tmp_path / "t.csv")
    assert (
        r"x & 102.0 & \textbf{100.0} & \textbf{101.0} & 101.0" in (tmp_path / "t.tex").read_text()
    )
    assert r"a\_1" in (tmp_path / "t.tex").read_text()
    assert (tmp_path / "t.csv").read_text().splitlines()[1:] == [
        "x,102.0,100.0,101.0,101.0",
        "Average time on the clock (s),2,,2,",
    ]
    assert "&lt;b&gt;" in table._repr_html_()


def test_curves_hold_each_runs_last_value():
    points = [(1, 1, 120), (1, 10, 100), (1, 100, 100), (2, 1, 140), (2, 50, 110)]
    histories = pd.DataFrame(points, columns=["run", "evaluations", "makespan"]).assign(
        jobs=5, instance="x", method="a"
    )
    assert tables.curves(histories, points=3)["median"].tolist() == [30, 20, 5]


def test_the_papers_tables():
    cells = pd.read_csv(ROOT / "data" / "paper" / "tables.csv")
    assert (len(cells), cells["value"].isna().sum()) == (480, 3)
    printed = tables.printed_summary(ROOT / "data" / "paper")
    assert not (printed["mean"] < printed["min"]).any()
    assert printed.query("jobs == 100 and method == 'ga'")["seconds"].iloc[0] == 190.6218


def test_a_race_finds_the_plainly_better_setting():
    entrants = tuning.candidates(lefs.SA(evaluations=2000, L=300.0), {"L": [0.01, 300]}, 8)
    assert entrants[0].L == 300
    table = tuning.race(
        entrants, instances([15], count=8), lambda s: run(s, workers=1, progress=False).runs
    )
    assert table.groupby("round").size().tolist() == [9, 3, 1]
    assert table["settings"].iloc[-1].L < 1


@pytest.mark.parametrize(
    ("method", "ranges", "message"),
    [
        ("tabu", {"a": [0, 1]}, "unknown method"),
        ("ga", {"size": [0, 1]}, "unknown setting of ga 'size'"),
        ("ga", {"elite": []}, "empty"),
        ("ga", {"elite": [0.5, 0.1]}, "empty"),
        ("ga", {"elite": [0, 2]}, "elite must be"),
        ("ga", {}, "no range"),
    ],
)
def test_bad_ranges(method, ranges, message):
    with pytest.raises(ValueError, match=message):
        tuning.candidates(method, ranges, 4)


def test_a_small_p_value_is_never_shown_as_zero():
    table = pd.DataFrame({"low": [0.12345, 0, 1], "holm": [4e-7, 0.0011, np.nan]})
    shown = statistics.rounded(table).fillna("")
    assert shown.to_dict("list") == {"low": [0.123, 0, 1], "holm": ["< 0.001", "0.001", ""]}
