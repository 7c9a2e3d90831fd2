"""A law that the user writes as a Python function."""

import copy
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from lefs.model.arrays import Floats, Ints, Labels, exact_parts
from lefs.model.checks import InputError
from lefs.model.laws.law import Law
from lefs.model.parameters import per_position
from lefs.model.timetable import Timer

ARGUMENTS = ("p", "job", "machine", "r", "W", "t", "busy", "idle")
_UNNAMED = ARGUMENTS[:6]  # what a function with names of its own is given, in this order
_CELLS, _WORKS = 200, 32  # the samples on which `falls` is checked

# Gives the times of one position r as `[job, machine]`, from W in the same shape.
TimesAt = Callable[[int, Floats], Floats]


def arguments_of(function: Callable[..., float]) -> tuple[list[str], list[str]]:
    """Return the values that a function is given in order, and those that it is given by name."""
    try:
        signature = inspect.signature(function)
        settled = function.keywords if isinstance(function, partial) else {}
        free = [
            each
            for each in signature.parameters.values()
            if each.kind is not each.VAR_KEYWORD and each.name not in settled
        ]
        if any(each.default is each.empty and each.name not in ARGUMENTS for each in free):
            signature.bind(*_UNNAMED)
            return list(_UNNAMED), []
        known = [each for each in free if each.name in ARGUMENTS]
        in_order = [each.name for each in known if each.kind is each.POSITIONAL_ONLY]
        by_name = [each.name for each in known if each.kind is not each.POSITIONAL_ONLY]
        if in_order == [each.name for each in free[: len(in_order)]]:
            return in_order, by_name
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"a law is a function of ({', '.join(ARGUMENTS)}), or of some of these by name; "
        "any other argument needs a default"
    )


