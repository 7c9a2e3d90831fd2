"""Searching a method's settings: a Sobol' sample of ranges, raced by successive halving."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc

from lefs.heuristics import PSO, SA
from lefs.heuristics.settings import Setting, settings_of, with_settings
from lefs.model import InputError, Instance, check_whole
from lefs.search import Method
from lefs.search.method import is_users_method
from lefs.solving import as_method
from lefs.study.protocol import Study, identity
from lefs.study.tables import gaps, summary

Ranges = Mapping[str, Collection[Any]]


def is_range(span: Collection[Any]) -> bool:
    """Whether these are the two ends of a range. Anything else is a collection of choices."""
    are_numbers = all(isinstance(each, Real) and not isinstance(each, bool) for each in span)
    return isinstance(span, list | tuple) and len(span) == 2 and are_numbers


def is_logarithmic(span: Collection[Any]) -> bool:
    """Whether a range is sampled on a log scale: one of positive numbers, 20-fold or wider."""
    return is_range(span) and bool(min(span) > 0 and max(span) >= 20 * min(span))


def _listed(span: Collection[Any]) -> list[Any]:
    return sorted(span, key=repr) if isinstance(span, Set) else list(span)


def check_ranges(method: Any, ranges: Ranges) -> Method:
    """Refuse unknown settings and empty or invalid ranges. Return the method's settings."""
    base = as_method(method)
    if not ranges:
        raise InputError(f"there is no range to search for {base.title()}")
    for name, span in ranges.items():
        values = _listed(span) if isinstance(span, Collection) and not isinstance(span, str) else []
        if not values or (is_range(span) and values[0] >= values[1]):
            raise InputError(
                f"the range of {name} is empty or malformed: {span!r}; "
                "give [low, high] with low below high, or a list of choices"
            )
        for value in values:
            with_settings(base, {name: value})
    return base


def _value(span: Collection[Any], share: float, setting: Setting) -> Any:
    if not is_range(span):
        return _listed(span)[min(int(share * len(span)), len(span) - 1)]
    low, high = span
    if is_logarithmic(span):
        value = low * math.pow(high / low, share)
    else:
        value = low + share * (high - low)
    if setting.annotation:
        is_whole = setting.annotation.startswith("int")
    else:
        is_whole = (
            all(isinstance(end, Integral) for end in span) and type(setting.value) is not float
        )
    return round(value) if is_whole else float(f"{value:.3g}")


def _at(base: Method, ranges: Ranges, shares: Sequence[float]) -> Method:
    settings, spans = settings_of(base), zip(ranges.items(), shares, strict=True)
    values = {name: _value(span, share, settings[name]) for (name, span), share in spans}
    return with_settings(base, values)


def _distinct(methods: Iterable[Method]) -> list[Method]:
    first: dict[str, Method] = {}
    for method in methods:
        first.setdefault(identity(method), method)
    return list(first.values())


def candidates(method: Any, ranges: Ranges, count: int, seed: int = 0) -> list[Method]:
    """Return `method` itself, then up to `count` distinct settings from a Sobol' sample.

    A list of two numbers is a range, and any other list holds choices. To choose between two
    numbers, give them as a set. Numbers from a range are rounded to three digits.
    """
    base = check_ranges(method, ranges)
    check_whole("the number of candidates", count)
    points = qmc.Sobol(len(ranges), rng=seed).random_base2((count - 1).bit_length())[:count]
    return _distinct([base, *(_at(base, ranges, point) for point in points.tolist())])


def grid(method: Any, ranges: Ranges, steps: int) -> list[Method]:
    """Return `steps` values of each range in every combination, with other settings unchanged."""
    base = check_ranges(method, ranges)
    check_whole("steps", steps, least=2)
    points = np.array(list(np.ndindex(*[steps] * len(ranges)))) / (steps - 1)
    return _distinct(_at(base, ranges, point) for point in points.tolist())


def _labelled(entrants: Iterable[Any]) -> dict[str, Method]:
    """Give each entrant a label of its own. Those that one factory made may read alike."""
    labelled, uses = {}, Counter[str]()
    for entrant in map(as_method, entrants):
        text = entrant.label() if is_users_method(entrant) else repr(entrant)
        uses[text] += 1
        labelled[text if uses[text] == 1 else f"{text} #{uses[text]}"] = entrant
    return labelled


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
    alive = _labelled(entrants)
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
    settings = [settings_of(each) for each in table["settings"]]
    return table.assign(**{name: [each[name].value for each in settings] for name in names})


def _has_usual_meaning(method: Method, name: str) -> bool:
    """Whether a setting acts in this method, and as the same thing as in most others."""
    if isinstance(method, SA):
        # Stepping keys is another search, in which L is the step and no temperature.
        is_idle = {"hot": method.cooling != "geometric", "L": method.temperature is not None}
        return method.move != "keys" and not is_idle.get(name)
    if isinstance(method, PSO) and name == "speed":
        return method.clamp  # otherwise it sets only the first velocities
    return True


def judged(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return the rows of a race by which a setting is judged: where it acts, with one meaning."""
    if "settings" not in table:
        return table
    is_usual = [_has_usual_meaning(method, name) for method in table["settings"]]
    return table[is_usual] if any(is_usual) else table


def importance(table: pd.DataFrame, names: Sequence[str], bins: int = 4) -> pd.Series:
    """Return the share of the variance in the rank of `gap` that each setting explains alone.

    Each is measured on the rows that `judged` gives.
    """
    shares = {}
    for name in names:
        rows = judged(table, name)
        ranks, values = rows["gap"].rank(), rows[name]
        if values.dtype.kind in "if" and values.nunique() > bins:
            values = pd.qcut(values.rank(method="first"), bins)
        explained = ranks.groupby(values.astype(str)).transform("mean").var()
        shares[name] = explained / ranks.var() if ranks.var() > 0 else 0.0
    return pd.Series(shares).sort_values(ascending=False, kind="stable")
