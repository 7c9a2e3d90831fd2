"""The Gantt chart."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from lefs.model import Floats
from lefs.plots.amounts import value_words
from lefs.plots.bars import JOB_COLOURS, Bar, bars_of, colour_places, legend_of, seen_pauses
from lefs.plots.job_labels import FONT_POINTS, LATE_COLOUR, fonts, label_bars, label_top, short
from lefs.plots.steps import as_steps, plain_names, steps_of
from lefs.plots.style import axes, literal
from lefs.plots.timeline import Timeline, quiet_spans
from lefs.search import Result

if TYPE_CHECKING:
    from lefs.parallel import ParallelResult

_THIN_BARS: dict[str, dict[str, Any]] = {
    "setup": {"facecolor": "#555555"},
    "blocked": {"facecolor": "w", "ec": LATE_COLOUR, "hatch": "//////"},
}
_CLOSED: dict[str, Any] = {"label": "closed", "facecolor": "#EEE", "ec": "#BBB", "hatch": "////"}
_NARROW: dict[str, Any] = {"label": "closed, drawn narrow", "facecolor": "#BBB"}
_DATE_POINTS = 70


def gantt(
    schedule: pd.DataFrame | Result | ParallelResult,
    ax: Axes | None = None,
    *,
    title: str | None = None,
) -> Axes:
    """Draw a row a machine and a bar an operation, from a schedule or a result.

    A bar shows its job's label if that fits. If some job of a flow shop shows in no bar, labels
    also run along the top: those of late jobs first, and then as many as fit. Setups and blocked
    time are thinner bars, with a key. A result's jobs are coloured by group, if it has two to
    seven. Its late jobs are underlined, and a mark below the last machine shows each due date.

    A plant's machines are hatched while they are closed. Nights and weekends in which nothing
    runs are drawn narrow, and x is then no longer the time itself.
    """
    ax = axes(ax)
    points = ax.get_window_extent().width * 72 / ax.figure.dpi
    if isinstance(schedule, Result):
        _draw_result(ax, schedule, points)
        heading = _heading(schedule)
    elif isinstance(schedule, pd.DataFrame):
        _draw_table(ax, schedule, list(schedule["machine"].unique()), points)
        heading = f"Makespan {schedule['finish'].max():.6g}"
    else:
        _draw_table(ax, schedule.schedule, schedule.shop.machines, points)
        heading = f"Total completion time {schedule.value:.6g}, on parallel machines"
    heading = heading if title is None else title
    ax.set_title(literal(textwrap.fill(heading, math.ceil(points / 6))), fontfamily=fonts())
    return ax


def _draw_table(ax: Axes, table: pd.DataFrame, machines: Sequence[str], points: float) -> None:
    no_pauses = np.empty((0, 2))
    timeline = Timeline(table["finish"].max(), None, no_pauses)
    bars = bars_of(as_steps(table, machines), [no_pauses] * len(machines))
    jobs = table["job"].unique()
    colours = {job: JOB_COLOURS[k % len(JOB_COLOURS)] for k, job in enumerate(jobs)}
    work = _draw_bars(ax, bars, plain_names(machines), colours, timeline)
    per_point = timeline.length / points
    is_flow_shop = (table["machine"] == machines[0]).sum() == len(jobs)
    if label_bars(ax, work, per_point) != set(work["job"]) and is_flow_shop:
        label_top(ax, work, [], timeline.length, per_point)
    _draw_legend(ax, {})


def _draw_result(ax: Axes, result: Result, points: float) -> None:
    closed = seen_pauses(result)
    bars = bars_of(steps_of(result), closed)
    timeline = Timeline(result.makespan, result.planned.calendar, quiet_spans(bars, closed))
    colours = {job: JOB_COLOURS[place] for job, place in colour_places(result).items()}
    work = _draw_bars(ax, bars, plain_names(result.machines), colours, timeline)
    _draw_closed(ax, closed, timeline)
    _draw_clock(ax, result, timeline, points)
    late = []
    if result.planned.due is not None:
        worst_first = result.jobs.sort_values("lateness", ascending=False, kind="stable")
        late = worst_first.query("lateness > 0")["job"].tolist()
        _draw_due_dates(ax, result, colours, timeline)
        _underline(ax, work[work["job"].isin(late)])
    per_point = timeline.length / points
    if label_bars(ax, work, per_point) != set(work["job"]):
        label_top(ax, work, late, timeline.length, per_point)
    _draw_legend(ax, legend_of(result))


def _heading(result: Result) -> str:
    if result.is_on_clock:
        return f"{result.heading} {value_words(result, result.value)}"
    if result.objective == "makespan":
        return f"Makespan {result.makespan:.6g}"
    return f"{result.heading} {result.value:.6g}, makespan {result.makespan:.6g}"


def _draw_bars(
    ax: Axes, bars: list[Bar], names: Sequence[str], colours: dict[str, str], timeline: Timeline
) -> pd.DataFrame:
    """Draw the machines' rows. Return the bars of work, with their `left` end and `width`."""
    table = pd.DataFrame(bars, columns=Bar._fields)
    left, right = (timeline.place(table[end].to_numpy(float)) for end in ("start", "finish"))
    table = table.assign(left=left, width=right - left)
    work = table[table["kind"] == "work"]
    for row in range(len(names)):
        here = work[work["row"] == row]
        ax.broken_barh(
            here[["left", "width"]].to_numpy().tolist(),
            (row - 0.4, 0.8),
            facecolors=[colours[job] for job in here["job"]],
            edgecolor="white",
            linewidth=0.8 if len(colours) <= 60 else 0,
        )
    for kind, style in _THIN_BARS.items():
        for row in sorted(set(table.loc[table["kind"] == kind, "row"])):
            here = table[(table["kind"] == kind) & (table["row"] == row)]
            spans = here[["left", "width"]].to_numpy().tolist()
            ax.broken_barh(spans, (row - 0.2, 0.4), linewidth=0, label=kind, **style)
    ax.set_yticks(range(len(names)), map(short, names), fontfamily=fonts())
    ax.set(xlim=(0, timeline.length * 1.005), ylim=(len(names) - 0.5, -0.5), xlabel="time")
    ax.grid(visible=False, axis="y")
    return work


