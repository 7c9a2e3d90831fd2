"""The table that papers print: mean % above the best known, by size and method."""

import html
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from lefs.model import InputError, Instance, Objective, as_objective, check_whole, evaluate
from lefs.store.files import PathLike, write_whole
from lefs.store.native import from_json
from lefs.study import latex, statistics, tables
from lefs.study.latex import Cell
from lefs.study.protocol import Study
from lefs.study.published import published_value, shop_named
from lefs.study.records import Results, split_labels
from lefs.study.running.folder import SHOPS, load
from lefs.study.scores import PERCENT

ALL = "all"
_COLUMNS = ("instance", "method", "jobs", "machines")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Mean scores, with a row a size and a column a method.

    Attributes
    ----------
    frame
        The means, unrounded. With several sizes, the last row is "all".
    worse
        Whether each method is significantly worse than the one with its row's lowest mean.
    shops
        The number of shops behind each row.
    caption
        What was measured, against which reference, and by which test.
    """

    frame: pd.DataFrame
    worse: pd.DataFrame
    shops: pd.Series
    caption: str
    decimals: int = 2

    def _rows(self) -> list[list[Cell]]:
        """Return each row's size, count and marked means."""
        rows = []
        for size, means in self.frame.iterrows():
            row = [Cell(str(size)), Cell(str(self.shops[str(size)]))]
            for mean, worse in zip(means, self.worse.loc[str(size)], strict=True):
                text = "–" if pd.isna(mean) else f"{mean:.{self.decimals}f}"
                row.append(Cell(text, means.count() > 1 and mean == means.min(), bool(worse)))
            rows.append(row)
        return rows

    def _cells(self, bold: str, no_star: str) -> list[list[str]]:
        """Return the rows as text. `bold` has a %s for the number."""

        def marked(cell: Cell) -> str:
            return (bold % cell.text if cell.bold else cell.text) + (
                "*" if cell.starred else no_star
            )

        return [
            [size.text, count.text, *map(marked, means)] for size, count, *means in self._rows()
        ]

    def _header(self) -> list[str]:
        return ["size", "shops", *map(str, self.frame.columns)]

    def to_latex(self, path: PathLike | None = None, label: str | None = None) -> str:
        """Return a `table` with its caption, for the booktabs package, and write it to `path`."""
        *sizes, last = self._rows()
        body = latex.tabular([list(map(Cell, self._header()))], sizes, [last])
        text = latex.table(body, self.caption, label)
        if path is not None:
            write_whole(path, text)
        return text

    def __repr__(self) -> str:
        table = pd.DataFrame(self._cells("%s", " "), columns=self._header())
        return f"{table.to_string(index=False)}\n{self.caption}"

    def _repr_html_(self) -> str:
        rows = self._cells("<b>%s</b>", '<span style="visibility: hidden">*</span>')
        table = pd.DataFrame(rows, columns=[html.escape(name) for name in self._header()])
        return f"{table.to_html(index=False, escape=False)}<p>{html.escape(self.caption)}</p>"


