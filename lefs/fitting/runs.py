"""Good and bad weeks come in runs, so a log says less than its number of lots suggests.

The errors are taken to be autoregressive: each is a share of the one before, plus noise. That
share is only roughly known from a short log, so every value counts by how well it explains the
residuals. Fitting a curve hides some of their correlation, which a small simulation allows for.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize, signal, stats

from lefs.model import Floats, Ints

_CORRELATIONS = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.92, 0.96, 0.98])
_BELIEF = np.gradient(_CORRELATIONS) + (_CORRELATIONS == 0)  # about half of it is on none at all
_MOST_DRAWS, _FEWEST_DRAWS, _DRAWN_LOTS = 100, 4, 100_000


def _with_next(residuals: Floats) -> Floats:
    """Return each row's correlation of one entry with the next."""
    products = (residuals[..., 1:] * residuals[..., :-1]).sum(axis=-1)
    return np.asarray(products / np.square(residuals).sum(axis=-1).clip(min=1e-300))


def inflation(
    residuals: Floats,
    slope: Floats,
    unexplained: Callable[[Floats], Floats],
    order: Ints,
    freedom: int,
    confidence: float,
) -> float:
    """Return by what factor an F-test's limit must rise. It is never below 1.

    Parameters
    ----------
    residuals, slope
        By lot: the fit's error, and what a change of the index does that no other parameter can.
    unexplained
        Gives what the fit would leave of each row of errors.
    order
        The lots, in the order in which their errors may run on.
    """
    count, back = len(order), np.argsort(order)
    draws = int(np.clip(_DRAWN_LOTS // count, _FEWEST_DRAWS, _MOST_DRAWS))
    noise = np.random.default_rng(0).standard_normal((draws, count))
    seen = _with_next(residuals[order])
    x = slope[order] / max(float(np.linalg.norm(slope)), 1e-300)
    rows = []
    for share in _CORRELATIONS:
        scaled = np.hstack([noise[:, :1], np.sqrt(1 - share**2) * noise[:, 1:]])
        left = unexplained(signal.lfilter([1], [1, -share], scaled)[:, back])[:, order]
        shown, squares = _with_next(left), np.square(left).sum(axis=1)
        spread = max(shown.std(), 0.02)
        variance = 2 * np.sum(x * signal.lfilter([1], [1, -share], x)) - 1
        fewer = freedom * (1 - share**2) / (1 + share**2)
        rows.append(
            (stats.norm.logpdf(seen, shown.mean(), spread), variance / squares.mean(), fewer)
        )
    fit, ratio, fewer = np.array(rows).T
    weight, ratio = _BELIEF * np.exp(fit - fit.max()), ratio / ratio[0]
    usual = stats.f.ppf(confidence, 1, freedom)

    def shortfall(factor: float) -> float:
        held = stats.f.cdf(factor * usual / ratio, 1, fewer.clip(min=min(freedom, 4)))
        return float(confidence - np.average(held, weights=weight))

    return 1.0 if not shortfall(1) > 0 else float(optimize.brentq(shortfall, 1, 1e6, rtol=1e-3))
