"""The page's Gantt chart. Its time axis is cut into strips, like lines of text."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lefs.io.plans.dates import dated_jobs, dated_steps
from lefs.io.plans.wording import moment_in, when
from lefs.model import Instance
from lefs.plots.amounts import duration
from lefs.plots.bars import bars_of, seen_pauses
from lefs.plots.steps import plain_names, steps_of
from lefs.plots.timeline import Timeline, quiet_spans
from lefs.search import Result

_JOBS_A_STRIP, _MOST_STRIPS = 15, 40
_DAYS_A_STRIP = 3  # so that there is room for the hours
_DATES_A_STRIP = 9
_SUBJECTS = {"work": "Job", "setup": "Setup for job", "blocked": "Blocked by job"}


class Box(NamedTuple):
    """A bar, or a time at which a machine is `closed`."""

    kind: str
    left: float  # % of the track, as the width is
    width: float
    title: str
    job: str = ""


@dataclass
class Strip:
    """Each machine's boxes, the marks of due dates, and the ticks, all placed in %."""

    lanes: list[list[Box]]
    ticks: list[tuple[float, str]]
    due: list[tuple[float, list[Any]]] = field(default_factory=list)


def _count(result: Result, timeline: Timeline) -> int:
    jobs = len(result.jobs)
    days = len(timeline.day_starts(0, timeline.end)) if timeline.calendar else 0
    for_days = min(math.ceil(days / _DAYS_A_STRIP), math.ceil(jobs / 2))
    return min(max(math.ceil(jobs / _JOBS_A_STRIP), for_days), _MOST_STRIPS)


def _period(shop: Instance, start: float, finish: float) -> str:
    return f"{when(shop, start)} to {when(shop, finish, end=True)}"


def _title(shop: Instance, kind: str, step: Any, machine: str) -> str:
    if kind == "work":
        period = f"{moment_in(shop, step, 'start')} to {moment_in(shop, step, 'finish')}"
        takes = step["work"]
    elif kind == "setup":
        period, takes = _period(shop, step["setup_start"], step["start"]), step["setup"]
    else:
        period = _period(shop, step["finish"], step["leaves"])
        takes = step["leaves"] - step["finish"]
    return (
        f"{_SUBJECTS[kind]} {step['job']}, position {step['position']}, "
        f"on {machine}: {period}, taking {duration(takes, shop.unit)}"
    )


def _cut(start: float, finish: float, count: int) -> Iterator[tuple[int, float, float]]:
    """Yield the strip, left end and width of each part of a span that is counted in strips."""
    first = min(int(start), count - 1)
    for k in range(first, max(first + 1, min(math.ceil(finish), count))):
        left, right = max(start - k, 0), min(finish - k, 1)
        yield k, 100 * left, 100 * (right - left)


def _mark_due_dates(strips: list[Strip], result: Result, timeline: Timeline) -> None:
    """Jobs that are due at nearly the same time share a mark."""
    jobs = dated_jobs(result)[result.jobs["due"] <= result.makespan]
    for job in jobs.sort_values("due", kind="stable").to_dict("records"):
        place = len(strips) * timeline.place(job["due"]) / timeline.length
        k = min(max(math.ceil(place) - 1, 0), len(strips) - 1)
        marks, left = strips[k].due, 100 * (place - k)
        if not marks or left - marks[-1][0] > 1:
            marks.append((left, []))
        marks[-1][1].append(job)


def strips_of(result: Result) -> list[Strip]:
    """Lay the chart out in so many strips that its bars stay wide."""
    shop, closed = result.planned, seen_pauses(result)
    bars = bars_of(steps_of(result), closed)
    timeline = Timeline(result.makespan, shop.calendar, quiet_spans(bars, closed))
    count = _count(result, timeline)
    length = timeline.length / count
    strips = []
    for k in range(count):
        ticks = timeline.ticks(k * length, (k + 0.92) * length, _DATES_A_STRIP)
        placed = [(100 * (place / length - k), text) for place, text in ticks]
        strips.append(Strip([[] for _ in result.machines], placed))

    def add(kind: str, row: int, start: float, finish: float, title: str, job: str = "") -> None:
        ends = timeline.place([start, finish]) / length
        for k, left, width in _cut(ends[0], ends[1], count):
            strips[k].lanes[row].append(Box(kind, left, width, title, job))

    names = plain_names(result.machines)
    for row, name in enumerate(names):
        for start, finish in closed[row].tolist():
            add("closed", row, start, finish, f"{name} is closed: {_period(shop, start, finish)}")
        for start, finish in timeline.narrow.tolist():
            add("narrow", row, start, finish, f"Nothing runs: {_period(shop, start, finish)}")
    steps = dated_steps(result).to_dict("records")
    for bar in bars:
        title = _title(shop, bar.kind, steps[bar.step], names[bar.row])
        add(bar.kind, bar.row, bar.start, bar.finish, title, bar.job)
    if shop.due is not None:
        _mark_due_dates(strips, result, timeline)
    return strips