def _checked(runs: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Return the runs with their values in the column `value`, and their objective's name."""
    if not isinstance(runs, pd.DataFrame):
        raise InputError(
            f"a comparison needs a study's results, runs or folder, not {type(runs).__name__}"
        )
    value = "value" if "value" in runs else "makespan"
    if missing := [column for column in (*_COLUMNS, value) if column not in runs]:
        raise InputError(
            f"the runs have no column {missing[0]!r}; take them from lefs.study.run or load"
        )
    if runs.empty:
        raise InputError("there are no runs to compare")
    names = runs["objective"].fillna("makespan").unique() if "objective" in runs else ["makespan"]
    if len(names) > 1:
        raise InputError(f"the runs mix objectives ({', '.join(names)}); compare one at a time")
    sizes = runs[["instance", "jobs", "machines"]].drop_duplicates()
    if len(repeated := sizes["instance"][sizes["instance"].duplicated()]):
        raise InputError(f"shops of two sizes are called {repeated.iloc[0]!r}")
    return runs.assign(value=runs[value]).dropna(subset="value"), str(names[0])


def _gives_these_values(shop: Instance, runs: pd.DataFrame, objective: Objective) -> bool:
    """Whether each run's sequence has, on this shop, the value that the run reports."""
    places = {label: place for place, label in enumerate(shop.jobs)}
    orders = [split_labels(str(text)) for text in runs["sequence"]]
    if any(sorted(order) != sorted(shop.jobs) for order in orders):
        return False
    values = evaluate(shop, [[places[label] for label in order] for order in orders], objective)
    return bool(np.allclose(values, runs["value"], rtol=1e-11, atol=0))


def _published(
    runs: pd.DataFrame, shops: Iterable[Instance] | None, objective: Objective
) -> dict[str, float]:
    """Return the published value of each instance that has one. A name alone is not enough."""
    given = None if shops is None else {shop.name: shop for shop in shops}
    values = {}
    for name, own in runs.groupby("instance", sort=False):
        shop = shop_named(str(name)) if given is None else given.get(str(name))
        if shop is None or (value := published_value(shop, objective)) is None:
            continue
        checkable = "sequence" in own
        if _gives_these_values(shop, own, objective) if checkable else given is not None:
            values[str(name)] = value
    return values


def _scores_by_size(scores: pd.DataFrame, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Split the scores by size, and keep the shops on which all that size's methods have run."""
    by_size = {}
    for (jobs, machines), own in runs.groupby(["jobs", "machines"]):
        rows = scores.loc[own["instance"].unique()].dropna(axis=1, how="all").dropna()
        if rows.empty:
            raise InputError(f"no shop of size {jobs} × {machines} has runs of all its methods")
        by_size[f"{jobs} × {machines}"] = rows
    if len(by_size) > 1:
        by_size[ALL] = pd.concat(by_size.values()).dropna(axis=1)
    return by_size


def _worse_than_the_best(scores: pd.DataFrame) -> set[str]:
    if scores.shape[1] < 2:
        return set()
    # The best is chosen from the data, so the correction covers all pairs and not only its own.
    best = scores.mean().idxmin()
    return {loser for winner, loser in statistics.significant_pairs(scores) if winner == best}


def _on_the_reference(best: pd.Series, published: dict[str, float]) -> str:
    """Say what the scores are measured from, given each shop's best value in the runs."""
    known = pd.Series(published, dtype=float).reindex(best.index).dropna()
    if known.empty:
        return "The reference is the best value in these runs."
    text = "The reference is the published best known value"
    if len(known) < len(best):
        text += f" for {len(known)} of the {len(best)} shops, and the best in these runs otherwise"
    if beaten := (tables.percent_above(best[known.index], known) < 0).sum():
        text += f"; on {beaten} of them these runs found a better value, which is used instead"
    return text + "."


def _on_the_test(by_size: dict[str, pd.DataFrame]) -> str:
    """Name the test, and the rows in which it could not find any difference."""
    tested = {size: scores for size, scores in by_size.items() if scores.shape[1] > 1}
    if not tested:
        return "With one method, nothing is tested."
    text = (
        "Each row's lowest mean is in bold, and * marks a method that is significantly worse than "
        "that one (Wilcoxon's two-sided signed-rank test, paired by shop, at the "
        f"{statistics.LEVEL:.0%} level, with Holm's correction over all pairs in the row)."
    )
    needed = {size: statistics.fewest_instances(each.shape[1]) for size, each in tested.items()}
    too_few = [size for size, scores in tested.items() if len(scores) < needed[size]]
    if not too_few:
        return text
    if len(too_few) == len(by_size):
        where = "There are"
    elif too_few == list(by_size)[:-1]:
        where = "Each single size has"
    else:
        where = f"The row {too_few[0]} has"
        if len(too_few) > 1:
            where = f"The rows {', '.join(too_few)} have"
    least = min(needed[size] for size in too_few)
    return f"{text} {where} too few shops for any difference to show: that takes at least {least}."


def comparison(
    results: Results | pd.DataFrame | PathLike,
    shops: Study | Iterable[Instance] | None = None,
    *,
    decimals: int = 2,
) -> Comparison:
    """Tabulate the mean % above the best known by size and method, and test the differences.

    A method's runs on a shop are averaged first, so the shop is the unit of the test. The reference
    is the lower of a shop's published value, if it has one, and its best value in the runs.
    A reference of 0 or less is treated as in `tables.gaps`.

    No difference can show on fewer than 6 shops for two methods, 7 for three, or 8 for four. Rows
    are not corrected for each other. A shop that lacks one of its size's methods is left out.

    Parameters
    ----------
    results
        What `run` or `load` returns, its `runs`, or a study's folder.
    shops
        The study or its shops, so that published ones are known by their content. A folder brings
        its own. Without them, a shop counts as published if it has a published name and every
        run's sequence has its reported value on the published shop.
    """
    check_whole("decimals", decimals, least=0)
    if isinstance(shops, Study):
        shops = shops.instances
    if isinstance(results, str | os.PathLike):
        stored, results = Path(results) / SHOPS, load(results)
        if shops is None and stored.exists():
            shops = map(from_json, json.loads(stored.read_text(encoding="utf-8")))
    runs, objective_name = _checked(results.runs if isinstance(results, Results) else results)
    try:
        objective = as_objective(objective_name)
    except InputError:  # the user's own objective, of which the runs have only the name
        title, published = objective_name, {}
    else:
        title, published = objective.title(), _published(runs, shops, objective)

    best = runs.groupby("instance")["value"].min()
    reference = best.clip(upper=pd.Series(published, dtype=float).reindex(best.index))
    summary = tables.summary(runs.assign(seconds=0.0))  # runs from elsewhere may have no times
    # A mean of equal values can be a last bit out, which would count where the best is 0 or less.
    equal = np.isclose(summary["mean"], summary["instance"].map(reference), rtol=1e-12, atol=0)
    summary["mean"] = summary["mean"].mask(equal, summary["instance"].map(reference))
    scores = tables.gaps(summary, reference=reference)
    by_size = _scores_by_size(scores.droplevel("jobs"), runs)

    methods = scores.columns
    sizes = pd.Index(list(by_size), name="size")
    means = [each.mean().round(9).reindex(methods).to_numpy() for each in by_size.values()]
    worse = [methods.isin(_worse_than_the_best(each)) for each in by_size.values()]
    used = list(by_size.values())[-1].index  # the row "all", or the only size

    if scores.attrs["measure"] == PERCENT:
        measure = f"Mean % above the reference for {title}, by size (jobs × machines)."
    else:
        measure = (
            f"Mean % of the way from the reference to the worst method's mean for {title}, by size "
            "(jobs × machines). A % above it is undefined, as some reference is 0 or less."
        )
    sentences = [measure, _on_the_reference(best[used], published), _on_the_test(by_size)]
    if left_out := len(best) - len(used):
        sentences.append(f"Shops that lack a method's runs are left out: {left_out} here.")
    return Comparison(
        frame=pd.DataFrame(means, index=sizes, columns=methods),
        worse=pd.DataFrame(worse, index=sizes, columns=methods),
        shops=pd.Series([len(each) for each in by_size.values()], index=sizes, name="shops"),
        caption=" ".join(sentences),
        decimals=decimals,
    )