def _draw_closed(ax: Axes, closed: list[Floats], timeline: Timeline) -> None:
    def draw(spans: Floats, row: int, rows: int, style: dict[str, Any]) -> None:
        places = [(left, right - left) for left, right in timeline.place(spans).tolist()]
        if places:
            ax.broken_barh(places, (row - 0.5, rows), linewidth=0, zorder=0.9, **style)

    for row, pauses in enumerate(closed):
        draw(pauses, row, 1, _CLOSED)
    draw(timeline.narrow, 0, len(closed), _NARROW)


def _draw_clock(ax: Axes, result: Result, timeline: Timeline, points: float) -> None:
    if result.planned.calendar:
        ticks = dict(timeline.ticks(0, timeline.length, max(2, int(points / _DATE_POINTS))))
        ax.set_xticks(list(ticks), ticks.values(), size=FONT_POINTS)
        ax.set_xlabel("time; only the working hours are drawn" if result.hides_pauses else "time")
    elif result.planned.unit:
        ax.set_xlabel(f"time ({result.planned.unit})")


def _draw_due_dates(ax: Axes, result: Result, colours: dict[str, str], timeline: Timeline) -> None:
    shown, last = result.jobs[result.jobs["due"] <= result.makespan], len(result.machines) - 1
    places, heights = timeline.place(shown["due"]), [last + 0.62] * len(shown)
    faces = [colours[job] for job in shown["job"]]
    ax.scatter(places, heights, 36, faces, marker="^", ec="k", lw=0.5, clip_on=False)
    ax.scatter([], [], 36, "w", marker="^", ec="k", lw=0.5, label="due")
    ax.set_ylim(last + 0.8, -0.5)


def _underline(ax: Axes, late: pd.DataFrame) -> None:
    if len(late):
        right = late["left"] + late["width"]
        ax.hlines(late["row"] + 0.4, late["left"], right, LATE_COLOUR, lw=2, label="late")


def _draw_legend(ax: Axes, groups: dict[str, int]) -> None:
    drawn, labels = ax.get_legend_handles_labels()
    one_of_each = dict(zip(labels, drawn, strict=True))
    handles = [*one_of_each.values(), *(Patch(color=JOB_COLOURS[each]) for each in groups.values())]
    names = [*one_of_each, *map(short, groups)]
    if handles:
        font = {"family": fonts(), "size": FONT_POINTS}
        ax.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1), prop=font)
