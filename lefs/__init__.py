"""Learning effects in flow shops."""

import importlib
from typing import Any

from lefs import io, learning, objectives, parallel
from lefs.heuristics import ACO, GA, PSO, SA, Heuristic, RandomSearch
from lefs.heuristics.presets import fitted, tuned
from lefs.io.export import check_output, export
from lefs.io.intake import intake
from lefs.io.readers import read, read_all
from lefs.io.writers import write
from lefs.model import Instance, evaluate, makespan, schedule
from lefs.model.generators import generate, with_due_dates
from lefs.model.taillard import taillard, taillard_best_known
from lefs.search import Result, Search
from lefs.solve import solve
from lefs.solver import IG, NEH, Auto, Exact

__version__ = "0.1.0"
__all__ = [
    "ACO", "GA", "IG", "NEH", "PSO", "SA", "Auto", "Exact", "Heuristic", "Instance", "RandomSearch",
    "Result", "Search", "check_output", "evaluate", "export", "fitted", "generate", "intake", "io",
    "learning", "makespan", "objectives", "parallel", "read", "read_all", "schedule", "solve",
    "taillard", "taillard_best_known", "tuned", "with_due_dates", "write",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """Load the heavier subpackages on first use."""
    if name in ("plots", "study"):
        return importlib.import_module(f"lefs.{name}")
    raise AttributeError(f"module 'lefs' has no attribute {name!r}")
