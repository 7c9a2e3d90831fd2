"""The Gantt chart."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING, Any

import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from lefs.model import Instance
from lefs.plots.style import axes, literal
from lefs.search import Result

if TYPE_CHECKING:
    from lefs.parallel import ParallelResult

# Paul Tol's light scheme: distinct under colour blindness, and pale enough for black labels.
JOB_COLOURS = ("#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#99DDFF", "#44BB99", "#BBCC33")
_WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Arial Unicode MS")
_FONT_POINTS = 8
_SETUP: dict[str, Any] = {"label": "setup", "facecolor": "#555555"}
_BLOCKED: dict[str, Any] = {"label": "blocked", "facecolor": "w", "ec": "#A11", "hatch": "//////"}


def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(font for font in _WIDE_FONTS if font in installed)]


def _short(label: str, width: int = 24) -> str:
    return literal(label if len(label) <= width else label[: width - 1] + "…")


def coloured_groups(shop: Instance) -> tuple[str, ...]:
    """Return the groups if each is to have a colour, and otherwise none."""
    return shop.group_labels if 1 < len(set(shop.groups or ())) <= len(JOB_COLOURS) else ()


def colour_places(result: Result) -> list[int]:
    """Number the jobs, in their order, for colouring."""
    if coloured_groups(result.shop):
        return [int(result.shop.rules.group[job]) for job in result.sequence]
    return list(range(len(result.sequence)))  # so that neighbours always differ


def time_ticks(shop: Instance, low: float, high: float, most: int) -> list[tuple[float, str]]:
    """Return round times from `low` to `high`, with labels: dates if the shop has a start."""
    if shop.calendar:
        return shop.calendar.ticks(low, high, most)
    times = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [(float(time), f"{time:.10g}") for time in times if low <= time <= high]


def gantt(
    schedule: pd.DataFrame | Result | ParallelResult,
    ax: Axes | None = None,
    *,
    title: str | None = None,
) -> Axes:
    """Draw a row a machine and a bar an operation, from a schedule or a result.

    A bar shows its job's label if that fits. If some job of a flow shop shows in no bar, labels
    also run along the top, as many as fit. Setups and blocked time are thinner bars, with a key.
    A result's jobs are coloured by group, if it has two to seven. Its late jobs are underlined,
    and a mark below the last machine shows each due date.
    """
    table = schedule if isinstance(schedule, pd.DataFrame) else schedule.schedule
    ax, fonts = axes(ax), _fonts()
    machines, jobs = list(table["machine"].unique()), list(table["job"].unique())
    if not isinstance(schedule, pd.DataFrame):
        machines = list(schedule.shop.machines)  # one of parallel machines may have no jobs
    places = colour_places(schedule) if isinstance(schedule, Result) else range(len(jobs))
    colour = {job: JOB_COLOURS[k % len(JOB_COLOURS)] for job, k in zip(jobs, places, strict=True)}
    end = table["finish"].max() or 1.0
    points = ax.get_window_extent().width * 72 / ax.figure.dpi
    table = table.assign(length=table["finish"] - table["start"])
    for row, machine in enumerate(machines):
        bars = table[table["machine"] == machine]
        ax.broken_barh(
            list(zip(bars["start"], bars["length"], strict=True)),
            (row - 0.4, 0.8),
            facecolors=[colour[job] for job in bars["job"]],
            edgecolor="white",
            linewidth=0.8 if len(jobs) <= 60 else 0,
        )
    _draw_pauses(ax, table, machines)
    needed = 0.62 * _FONT_POINTS * table["job"].str.len().clip(upper=24) + 2
    labelled = table[table["length"] / end * points >= needed]
    text = {"fontsize": _FONT_POINTS, "fontfamily": fonts}
    for job, machine, start, length in labelled[["job", "machine", "start", "length"]].to_numpy():
        middle = start + length / 2
        ax.text(middle, machines.index(machine), _short(job), text, ha="center", va="center")
    on_first = table[table["machine"] == machines[0]]
    if labelled["job"].nunique() < len(jobs) == len(on_first):
        _label_top(ax, on_first, end / points, fonts)

    ax.set_yticks(range(len(machines)), map(_short, machines), fontfamily=fonts)
    ax.set(xlim=(0, end * 1.005), ylim=(len(machines) - 0.5, -0.5), xlabel="time")
    ax.grid(visible=False, axis="y")
    heading = _heading(schedule, table["finish"].max()) if title is None else title
    if isinstance(schedule, Result):
        _draw_clock(ax, schedule, points)
        _draw_due_dates(ax, schedule, table, colour)
    _draw_legend(ax, coloured_groups(schedule.shop) if isinstance(schedule, Result) else (), fonts)
    ax.set_title(literal(textwrap.fill(heading, math.ceil(points / 6))), fontfamily=fonts)
    return ax


def _heading(schedule: pd.DataFrame | Result | ParallelResult, makespan: float) -> str:
    if not isinstance(schedule, pd.DataFrame | Result):
        return f"Total completion time {schedule.value:.6g}, on parallel machines"
    if isinstance(schedule, Result) and schedule.objective != "makespan":
        return f"{schedule.heading} {schedule.value:.6g}, makespan {makespan:.6g}"
    return f"Makespan {makespan:.6g}"


def _draw_legend(ax: Axes, groups: tuple[str, ...], fonts: list[str]) -> None:
    drawn, labels = ax.get_legend_handles_labels()
    one_of_each = dict(zip(labels, drawn, strict=True))
    handles = [*one_of_each.values(), *(Patch(color=each) for each in JOB_COLOURS[: len(groups)])]
    names = [*one_of_each, *map(_short, groups)]
    if handles:
        font = {"family": fonts, "size": _FONT_POINTS}
        ax.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1), prop=font)


def _draw_pauses(ax: Axes, table: pd.DataFrame, machines: list[str]) -> None:
    pauses = []
    if "setup" in table:
        pauses.append((table["start"] - table["setup"], table["setup"], _SETUP))
    if "leaves" in table:
        pauses.append((table["finish"], table["leaves"] - table["finish"], _BLOCKED))
    for start, length, style in pauses:
        for row, machine in enumerate(machines):
            here = (table["machine"] == machine) & (length > 0)
            spans = list(zip(start[here], length[here], strict=True))
            ax.broken_barh(spans, (row - 0.2, 0.4), linewidth=0, **style)


def _draw_clock(ax: Axes, result: Result, points: float) -> None:
    shop = result.shop
    if shop.calendar:
        ticks = dict(time_ticks(shop, 0, result.makespan or 1, max(2, int(points / 65))))
        ax.set_xticks(list(ticks), ticks.values())
        pauses = shop.hours or shop.closed
        ax.set_xlabel("time; only the working hours are drawn" if pauses else "time")
    elif shop.unit:
        ax.set_xlabel(f"time ({shop.unit})")


def _draw_due_dates(ax: Axes, result: Result, table: pd.DataFrame, colour: dict[str, str]) -> None:
    if result.shop.due is None:
        return
    jobs, last = result.jobs, len(result.shop.machines) - 1
    shown = jobs[jobs["due"] <= result.makespan]
    heights, colours = [last + 0.62] * len(shown), [colour[job] for job in shown["job"]]
    ax.scatter(
        shown["due"].clip(lower=0), heights, 36, colours, marker="^", ec="k", lw=0.5, clip_on=False
    )
    ax.scatter([], [], 36, "w", marker="^", ec="k", lw=0.5, label="due")
    ends = table[last :: last + 1][jobs["lateness"].to_numpy() > 0]
    if len(ends):
        ax.hlines(
            [last + 0.4] * len(ends), ends["start"], ends["finish"], "#A11", lw=3, label="late"
        )
    ax.set_ylim(last + 0.8, -0.5)


def _label_top(ax: Axes, first: pd.DataFrame, time_a_point: float, fonts: list[str]) -> None:
    ticks: dict[float, str] = {}
    free_from = 0.0
    for job, middle in zip(first["job"], first["start"] + first["length"] / 2, strict=True):
        if middle >= free_from:
            ticks[middle] = _short(job)
            free_from = middle + 1.3 * _FONT_POINTS * time_a_point
    top = ax.secondary_xaxis("top")
    top.set_xticks(list(ticks), ticks.values(), rotation=90, size=_FONT_POINTS, fontfamily=fonts)
    top.spines["top"].set_visible(False)
