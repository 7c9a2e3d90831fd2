"""The model's fast twin: one compiled step, and the loops and speed tricks built on it."""

from lefs.kernels.costs import Costed, Judged
from lefs.kernels.jit import by_law, clock, is_compiling, kernel, step, uncharged
from lefs.kernels.laws import is_positional
from lefs.kernels.prefix import advance, evaluate, new_states, run_through, spent, value, values
from lefs.kernels.rules import Ruled, has_rules
from lefs.kernels.sorting import quick_argsort
from lefs.kernels.timing import Timing, cost_of, law_of, timing_of
