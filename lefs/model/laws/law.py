"""What every learning law shares. Each law states its `formula` once, over whole arrays."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np

from lefs.model.arrays import Floats, Ints, Labels, first_true
from lefs.model.checks import InputError
from lefs.model.parameters import ByGroup, for_each_job, per_cell
from lefs.model.rules import Rules
from lefs.model.timetable import Timer


def in_order(cells: Any, order: Ints) -> Any:
    """Turn `cells[job, machine]` into `[position, machine]`; one number stays as it is.

    `order` holds a job for each position. If it has a column for each of many sequences, so has the
    result, on a last axis.
    """
    return cells.take(order, axis=0).swapaxes(1, -1) if np.ndim(cells) == 2 else cells


def positions(like: Floats) -> Floats:
    """Return r = 1..n, shaped to go with an array whose first axis is the position."""
    return np.arange(1.0, len(like) + 1).reshape(-1, *[1] * (like.ndim - 1))


def check_times(
    table: Floats, jobs: Labels, machines: Labels, first_position: int = 1, verb: str = "would"
) -> None:
    """Refuse a table by position with a negative time, or one too large to add up."""
    largest = np.finfo(float).max / (4 * len(jobs) * len(machines))
    if table.min() >= 0 and table.max() <= largest:
        return  # without copies of a table that may be huge
    if place := first_true(~((table >= 0) & (table <= largest))):
        row, job, machine = place
        time = table[row, job, machine]
        fault = (
            f"a negative time ({time:g})" if time < 0 else "a time that overflows or is not finite"
        )
        raise InputError(
            f"job {jobs[job]} on machine {machines[machine]} in position "
            f"{row + first_position} {verb} get {fault}"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Law:
    """A rule for an operation's actual time. Its fields are its parameters."""

    name: ClassVar[str]
    adds_fixed_times: ClassVar[bool] = True  # to what the formula gives
    counts_pieces: ClassVar[bool] = False
    formula: ClassVar[Callable[..., Floats]]

    def parameters(self) -> dict[str, Any]:
        """Return the parameters by name."""
        names = [field.name for field in fields(self) if field.name != "within_group"]
        return {name: getattr(self, name) for name in names}

    def arguments(self) -> dict[str, Any]:
        """Return all that it takes to build the law again."""
        return self.parameters() | ({"within_group": True} if self.restarts else {})

    @property
    def is_users(self) -> bool:
        """Whether the law is the user's own code, whose times may change with a global."""
        return not type(self).__module__.startswith("lefs.")

    @property
    def restarts(self) -> bool:
        """Whether position and work are counted from the last change of group."""
        return bool(getattr(self, "within_group", False))

    @property
    def _rules(self) -> Rules:
        rules: Rules = vars(self)["_shop_rules"]
        return rules

    def timer(self, times: Floats, order: Ints) -> Timer:
        """Return the function that gives each actual time, when the jobs run in `order`."""
        actual = self._actual_times(in_order(times, order), order)
        return lambda r, j, start: actual[r, j]

    def extreme_times(self, times: Floats, *, most: bool = False) -> Floats:
        """Return the least, or the most, that `[position, job, machine]` takes in any order.

        If the law `restarts`, the position is the one that it counts. By default, nothing is known.
        """
        return np.full((1, *times.shape), np.inf if most else 0.0)

    def _actual_times(self, p: Floats, order: Ints) -> Floats:
        return type(self).formula(p, self._positions(p, order), *self._in_order(order))

    def _positions(self, p: Floats, order: Ints) -> Floats:
        """Return the r of the formula, for each position."""
        r = positions(p)
        if not self.restarts:
            return r
        first = np.maximum.accumulate(r * self._rules.changes(order)[:, None], axis=0)
        return np.asarray(r - first + 1)

    def _in_order(self, order: Ints) -> list[Any]:
        return [in_order(each, order) for each in self.parameters().values()]

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        return per_cell(value, "learning index" if name == "index" else name, jobs, machines)

    def _bound_to(self, times: Floats, jobs: Labels, machines: Labels, rules: Rules) -> Self:
        """Return a checked copy whose parameters are numbers or read-only arrays of this shop."""
        if not isinstance(flag := getattr(self, "within_group", False), bool | np.bool_):
            raise InputError(f"within_group must be true or false, not {flag!r}")
        law = copy.copy(self)
        vars(law)["_shop_rules"] = rules
        for name, value in self.parameters().items():
            if isinstance(value, ByGroup):
                value = for_each_job(value, rules.group_labels, rules.group, machines, name)
            object.__setattr__(law, name, law._fit(name, value, jobs, machines))
        with np.errstate(all="ignore"):
            law._check(times, jobs, machines)
        return law

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        """Refuse a law under which some order might give a bad time."""
        if type(self).extreme_times is Law.extreme_times:
            return  # it does not say which times it can give
        for most in (False, True):
            check_times(self.extreme_times(times, most=most), jobs, machines, verb="could")

    def __repr__(self) -> str:
        shown = (f"{name}={_brief(value)}" for name, value in self.arguments().items())
        return f"{type(self).__name__}({', '.join(shown)})"


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        size = " × ".join(map(str, value.shape))
        return f"<{size} values, {value.min():.3g} to {value.max():.3g}>"
    if isinstance(value, float):
        return f"{value:g}"
    return str(getattr(value, "__name__", repr(value)))
