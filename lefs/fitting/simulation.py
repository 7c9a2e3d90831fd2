"""Logs with a known truth, to see what a fit can find."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal

from lefs.model import check_range, check_whole
from lefs.model.laws.pieces import mean_factor
from lefs.model.laws.position_laws import index_from_rate


def simulate_log(
    standard: pd.DataFrame,
    rates: Mapping[str, Any] | float | str,
    steady: float,
    lots: int,
    *,
    seed: int,
    sizes: tuple[int, int] = (40, 200),
    noise: float = 0.12,
    stoppages: int = 0,
    correlation: float = 0.0,
) -> pd.DataFrame:
    """Return a log in which each product has `lots` lots, and each lot passes every machine.

    Parameters
    ----------
    standard
        A piece's standard time, with a row for each product and a column for each machine.
    rates
        One learning rate, or one for each machine.
    sizes
        The least and the most pieces in a lot.
    noise
        The standard deviation of the logarithm of a lot's time.
    stoppages
        How many rows take ten times too long.
    correlation
        That of the noise from one lot to the next, on each machine.
    """
    check_whole("lots", lots)
    check_whole("stoppages", stoppages, least=0)
    check_range("steady", steady, least=1)
    check_range("noise", noise)
    check_range("correlation", correlation, most=1)
    rng, (products, machines) = np.random.default_rng(seed), standard.shape
    by_machine = [rates[name] if isinstance(rates, Mapping) else rates for name in standard.columns]
    index = np.array(list(map(index_from_rate, by_machine)))
    quantity = rng.integers(sizes[0], sizes[1] + 1, (lots, products, 1)).astype(float)
    factor = mean_factor(quantity.cumsum(axis=0) - quantity, quantity, index, steady)
    time = (quantity * standard.to_numpy(float) * factor).ravel()
    errors = rng.standard_normal((lots * products, machines))
    errors[1:] *= np.sqrt(1 - correlation**2)
    time *= np.exp(noise * signal.lfilter([1], [1, -correlation], errors, axis=0).ravel())
    time[rng.choice(len(time), stoppages, replace=False)] *= 10
    return pd.DataFrame(
        {
            "product": np.tile(np.repeat(standard.index, machines), lots),
            "machine": np.tile(standard.columns, lots * products),
            "quantity": np.repeat(quantity, machines).astype(int),
            "time": time,
        }
    )
