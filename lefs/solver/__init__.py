"""Beyond the paper: NEH, iterated greedy, bounds, exact search, and their combination."""

from lefs.solver.exact import Auto, Exact
from lefs.solver.ig import IG
from lefs.solver.neh import NEH

__all__ = ["IG", "NEH", "Auto", "Exact"]
