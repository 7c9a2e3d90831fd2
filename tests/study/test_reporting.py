"""Curves, tests, times and LaTeX, as a referee would check them."""

import itertools
import shutil
import subprocess
import time

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import ROOT
from scipy import stats

import lefs
from lefs import plots
from lefs.study import Archive, Study, comparison, instances, load, run, statistics, tables, tuning
from lefs.study.latex import escaped

QUIET = {"workers": 1, "progress": False}
LABELS = ["SA α=0.9", "[A] 0", "*b", "_x ≈ Жук", "Łódź ą «đ» 漢 $5 & 10%"]


@pytest.fixture(scope="module")
def annealing():
    """A study's histories, and every improvement of its runs as % above the best known."""
    study = Study(instances([100], count=3), ["sa"], runs=5)
    results, shops, truth = run(study, **QUIET), {each.name: each for each in study.instances}, []
    for row in results.runs.itertuples():
        history = lefs.solve(shops[row.instance], "sa", seed=row.seed).history
        above = 100 * (history["makespan"] / lefs.study.best_known(row.instance) - 1)
        truth.append((history["evaluations"].to_numpy(), above.to_numpy()))
    return results.histories, truth


def test_the_drawn_median_is_that_of_every_improvement(annealing):
    histories, truth = annealing
    assert len(histories) < sum(len(spent) for spent, _ in truth)
    budgets = np.unique(np.concatenate([spent for spent, _ in truth]))
    heights = [above[spent.searchsorted(budgets, "right") - 1] for spent, above in truth]
    (line,) = plots.convergence(tables.curves(histories)).lines
    assert line.get_drawstyle() == "steps-post"
    drawn = np.array(line.get_ydata())[np.searchsorted(line.get_xdata(), budgets, "right") - 1]
    assert np.abs(drawn - np.median(heights, axis=0)).max() < 0.01
    assert drawn[-1] > 0.1  # no run reaches the best known, and the curve does not pretend so
    plt.close("all")


def test_the_runtime_distribution_counts_runs_and_targets():
    points = [(1, 10, 110), (1, 30, 101), (1, 90, 101), (2, 20, 100), (2, 50, 100)]
    histories = pd.DataFrame(points, columns=["run", "evaluations", "makespan"])
    histories = histories.assign(jobs=5, method="m", instance="a")
    times = tables.hitting_times(histories, [10, 1, 0])
    assert times.to_numpy().tolist() == [[10, 30, np.inf], [20, 20, 20]]
    shares = tables.runtime_distribution(histories, [10, 1, 0])
    assert dict(zip(shares["x"], 6 * shares["share"], strict=True)) == {10: 1, 20: 4, 30: 5, 90: 5}
    assert np.isinf(tables.hitting_times(histories.assign(best_known=99), [1, 0])).all(axis=None)


def test_only_the_published_shop_gets_the_published_value():
    shops = [instances(20, count=1)[0], instances(20, count=2, learning="job")[1]]
    known = run(Study(shops, ["neh"], runs=1), **QUIET).histories.groupby("instance")["best_known"]
    assert known.max().tolist()[0] == lefs.study.best_known("20x3-01")
    assert known.count()["20x3-02"] == 0


def p_value(differences):
    scores = pd.DataFrame({"a": differences, "b": 0})
    return statistics.pairs(scores)["p"].item()


@given(st.lists(st.sampled_from([-3, -2, -1, 1, 2, 3]), min_size=2, max_size=15))
def test_wilcoxons_p_is_that_of_every_way_to_sign_the_ranks(differences):
    ranks = stats.rankdata(np.abs(differences))
    sums = np.array(list(itertools.product([-1, 1], repeat=len(ranks)))) @ ranks
    assert p_value(differences) == pytest.approx(
        (abs(sums) >= abs(np.sign(differences) @ ranks)).mean()
    )


def test_eleven_wins_and_three_losses_of_one_size_are_not_significant():
    assert p_value([-1] * 11 + [1] * 3) == pytest.approx(stats.binomtest(11, 14).pvalue)


