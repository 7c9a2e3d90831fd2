"""Figures that compare methods."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Patch
from matplotlib.ticker import FormatStrFormatter, Locator, NullLocator

from lefs.plots.style import axes, colours, legend_beside, literal
from lefs.search import Result

SCALE = "\n(linear to 0.1, then logarithmic)"


def _measure(table: pd.DataFrame) -> str:
    return str(table.attrs.get("measure", "% above the best"))


class _GapTicks(Locator):
    """Ticks at 1, 2 and 5 times each power of ten, or as many of those as there is room for."""

    def __call__(self) -> list[float]:
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        for steps in ((1, 2, 5), (1, 3), (1,)):
            sizes = [step * 10.0**power for power in range(-1, 4) for step in steps]
            marks = sorted([0.0, *sizes, *(-size for size in sizes)])
            ticks = [mark for mark in marks if low <= mark <= high]
            if len(ticks) <= self.axis.get_tick_space():
                break
        return ticks


def _gap_scale(ax: Axes, along: str = "y") -> None:
    """Gaps span powers of ten, and are often zero."""
    getattr(ax, f"set_{along}scale")("symlog", linthresh=0.1, linscale=0.5)
    axis = getattr(ax, f"{along}axis")
    axis.set_major_locator(_GapTicks())
    axis.set_major_formatter(FormatStrFormatter("%g"))
    axis.set_minor_locator(NullLocator())


def _histories(results: Sequence[Result], ax: Axes, xlabel: str, legend: bool) -> Axes:
    lines: dict[Artist, str] = {}
    for result in results:
        spent, best = result.history["evaluations"].clip(lower=1), result.history.iloc[:, -1]
        (line,) = ax.step(spent, best, where="post", marker=".")
        lines[line] = result.method
        ax.set(xscale="log", xlabel=xlabel or "evaluations", ylabel=result.criterion.title())
    if legend:
        legend_beside(ax, lines)
    return ax


def convergence(
    curves: pd.DataFrame | Result | Sequence[Result],
    ax: Axes | None = None,
    *,
    xlabel: str = "",
    legend: bool = True,
) -> Axes:
    """Draw how the best value falls, for one result or several.

    From one size of `tables.curves`, draw each method's median and its band between deciles.
    """
    ax = axes(ax)
    if not isinstance(curves, pd.DataFrame):
        return _histories([curves] if isinstance(curves, Result) else curves, ax, xlabel, legend)
    lines: dict[Artist, str] = {}
    for method, colour in colours(curves["method"]).items():
        rows = curves[curves["method"] == method]
        low, high = rows["low"], rows["high"]
        ax.fill_between(rows["x"], low, high, step="post", color=colour, alpha=0.18, lw=0)
        (line,) = ax.step(rows["x"], rows["median"], where="post", color=colour)
        lines[line] = method
    _gap_scale(ax)
    ax.set(
        xscale="log",
        xlabel=xlabel,
        ylabel=_measure(curves) + SCALE,
        ylim=(0, 1.5 * max(curves["high"].max(), 1)),
    )
    if legend:
        legend_beside(ax, lines)
    return ax


def distribution(gaps: pd.DataFrame, ax: Axes | None = None, *, ylabel: str | None = None) -> Axes:
    """Draw a box for each size and method, and a dot for each instance, from `tables.gaps`."""
    import seaborn as sns

    ax, ylabel = axes(ax), _measure(gaps) if ylabel is None else ylabel
    long = gaps.melt(var_name="method", value_name="gap", ignore_index=False)
    long = long.reset_index()
    shared = {"data": long, "x": "jobs", "y": "gap", "hue": "method", "ax": ax, "legend": False}
    palette = colours(long["method"])
    _gap_scale(ax)
    sns.boxplot(**shared, palette=palette, fill=False, showfliers=False, gap=0.15, linewidth=1)
    dodge = len(palette) > 1
    sns.stripplot(**shared, palette=palette, dodge=dodge, jitter=False, size=3, alpha=0.5)
    ax.set(ylabel=ylabel and ylabel + SCALE, ylim=(min(long["gap"].min(), 0) - 0.01, None))
    legend_beside(ax, {Patch(color=colour, fill=False): name for name, colour in palette.items()})
    return ax


def profile(shares: pd.DataFrame, ax: Axes | None = None, *, legend: bool = True) -> Axes:
    """Draw `statistics.performance_profile`: higher and further left is better."""
    ax = axes(ax)
    end = 1.3 * max(shares["score"].max(), 0.1)
    lines: dict[Artist, str] = {}
    for method, colour in colours(sorted(shares["method"])).items():
        rows = shares[shares["method"] == method]
        x, y = [0, *rows["score"], end], [0, *rows["share"], 1]
        (line,) = ax.step(x, y, where="post", color=colour)
        lines[line] = method
    _gap_scale(ax, "x")
    ax.set(
        xlabel=_measure(shares) + SCALE,
        ylabel="share of instances within",
        xlim=(0, end),
        ylim=(0, 1.02),
    )
    if legend:
        legend_beside(ax, lines)
    return ax


def intervals(table: pd.DataFrame, ax: Axes | None = None, *, xlabel: str = "") -> Axes:
    """Draw each row's `difference` and its interval, from `statistics.pairs`, against zero."""
    ax = axes(ax)
    rows = range(len(table))
    names = [" − ".join(name) if isinstance(name, tuple) else name for name in table.index]
    ax.axvline(0, color="grey", linewidth=1)
    ax.hlines(rows, table["low"], table["high"], color="black")
    ax.plot(table["difference"], rows, "o", color="black", markersize=4)
    ax.set_yticks(rows, map(literal, names))
    ax.set(xlabel=xlabel, ylim=(len(table) - 0.5, -0.5))
    return ax


