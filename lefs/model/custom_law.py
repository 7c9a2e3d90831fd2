"""A law that the user writes as a Python function."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np

from lefs.model.arrays import Floats, Ints, Labels
from lefs.model.checks import InputError
from lefs.model.law import Law
from lefs.model.parameters import per_position
from lefs.model.timetable import Timer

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
        raise InputError(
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

    name = "custom"
    function: Callable[..., float]
    weights: Any = None

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        if name == "function" or value is None:
            return value
        return per_position(value, name, len(jobs), spare=1)

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        if _ARGUMENTS.index("t") in _places(self.function) and self._rules.between == "no-wait":
            raise InputError(
                'between="no-wait" cannot be met under a custom law that takes the start t. '
                "If the law does not use t, name only the arguments that it does use"
            )
        vars(self)["_labels"] = jobs, machines  # each time is checked when it is computed

    def checked(self) -> Callable[..., float]:
        """Return the function as one of all six values, which refuses a bad time by name."""
        places, (jobs, machines) = _places(self.function), vars(self)["_labels"]

        def checked(*values: Any) -> float:
            try:
                time = self.function(*[values[place] for place in places])
                if 0 <= time < math.inf:
                    return float(time)
                fault, cause = f"the time {time}", None
            except (ArithmeticError, TypeError, ValueError) as error:
                fault, cause = f"no time ({error})", error
            _, job, machine, r, _, _ = values
            raise InputError(
                f"the law gives job {jobs[job]} on machine {machines[machine]} "
                f"in position {r} {fault}"
            ) from cause

        return checked

    def work(self, times: Floats, order: Ints) -> Floats:
        """Return W by position and machine, for one order. A last row holds all the work."""
        weights = 1 if self.weights is None else self.weights[:, None]
        return np.pad(np.cumsum(weights * times[order], axis=0), ((1, 0), (0, 0)))

    def timer(self, times: Floats, order: Ints) -> Timer:
        time, jobs, W = self.checked(), order.tolist(), self.work(times, order)
        return lambda r, j, t: time(times.item(jobs[r], j), jobs[r], j, r + 1, W.item(r, j), t)
