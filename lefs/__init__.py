"""Learning effects in flow shops."""

import importlib
from typing import Any

from lefs import learning
from lefs.heuristics import ACO, GA, PSO, SA, RandomSearch
from lefs.heuristics._tuned import tuned
from lefs.io.reading import read, read_all
from lefs.io.writing import write
from lefs.model.evaluation import makespan, schedule
from lefs.model.generators import generate
from lefs.model.instance import Instance
from lefs.search.result import Result
from lefs.search.search import Search
from lefs.solve import solve

__version__ = "0.1.0"
__all__ = [
    "ACO", "GA", "PSO", "SA", "Instance", "RandomSearch", "Result", "Search",
    "generate", "learning", "makespan", "read", "read_all", "schedule", "solve", "tuned", "write",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """Load the heavier subpackages on first use."""
    if name in ("plots", "study"):
        return importlib.import_module(f"lefs.{name}")
    raise AttributeError(f"module 'lefs' has no attribute {name!r}")
