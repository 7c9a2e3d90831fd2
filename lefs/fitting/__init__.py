"""Find a shop's learning rates from its own log, and plan with them."""

from lefs.fitting.planning import at_interval_ends, fit_for_orders, intake_with_log, outcomes
from lefs.fitting.rates import Fit, fit
from lefs.fitting.simulation import simulate_log

__all__ = [
    "Fit",
    "at_interval_ends",
    "fit",
    "fit_for_orders",
    "intake_with_log",
    "outcomes",
    "simulate_log",
]
