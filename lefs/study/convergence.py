"""How runs improve as their budget is spent, from a study's `histories`."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from lefs.model import Floats, check_choice
from lefs.study.records import KEY_COLUMNS
from lefs.study.scores import scores_between, value_column

TARGETS = (5.0, 2.0, 1.0, 0.5, 0.2, 0.1, 0.0)  # in % above the best
_REACHED = 1e-7  # %, for rounding
_LEAST = {"iteration": 1, "evaluations": 1, "seconds": 1e-5}  # that a log scale shows
_MOST_HEIGHTS = 20_000_000  # runs × points of one curve


def _heights(histories: pd.DataFrame, by: str) -> pd.DataFrame:
    """Add each point's budget `x`, and its `gap` above the best that is known or was found."""
    check_choice("axis", by, list(_LEAST))
    values = histories[value_column(histories)]
    best, worst = (values.groupby(histories["instance"]).transform(end) for end in ("min", "max"))
    if "best_known" in histories:
        best = best.clip(upper=histories["best_known"].astype(float))
    gaps, measure = scores_between(values, best, worst)
    table = histories.assign(x=histories[by].clip(lower=_LEAST[by]), gap=gaps)
    table.attrs["measure"] = measure
    return table


def _groups(table: pd.DataFrame) -> Iterator[tuple[dict[str, object], pd.DataFrame]]:
    for (jobs, method), rows in table.groupby(["jobs", "method"], sort=False):
        yield {"jobs": jobs, "method": method}, rows


def _height_at(run: pd.DataFrame, x: Floats) -> Floats:
    """A run that has ended keeps its last value, and one that has no schedule yet is far out."""
    return np.append(np.inf, run["gap"])[run["x"].searchsorted(x, "right")]


def curves(
    histories: pd.DataFrame, by: str = "evaluations", points: int | None = None
) -> pd.DataFrame:
    """Return the spread over runs of the % above the best, as the budget is spent.

    The best is a shop's published value, or else its best run's. One of 0 or less is treated as in
    `gaps`. There is a row for each (jobs, method, x), with the `median` and the deciles `low` and
    `high`, which hold until the next row.

    Parameters
    ----------
    by
        "iteration", "evaluations" or "seconds".
    points
        Give so many rows for each curve, on a log scale. By default there is one for each change.
    """
    table, parts = _heights(histories, by), []
    for names, rows in _groups(table):
        runs = [run for _, run in rows.groupby(KEY_COLUMNS)]
        x = np.unique(rows["x"]).astype(float)
        if points or len(x) * len(runs) > _MOST_HEIGHTS:
            first = max(run["x"].iloc[0] for run in runs)
            x = np.geomspace(first, x[-1], points or _MOST_HEIGHTS // len(runs))
        heights = np.minimum([_height_at(run, x) for run in runs], 1e300)
        deciles = np.quantile(heights, [0.1, 0.5, 0.9], axis=0).T
        curve = pd.DataFrame(deciles, columns=["low", "median", "high"]).mask(deciles > 1e200)
        is_shown = curve["median"].notna()
        if not points:
            is_shown &= curve.fillna(0).diff().ne(0).any(axis=1) | (x == x[-1])
        parts.append(pd.DataFrame({**names, "x": x}).join(curve)[is_shown])
    joined = pd.concat(parts, ignore_index=True)
    joined.attrs = table.attrs
    return joined


def hitting_times(
    histories: pd.DataFrame, targets: Sequence[float] = TARGETS, by: str = "evaluations"
) -> pd.DataFrame:
    """Return the budget with which each run (a row) first came within each target (a column).

    Targets are in % above the best, as in `curves`. One that a run never reached gets infinity.
    """
    table = _heights(histories, by)
    runs = [table[name] for name in ("jobs", "method", "instance", "run")]
    reached = {
        target: table["x"].where(table["gap"] <= target + _REACHED, np.inf) for target in targets
    }
    return pd.DataFrame(reached).groupby(runs, sort=False).min()


def runtime_distribution(
    histories: pd.DataFrame, targets: Sequence[float] = TARGETS, by: str = "evaluations"
) -> pd.DataFrame:
    """Return the `share` of all pairs of a run and a target that are reached within a budget `x`.

    This is the empirical distribution (ECDF) of `hitting_times`. There is a row for each
    (jobs, method, x), and each method's last is the end of its longest run.
    """
    times, parts = hitting_times(histories, targets, by), []
    for names, rows in _groups(_heights(histories, by)):
        own = np.sort(times.groupby(["jobs", "method"]).get_group((*names.values(),)), axis=None)
        x = np.unique([rows["x"].min(), *own[np.isfinite(own)], rows["x"].max()])
        parts.append(pd.DataFrame({**names, "x": x, "share": own.searchsorted(x, "right")}))
        parts[-1]["share"] /= len(own)
    return pd.concat(parts, ignore_index=True)
