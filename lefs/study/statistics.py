"""Paired comparisons of methods, with the instance as the unit.

Each function takes scores with a row an instance and a column a method; lower is better.
"""

from collections.abc import Iterable
from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from lefs.model._arrays import Floats

LEVEL = 0.05


def holm(p_values: Any) -> Floats:
    """Return Holm's adjusted p-values, which bound the chance of any false rejection."""
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.asarray(adjusted.clip(max=1.0))


def mean_interval(values: Any, seed: int = 0) -> tuple[float, float]:
    """Return the 95% percentile bootstrap interval of a mean."""
    sample = np.asarray(values, dtype=float)
    if np.ptp(sample) == 0:
        return float(sample[0]), float(sample[0])
    low, high = stats.bootstrap(
        (sample,), np.mean, method="percentile", rng=seed
    ).confidence_interval
    return float(low), float(high)


def friedman(scores: pd.DataFrame) -> pd.Series:
    """Test whether three or more methods differ at all: `chi2`, `p`, and Kendall's `w`."""
    complete = scores.dropna()
    instances, methods = complete.shape
    if methods < 3:
        raise ValueError("Friedman's test needs three methods or more; compare two with `pairs`")
    if (complete.nunique(axis=1) == 1).all():
        chi2, p = 0.0, 1.0
    else:
        chi2, p = map(float, stats.friedmanchisquare(*complete.to_numpy().T))
    return pd.Series(
        {"instances": instances, "chi2": chi2, "p": p, "w": chi2 / instances / (methods - 1)}
    )


def _pair(differences: Floats) -> dict[str, float]:
    if len(differences) == 0:
        raise ValueError("two methods have no instance in common")
    untied = differences[differences != 0]
    ranks = stats.rankdata(np.abs(untied))
    low, high = mean_interval(differences)
    return {
        "wins": int((differences < 0).sum()),
        "ties": len(differences) - len(untied),
        "losses": int((differences > 0).sum()),
        "difference": differences.mean(),
        "low": low,
        "high": high,
        "effect": (np.sign(untied) * ranks).sum() / ranks.sum() if len(untied) else 0.0,
        "p": float(stats.wilcoxon(untied).pvalue) if len(untied) > 1 else 1.0,
    }


def pairs(scores: pd.DataFrame, which: Iterable[tuple[str, str]] | None = None) -> pd.DataFrame:
    """Compare methods two by two, with Wilcoxon's two-sided signed-rank test.

    Returns
    -------
    A row for each (first, second): the first's `wins`, `ties` and `losses`; the mean `difference`,
    first minus second, with its interval `low` to `high`; the rank-biserial `effect`, −1 if the
    first always wins; `p`; and `holm`, adjusted over these rows.
    """
    chosen = list(combinations(scores.columns, 2) if which is None else which)
    if not chosen:
        raise ValueError("a comparison needs two methods or more")
    rows = [_pair((scores[a] - scores[b]).dropna().round(9).to_numpy()) for a, b in chosen]
    table = pd.DataFrame(rows, index=pd.MultiIndex.from_tuples(chosen, names=["first", "second"]))
    return table.assign(holm=holm(table["p"]))


def verdict(scores: pd.DataFrame, better: Iterable[str], worse: Iterable[str]) -> str:
    """Judge the claim that each of `better` beats each of `worse`, at the 5% level.

    It "holds" if every such pair is significant in its favour, and "does not hold" if one is
    significant against it. Otherwise it "cannot be told". Holm's correction covers all pairs of
    columns, and Friedman's test must first find that the methods differ.
    """
    if scores.shape[1] > 2 and friedman(scores)["p"] >= LEVEL:
        return "cannot be told"
    table, losers = pairs(scores), list(worse)
    signs = np.sign(table["effect"]) * (table["holm"] < LEVEL)
    found = [signs[a, b] if (a, b) in signs.index else -signs[b, a] for a in better for b in losers]
    if max(found) > 0:
        return "does not hold"
    return "holds" if max(found) < 0 else "cannot be told"


def ranking(scores: pd.DataFrame) -> str:
    """Order methods by mean score, with "<" between neighbours that differ significantly."""
    order = list(scores.mean().sort_values(kind="stable").index)
    table = pairs(scores[order])
    apart = (table["holm"] < LEVEL) & (table["effect"] < 0)
    steps = (f" {'<' if apart[a, b] else '≈'} {b}" for a, b in pairwise(order))
    return str(order[0]) + "".join(steps)


def performance_profile(scores: pd.DataFrame) -> pd.DataFrame:
    """Return for each method the `share` of instances on which its score is at most `score`."""
    long = scores.melt(var_name="method", value_name="score").dropna()
    long["share"] = long.groupby("method")["score"].rank(method="max", pct=True)
    return long.sort_values("score", kind="stable", ignore_index=True)
