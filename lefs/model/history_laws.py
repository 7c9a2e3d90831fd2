"""Laws in which a time depends on what came before.

W is the sum of the normal times of the earlier jobs on the machine, T that sum over all jobs, and
t the operation's start.
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np

from lefs.model._arrays import Floats, Labels, frozen
from lefs.model._law import Law, Spread, check_times
from lefs.model._ranges import extreme_times
from lefs.model._timing import CANCELLED, ByFunction, ByStart, ByWork, Timing
from lefs.model.position_laws import Power


def _each(value: Any, times: Floats) -> Floats:
    return np.full(times.shape, value)


def _by_position(values: Any, name: str, count: int, *, spare: int = 0) -> Floats:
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
        raise ValueError(f"the {name} by position must be {count} finite numbers")
    return frozen(np.pad(vector, (0, count - len(vector))))


def _exact_parts(times: Floats) -> Floats:
    """Cut the times into coarse and ever finer parts, each of which adds up without rounding."""
    parts: list[Floats] = []
    while not parts or times.any():
        unit = np.ldexp(1.0, np.maximum(np.frexp(times.sum(axis=0))[1] - 52, -1074))
        rest = np.fmod(times, unit)
        parts.append(times - rest)
        times = rest
    return np.array(parts)


class _HistoryLaw(Law):
    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        """Refuse a law under which some order might give a bad time."""
        timing = self._timing(times)
        for most in (False, True):
            check_times(extreme_times(timing, most=most), jobs, machines, verb="could")


@dataclass(frozen=True, eq=False, repr=False)
class RemainingWork(_HistoryLaw):
    """p · (1 − W/T)^index · r^position_index: eqs 3, 9 and 17. Learning has a positive index."""

    _name = "remaining-work"
    index: Any
    position_index: Any = 0.0

    def _timing(self, times: Floats) -> Timing:
        parts = _exact_parts(times)
        total = np.where(times.any(axis=0), parts.sum(axis=1).sum(axis=0), 1.0)
        table, offset = Power(self.position_index)._table(times), _each(0.0, times)[None]
        return ByWork(
            times, table, offset, parts.sum(axis=1), -parts, total, _each(self.index, times)
        )


@dataclass(frozen=True, eq=False, repr=False)
class Experience(_HistoryLaw):
    """p · (offset + W)^index: eqs 5, 6 and 9. Where offset + W is 0, a job takes p.

    A sum within a relative 1e-12 of 0, such as 0.1 + 0.2 − 0.3, counts as 0.
    `offset` may also be a plain vector, with a value for each position.
    """

    _name = "experience"
    index: Any
    offset: Any = 1.0

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        listed = not isinstance(value, Spread) and np.asarray(value, dtype=object).ndim == 1
        if name == "offset" and listed:
            return _by_position(value, name, len(jobs))
        return super()._fit(name, value, jobs, machines)

    def _offsets(self, times: Floats) -> Floats:
        if np.ndim(self.offset) == 1:
            return np.asarray(self.offset[:, None, None] + _each(0.0, times))
        return _each(self.offset, times)[None]

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        offsets, ascending = self._offsets(times), np.sort(times, axis=0)
        least_work = np.pad(np.cumsum(ascending, axis=0), ((1, 0), (0, 0)))[: len(offsets), None]
        for position, job, machine in np.argwhere(
            offsets + least_work < -CANCELLED * np.abs(offsets)
        )[:1]:
            raise ValueError(
                f"job {jobs[job]} on machine {machines[machine]} in position {position + 1} "
                "could get no real time: offset + W is negative"
            )
        super()._check(times, jobs, machines)

    def _timing(self, times: Floats) -> Timing:
        parts, offsets = _exact_parts(times), self._offsets(times)
        origin, divisor = np.zeros_like(parts[:, 0]), np.ones(times.shape[1])
        return ByWork(
            times, times[None].copy(), offsets, origin, parts, divisor, _each(self.index, times)
        )


@dataclass(frozen=True, eq=False, repr=False)
class Deteriorating(_HistoryLaw):
    """(p + rate·t) · r^index: eq 15."""

    _name = "deteriorating"
    rate: Any
    index: Any = 0.0

    def _timing(self, times: Floats) -> Timing:
        power = Power(self.index)
        return ByStart(times, power._table(times), power._table(_each(self.rate, times)))


@dataclass(frozen=True, eq=False, repr=False)
class Proportional(_HistoryLaw):
    """p · (base + rate·t + beta·r^index): deterioration in proportion, the equation after 15."""

    _name = "proportional"
    rate: Any
    index: Any = 0.0
    beta: Any = 1.0
    base: Any = 0.0

    def _timing(self, times: Floats) -> Timing:
        table = times * self.base + Power(self.index)._table(times * self.beta)
        return ByStart(times, table, (times * self.rate)[None])


_ARGUMENTS = ("p", "job", "machine", "r", "W", "t")


def _places(function: Callable[..., float]) -> list[int]:
    """Return which of the six values a function takes: those it names, or else all in order."""
    try:
        signature = inspect.signature(function)
        required = [
            name for name, each in signature.parameters.items() if each.default is each.empty
        ]
        if set(required) <= set(_ARGUMENTS):
            named = list(takewhile(_ARGUMENTS.__contains__, signature.parameters))
            signature.bind(*named)
            return [_ARGUMENTS.index(name) for name in named]
        signature.bind(*_ARGUMENTS)
    except (TypeError, ValueError):
        raise ValueError(
            f"a law is a function of ({', '.join(_ARGUMENTS)}), or of some of these by name"
        ) from None
    return list(range(len(_ARGUMENTS)))


@dataclass(frozen=True, eq=False, repr=False)
class Custom(Law):
    """The user's own law (eqs 10, 11 and 29). It runs uncompiled, and gets no bound.

    Parameters
    ----------
    function
        Returns the actual time from `(p, job, machine, r, W, t)`, or from any of these that it
        takes by name. `job` and `machine` count from 0, and `r` from 1.
    weights
        By position: W is then the sum of weights[k] · the normal time in position k + 1 (eq 11).
    """

    _name = "custom"
    function: Callable[..., float]
    weights: Any = None

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        if name == "function" or value is None:
            return value
        return _by_position(value, name, len(jobs), spare=1)

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        _places(self.function)
        vars(self)["_labels"] = jobs, machines  # each time is checked when it is computed

    def _timing(self, times: Floats) -> Timing:
        function, places, (jobs, machines) = (
            self.function,
            _places(self.function),
            vars(self)["_labels"],
        )

        def checked(*values: Any) -> float:
            try:
                time = function(*[values[place] for place in places])
                if 0 <= time < math.inf:
                    return float(time)
                fault, cause = f"the time {time}", None
            except (ArithmeticError, TypeError, ValueError) as error:
                fault, cause = f"no time ({error})", error
            _, job, machine, r, _, _ = values
            raise ValueError(
                f"the law gives job {jobs[job]} on machine {machines[machine]} "
                f"in position {r} {fault}"
            ) from cause

        return ByFunction(
            times, checked, np.ones(len(times)) if self.weights is None else self.weights
        )
