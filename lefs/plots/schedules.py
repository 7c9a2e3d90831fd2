"""The Gantt chart."""

import math
import textwrap

import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes

from lefs.plots.style import axes, literal
from lefs.search import Result

# Paul Tol's light scheme: distinct under colour blindness, and pale enough for black labels.
JOB_COLOURS = ("#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#99DDFF", "#44BB99", "#BBCC33")
_WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Arial Unicode MS")
_FONT_POINTS = 8


def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(font for font in _WIDE_FONTS if font in installed)]


def _short(label: str, width: int = 24) -> str:
    return literal(label if len(label) <= width else label[: width - 1] + "…")


def gantt(
    schedule: pd.DataFrame | Result, ax: Axes | None = None, *, title: str | None = None
) -> Axes:
    """Draw a row a machine and a bar an operation, from a schedule or a result.

    A bar shows its job's label if that fits. If some job shows in no bar, labels also run
    along the top, as many as fit.
    """
    table = schedule.schedule if isinstance(schedule, Result) else schedule
    ax, fonts = axes(ax), _fonts()
    machines, jobs = list(table["machine"].unique()), list(table["job"].unique())
    # Colours follow the order, so that neighbours always differ.
    colour = {job: JOB_COLOURS[place % len(JOB_COLOURS)] for place, job in enumerate(jobs)}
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
    needed = 0.62 * _FONT_POINTS * table["job"].str.len().clip(upper=24) + 2
    labelled = table[table["length"] / end * points >= needed]
    text = {"fontsize": _FONT_POINTS, "fontfamily": fonts}
    for job, machine, start, length in labelled[["job", "machine", "start", "length"]].to_numpy():
        middle = start + length / 2
        ax.text(middle, machines.index(machine), _short(job), text, ha="center", va="center")
    if labelled["job"].nunique() < len(jobs):
        _label_top(ax, table[table["machine"] == machines[0]], end / points, fonts)

    ax.set_yticks(range(len(machines)), map(_short, machines), fontfamily=fonts)
    ax.set(xlim=(0, end * 1.005), ylim=(len(machines) - 0.5, -0.5), xlabel="time")
    ax.grid(visible=False, axis="y")
    heading = f"Makespan {table['finish'].max():.6g}"
    if isinstance(schedule, Result) and schedule.objective != "makespan":
        heading = f"{schedule.heading} {schedule.value:.6g}, {heading.lower()}"
    heading = heading if title is None else title
    ax.set_title(literal(textwrap.fill(heading, math.ceil(points / 6))), fontfamily=fonts)
    return ax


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
