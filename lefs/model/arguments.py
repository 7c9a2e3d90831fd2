"""The arguments of `Instance` as users give them, checked and put in one form."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from lefs.model.arrays import Floats, Labels, finite_table, first_true, frozen
from lefs.model.checks import InputError, check_choice
from lefs.model.dates.calendar import MINUTES, Calendar, Dated
from lefs.model.dates.working_hours import check_clear
from lefs.model.laws.law import Law
from lefs.model.laws.position_laws import Power, as_index
from lefs.model.limits import check_size
from lefs.model.parameters import per_cell, per_job

_CALLER_OF_INSTANCE = 3  # the stack level of the user's line, seen from a function here
_LIKE_AN_ARGUMENT = re.compile(
    r"(?i)(job|order|due|deadline|weight|priority|release|group|setup|qty|quantit(y|ie)"
    r"|learning|total)s?(?![a-z])"
)


def _as_labels(given: Iterable[Any] | None, count: int, axis: str, prefix: str) -> Labels:
    if given is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    labels = tuple(str(label) for label in given)
    if len(labels) != count:
        raise InputError(f"there are {len(labels)} {axis} labels for {count} {axis}s")
    for number, label in enumerate(labels, 1):
        if not label.strip():
            raise InputError(f"{axis} number {number} has an empty label")
    label, uses = Counter(labels).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{axis} {label} is repeated: every {axis} needs its own label")
    return labels


def _own_labels(axis: "pd.Index[Any]") -> "pd.Index[Any] | None":
    """Return a frame's labels, unless they are only pandas' count from 0."""
    unlabelled = isinstance(axis, pd.RangeIndex) and axis.equals(pd.RangeIndex(len(axis)))
    return None if unlabelled and axis.name is None else axis


def _warn_of_headings(columns: Iterable[Any]) -> None:
    if others := [str(each) for each in columns if _LIKE_AN_ARGUMENT.match(str(each))]:
        warnings.warn(
            f"Instance takes every column as a machine, and so {', '.join(others[:8])}. "
            "lefs.read(frame) gives each column its role; machines= silences this.",
            stacklevel=_CALLER_OF_INSTANCE + 1,
        )


def as_times(
    times: Any, jobs: Iterable[Any] | None, machines: Iterable[Any] | None, *, learning: bool
) -> tuple[Floats, Labels, Labels]:
    """Return the normal times, with the labels of their jobs and of their machines."""
    if isinstance(times, pd.DataFrame):
        if jobs is None:
            jobs = _own_labels(times.index)
        if machines is None:
            _warn_of_headings(times.columns)
            machines = _own_labels(times.columns)
        times = times.to_numpy()
    try:
        rows = len(times)
        columns = len(times[0]) if rows else 0
    except (TypeError, KeyError):
        raise InputError("times must be a table: a row a job, a column a machine") from None
    check_size(rows, columns, learning=learning)
    job_labels = _as_labels(jobs, rows, "job", prefix="")
    machine_labels = _as_labels(machines, columns, "machine", prefix="M")
    table = finite_table(times, "time", job_labels, machine_labels)
    if place := first_true(table < 0):
        job, machine = place
        raise InputError(
            f"the time of job {job_labels[job]} on machine {machine_labels[machine]} "
            f"is negative: {table[job, machine]:g}"
        )
    return frozen(table), job_labels, machine_labels


def as_fixed(given: Any, times: Floats, jobs: Labels, machines: Labels) -> Floats | None:
    """Return the part of each time that does not learn."""
    if given is None:
        return None
    fixed = np.full(times.shape, per_cell(given, "fixed time", jobs, machines))
    if place := first_true((fixed < 0) | (fixed > times)):
        job, machine = place
        raise InputError(
            f"the fixed time of job {jobs[job]} on machine {machines[machine]} is part of its "
            f"time, and so lies from 0 to {times[place]:g}, not at {fixed[place]:g}"
        )
    return frozen(fixed) if fixed.any() else None


def as_law(learning: Any) -> Law:
    """Return the law that an index, a rate such as "90%", an array of indices or None means."""
    if isinstance(learning, Law):
        return learning
    if callable(learning):
        raise InputError("to use a function as a law, wrap it: lefs.learning.Custom(function)")
    if isinstance(learning, int | float) and (0.5 <= learning <= 1 or 50 <= learning <= 100):
        percent = learning if learning > 1 else 100 * learning
        warnings.warn(
            f"the learning index {learning:g} makes every job slower than the one before. For a "
            f'learning rate, write "{percent:g}%"; '
            f"if you mean it, write lefs.learning.Power({learning:g}).",
            stacklevel=_CALLER_OF_INSTANCE,
        )
    return Power(0.0 if learning is None else as_index(learning))


def as_calendar(
    unit: str | None,
    start: object,
    hours: str | None,
    closed: tuple[str, ...] | None,
    overtime: tuple[str, ...] | None,
) -> Calendar | None:
    """Return the map between working time and dates, if there is a start."""
    if unit is not None:
        check_choice("unit", unit, list(MINUTES))
    if hours is not None:
        check_clear(str(hours))
    if start is None:
        if closed or overtime:
            raise InputError('closures and overtime need a start, such as "2027-03-22 06:00"')
        return None
    if unit is None:
        raise InputError('a start needs the unit of the times, such as unit="min"')
    return Calendar(start, hours, unit, closed, overtime)


def in_working_time(given: Any, calendar: Calendar | None, *, earliest: float) -> Any:
    """Return due dates or releases as numbers, though some of them are on the calendar."""
    if calendar is None or not has_dates(given):
        return given
    return [
        max(calendar.time(each.moment), earliest) if isinstance(each, Dated) else each
        for each in given
    ]


def has_dates(given: object) -> bool:
    return isinstance(given, list | tuple) and Dated in map(type, given)


def as_due_dates(due: Any, jobs: Labels) -> Floats | None:
    """Return the due dates. An infinite one is no deadline."""
    dates = per_job(due, "due date", jobs, signed=True, endless=True)
    if dates is not None and np.isinf(dates).all():
        raise InputError("no job has a finite due date; for a shop without any, leave `due` out")
    return dates


def counts_by_stage(given: object, stages: Labels) -> dict[str, int]:
    """Return a plant's counts of machines by name, though they are listed for each stage."""
    if isinstance(given, list | tuple | np.ndarray) and len(given) == len(stages):
        return dict(zip(stages, given, strict=True))
    if not isinstance(given, Mapping | None):
        raise InputError(
            'counts maps stages to their machines, as in {"CNC": 2}, '
            f"or lists a count for each of the {len(stages)} stages"
        )
    return {str(name): count for name, count in (given or {}).items()}


def as_details(given: Any, jobs: Labels) -> dict[str, dict[str, str]] | None:
    """Return the texts about these jobs, by heading and then by job."""
    if given is None:
        return None
    if not (isinstance(given, Mapping) and all(isinstance(e, Mapping) for e in given.values())):
        raise InputError('details is such as {"Customer": {"A": "Acme"}}')
    known, details = set(jobs), {}
    for heading, texts in given.items():
        if kept := {str(job): str(text) for job, text in texts.items() if str(job) in known}:
            details[str(heading)] = kept
    return details or None
