"""One look, and one colour a method, for every figure."""

from collections.abc import Iterable, Mapping
from itertools import cycle

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes

# Okabe and Ito's palette, which stays distinct under colour blindness.
_METHODS = {
    "ga": "#0072B2",
    "sa": "#D55E00",
    "aco": "#009E73",
    "pso": "#CC79A7",
    "pso clamped": "#E69F00",
    "auto": "#000000",
    "neh": "#555555",
    "random": "#999999",
}
_OTHERS = ("#56B4E9", "#332288", "#882255", "#999933", "#44AA99", "#661100")


def colours(methods: Iterable[str]) -> dict[str, str]:
    """Return each method's colour: a fixed one for ours, and the next spare one for others."""
    spare = cycle(_OTHERS)
    return {method: _METHODS.get(method) or next(spare) for method in dict.fromkeys(methods)}


def use_style() -> None:
    """Give later figures the notebooks' look."""
    mpl.rcParams["axes.prop_cycle"] = mpl.rcsetup.cycler(color=[*_OTHERS[1:], _OTHERS[0]])
    mpl.rcParams["figure.figsize"] = (8, 3.6)
    mpl.rcParams["figure.dpi"] = 90
    mpl.rcParams["figure.constrained_layout.use"] = True
    mpl.rcParams["axes.spines.top"] = mpl.rcParams["axes.spines.right"] = False
    mpl.rcParams["axes.grid"] = mpl.rcParams["axes.axisbelow"] = True
    mpl.rcParams["grid.color"] = "#e8e8e8"
    mpl.rcParams["axes.titlesize"] = 11
    mpl.rcParams["legend.frameon"] = False


def literal(text: object) -> str:
    """Keep matplotlib from reading a label as mathematics."""
    return str(text).replace("$", r"\$")


def axes(ax: Axes | None) -> Axes:
    """Return `ax`, or new axes."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def legend_beside(ax: Axes, names: Mapping[Artist, str]) -> None:
    """Put a legend where it covers no data."""
    labels = map(literal, names.values())  # given outright, even one that begins with _ is shown
    ax.legend(names, labels, loc="upper left", bbox_to_anchor=(1, 1))
