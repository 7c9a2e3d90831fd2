"""Paired comparisons of methods, with the instance as the unit.

Each function takes scores with a row an instance and a column a method; lower is better.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations, pairwise, product
from math import comb
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from lefs.model import Floats, InputError, check_positive

LEVEL = 0.05
MARGIN = 0.05  # in points of % above the best: a difference that we call negligible
_MOST_EXACT = 500  # differences; past this, the normal approximation is close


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
        raise InputError("Friedman's test needs three methods or more; compare two with `pairs`")
    by_method = complete.to_numpy().T
    if (by_method == by_method[0]).all():
        chi2, p = 0.0, 1.0
    else:
        chi2, p = map(float, stats.friedmanchisquare(*by_method))
    return pd.Series(
        {"instances": instances, "chi2": chi2, "p": p, "w": chi2 / instances / (methods - 1)}
    )


def _differences(scores: pd.DataFrame, first: str, second: str) -> Floats:
    differences: Floats = (scores[first].to_numpy(float) - scores[second].to_numpy(float)).round(9)
    if np.isnan(differences).all():
        raise InputError("two methods have no instance in common")
    return differences[~np.isnan(differences)]


@lru_cache(maxsize=4096)  # verdicts repeat their pairs
def _signed_rank(*differences: float) -> tuple[float, float]:
    """Return the rank-biserial effect and the p-value of Wilcoxon's test."""
    untied = np.array([each for each in differences if each != 0])
    if not len(untied):
        return 0.0, 1.0
    ranks = stats.rankdata(np.abs(untied))
    effect = (np.sign(untied) * ranks).sum() / ranks.sum()
    if len(untied) > _MOST_EXACT:
        return effect, float(stats.wilcoxon(untied).pvalue)
    # With equal ranks, scipy's p is exact only for 13 differences. So count every way of the signs.
    doubled = (2 * ranks).astype(int)
    smaller_sum = min(doubled[untied > 0].sum(), doubled[untied < 0].sum())
    chance_of_sum = np.zeros(smaller_sum + 1)
    chance_of_sum[0] = 1
    for rank in doubled:
        chance_of_sum[rank:] += chance_of_sum[:-rank].copy()
        chance_of_sum /= 2
    return effect, min(1.0, 2 * float(chance_of_sum.sum()))


def _pair(differences: Floats) -> dict[str, float]:
    (low, high), (effect, p) = mean_interval(differences), _signed_rank(*differences)
    return {
        "wins": int((differences < 0).sum()),
        "ties": int((differences == 0).sum()),
        "losses": int((differences > 0).sum()),
        "difference": differences.mean(),
        "low": low,
        "high": high,
        "effect": effect,
        "p": p,
    }


def significant_pairs(scores: pd.DataFrame) -> set[tuple[str, str]]:
    """Return each (winner, loser) that is significant, with Holm's correction over all pairs."""
    chosen = list(combinations(scores.columns, 2))
    if not chosen:
        raise InputError("a comparison needs two methods or more")
    effects, p = np.transpose([_signed_rank(*_differences(scores, *pair)) for pair in chosen])
    tested = zip(chosen, effects, holm(p), strict=True)
    return {(a, b) if effect < 0 else (b, a) for (a, b), effect, each in tested if each < LEVEL}


def fewest_instances(methods: int) -> int:
    """Return the fewest instances on which `significant_pairs` can find any among these methods."""
    count = 1
    # If one method wins on every instance, the two-sided p is 2 / 2^count.
    while comb(methods, 2) * 2 / 2**count >= LEVEL:
        count += 1
    return count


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
        raise InputError("a comparison needs two methods or more")
    rows = [_pair(_differences(scores, a, b)) for a, b in chosen]
    table = pd.DataFrame(rows, index=pd.MultiIndex.from_tuples(chosen, names=["first", "second"]))
    return table.assign(holm=holm(table["p"]))


def _winners(scores: pd.DataFrame) -> set[tuple[str, str]]:
    """Return `significant_pairs`, if Friedman's test finds that the methods differ at all."""
    if scores.shape[1] > 2 and friedman(scores)["p"] >= LEVEL:
        return set()
    return significant_pairs(scores)


