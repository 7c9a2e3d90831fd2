"""Array types, and the checks that turn a user's values into them."""

import math
import numbers
from collections.abc import Mapping, Sequence, Set
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Labels = tuple[str, ...]
A = TypeVar("A", bound=np.ndarray[Any, Any])


def frozen(array: A) -> A:
    """Make `array` read-only, and return it."""
    array.flags.writeable = False
    return array


def check_whole(name: str, value: Any, least: int = 1) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")


def check_range(name: str, value: Any, least: float = 0, most: float = math.inf) -> None:
    """Refuse anything but a finite number from `least` to `most`."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and math.isfinite(value) and least <= value <= most):
        span = f"from {least:g} to {most:g}" if most < math.inf else f"of at least {least:g}"
        raise ValueError(f"{name} must be a finite number {span}, not {value!r}")


def check_positive(name: str, value: Any) -> None:
    """Refuse anything but a finite number above zero."""
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not 0 < float(value) < math.inf
    ):
        raise ValueError(f"{name} must be a finite number above 0, not {value!r}")


def check_choice(name: str, value: Any, choices: Sequence[Any]) -> None:
    """Refuse anything but one of `choices`."""
    if value not in list(choices):
        raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(map(str, choices))}")


def finite_table(values: Any, name: str, jobs: Labels, machines: Labels) -> Floats:
    """Copy a jobs × machines table to floats, naming the first cell that is no finite number."""
    for job, row in zip(jobs, values, strict=True):
        if (
            not hasattr(row, "__len__")
            or isinstance(row, str | Mapping | Set)
            or len(row) != len(machines)
        ):
            raise ValueError(f"job {job} needs one {name} for each of {len(machines)} machines")
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        table = np.array(values, order="C")
    except ValueError:  # a cell holds a list
        table = np.empty(0)
    if table.dtype.kind not in "iuf" or table.ndim != 2:
        table = np.array([[_number(cell) for cell in row] for row in values])
    for job_row, column in np.argwhere(~np.isfinite(table))[:1]:
        raise ValueError(
            f"the {name} of job {jobs[job_row]} on machine {machines[column]} "
            f"is missing or not a finite number: {list(values[job_row])[column]}"
        )
    return np.asarray(table + 0.0, dtype=float)  # the addition turns -0.0 into 0.0


def _number(cell: Any) -> float:
    try:
        return math.nan if isinstance(cell, complex | np.timedelta64) else float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def quick_argsort(values: Floats) -> Ints:
    """Argsort finite values along the last axis, alike on every processor.

    Each index rides in the last bits of its value, so values that differ only there count as equal.
    Nothing then ties, and a plain sort, much quicker than a stable argsort, does the work.
    """
    count = values.shape[-1]
    last_bits = (1 << (count - 1).bit_length()) - 1
    tagged: Ints = values.view(np.int64) & ~last_bits
    tagged |= np.arange(count)
    tagged.view(np.float64).sort(axis=-1)
    tagged &= last_bits
    return np.ascontiguousarray(tagged)
