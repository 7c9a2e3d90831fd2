"""The model's fast twin: one compiled step, and the loops and speed tricks built on it."""

from lefs.kernels.jit import clock, is_compiling, kernel, step, uncharged
from lefs.kernels.laws import COST, Timing, is_positional, timing_of
from lefs.kernels.prefix import advance, evaluate, new_states, run_through, value
from lefs.kernels.sorting import quick_argsort