@dataclass(frozen=True, eq=False, repr=False)
class Custom(Law):
    """The user's own law (eqs 10, 11 and 29). The solver tabulates it, or compiles it.

    It must give one time for one set of arguments. A global that you change is seen by the next
    solve, while a result that you already have keeps its values. `busy` includes fixed times, and
    `idle` includes setups. Such a law goes into a study, but cannot be written to a shop's file.

    Parameters
    ----------
    function
        Returns the actual time from any of these, which it takes by name: `p`, the normal time;
        `job` and `machine`, from 0; `r`, the position, from 1; `W`, the earlier jobs' normal times
        on the machine; `t`, the start; `busy`, the actual time that the machine has worked; and
        `idle`, the time since its last operation ended, which is 0 before its first.
    weights
        By position: W is then the sum of weights[k] · the normal time in position k + 1 (eq 11).
    adds
        What a job adds to W, as a function of its normal time, such as `math.log`.
    falls
        Your word that a time never rises with W. It gives bounds, unless the function takes `t`,
        `busy` or `idle`. It is checked on samples only, so a proof rests on it.
    """

    name = "custom"
    function: Callable[..., float]
    weights: Any = None
    adds: Callable[[float], float] | None = field(default=None, kw_only=True)
    falls: bool = field(default=False, kw_only=True)

    def parameters(self) -> dict[str, Any]:
        return {"function": self.function, "weights": self.weights}

    def arguments(self) -> dict[str, Any]:
        given = {"adds": self.adds, "falls": self.falls}
        return self.parameters() | {name: value for name, value in given.items() if value}

    @property
    def is_users(self) -> bool:
        return True

    @property
    def takes(self) -> set[str]:
        """The names of the values that the function is given."""
        in_order, by_name = vars(self).get("_arguments") or arguments_of(self.function)
        return {*in_order, *by_name}

    @property
    def is_by_position(self) -> bool:
        """Whether the times can be put in a table by position, and there is time for that."""
        return self.takes <= {"p", "job", "machine", "r"} and "_no_table" not in vars(self)

    def without_table(self) -> "Custom":
        """Return a copy that is asked for each time as it is needed, like a law that looks back."""
        law = copy.copy(self)
        vars(law)["_no_table"] = True
        return law

    @property
    def is_by_work(self) -> bool:
        """Whether a time depends on W, and on no actual time."""
        return "W" in self.takes and self.takes.isdisjoint({"t", "busy", "idle"})

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        if name == "function" or value is None:
            return value
        return per_position(value, name, len(jobs), spare=1)

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        """Each time is checked when it is computed."""
        vars(self).update(_labels=(jobs, machines), _arguments=arguments_of(self.function))
        if self._rules.between == "no-wait" and (clocked := self.takes & {"t", "idle"}):
            raise InputError(
                f'between="no-wait" cannot be met under a custom law that takes {max(clocked)}. '
                "If the law does not use it, name only the arguments that it does use"
            )
        if not isinstance(self.falls, bool | np.bool_):
            raise InputError(f"falls must be True or False, not {self.falls!r}")
        self.added(times)
        self.check_fall(times)

    def of_all_arguments(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Return the law's function, or a copy of it, as one that takes all the `ARGUMENTS`."""
        in_order, by_name = vars(self)["_arguments"]
        places = list(map(ARGUMENTS.index, in_order))
        named = [(name, ARGUMENTS.index(name)) for name in by_name]

        def of_all(*values: Any) -> Any:
            first = [values[place] for place in places] if places else ()
            return function(*first, **{name: values[place] for name, place in named})

        return of_all

    def checked(self) -> Callable[..., float]:
        """Return the function as one of all the `ARGUMENTS`, which refuses a bad time by name."""
        function, (jobs, machines) = self.of_all_arguments(self.function), vars(self)["_labels"]

        def checked(*values: Any) -> float:
            try:
                time = function(*values)
                if 0 <= time < math.inf:
                    return float(time)
                fault, cause = f"the time {time}", None
            except (ArithmeticError, TypeError, ValueError) as error:
                fault, cause = f"no time ({error})", error
            _, job, machine, r, *_ = values
            raise InputError(
                f"the law gives job {jobs[job]} on machine {machines[machine]} "
                f"in position {r} {fault}"
            ) from cause

        return checked

    def added(self, times: Floats) -> Floats:
        """Return what each `[job, machine]` adds to W."""
        if self.adds is None:
            return times
        (jobs, machines), added = vars(self)["_labels"], np.empty(times.shape)
        for (job, machine), p in np.ndenumerate(times):
            try:
                added[job, machine] = self.adds(float(p))
                fault = "" if np.isfinite(added[job, machine]) else str(added[job, machine])
            except (ArithmeticError, TypeError, ValueError) as error:
                fault = str(error)
            if fault:
                raise InputError(
                    f"`adds` gives no number for job {jobs[job]} on machine {machines[machine]}, "
                    f"whose normal time is {p:g} ({fault})"
                )
        return added

    def parts(self, times: Floats) -> Floats:
        """Return what the jobs add, in parts. Without weights, W is then alike in any order."""
        added = self.added(times)
        return exact_parts(added) if self.weights is None else np.array([added])

    def work(self, times: Floats, order: Ints) -> Floats:
        """Return W by position and machine, for one order. A last row holds all the work."""
        weights = 1 if self.weights is None else self.weights[:, None]
        sums = np.cumsum(weights * self.parts(times)[:, order], axis=1)
        return np.pad(_total(sums), ((1, 0), (0, 0)))

    def timer(self, times: Floats, order: Ints) -> Timer:
        time, jobs, W = self.checked(), order.tolist(), self.work(times, order)
        fixed = np.zeros(times.shape) if self._rules.fixed is None else self._rules.fixed
        busy, ended = ([[0.0] * W.shape[1] for _ in W] for _ in range(2))  # before each position

        def timer(r: int, j: int, t: float) -> float:
            t = float(t)  # numpy's numbers would round otherwise
            job, idle = jobs[r], t - ended[r][j] if r else 0.0
            actual = time(times.item(job, j), job, j, r + 1, W.item(r, j), t, busy[r][j], idle)
            whole = fixed.item(job, j) + actual
            busy[r + 1][j], ended[r + 1][j] = busy[r][j] + whole, t + whole
            return actual

        return timer

    def times_at(self, times: Floats) -> TimesAt:
        """Return a function that calls a law by position or by work for a whole position."""
        time, cells = self.checked(), [(float(p), *cell) for cell, p in np.ndenumerate(times)]

        def at(r: int, W: Floats) -> Floats:
            pairs = zip(cells, W.ravel().tolist(), strict=True)
            return np.reshape([time(*cell, r, work, 0, 0, 0) for cell, work in pairs], times.shape)

        return at

    def extreme_times(
        self, times: Floats, *, most: bool = False, at: TimesAt | None = None
    ) -> Floats:
        """A law that falls is quickest after the most work. `at` is a quicker `times_at`."""
        if not (self.is_by_position or (self.is_by_work and self.falls)):
            return super().extreme_times(times, most=most)
        at, table = at or self.times_at(times), np.empty((len(times), *times.shape))
        work_before, none = self._extreme_work(times, most=not most), np.zeros(times.shape)
        for r in range(1, len(times) + 1):
            try:
                table[r - 1] = at(r, none if self.is_by_position else work_before(r))
            except InputError:
                if self.is_by_position or self.weights is None:
                    raise
                table[r - 1] = np.inf if most else 0.0  # perhaps no order has that much work
        return table[:1].copy() if all(np.array_equal(row, table[0]) for row in table) else table

    def _extreme_work(self, times: Floats, *, most: bool) -> Callable[[int], Floats]:
        """Return a function that gives the least, or most, W of `[job, machine]` in position r."""
        parts, sign = self.parts(times), -1 if most else 1
        order = np.argsort(sign * _total(parts), axis=0, kind="stable")
        ranked, rank = np.take_along_axis(parts, order[None], axis=1), order.argsort(axis=0)
        sums = np.pad(np.cumsum(ranked, axis=1), ((0, 0), (1, 0), (0, 0)))

        def unweighted(r: int) -> Floats:
            """The r − 1 most extreme of the other jobs come first."""
            return _total(np.where(rank < r - 1, sums[:, r, None] - parts, sums[:, r - 1, None]))

        def weighted(r: int) -> Floats:
            """The largest weights take the most extreme jobs; negative ones, from the other end."""
            weights = np.sort(self.weights[: r - 1])[:, None]
            rising, falling = weights[::-1].clip(min=0), weights.clip(max=0)
            terms = rising * ranked[0, : r - 1] + falling * ranked[0, ::-1][: r - 1]
            rounding = 1e-12 * np.abs(terms).sum(axis=0)
            return np.full(times.shape, terms.sum(axis=0) - sign * rounding)

        return unweighted if self.weights is None else weighted

    def check_fall(self, times: Floats) -> None:
        """Refuse `falls` if a sample contradicts it."""
        if not (self.falls and self.is_by_work) or len(times) < 2:
            return
        rng, time, (jobs, machines) = (
            np.random.default_rng(0),
            self.checked(),
            vars(self)["_labels"],
        )
        least, most = (self._extreme_work(times, most=most) for most in (False, True))
        for position in np.linspace(2, len(times), _CELLS // 10).round():
            r, low, high = int(position), least(int(position)), most(int(position))
            for job, machine in rng.integers(times.shape, size=(10, 2)).tolist():
                ends = low.item(job, machine), high.item(job, machine)
                before, earlier = math.inf, math.nan
                for W in sorted([*ends, *rng.uniform(min(ends), max(ends), _WORKS).tolist()]):
                    try:
                        now = time(times.item(job, machine), job, machine, r, W, 0, 0, 0)
                    except InputError:
                        continue  # it is refused if an order meets it
                    if now > before * (1 + 1e-12):
                        raise InputError(
                            f"the law is said to fall with W, but job {jobs[job]} on machine "
                            f"{machines[machine]} in position {r} takes {before:.9g} at "
                            f"W = {earlier:.9g}, and {now:.9g} at W = {W:.9g}. Leave falls=True out"
                        )
                    before, earlier = now, W


def _total(parts: Floats) -> Floats:
    """Add the parts up from the first, as the kernels do."""
    return np.asarray(sum(parts[1:], parts[0]))
