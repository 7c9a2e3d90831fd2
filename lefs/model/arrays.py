"""Array types, and the checks that turn a user's values into them."""

import math
from collections.abc import Mapping, Set
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from lefs.model.checks import InputError
from lefs.paper.model import Floats as Floats
from lefs.paper.model import Ints as Ints

Flags = NDArray[np.bool_]
Labels = tuple[str, ...]
A = TypeVar("A", bound=np.ndarray[Any, Any])


def frozen(array: A) -> A:
    """Make `array` read-only, and return it."""
    array.flags.writeable = False
    return array


def first_true(flags: Any) -> tuple[int, ...] | None:
    """Return the indices of the first true entry, or None if there is none."""
    if not np.any(flags):
        return None
    return tuple(map(int, np.unravel_index(np.argmax(flags), np.shape(flags))))


def finite_table(values: Any, name: str, jobs: Labels, machines: Labels) -> Floats:
    """Copy a jobs × machines table to floats, naming the first cell that is no finite number."""
    for job, row in zip(jobs, values, strict=True):
        if (
            not hasattr(row, "__len__")
            or isinstance(row, str | Mapping | Set)
            or len(row) != len(machines)
        ):
            raise InputError(f"job {job} needs one {name} for each of {len(machines)} machines")
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        table = np.array(values, order="C")
    except ValueError:  # a cell holds a list
        table = np.empty(0)
    if table.dtype.kind not in "iuf" or table.ndim != 2:
        table = np.array([[as_number(cell) for cell in row] for row in values])
    if place := first_true(~np.isfinite(table)):
        job_row, column = place
        raise InputError(
            f"the {name} of job {jobs[job_row]} on machine {machines[column]} "
            f"is missing or not a finite number: {list(values[job_row])[column]}"
        )
    return np.asarray(table + 0.0, dtype=float)  # the addition turns -0.0 into 0.0


def as_number(cell: Any) -> float:
    """Return a cell's number, or NaN if it holds none."""
    if isinstance(cell, complex | np.timedelta64 | np.datetime64):
        return math.nan
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def exact_parts(times: Floats) -> Floats:
    """Cut the times into coarse and ever finer parts, each of which adds up without rounding."""
    parts: list[Floats] = []
    while not parts or times.any():
        unit = np.ldexp(1.0, np.maximum(np.frexp(np.abs(times).sum(axis=0))[1] - 52, -1074))
        rest = np.fmod(times, unit)
        parts.append(times - rest)
        times = rest
    return np.array(parts)
