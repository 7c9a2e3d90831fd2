"""The model's fast twin: one compiled step, and the loops and speed tricks built on it.

A kernel takes the law as a `Timing`, a named tuple, and numba compiles it for each kind. Another
objective or a release date wraps that in `WithCosts`, and setups, blocking and no-wait wrap it in
`WithRules`. So a shop pays only for what it uses.

A law by position is a table of jobs² × machines. Past 25 million entries the built-in laws go by
formula instead, except for `ig` and the methods that give a bound.

A kernel runs for milliseconds at a time, so that time limits and Ctrl-C are heard. Results are the
same with and without AVX-512: powers use `float_power`, sorts have no ties or are stable, and no
search calls BLAS.
"""

from lefs.kernels.costs import WithCosts
from lefs.kernels.prefix import advance, evaluate, new_states, run_through, spent, value, values
from lefs.kernels.rules import ReversibleWithRules
from lefs.kernels.sorting import quick_argsort
from lefs.kernels.timing import BlackBox, Timing, cost_of, timing_of
from lefs.kernels.traits import Traits, traits_of