def verdict(scores: pd.DataFrame, better: Iterable[str], worse: Iterable[str]) -> str:
    """Judge the claim that each of `better` beats each of `worse`, at the 5% level.

    It "holds" if every such pair is significant in its favour, and "does not hold" if one is
    significant against it. Otherwise it "cannot be told". Holm's correction covers all pairs of
    columns, and Friedman's test must first find that the methods differ.
    """
    winners, claimed = _winners(scores), set(product(better, worse))
    if unknown := {name for pair in claimed for name in pair} - set(scores.columns):
        raise InputError(f"the scores have no method called {min(unknown)!r}")
    if any((b, a) in winners for a, b in claimed):
        return "does not hold"
    return "holds" if claimed <= winners else "cannot be told"


def equivalence(scores: pd.DataFrame, first: str, second: str, margin: float = MARGIN) -> pd.Series:
    """Test whether two methods are level: that their mean difference is within ±`margin`.

    A test that finds no difference does not show that there is none. This one, two one-sided
    t-tests at the 5% level, does: the 90% interval of the mean must lie inside the margin.

    Returns
    -------
    The mean `difference`, first minus second; that interval, `low` to `high`; and `level`.
    """
    check_positive("margin", margin)
    differences = _differences(scores, first, second)
    mean, count = differences.mean(), len(differences)
    reach = stats.t.ppf(1 - LEVEL, count - 1) * stats.sem(differences) if count > 1 else np.inf
    level = bool(abs(mean) + reach < margin)
    return pd.Series(
        {"difference": mean, "low": mean - reach, "high": mean + reach, "level": level}
    )


def ranking(scores: pd.DataFrame, margin: float | None = None) -> str:
    """Order the methods, with "<" between neighbours that differ significantly, as in `verdict`.

    They go by mean score, but none stands before one that beats it: an outlier can reverse means.
    Given a `margin`, other neighbours get "≈" if `equivalence` shows them level, and "?" if the
    data show neither. With none they all get "≈", which then means only that no difference showed.
    """
    left, winners = list(scores.mean().sort_values(kind="stable").index), _winners(scores)
    order = []
    while left:
        unbeaten = [each for each in left if not any((other, each) in winners for other in left)]
        order.append((unbeaten or left)[0])  # methods can beat each other in a circle
        left.remove(order[-1])

    def sign(first: str, second: str) -> str:
        if (first, second) in winners:
            return "<"
        if (second, first) in winners:
            return ">"
        return "≈" if margin is None or equivalence(scores, first, second, margin)["level"] else "?"

    return str(order[0]) + "".join(f" {sign(a, b)} {b}" for a, b in pairwise(order))


def mean_ranks(scores: pd.DataFrame) -> pd.Series:
    """Return each method's mean rank over the instances, the best first. Ties share their ranks."""
    return scores.dropna().round(9).rank(axis=1).mean().sort_values(kind="stable")


def undecided_groups(scores: pd.DataFrame) -> list[list[str]]:
    """Return the largest groups of methods in which `pairs` finds no significant difference.

    Two methods share a group exactly when their `holm` is not below the level.
    """
    groups = [frozenset(scores.columns)]
    for pair in significant_pairs(scores):
        parts = {group - {one} if group >= {*pair} else group for group in groups for one in pair}
        groups = [group for group in parts if not any(group < other for other in parts)]
    order = list(mean_ranks(scores).index)
    places = sorted(sorted(map(order.index, group)) for group in groups if len(group) > 1)
    return [[order[place] for place in group] for group in places]


def performance_profile(scores: pd.DataFrame) -> pd.DataFrame:
    """Return for each method the `share` of instances on which its score is at most `score`."""
    long = scores.melt(var_name="method", value_name="score").dropna()
    long["share"] = long.groupby("method")["score"].rank(method="max", pct=True)
    long = long.sort_values("score", kind="stable", ignore_index=True)
    long.attrs = scores.attrs
    return long


def rounded(table: pd.DataFrame, decimals: int = 3) -> pd.DataFrame:
    """Round a table of tests for reading. The columns `p` and `holm` become text, and never 0."""
    least = 10.0**-decimals

    def written(p: float) -> str:
        return f"< {least:.{decimals}f}" if p < least else f"{p:.{decimals}f}"

    tested = table.columns.intersection(["p", "holm"])
    as_text = {name: table[name].map(written, na_action="ignore") for name in tested}
    return table.round(decimals).assign(**as_text)
