"""Figures. Each function draws on `ax`, or on new axes, and returns the axes."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lefs.plots.comparison import (
        convergence,
        critical_difference,
        distribution,
        intervals,
        profile,
        runtime_distribution,
    )
    from lefs.plots.fronts import front
    from lefs.plots.schedules import gantt
    from lefs.plots.settings import heat_map, sensitivity
    from lefs.plots.style import colours, use_style

__all__ = [
    "colours", "convergence", "critical_difference", "distribution", "front", "gantt", "heat_map",
    "intervals", "profile", "runtime_distribution", "sensitivity", "use_style",
]  # fmt: skip

# Loaded on first use, so that a plan's tables can read `view` without waiting for matplotlib.
_FUNCTIONS = {
    "comparison": (
        "convergence",
        "critical_difference",
        "distribution",
        "intervals",
        "profile",
        "runtime_distribution",
    ),
    "fronts": ("front",),
    "schedules": ("gantt",),
    "settings": ("heat_map", "sensitivity"),
    "style": ("colours", "use_style"),
}


def __getattr__(name: str) -> Any:
    for module, functions in _FUNCTIONS.items():
        if name == module or name in functions:
            loaded = import_module(f"{__name__}.{module}")
            return loaded if name == module else getattr(loaded, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
