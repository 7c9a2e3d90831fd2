"""Values as users give them: one number, or by cell, job, group, machine or position."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lefs.model.arrays import Floats, Ints, Labels, as_number, finite_table, frozen
from lefs.model.checks import InputError

LARGEST = 1e100  # of a date or a weight, so that their products stay finite


@dataclass(frozen=True)
class Spread:
    """A parameter given by job, by machine, or as the sum of both."""

    job: Any = None
    machine: Any = None


def by_job(values: Any) -> Spread:
    """Give a law's parameter one value a job: a list in job order, or a mapping from labels."""
    return Spread(job=values)


def by_machine(values: Any) -> Spread:
    """Give a law's parameter one value a machine: a list in order, or a mapping from labels."""
    return Spread(machine=values)


@dataclass(frozen=True)
class ByGroup:
    """A parameter given by group."""

    values: Any


def by_group(values: Any) -> ByGroup:
    """Give a law's parameter one value a group: a mapping from labels, or a list.

    A list follows the order in which the groups first appear among the jobs. A group's value may
    itself be a list or a mapping, with one for each machine.
    """
    return ByGroup(values)


def each_value(given: Any, convert: Callable[[Any], Any]) -> Any:
    """Convert each single value of a parameter, in whatever form that was given."""
    if isinstance(given, Spread):
        return Spread(each_value(given.job, convert), each_value(given.machine, convert))
    if isinstance(given, ByGroup):
        return ByGroup(each_value(given.values, convert))
    if isinstance(given, Mapping):
        return {label: each_value(each, convert) for label, each in given.items()}
    if isinstance(given, pd.Series | pd.DataFrame):
        return given.map(convert)
    if isinstance(given, list | tuple) or np.ndim(given) > 0:
        return [each_value(each, convert) for each in given]
    return None if given is None else convert(given)


def for_each_job(given: ByGroup, groups: Labels, group: Ints, machines: Labels, name: str) -> Any:
    """Turn a parameter by group into one by job. A group may have a value for each machine."""
    values = given.values
    if isinstance(values, pd.DataFrame):
        values = dict(values.iterrows())
    if isinstance(values, Mapping | pd.Series):
        by_label = {str(label): each for label, each in values.items()}
        if by_label.keys() >= set(groups):  # other groups may have no job in this shop
            values = [by_label[label] for label in groups]
    is_list = isinstance(values, list | tuple | np.ndarray) and len(values) == len(groups)
    if not (is_list and any(map(pd.api.types.is_list_like, values))):
        values = along(values, groups, name, "group")
        return by_job([values[number] for number in group])
    rows = [
        along(each, machines, name, "machine")
        if pd.api.types.is_list_like(each)
        else [each] * len(machines)
        for each in values
    ]
    return [rows[number] for number in group]


def _order_of(given: pd.Index[Any], labels: Labels, name: str, axis: str) -> list[int]:
    """Match a pandas axis to the shop's labels; an axis without labels is taken in order."""
    places = {str(label): place for place, label in enumerate(given)}
    if len(given) == len(labels) and places.keys() == set(labels):
        return [places[label] for label in labels]
    if given.equals(pd.RangeIndex(len(given))):
        return list(range(len(given)))
    for label in labels:
        if label not in places:
            raise InputError(f"the {name} has no value for {axis} {label}")
    raise InputError(f"the {name} has {len(given)} {axis}s, but the shop has {len(labels)}")


def along(values: Any, labels: Labels, name: str, axis: str) -> list[Any]:
    """Return one value for each label, from a list in their order or a mapping from them."""
    if isinstance(values, Mapping):
        values = pd.Series(dict(values))
    if isinstance(values, pd.Series):
        values = values.iloc[_order_of(values.index, labels, name, axis)]
    if (shape := np.asarray(values, dtype=object).shape) != (len(labels),):
        raise InputError(
            f"the {name} by {axis} needs one value for each of {len(labels)} {axis}s, "
            f"not shape {shape}"
        )
    return list(values)


def by_labels(frame: pd.DataFrame, name: str, rows: Labels, machines: Labels, axis: str) -> Any:
    """Return a frame's cells, with its rows and columns in the order of these labels."""
    order = _order_of(frame.index, rows, name, axis)
    return frame.to_numpy()[order][:, _order_of(frame.columns, machines, name, "machine")]


def per_job(
    values: Any, name: str, jobs: Labels, *, signed: bool = False, endless: bool = False
) -> Floats | None:
    """Check one number a job: a list in job order, a mapping from labels, or one number for all.

    A `signed` number may be negative, and an `endless` one infinite.
    """
    if values is None:
        return None
    given = [values] * len(jobs) if isinstance(values, Real) else along(values, jobs, name, "job")
    numbers = [math.nan if each is np.ma.masked else as_number(each) + 0.0 for each in given]
    for job, each, number in zip(jobs, given, numbers, strict=True):
        if endless and number == math.inf:
            continue
        if not math.isfinite(number):
            raise InputError(f"the {name} of job {job} is missing or not a finite number: {each}")
        if abs(number) > LARGEST or (number < 0 and not signed):
            fault = "too large" if abs(number) > LARGEST else "negative"
            raise InputError(f"the {name} of job {job} is {fault}: {number:g}")
    return frozen(np.array(numbers))


def per_cell(value: Any, name: str, jobs: Labels, machines: Labels) -> float | Floats:
    """Turn a parameter into one number, or a jobs × machines array."""
    if isinstance(value, Spread):
        total = np.zeros((len(jobs), len(machines)))
        if value.job is not None:
            rows = [[each] * len(machines) for each in along(value.job, jobs, name, "job")]
            total += finite_table(rows, name, jobs, machines)
        if value.machine is not None:
            row = along(value.machine, machines, name, "machine")
            total += finite_table([row] * len(jobs), name, jobs, machines)
        return frozen(total)
    if isinstance(value, pd.DataFrame):
        value = by_labels(value, name, jobs, machines, "job")
    if isinstance(value, str) or not hasattr(value, "__len__") or getattr(value, "ndim", 1) == 0:
        return float(finite_table([[value]], name, jobs[:1], machines[:1])[0, 0])
    if isinstance(value, Mapping) or not any(hasattr(row, "__len__") for row in value):
        raise InputError(
            f"a 1-D {name} could mean jobs or machines: wrap it in by_job(...) or by_machine(...), "
            "or use Power(job=...) or Power(machine=...)"
        )
    if len(value) != len(jobs):
        raise InputError(
            f"the {name} must be jobs × machines, {len(jobs)} × {len(machines)}, "
            f"but has {len(value)} rows"
        )
    return frozen(finite_table(value, name, jobs, machines))


def per_position(values: Any, name: str, count: int, *, spare: int = 0) -> Floats:
    """Check a vector with a value for each position; the last `spare` may be left out."""
    try:
        vector = np.array(values, dtype=float)
    except (TypeError, ValueError):
        vector = np.empty((0, 0))
    if (
        vector.ndim != 1
        or not count - spare <= len(vector) <= count
        or not np.isfinite(vector).all()
    ):
        raise InputError(f"the {name} by position must be {count} finite numbers")
    return frozen(np.pad(vector, (0, count - len(vector))))
