"""The figure of a Pareto front."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lefs.plots.style import axes, literal


def _heading(table: pd.DataFrame) -> str:
    points = "1 point" if len(table) == 1 else f"{len(table)} points"
    # pandas hands `attrs` on to a selection of rows, which is no longer the whole front.
    if len(table) != table.attrs.get("points"):
        return f"{points} of a front"
    if table.attrs.get("complete"):
        return f"The complete Pareto front: {points}"
    return f"An approximate Pareto front: {points}"


def front(front: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw the points from `lefs.pareto`, and the staircase that bounds what they dominate.

    The title says whether the front is complete.
    """
    ax, (first, second) = axes(ax), front.columns[:2]
    points, titles = front.sort_values(first), front.attrs.get("titles", {})
    size = 5 if len(points) <= 50 else 3
    ax.step(points[first], points[second], "o-", where="post", linewidth=0.8, markersize=size)
    for axis, name in ((ax.xaxis, first), (ax.yaxis, second)):
        axis.set_label_text(literal(titles.get(name, name)))
        if (points[name] == points[name].round()).all():  # such as a count of tardy jobs
            axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    ax.set_title(_heading(front))
    return ax
