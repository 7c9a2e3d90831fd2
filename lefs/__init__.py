"""Learning effects in flow shops.

Each name is loaded when it is first used, so that `lefs.paper` runs with numpy alone.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lefs import fitting, io, learning, objectives, paper, parallel
    from lefs.fitting import fit
    from lefs.fronts import pareto
    from lefs.heuristics import ACO, GA, PSO, SA, Heuristic, RandomSearch
    from lefs.heuristics.presets import fitted, tuned
    from lefs.io.intake import intake
    from lefs.io.plans.export import check_output, export
    from lefs.io.plants.resume import resume
    from lefs.io.readers import read, read_all
    from lefs.io.writers import write
    from lefs.model import Instance, evaluate, makespan, schedule
    from lefs.model.generators import generate, with_due_dates
    from lefs.model.taillard import taillard, taillard_best_known
    from lefs.plant import Plant
    from lefs.search import Result, Search
    from lefs.solver import IG, NEH, Auto, Exact
    from lefs.solver.sooner import finish_sooner
    from lefs.solving import solve

__version__ = "0.2.0"
__all__ = [
    "ACO", "GA", "IG", "NEH", "PSO", "SA", "Auto", "Exact", "Heuristic", "Instance", "Plant",
    "RandomSearch", "Result", "Search", "check_output", "evaluate", "export", "finish_sooner",
    "fit", "fitted", "fitting", "generate", "intake", "io", "learning", "makespan", "objectives",
    "paper", "parallel", "pareto", "read", "read_all", "resume", "schedule", "solve", "taillard",
    "taillard_best_known", "tuned", "with_due_dates", "write",
]  # fmt: skip

_MODULES = (
    "fitting", "heuristics", "io", "learning", "model", "objectives", "paper", "parallel", "plant",
    "plots", "search", "solver", "study",
)  # fmt: skip
_NAMES_BY_MODULE = {
    "lefs.fitting": ("fit",),
    "lefs.fronts": ("pareto",),
    "lefs.heuristics": ("ACO", "GA", "PSO", "SA", "Heuristic", "RandomSearch"),
    "lefs.heuristics.presets": ("fitted", "tuned"),
    "lefs.io.readers": ("read", "read_all"),
    "lefs.io.writers": ("write",),
    "lefs.io.intake": ("intake",),
    "lefs.io.plans.export": ("check_output", "export"),
    "lefs.io.plants.resume": ("resume",),
    "lefs.model": ("Instance", "evaluate", "makespan", "schedule"),
    "lefs.model.generators": ("generate", "with_due_dates"),
    "lefs.model.taillard": ("taillard", "taillard_best_known"),
    "lefs.plant": ("Plant",),
    "lefs.search": ("Result", "Search"),
    "lefs.solver": ("IG", "NEH", "Auto", "Exact"),
    "lefs.solver.sooner": ("finish_sooner",),
    "lefs.solving": ("solve",),
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"lefs.{name}")
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(module), name)
            return globals()[name]
    raise AttributeError(f"module 'lefs' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_MODULES})
