"""One machine's learning curve, by least squares on logarithms, with a profile interval.

    log(a lot's time / its quantity) = log(its product's standard time) + log(mean factor) + noise

The standard times drop out by taking each product's mean away. That leaves the index and `steady`.
For each index we find the best `steady`, and the interval holds the indices whose sum of squares
an F-test does not tell from the least. That test allows for errors that come in runs. Lots that
lie far from the curve are set aside.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, stats

from lefs.fitting.runs import inflation
from lefs.model import Flags, Floats
from lefs.model.laws.pieces import curve_sum, mean_factor

LEAST_FREEDOM = 4  # lots, beyond one for each product, the index and `steady`
UNLIKELY = 0.01  # a sign of pieces before the log counts if chance gives it this seldom
_INDICES = np.linspace(-1, 0.3, 14)  # rates from 50% to 123%
_STEADY_POINTS, _ZOOMS = 17, 3
_CONFIDENCE = 0.95
_PROOF = 0.99  # to claim that there is learning; `steady` is searched for, which flatters a fit
_FAR = 4  # robust standard deviations; and a lot must also be off by a factor of two
_LEAST_NOISE = 1e-3  # times are rounded, even where nothing else varies
_MOST_ROUNDS = 5
_SAMPLE = 2000  # lots on which the curve that finds the outliers is fitted


@dataclass(frozen=True)
class Point:
    """An index, the `steady` that fits best with it, and their sum of squares."""

    index: float
    steady: float
    squares: float


class Curve(NamedTuple):
    """What one machine's lots show."""

    best: Point
    low: Point
    high: Point
    learns: bool
    has_settled: bool
    outlier: Flags  # by lot
    excess: Floats  # each lot's time over the curve's
    is_at_limit: bool  # of the rates that are searched
    chance_of_head_start: float  # that earlier pieces would fit so much better, if there were none


