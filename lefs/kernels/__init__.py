"""The model's fast twin: one compiled step, and the loops and speed tricks built on it."""

from lefs.kernels.costs import WithCosts
from lefs.kernels.prefix import advance, evaluate, new_states, run_through, spent, value, values
from lefs.kernels.rules import ReversibleWithRules
from lefs.kernels.sorting import quick_argsort
from lefs.kernels.timing import BlackBox, Timing, cost_of, timing_of
from lefs.kernels.traits import Traits, traits_of
