"""Learning effects in flow shops."""

import importlib
from typing import Any

from lefs import io, learning
from lefs._export import check_output, export
from lefs._intake import intake
from lefs.heuristics import ACO, GA, PSO, SA, Heuristic, RandomSearch
from lefs.heuristics._presets import fitted, tuned
from lefs.io.readers import read, read_all
from lefs.io.writers import write
from lefs.model._taillard import taillard, taillard_best_known
from lefs.model.evaluation import makespan, schedule
from lefs.model.generators import generate
from lefs.model.instance import Instance
from lefs.search.result import Result
from lefs.search.search import Search
from lefs.solve import solve
from lefs.solver import IG, NEH, Auto, Exact

__version__ = "0.1.0"
__all__ = [
    "ACO", "GA", "IG", "NEH", "PSO", "SA", "Auto", "Exact", "Heuristic", "Instance", "RandomSearch",
    "Result", "Search", "check_output", "export", "fitted", "generate", "intake", "io",
    "learning", "makespan", "read", "read_all", "schedule", "solve", "taillard",
    "taillard_best_known", "tuned", "write",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """Load the heavier subpackages on first use."""
    if name in ("plots", "study"):
        return importlib.import_module(f"lefs.{name}")
    raise AttributeError(f"module 'lefs' has no attribute {name!r}")