class _Lots:
    """Lots in the form that the search needs: sorted by product."""

    def __init__(self, lots: pd.DataFrame) -> None:
        lots = lots.reset_index(drop=True).sort_values("product", kind="stable")
        self.order_of_work, self.inflation = np.argsort(lots.index), 1.0
        self.before, self.quantity = lots["before"].to_numpy(), lots["quantity"].to_numpy()
        self.after = self.before + self.quantity
        self.observed = np.log(lots["time"].to_numpy() / self.quantity)
        _, self.starts, self.sizes = np.unique(
            pd.factorize(lots["product"])[0], return_index=True, return_counts=True
        )
        self.freedom = len(lots) - len(self.sizes) - 2
        self.end = max(math.ceil(self.after.max()), 2)
        self.at = cache(self._at)

    def _squares(self, index: float, sums: tuple[Floats, Floats], steady: Floats) -> Floats:
        """Return the sum of squares for each whole `steady`. The curve's sums only ever rise."""
        steady = steady[:, None]
        at_steady = curve_sum(0.0, steady, index)
        learning = np.minimum(sums[1], at_steady) - np.minimum(sums[0], at_steady)
        settled = np.maximum(self.after, steady) - np.maximum(self.before, steady)
        pieces = np.maximum(learning * steady**-index + settled, 1e-300)
        residuals = self.observed - np.log(pieces / self.quantity)
        residuals = self._centred(residuals)
        return np.asarray(np.square(residuals).sum(axis=1) + self.freedom * _LEAST_NOISE**2)

    def _at(self, index: float, still_learning: bool = False) -> Point:
        """Return the best fit with this index."""
        sums = curve_sum(0.0, self.before, index), curve_sum(0.0, self.after, index)
        low, high, count = self.end if still_learning else 2, self.end, _STEADY_POINTS
        best = Point(index, self.end, math.inf)
        for _ in range(1 if still_learning else 1 + _ZOOMS):
            steady = np.unique(np.geomspace(low, high, count).round())
            squares = self._squares(index, sums, steady)
            k = int(squares.argmin())
            if squares[k] < best.squares:
                best = Point(index, float(steady[k]), float(squares[k]))
            low, high, count = steady[max(k - 1, 0)], steady[min(k + 1, len(steady) - 1)], 9
        return best

    def best(self, still_learning: bool = False, precision: float = 1e-5) -> Point:
        """Return the best fit of all."""

        def at(index: float) -> Point:
            return self.at(float(index), still_learning)

        k = int(np.argmin([at(index).squares for index in _INDICES]))
        bracket = _INDICES[max(k - 1, 0)], _INDICES[min(k + 1, len(_INDICES) - 1)]
        found = optimize.minimize_scalar(
            lambda index: at(index).squares, bounds=bracket, options={"xatol": precision}
        )
        return min(at(found.x), at(_INDICES[k]), key=lambda point: point.squares)

    def _centred(self, values: Floats) -> Floats:
        means = np.add.reduceat(values, self.starts, axis=-1) / self.sizes
        return np.asarray(values - np.repeat(means, self.sizes, axis=-1))

    def allow_for_runs(self, best: Point) -> None:
        """Make the tests stricter if errors run on: from lot to lot, or within each product."""

        def curve(index: float, steady: float) -> Floats:
            return self._centred(np.log(mean_factor(self.before, self.quantity, index, steady)))

        fitted = curve(best.index, best.steady)
        slope = curve(best.index - 0.01, best.steady) - fitted
        bend = curve(best.index, best.steady / 1.2) - fitted
        both, sizes = np.linalg.qr(np.column_stack([slope, bend]))
        both = both[:, np.abs(sizes.diagonal()) > 1e-9]

        def unexplained(errors: Floats) -> Floats:
            errors = self._centred(errors)
            return np.asarray(
                errors - np.einsum("...k,nk", np.einsum("...n,nk", errors, both), both)
            )

        residuals = self._centred(self.observed) - fitted
        if np.square(residuals).sum() > self.freedom * _LEAST_NOISE**2:
            orders = [self.order_of_work, np.arange(len(slope))][: min(len(self.sizes), 2)]
            of_each = (
                inflation(residuals, slope, unexplained, each, self.freedom, _CONFIDENCE)
                for each in orders
            )
            self.inflation = max(of_each)

    def limit(self, best: Point, parameters: int, confidence: float) -> float:
        """Return the most squares that a fit with these fewer parameters may have by chance."""
        F = stats.f.ppf(confidence, parameters, self.freedom)
        return float(best.squares * (1 + self.inflation * parameters * F / self.freedom))

    def interval(self, best: Point) -> tuple[Point, Point]:
        """Return the outermost fits that the data allow, on either side of the best."""
        limit = self.limit(best, 1, _CONFIDENCE)

        def excess(index: float) -> float:
            return self.at(float(index), False).squares - limit

        inside = [best.index, *(index for index in _INDICES if excess(index) <= 0)]
        ends = []
        for inner, beyond in (
            (min(inside), _INDICES[min(inside) > _INDICES][-1:]),
            (max(inside), _INDICES[max(inside) < _INDICES][:1]),
        ):
            end = optimize.brentq(excess, inner, beyond[0], xtol=1e-5) if len(beyond) else inner
            ends.append(self.at(float(end), False))
        return ends[0], ends[1]


def has_enough(lots: pd.DataFrame) -> bool:
    """Whether the lots leave enough freedom to judge a curve by."""
    return len(lots) - lots["product"].nunique() - 2 >= LEAST_FREEDOM


def _residuals(
    lots: pd.DataFrame, point: Point, kept: Flags, centre: Literal["mean", "median"]
) -> Floats:
    before, quantity = lots["before"].to_numpy(), lots["quantity"].to_numpy()
    factor = mean_factor(before, quantity, point.index, point.steady)
    raw = pd.Series(np.log(lots["time"] / lots["quantity"] / factor).to_numpy())
    product = lots["product"].to_numpy()
    standard = raw.where(kept).groupby(product).transform(centre)
    return np.asarray(raw - standard.fillna(raw.groupby(product).transform(centre)))


