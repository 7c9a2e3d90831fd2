"""What every learning law shares: parameters by cell, job or machine, and their checks."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from lefs.model._arrays import Floats, Labels, finite_table, frozen
from lefs.model._timing import ByPosition, Timing

_ENTRIES_AT_ONCE = 1_000_000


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


def _order_of(given: pd.Index[Any], labels: Labels, name: str, axis: str) -> list[int]:
    """Match a pandas axis to the shop's labels; an axis without labels is taken in order."""
    places = {str(label): place for place, label in enumerate(given)}
    if len(given) == len(labels) and places.keys() == set(labels):
        return [places[label] for label in labels]
    if given.equals(pd.RangeIndex(len(given))):
        return list(range(len(given)))
    for label in labels:
        if label not in places:
            raise ValueError(f"the {name} has no value for {axis} {label}")
    raise ValueError(f"the {name} has {len(given)} {axis}s, but the shop has {len(labels)}")


def _along(values: Any, labels: Labels, name: str, axis: str) -> list[Any]:
    if isinstance(values, Mapping):
        values = pd.Series(dict(values))
    if isinstance(values, pd.Series):
        values = values.iloc[_order_of(values.index, labels, name, axis)]
    if np.ndim(values) != 1 or len(values) != len(labels):
        raise ValueError(
            f"the {name} by {axis} needs one value for each of {len(labels)} {axis}s, "
            f"not shape {np.shape(values)}"
        )
    return list(values)


def _cells(value: Any, name: str, jobs: Labels, machines: Labels) -> float | Floats:
    """Turn a parameter into one number, or a jobs × machines array."""
    if isinstance(value, Spread):
        total = np.zeros((len(jobs), len(machines)))
        if value.job is not None:
            rows = [[each] * len(machines) for each in _along(value.job, jobs, name, "job")]
            total += finite_table(rows, name, jobs, machines)
        if value.machine is not None:
            row = _along(value.machine, machines, name, "machine")
            total += finite_table([row] * len(jobs), name, jobs, machines)
        return frozen(total)
    if isinstance(value, pd.DataFrame):
        order = _order_of(value.index, jobs, name, "job")
        value = value.to_numpy()[order][:, _order_of(value.columns, machines, name, "machine")]
    if isinstance(value, str) or not hasattr(value, "__len__") or getattr(value, "ndim", 1) == 0:
        return float(finite_table([[value]], name, jobs[:1], machines[:1])[0, 0])
    if isinstance(value, Mapping) or not any(hasattr(row, "__len__") for row in value):
        raise ValueError(
            f"a 1-D {name} could mean jobs or machines: wrap it in by_job(...) or by_machine(...), "
            "or use Power(job=...) or Power(machine=...)"
        )
    if len(value) != len(jobs):
        raise ValueError(
            f"the {name} must be jobs × machines, {len(jobs)} × {len(machines)}, "
            f"but has {len(value)} rows"
        )
    return frozen(finite_table(value, name, jobs, machines))


def check_times(
    table: Floats, jobs: Labels, machines: Labels, first_position: int = 1, verb: str = "would"
) -> None:
    """Refuse a table by position with a negative time, or one too large to add up."""
    largest = np.finfo(float).max / (4 * len(jobs) * len(machines))
    for row, job, machine in np.argwhere(~((table >= 0) & (table <= largest)))[:1]:
        time = table[row, job, machine]
        fault = (
            f"a negative time ({time:g})" if time < 0 else "a time that overflows or is not finite"
        )
        raise ValueError(
            f"job {jobs[job]} on machine {machines[machine]} in position "
            f"{row + first_position} {verb} get {fault}"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Law:
    """A rule for an operation's actual time. Its fields are its parameters."""

    _name: ClassVar[str]

    def _parameters(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        return _cells(value, "learning index" if name == "index" else name, jobs, machines)

    def _bound_to(self, times: Floats, jobs: Labels, machines: Labels) -> Self:
        """Return a checked copy whose parameters are numbers or read-only arrays of this shop."""
        law = copy.copy(self)
        for name, value in self._parameters().items():
            object.__setattr__(law, name, self._fit(name, value, jobs, machines))
        with np.errstate(all="ignore"):
            law._check(times, jobs, machines)
        return law

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        raise NotImplementedError

    def _timing(self, times: Floats) -> Timing:
        raise NotImplementedError

    def __repr__(self) -> str:
        def brief(value: Any) -> str:
            if isinstance(value, np.ndarray):
                size = " × ".join(map(str, value.shape))
                return f"<{size} values, {value.min():.3g} to {value.max():.3g}>"
            return (
                f"{value:g}"
                if isinstance(value, float)
                else getattr(value, "__name__", repr(value))
            )

        shown = (f"{name}={brief(value)}" for name, value in self._parameters().items())
        return f"{type(self).__name__}({', '.join(shown)})"


class PositionLaw(Law):
    """A law whose times only rise, or only fall, with the position, and depend on nothing else."""

    def _at(self, times: Floats, r: Floats) -> Floats:
        """Return the times at positions `r`, which count from 1 and have shape (k, 1, 1)."""
        raise NotImplementedError

    def _ends(self, times: Floats) -> Floats:
        return self._at(times, np.array([1.0, len(times)]).reshape(2, 1, 1))

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        try:
            check_times(self._ends(times), jobs, machines)
        except ValueError:  # look again, for the first position at fault
            for r in range(1, len(times) + 1):
                check_times(self._at(times, np.full((1, 1, 1), float(r))), jobs, machines, r)

    def _table(self, times: Floats) -> Floats:
        first, last = self._ends(times)
        if np.array_equal(first, last):
            return np.array([first])
        table = np.empty((len(times), *times.shape))
        rows = max(1, _ENTRIES_AT_ONCE // times.size)
        for row in range(0, len(times), rows):
            table[row : row + rows] = self._at(times, positions(times)[row : row + rows])
        return table

    def _timing(self, times: Floats) -> Timing:
        with np.errstate(all="ignore"):
            return ByPosition(times, self._table(times))


def positions(times: Floats) -> Floats:
    """Return 1..n, shaped to broadcast against a jobs × machines table."""
    return np.arange(1.0, len(times) + 1).reshape(-1, 1, 1)