def runtime_distribution(
    shares: pd.DataFrame, ax: Axes | None = None, *, xlabel: str = "", legend: bool = True
) -> Axes:
    """Draw one size of `tables.runtime_distribution`. A cross marks the end of a budget."""
    ax = axes(ax)
    lines: dict[Artist, str] = {}
    for method, colour in colours(shares["method"]).items():
        rows = shares[shares["method"] == method]
        (line,) = ax.step(rows["x"], rows["share"], where="post", color=colour)
        ax.plot(rows["x"].iloc[-1], rows["share"].iloc[-1], "x", color=colour)
        lines[line] = method
    ax.set(xscale="log", xlabel=xlabel, ylabel="share of the targets reached", ylim=(0, 1.02))
    if legend:
        legend_beside(ax, lines)
    return ax


def critical_difference(
    ranks: pd.Series, groups: Sequence[Sequence[str]], ax: Axes | None = None
) -> Axes:
    """Draw `statistics.mean_ranks`, and join the methods of each of `undecided_groups` by a bar."""
    ax, palette = axes(ax), colours(ranks.index)
    count, bars = len(ranks), 0.5 * (len(groups) + 1)
    for place, (method, rank) in enumerate(ranks.items()):
        is_left = place < count / 2
        edge, row = (0.8, place) if is_left else (count + 0.2, count - 1 - place)
        depth = bars + row + 0.5
        ax.plot([rank, rank, edge], [0, depth, depth], color=palette[str(method)])
        side = "right" if is_left else "left"
        ax.text(edge, depth, f" {literal(method)} ({rank:.2f}) ", ha=side, va="center", size=9)
    for number, group in enumerate(groups, 1):
        ax.plot(ranks[list(group)], [0.5 * number] * len(group), "o-", color="black", lw=2.5, ms=4)
    ax.set(xlim=(0.8, count + 0.2), xticks=range(1, count + 1), yticks=[])
    ax.set_ylim(bars + (count + 1) // 2, 0)
    ax.xaxis.tick_top()
    ax.spines[["left", "bottom", "right"]].set_visible(False)
    ax.spines["top"].set_visible(True)
    ax.grid(visible=False)
    return ax
