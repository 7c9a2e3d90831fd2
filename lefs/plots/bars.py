"""The bars of a Gantt chart, and their colours. The figure and the page draw the same ones."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from lefs.model import Floats, Instance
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


def coloured_groups(shop: Instance) -> tuple[str, ...]:
    """Return the groups if each is to have a colour, and otherwise none."""
    return shop.group_labels if 1 < len(set(shop.groups or ())) <= len(JOB_COLOURS) else ()


def colour_places(result: Result) -> dict[str, int]:
    """Return each job's place in `JOB_COLOURS`: by group, or else so that neighbours differ."""
    if coloured_groups(result.planned):
        return dict(zip(result.planned.jobs, result.planned.rules.group.tolist(), strict=True))
    return {job: place % len(JOB_COLOURS) for place, job in enumerate(result.jobs["job"])}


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
