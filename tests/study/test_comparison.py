"""The table of mean % above the best known."""

import pandas as pd
import pytest

import lefs
from lefs.study import Study, best_known, comparison, dated, instances, run, statistics


def made_up(values, jobs=10, machines=2, **columns):
    """Return runs from each method's value on each shop."""
    rows = [
        {"instance": f"{jobs}-{machines}-{shop}", "method": method, "value": value}
        for method, each in values.items()
        for shop, value in enumerate(each)
    ]
    return pd.DataFrame(rows).assign(jobs=jobs, machines=machines, **columns)


def random_runs(shops, out=None, objective="makespan"):
    study = Study(shops, {"random": lefs.RandomSearch(evaluations=5)}, 2, objective=objective)
    return run(study, out, workers=1, progress=False)


def test_means_and_marks_by_jobs_and_machines():
    narrow = made_up({"a": [100] * 8, "b": range(101, 109), "c": [100, 101] * 4})
    wide = made_up({"a": [220, 200], "b": [200, 210], "c": [240, 240]}, machines=10)
    table = comparison(pd.concat([wide, narrow]))
    assert list(table.frame.index) == ["10 × 2", "10 × 10", "all"]
    assert table.frame.to_numpy().tolist() == [[0, 4.5, 0.5], [5, 2.5, 20], [1, 4.1, 4.4]]
    assert table.shops.tolist() == [8, 2, 10]
    assert table.worse.loc["10 × 2"].tolist() == [False, True, False]  # p = 3 · 2 / 2^8 for b
    assert not table.worse.loc["10 × 10"].any()
    assert "The row 10 × 10 has too few shops" in table.caption
    assert "best value in these runs" in table.caption
    assert r"10 $\times$ 2 & 8 & \textbf{0.00} & 4.50\rlap{$^{*}$} & 0.50 \\" in table.to_latex()


@pytest.mark.parametrize(("methods", "needed"), [(2, 6), (3, 7), (4, 8)])
def test_too_few_shops_is_said_exactly_when_a_clean_sweep_cannot_show(methods, needed):
    assert statistics.fewest_instances(methods) == needed
    for count in (needed - 1, needed):
        values = {f"m{k}": [100 + k * (shop + 1) for shop in range(count)] for k in range(methods)}
        table = comparison(made_up(values))
        assert table.worse.any(axis=None) == (count == needed)
        assert ("too few shops" in table.caption) == (count < needed)


def test_the_reference_is_the_published_value_however_the_study_is_given(tmp_path):
    shops = instances(20, count=2)
    results = random_runs(shops, tmp_path)
    above = 100 * (results.runs["makespan"] / results.runs["instance"].map(best_known) - 1)
    for given in [(results,), (results.runs,), (tmp_path,), (results, shops)]:
        table = comparison(*given)
        assert table.frame.loc["20 × 3", "random"] == pytest.approx(above.mean())
        assert "is the published best known value." in table.caption
        assert "nothing is tested" in table.caption


def test_a_published_name_alone_gives_no_published_reference():
    first, second = instances(20, count=2)
    shops = [first, second.with_learning(-0.01)]
    results = random_runs(shops)
    for table in (comparison(results), comparison(results, shops)):
        assert "for 1 of the 2 shops" in table.caption
    assert "published" not in comparison(results.runs.drop(columns="sequence")).caption


def test_a_better_value_in_the_runs_replaces_the_published_one():
    runs = made_up({"a": [1000], "b": [1100]}, 20, 5).assign(instance="ta001")
    table = comparison(runs, [lefs.taillard(1)])
    assert table.frame.iloc[0].tolist() == [0, 10]
    assert "on 1 of them these runs found a better value" in table.caption


def test_other_objectives():
    results = random_runs(dated(instances(20, count=1)), objective="total-tardiness")
    expected = 100 * (results.runs["value"].mean() / best_known("20x3-01", "total-tardiness") - 1)
    assert comparison(results).frame.iloc[0, 0] == pytest.approx(expected)
    assert "for custom:mine" in comparison(made_up({"a": [1]}, objective="custom:mine")).caption


def test_a_best_of_zero_or_less():
    runs = made_up({"a": [-4, 0, -0.7], "b": [0, 5, -0.7], "c": [4, 10, -0.7]})
    with pytest.warns(UserWarning, match="0 or less"):
        table = comparison(pd.concat([runs] * 3).assign(objective="max-lateness"))
    assert table.frame.iloc[0].tolist() == pytest.approx([0, 100 / 3, 200 / 3])
    assert "% of the way" in table.caption


def test_missing_runs_do_not_bias_a_mean():
    small = made_up({"a": [100, 100], "b": [110]})
    table = comparison(pd.concat([small, made_up({"a": [7]}, jobs=50)]))
    assert table.frame["b"].fillna(-1).tolist() == [10, -1, -1]
    assert table.shops.tolist() == [1, 1, 2]
    assert "left out: 1 here" in table.caption
    assert "& -- " in table.to_latex()


def test_special_characters_are_escaped(tmp_path):
    table = comparison(made_up({r"a_b&c%#${}~^\ <α>": [1], "plain": [2]}))
    latex = table.to_latex(tmp_path / "table.tex")
    assert latex == (tmp_path / "table.tex").read_text() and latex.isascii()
    assert r"a\_b\&c\%\#\$\{\}\textasciitilde{}\textasciicircum{}\textbackslash{} " in latex
    assert r"\textless{}$\alpha$\textgreater{}" in latex and r"Mean \% above" in latex
    assert "&lt;α&gt;" in table._repr_html_()


def test_runs_that_cannot_be_compared_are_refused():
    runs = made_up({"a": [1]})
    for given, reason in [
        (runs.drop(columns="machines"), "no column 'machines'"),
        (runs[:0], "no runs"),
        (pd.concat([runs, runs.assign(objective="tadc")]), "mix objectives"),
        (pd.concat([runs, runs.assign(jobs=3)]), "two sizes"),
        ([1], "not list"),
    ]:
        with pytest.raises(ValueError, match=reason):
            comparison(given)