def _rough_fit(lots: pd.DataFrame) -> Point:
    """Return the best curve of a coarse grid, by a measure that far lots cannot sway."""
    before, quantity = lots[["before"]].to_numpy(), lots[["quantity"]].to_numpy()
    steadies = np.geomspace(2, max((before + quantity).max(), 2), 8)[3:]
    index, steady = (grid.ravel() for grid in np.meshgrid(_INDICES, steadies))
    factor = mean_factor(before, quantity, index, steady)
    raw = pd.DataFrame(np.log(lots[["time"]].to_numpy() / quantity / factor))
    residuals = raw - raw.groupby(lots["product"].to_numpy()).transform("median")
    squares = np.minimum(np.square(residuals.to_numpy()), math.log(2) ** 2).sum(axis=0)
    k = squares.argmin()
    return Point(index[k], steady[k], squares[k])


def _sampled(lots: pd.DataFrame) -> Flags:
    """Choose some of many lots. A product's early lots say most of the curve."""
    rank = lots.groupby("product").cumcount().to_numpy()
    sampled = np.zeros(len(lots), dtype=bool)
    sampled[np.argsort(rank, kind="stable")[:_SAMPLE]] = True
    sampled[:: max(1, len(lots) // _SAMPLE)] = True
    usual = lots["product"].value_counts().index[: _SAMPLE // 10]
    return np.asarray(sampled & lots["product"].isin(usual).to_numpy())


def _head_start(lots: pd.DataFrame) -> tuple[float, float]:
    """Fit the Stanford-B curve, which adds one count of earlier pieces to all products.

    Return the chance of so great a gain if there were no such pieces, and that curve's index.
    """
    lots = lots[_sampled(lots)]
    plain, size = _Lots(lots), lots["quantity"].median()
    if plain.freedom <= LEAST_FREEDOM:
        return 1.0, 0.0
    counts = size * np.geomspace(0.1, 30, 6)
    with_earlier = [_Lots(lots.assign(before=lots["before"] + count)) for count in counts]
    better = min(with_earlier, key=lambda each: each.best(precision=1e-3).squares)
    best, none = better.best(precision=1e-3), plain.best(precision=1e-3)
    if best.index >= 0 or best.squares >= none.squares:
        return 1.0, 0.0
    better.allow_for_runs(best)
    F = (none.squares / best.squares - 1) * (plain.freedom - 1) / better.inflation
    chance = float(stats.f.sf(F, 1, plain.freedom - 1)) / 2  # only more pieces are tried
    return chance, best.index


def _outliers(lots: pd.DataFrame) -> Flags:
    """Fit, set the lots aside that are far from the curve, and fit again until they stay so."""
    outlier = np.zeros(len(lots), dtype=bool)
    sampled = _sampled(lots)
    for round_ in range(_MOST_ROUNDS):
        if not has_enough(sample := lots[sampled & ~outlier]):
            break
        point = _Lots(sample).best(precision=1e-3) if round_ else _rough_fit(sample)
        residuals = _residuals(lots, point, np.ones(len(lots), dtype=bool), "median")
        spread = 1.4826 * np.median(np.abs(residuals[residuals != 0])) if residuals.any() else 0
        far = np.abs(residuals) > max(_FAR * spread, math.log(2))
        if (round_ and np.array_equal(far, outlier)) or not has_enough(lots[~far]):
            break
        outlier = far
    return outlier


def fit_curve(lots: pd.DataFrame, *, counts_earlier: bool) -> Curve:
    """Fit one machine's timed lots, of which there must be enough."""
    outlier = _outliers(lots)
    kept = _Lots(lots[~outlier])
    best = kept.best()
    flat, unsettled = kept.at(0.0, True), kept.best(still_learning=True)
    is_sloped = flat.squares > kept.limit(best, 2, _PROOF)
    kept.allow_for_runs(best)
    low, high = kept.interval(best)
    learns = is_sloped and high.index < 0
    is_at_limit = is_sloped and not _INDICES[0] + 1e-3 < best.index < _INDICES[-1] - 1e-3
    has_settled = learns and unsettled.squares > kept.limit(best, 1, _CONFIDENCE)
    excess = np.exp(_residuals(lots, best if learns else flat, ~outlier, "mean"))
    chance, steeper = (1.0, 0.0) if counts_earlier else _head_start(lots[~outlier])
    if chance < UNLIKELY and steeper < low.index:
        low = kept.at(steeper, False)
    return Curve(best, low, high, learns, has_settled, outlier, excess, is_at_limit, chance)
