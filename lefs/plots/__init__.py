"""Figures. Each function draws on `ax`, or on new axes, and returns the axes."""

from lefs.plots.comparison import convergence, distribution, intervals, profile
from lefs.plots.fronts import front
from lefs.plots.schedules import gantt
from lefs.plots.settings import heat_map, sensitivity
from lefs.plots.style import colours, use_style

__all__ = [
    "colours", "convergence", "distribution", "front", "gantt", "heat_map",
    "intervals", "profile", "sensitivity", "use_style",
]  # fmt: skip
