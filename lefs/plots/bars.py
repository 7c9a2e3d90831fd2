"""The bars of a Gantt chart, and their colours. The figure and the page draw the same ones."""

import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lefs.model import Floats
from lefs.search import Result

# Paul Tol's light scheme: distinct under colour blindness, and pale enough for black labels.
JOB_COLOURS = ("#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#99DDFF", "#44BB99", "#BBCC33")
_ENDS = {
    "setup": ("setup_start", "start"),
    "work": ("start", "finish"),
    "blocked": ("finish", "leaves"),
}
_UNSEEN = 5e-5  # of the makespan: a shorter pause is far less than a pixel
_ROUNDING = 1e-9


class Bar(NamedTuple):
    """A stretch without a pause, of the operation in the row `step` of `steps_of`."""

    kind: str  # "setup", "work" or "blocked"
    row: int
    step: int
    job: str
    start: float
    finish: float


def colours_of(result: Result) -> dict[str, int]:
    """Return each group's place in `JOB_COLOURS`; or each job's, if there are no two groups.

    A group's name suggests its colour, and what an earlier plan has coloured stays so.
    """
    shop, count = result.planned, len(JOB_COLOURS)
    if len(set(shop.groups or ())) < 2:
        return {
            job: result.earlier_colours.get(job, k % count) for k, job in enumerate(result.labels)
        }
    colours: dict[str, int] = {}
    for group in sorted(
        shop.group_labels, key=lambda each: (each not in result.earlier_colours, each)
    ):
        wish = result.earlier_colours.get(group, zlib.crc32(group.encode(errors="replace")))
        places = [(wish + step) % count for step in range(count)]
        colours[group] = next((each for each in places if each not in colours.values()), places[0])
    return colours


def legend_of(result: Result) -> dict[str, int]:
    """Return the groups with their colours, if each has one of its own."""
    groups, colours = result.planned.group_labels, colours_of(result)
    has_legend = result.planned.groups and 1 < len(groups) <= len(JOB_COLOURS)
    return {group: colours[group] for group in groups} if has_legend else {}


def colour_places(result: Result) -> dict[str, int]:
    """Return each job's place in `JOB_COLOURS`."""
    shop, colours = result.planned, colours_of(result)
    keys = shop.groups if shop.groups and len(shop.group_labels) > 1 else shop.jobs
    return {job: colours[key] for job, key in zip(shop.jobs, keys, strict=True)}


def seen_pauses(result: Result) -> list[Floats]:
    """Return each machine's pauses, without those that are too short to be seen."""
    least = _UNSEEN * result.makespan
    return [pauses[pauses[:, 1] - pauses[:, 0] > least] for pauses in result.closed]


def _between_pauses(start: float, finish: float, pauses: Floats) -> Iterator[tuple[float, float]]:
    slack = _ROUNDING * finish
    if len(pauses):
        first = np.searchsorted(pauses[:, 1], start, side="right")
        after = np.searchsorted(pauses[:, 0], finish)
        for closes, opens in pauses[first:after].tolist():
            if closes > start + slack:
                yield start, closes
            start = opens
    if finish > start + slack:
        yield start, finish


def bars_of(steps: pd.DataFrame, closed: Sequence[Floats]) -> list[Bar]:
    """Return all that takes time, cut where its machine is closed."""
    bars = []
    for kind, ends in _ENDS.items():
        if not set(ends) <= set(steps.columns):
            continue
        rows = steps[steps["setup"] > 0] if kind == "setup" else steps
        for step, row, job, start, finish in rows[["row", "job", *ends]].itertuples():
            for span in _between_pauses(start, finish, closed[row]):
                bars.append(Bar(kind, row, step, job, *span))
    return bars
