"""A plan as one self-contained page, for the screen and for print."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

from lefs.io.notes import doubts, outcomes_among, routine_among
from lefs.io.plans.dates import dated_jobs, dated_operations
from lefs.io.plans.findings import findings, job_table, machine_use
from lefs.io.plans.wording import moment_in, when, with_unit
from lefs.search import Result

_JOBS_A_STRIP, _MOST_STRIPS = 15, 40
_SHORT_LABEL = 3  # letters, which fit nearly every bar


class _Bar(NamedTuple):
    kind: str
    position: int
    left: float  # % of the track, as the width is
    width: float
    title: str


def _spans(result: Result) -> Iterator[tuple[str, Any, float, float, str]]:
    """Yield each bar's kind, its operation, its two ends, and those in words."""
    shop = result.shop

    def pause(start: float, finish: float) -> tuple[float, float, str]:
        return start, finish, f"{when(shop, start)} to {when(shop, finish, end=True)}"

    for step in dated_operations(result).to_dict("records"):
        if step.get("setup"):
            yield "bar setup", step, *pause(step["start"] - step["setup"], step["start"])
        words = f"{moment_in(shop, step, 'start')} to {moment_in(shop, step, 'finish')}"
        yield "bar", step, step["start"], step["finish"], words
        if step.get("leaves", 0) > step["finish"]:
            yield "bar blocked", step, *pause(step["finish"], step["leaves"])


def _strips(result: Result) -> list[dict[str, Any]]:
    """Cut the time axis into strips, like lines of text, so that the bars stay wide."""
    from lefs.plots.schedules import time_ticks

    shop, count = result.shop, min(math.ceil(len(result.sequence) / _JOBS_A_STRIP), _MOST_STRIPS)
    length = (result.makespan or 1.0) / count
    strips: list[dict[str, Any]] = [
        {
            "lanes": {machine: [] for machine in shop.machines},
            "due": [],
            "ticks": [
                (100 * (time / length - k), text)
                for time, text in time_ticks(shop, k * length, (k + 0.95) * length, 9)
            ],
        }
        for k in range(count)
    ]
    for kind, step, start, finish, words in _spans(result):
        what = {"bar setup": "Setup for job", "bar blocked": "Blocked by job"}.get(kind, "Job")
        title = (
            f"{what} {step['job']}, position {step['position']}, on {step['machine']}: "
            f"{words}, taking {with_unit(finish - start, shop.unit)}"
        )
        first = min(max(int(start / length), 0), count - 1)
        for k in range(first, max(first + 1, min(math.ceil(finish / length), count))):
            left, right = max(start / length - k, 0), min(finish / length - k, 1)
            bar = _Bar(kind, step["position"], 100 * left, 100 * (right - left), title)
            strips[k]["lanes"][step["machine"]].append(bar)
    for job in dated_jobs(result).to_dict("records"):
        if job.get("due", math.inf) <= result.makespan:
            at = max(job["due"], 0) / length
            k = min(max(math.ceil(at) - 1, 0), count - 1)
            strips[k]["due"].append((100 * (at - k), job))
    return [strip | {"due": _together(strip["due"])} for strip in strips]


def _together(marks: list[tuple[float, Any]]) -> list[tuple[float, list[Any]]]:
    """Put the jobs that are due at nearly the same time under one mark."""
    found: list[tuple[float, list[Any]]] = []
    for at, job in sorted(marks, key=lambda mark: mark[0]):
        if not found or at - found[-1][0] > 1:
            found.append((at, []))
        found[-1][1].append(job)
    return found


def as_html(result: Result, notes: Sequence[str]) -> str:
    import jinja2

    from lefs.plots.schedules import colour_places, coloured_groups

    shop, jobs = result.shop, result.jobs
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "time": partial(with_unit, unit=shop.unit),
        "moment": partial(moment_in, shop),
    }
    template = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    operations = dated_operations(result).to_dict("records")
    colours = np.array(colour_places(result)) % 7
    return environment.from_string(template).render(
        shop=shop,
        findings=[*findings(result), *outcomes_among(notes)],
        doubts=doubts(notes),
        notes=routine_among(notes),
        strips=_strips(result),
        short=max(map(len, shop.jobs)) <= _SHORT_LABEL,
        colours=colours.tolist(),
        groups=coloured_groups(shop),
        jobs=list(zip(job_table(result).to_dict("records"), jobs.to_dict("records"), strict=True)),
        end=result.makespan or 1.0,
        use=machine_use(result),
        lists=[operations[machine :: len(shop.machines)] for machine in range(len(shop.machines))],
    )
