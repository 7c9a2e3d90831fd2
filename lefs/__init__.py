"""Learning effects in flow shops.

Importing this loads the paper's model and heuristics. An extension is loaded when it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

from lefs import startup as startup  # before the slow imports

# isort: split
from lefs import learning, objectives
from lefs.heuristics import ACO, GA, PSO, SA, Heuristic, RandomSearch
from lefs.heuristics.presets import fitted, tuned
from lefs.model import Instance, evaluate, makespan, schedule
from lefs.model.generators import generate, with_due_dates
from lefs.model.taillard import taillard, taillard_best_known
from lefs.search import Result, Search
from lefs.solve import solve

if TYPE_CHECKING:
    from lefs import fitting, io, parallel
    from lefs.fitting import fit
    from lefs.fronts import pareto
    from lefs.io import read, read_all, write
    from lefs.io.intake import intake
    from lefs.io.plans.export import check_output, export
    from lefs.io.resume import resume
    from lefs.plant import Plant
    from lefs.solver import IG, NEH, Auto, Exact
    from lefs.solver.sooner import finish_sooner

__version__ = "0.1.0"
__all__ = [
    "ACO", "GA", "IG", "NEH", "PSO", "SA", "Auto", "Exact", "Heuristic", "Instance", "Plant",
    "RandomSearch", "Result", "Search", "check_output", "evaluate", "export", "finish_sooner",
    "fit", "fitted", "fitting", "generate", "intake", "io", "learning", "makespan", "objectives",
    "parallel", "pareto", "read", "read_all", "resume", "schedule", "solve", "taillard",
    "taillard_best_known", "tuned", "with_due_dates", "write",
]  # fmt: skip

_LOADED_ON_USE = ("fitting", "io", "parallel", "plant", "plots", "solver", "study")
_NAMES_OF_EXTENSIONS = {
    "lefs.fitting": ("fit",),
    "lefs.fronts": ("pareto",),
    "lefs.io": ("read", "read_all", "write"),
    "lefs.io.intake": ("intake",),
    "lefs.io.plans.export": ("check_output", "export"),
    "lefs.io.resume": ("resume",),
    "lefs.solver.sooner": ("finish_sooner",),
    "lefs.plant": ("Plant",),
    "lefs.solver": ("IG", "NEH", "Auto", "Exact"),
}


def __getattr__(name: str) -> Any:
    if name in _LOADED_ON_USE:
        return importlib.import_module(f"lefs.{name}")
    for module, names in _NAMES_OF_EXTENSIONS.items():
        if name in names:
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'lefs' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_LOADED_ON_USE})
