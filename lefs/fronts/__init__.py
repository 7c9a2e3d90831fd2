"""The Pareto front of two objectives: complete for a small shop, and searched for a large one."""

from lefs.fronts.driver import pareto
from lefs.fronts.frame import Front

__all__ = ["Front", "pareto"]
