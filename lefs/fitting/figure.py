"""The lots of a log, and the curves through them."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from lefs.fitting.curve import Curve, Point
from lefs.model import Floats
from lefs.model.laws.pieces import mean_factor
from lefs.plots.style import literal

_MOST_PANELS, _ACROSS = 24, 3
_MOST_PRODUCTS = 6  # with a colour each
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#332288")


def _factor(piece: Floats, point: Point) -> Floats:
    return np.asarray((np.minimum(piece, point.steady) / point.steady) ** point.index)


def _panel(ax: Axes, lots: pd.DataFrame, curve: Curve, colours: dict[str, str]) -> str:
    """Draw one machine, and return what it shows."""
    point = curve.best if curve.learns else Point(0.0, 1.0, 0.0)
    before, quantity = lots["before"].to_numpy(), lots["quantity"].to_numpy()
    factor = mean_factor(before, quantity, point.index, point.steady)
    # A lot stands at the piece that takes its mean time, so a lot with no noise is on the curve.
    piece = before + (quantity + 1) / 2
    if curve.learns:
        piece = np.where(before < point.steady, point.steady * factor ** (1 / point.index), piece)
    height, outlier = factor * curve.excess, curve.outlier
    shades = np.array([colours.get(product, "#777777") for product in lots["product"]])
    size = 14 if len(lots) < 500 else 2
    ax.scatter(piece[~outlier], height[~outlier], size, shades[~outlier], lw=0, alpha=0.8)
    ax.scatter(piece[outlier], height[outlier], 30, "#A11", marker="x")
    pieces = np.geomspace(piece.min() / 1.2, 1.2 * piece.max(), 200)
    ax.plot(pieces, _factor(pieces, point), color="black", lw=1.2)
    ax.set(xscale="log", yscale="log")
    bottom, top = ax.get_ylim()
    steps = (1, 2, 5) if top > 6 * bottom else (1, 1.2, 1.5, 2, 3, 5, 7)
    ax.yaxis.set_major_locator(LogLocator(subs=steps))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
    if not curve.learns:
        return "no learning can be shown"
    rate, low, high = (f"{2**each.index:.1%}" for each in (curve.best, curve.low, curve.high))
    steady = (
        f"steady at piece {point.steady:,.0f}" if curve.has_settled else "not shown to be steady"
    )
    return f"{rate} ({low} to {high})\n{steady}"


def draw(lots: pd.DataFrame, curves: dict[str, Curve], figure: Figure | None) -> Figure:
    """Draw a panel for each machine, on `figure` or on a new one."""
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    machines = lots["machine"].unique()[:_MOST_PANELS]
    across = 2 if len(machines) == 4 else min(len(machines), _ACROSS)
    down = math.ceil(len(machines) / across)
    figure.set_size_inches(3.6 * across + 1.6, 2.8 * down + 0.5)
    figure.set_layout_engine("constrained")
    products = lots["product"].unique()
    colours = dict(zip(products, _COLOURS, strict=False)) if len(products) <= _MOST_PRODUCTS else {}
    for number, machine in enumerate(machines, 1):
        ax, own = figure.add_subplot(down, across, number), lots[lots["machine"] == machine]
        shown = _panel(ax, own, curves[machine], colours) if machine in curves else "too few lots"
        ax.set_title(literal(f"{machine[:24]}: {shown}"), fontsize=10)
    first = figure.axes[0]
    handles = [first.scatter([], [], 14, colour) for colour in colours.values()]
    labels = [literal(product[:20]) for product in colours]
    if lots["outlier"].any():
        handles.append(first.scatter([], [], 30, "#A11", marker="x"))
        labels.append("set aside")
    if handles:
        figure.legend(handles, labels, loc="outside right upper", frameon=False)
    figure.supxlabel("pieces of the product made so far", fontsize=10)
    figure.supylabel("time a piece, over the curve's last", fontsize=10)
    return figure
