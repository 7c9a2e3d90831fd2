"""Searching a method's settings: a Sobol' sample of ranges, raced by successive halving."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc

from lefs.model import InputError, Instance, check_choice, check_whole
from lefs.search import Method
from lefs.solving import as_method
from lefs.study.protocol import Study
from lefs.study.tables import gaps, summary

Ranges = Mapping[str, Sequence[Any]]


def _is_choice(span: Sequence[Any]) -> bool:
    return all(isinstance(value, str | bool) for value in span)


def is_logarithmic(span: Sequence[Any]) -> bool:
    """Whether a range is sampled on a log scale: one of positive numbers, 20-fold or wider."""
    return not _is_choice(span) and bool(span[0] > 0 and span[1] >= 20 * span[0])


def check_ranges(method: Any, ranges: Ranges) -> Method:
    """Refuse unknown settings and empty or invalid ranges. Return the method's settings."""
    base = as_method(method)
    if not ranges:
        raise InputError(f"there is no range to search for {base.name}")
    for name, span in ranges.items():
        check_choice(f"setting of {base.name}", name, [field.name for field in fields(base)])
        listed = isinstance(span, list | tuple) and len(span) > 0
        numbers = listed and len(span) == 2 and all(type(end) in (int, float) for end in span)
        if not (listed and (_is_choice(span) or (numbers and span[0] < span[1]))):
            raise InputError(
                f"the range of {name} is empty or malformed: {span!r}; "
                "give [low, high] with low below high, or a list of choices"
            )
        for value in span:
            replace(base, **{name: value})
    return base


def _value(span: Sequence[Any], share: float, default: Any) -> Any:
    if _is_choice(span):
        return span[min(int(share * len(span)), len(span) - 1)]
    low, high = span
    value = (
        low * math.pow(high / low, share) if is_logarithmic(span) else low + share * (high - low)
    )
    return round(value) if isinstance(default, int) else float(f"{value:.3g}")


def _at(base: Method, ranges: Ranges, shares: Sequence[float]) -> Method:
    settings = zip(ranges.items(), shares, strict=True)
    values = {name: _value(span, share, getattr(base, name)) for (name, span), share in settings}
    return replace(base, **values)


def candidates(method: Any, ranges: Ranges, count: int, seed: int = 0) -> list[Method]:
    """Return `method` itself, then up to `count` distinct settings from a Sobol' sample.

    A range is [low, high] or a list of choices. Numbers are rounded to three digits.
    """
    base = check_ranges(method, ranges)
    check_whole("the number of candidates", count)
    points = qmc.Sobol(len(ranges), rng=seed).random_base2((count - 1).bit_length())[:count]
    return list(dict.fromkeys([base, *(_at(base, ranges, point) for point in points.tolist())]))


def grid(method: Any, ranges: Ranges, steps: int) -> list[Method]:
    """Return `steps` values of each range in every combination, with other settings unchanged."""
    base = check_ranges(method, ranges)
    check_whole("steps", steps, least=2)
    points = np.array(list(np.ndindex(*[steps] * len(ranges)))) / (steps - 1)
    return list(dict.fromkeys(_at(base, ranges, point) for point in points.tolist()))


def race(
    entrants: Sequence[Method],
    instances: Sequence[Instance],
    runner: Callable[[Study], pd.DataFrame],
    rounds: int = 3,
    keep: float = 0.25,
) -> pd.DataFrame:
    """Race settings by successive halving: each round doubles the instances, and keeps the best.

    Parameters
    ----------
    runner
        Turns a study into its runs, such as `lambda study: lefs.study.run(study).runs`.

    Returns
    -------
    A row for each entrant in each round it reached, the winner last: `round`, `instances` so far,
    `settings`, and `gap`, its mean % above each instance's best run so far.
    """
    check_whole("rounds", rounds)
    if len(instances) < 2 ** (rounds - 1):
        raise InputError(f"{rounds} rounds need {2 ** (rounds - 1)} training instances or more")
    alive = {repr(entrant): entrant for entrant in entrants}
    runs, standings, used = [], [], 0
    for number in range(1, rounds + 1):
        reach = len(instances) >> (rounds - number)
        runs.append(runner(Study(instances[used:reach], alive, runs=1)))
        scores = gaps(summary(pd.concat(runs)))[list(alive)].mean().sort_values(kind="stable")
        standings += [(number, reach, alive[label], scores[label]) for label in scores.index[::-1]]
        alive = {label: alive[label] for label in scores.index[: math.ceil(keep * len(alive))]}
        used = reach
    return pd.DataFrame(standings, columns=["round", "instances", "settings", "gap"])


def spread_settings(table: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """Add a column for each named setting of the objects in a table's `settings` column."""
    return table.assign(**{n: [getattr(each, n) for each in table["settings"]] for n in names})


def importance(table: pd.DataFrame, names: Sequence[str], bins: int = 4) -> pd.Series:
    """Return the share of the variance in the rank of `gap` that each setting explains alone."""
    ranks, shares = table["gap"].rank(), {}
    for name in names:
        values = table[name]
        groups = values if values.nunique() <= bins else pd.qcut(values.rank(method="first"), bins)
        shares[name] = ranks.groupby(groups, observed=True).transform("mean").var() / ranks.var()
    return pd.Series(shares).sort_values(ascending=False, kind="stable")