@pytest.mark.parametrize("margin", [None, 0.05])
def test_a_ranking_agrees_with_the_verdict_despite_an_outlier(margin):
    scores = pd.DataFrame({"a": [*np.linspace(0, 0.5, 19), 99], "b": 1.0})
    assert statistics.verdict(scores, ["a"], ["b"]) == "holds"
    assert statistics.ranking(scores, margin) == "a < b"


@given(st.integers(0, 10**6))
def test_the_diagram_joins_just_the_pairs_that_the_tests_leave_open(seed):
    rng = np.random.default_rng(seed)
    scores = pd.DataFrame(
        rng.normal(rng.random(5) * 3, rng.random(5) * 2, (12, 5)), columns=[*"abcde"]
    )
    groups, winners = statistics.undecided_groups(scores), statistics.significant_pairs(scores)
    for one, other in itertools.combinations(scores, 2):
        is_joined = any({one, other} <= set(group) for group in groups)
        assert is_joined != ((one, other) in winners or (other, one) in winners)


def test_a_setting_is_judged_only_where_it_acts():
    ranges = {"L": [0.001, 10], "move": ["swap", "keys"], "cooling": ["lambda", "geometric"]}
    found = tuning.candidates("sa", ranges | {"hot": [1, 50]}, 64)
    gaps = [99 - each.L if each.move == "keys" else each.L for each in found]
    table = tuning.spread_settings(pd.DataFrame({"settings": found, "gap": gaps}), [*ranges, "hot"])
    shares = tuning.importance(table, ranges)
    assert shares["L"] > 0.9 and shares["move"] == pytest.approx(0)
    assert set(tuning.judged(table, "hot")["cooling"]) == {"geometric"}


def test_a_sleeping_method_is_not_charged_for_it():
    def sleepy(shop, search):
        time.sleep(0.3)
        return range(5)

    runs = run(Study(instances(5, count=1), [sleepy], runs=1), **QUIET).runs
    shown = float(tables.time_rows(tables.summary(runs)).loc["Average CPU time (s)", "sleepy"])
    assert shown < runs["seconds"].item() - 0.2


def test_a_table_says_whose_times_it_shows():
    study = Study(instances(20, count=1), ["sa", "neh"], runs=1)
    runs = Archive(ROOT / "data" / "results").results("paper", study).runs
    *_, times, computers = repr(tables.PaperTable(tables.summary(runs), 20)).splitlines()
    assert times.startswith("Average CPU time")
    assert computers.split() == ["Timed", "on", "2", "computers", "A", "B"]
    old = tables.summary(load(ROOT / "tests" / "study" / "version_1").runs)
    assert list(tables.time_rows(old).index) == ["Average time on the clock (s)"]


@pytest.fixture(scope="module")
def awkward():
    shops = [lefs.generate(5, 2, seed=seed, name=name) for seed, name in enumerate(LABELS)]
    return run(Study(shops, dict.fromkeys(LABELS, lefs.SA(iterations=5)), runs=1), **QUIET)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs pdflatex")
def test_every_table_compiles_under_pdflatex(awkward, tmp_path):
    tables.PaperTable(tables.summary(awkward.runs), 5).to_latex(tmp_path / "paper.tex")
    comparison(awkward).to_latex(tmp_path / "comparison.tex")
    every_letter = escaped(" ".join(map(chr, range(0x2300))))
    body = rf"\input{{paper}} \input{{comparison}} {every_letter}"
    document = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "main.tex").write_text(document, encoding="utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "main"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout[-500:]


def test_no_label_vanishes_from_a_legend(awkward):
    gaps = tables.gaps(tables.summary(awkward.runs))
    for ax in (
        plots.distribution(gaps),
        plots.profile(statistics.performance_profile(gaps)),
        plots.convergence(tables.curves(awkward.histories)),
        plots.runtime_distribution(tables.runtime_distribution(awkward.histories)),
    ):
        shown = {text.get_text().replace("\\$", "$") for text in ax.get_legend().get_texts()}
        assert shown == set(LABELS)
    plt.close("all")
