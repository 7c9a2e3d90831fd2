"""Figures of how a method's settings matter."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, NullFormatter

from lefs.plots.comparison import SCALE, _gap_scale
from lefs.plots.style import axes


def sensitivity(
    table: pd.DataFrame,
    setting: str,
    ax: Axes | None = None,
    *,
    marked: Any = None,
    log: bool = False,
    colour: str = "black",
) -> Axes:
    """Draw each candidate's `gap` against one setting, with a dashed line at `marked`."""
    ax, values = axes(ax), table[setting]
    if values.dtype.kind not in "if":
        values, marked = values.astype(str), None if marked is None else str(marked)
        ax.margins(x=0.4)
    ax.scatter(values, table["gap"], s=9, color=colour, alpha=0.6, linewidths=0)
    if marked is not None:
        ax.axvline(marked, color="black", linestyle="--", linewidth=1)
    if log:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    _gap_scale(ax)
    ax.set(xlabel=setting, ylabel="% above the best" + SCALE)
    return ax


def heat_map(
    table: pd.DataFrame, ax: Axes | None = None, *, marked: tuple[float, float] | None = None
) -> Axes:
    """Draw gaps over two settings, the table's columns and rows; star the cell nearest (x, y)."""
    import seaborn as sns

    ax = axes(ax)
    table = table.sort_index(ascending=False).sort_index(axis=1)
    sns.heatmap(
        table, ax=ax, annot=True, fmt=".2f", cmap="cividis", cbar=False, annot_kws={"size": 8}
    )
    ax.tick_params(rotation=0, labelsize=8)
    ax.grid(visible=False)
    if marked is not None:  # in a corner, clear of the cell's number
        x = np.abs(table.columns.to_numpy() - marked[0]).argmin() + 0.86
        y = np.abs(table.index.to_numpy() - marked[1]).argmin() + 0.2
        ax.plot(x, y, "*", color="white", markeredgecolor="black", markersize=12)
    return ax
