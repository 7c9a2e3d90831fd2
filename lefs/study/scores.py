"""A value as a score: how far it is above the best."""

import warnings

import pandas as pd

PERCENT, DEVIATION = "% above the best", "% of the way from best to worst"


def value_column(table: pd.DataFrame) -> str:
    """Return what a table of runs calls their values."""
    return "value" if "value" in table else "makespan"


def percent_above(values: pd.Series, reference: pd.Series) -> pd.Series:
    """Return 100 · (values / reference − 1), with rounding noise, and 0 against 0, as 0."""
    if not reference.index.equals(values.index):
        reference = reference.reindex(values.index)
    return (100 * (values / reference - 1)).mask(values == reference, 0.0).round(9) + 0.0


def scores_between(values: pd.Series, best: pd.Series, worst: pd.Series) -> tuple[pd.Series, str]:
    """Return % above the best, or the relative deviation index where that has no meaning."""
    if not ((best <= 0) & (values != best)).any():
        return percent_above(values, best), PERCENT
    warnings.warn(
        "an instance's best value is 0 or less, so nothing is a % above it; all scores are "
        f"instead the {DEVIATION}",
        stacklevel=3,
    )
    return (100 * (values - best) / (worst - best)).mask(values == best, 0.0).round(9), DEVIATION
