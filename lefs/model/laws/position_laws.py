"""Laws in which a time depends on the job's position r alone."""

import copy
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lefs.model.arrays import Floats, Ints, Labels, frozen
from lefs.model.checks import InputError, check_positive
from lefs.model.laws.law import Law, check_times
from lefs.model.parameters import Spread
from lefs.model.timetable import Timer

_ENTRIES_AT_ONCE = 1_000_000
NEAR_ZERO = 1e-14  # of a time; a difference that is smaller is only rounding


class PositionLaw(Law):
    """A law whose times depend on the job, the machine and the position, and on nothing else."""

    is_tabulated = True

    def without_table(self) -> Self:
        """Return the same law, for kernels to work each time out as they need it."""
        law = copy.copy(self)
        vars(law)["is_tabulated"] = False
        return law

    def by_position(self, times: Floats, positions: int | None = None) -> Floats:
        """Return the times in all positions, or in the first few, as `[position, job, machine]`.

        One row stands for any number of equal ones.
        """
        first, last = self._at(times, [1, len(times)])
        if np.array_equal(first, last) and self._is_monotone():
            return np.array([first])
        r = np.arange(1, (positions or len(times)) + 1)
        table = np.empty((len(r), *times.shape))
        rows = max(1, _ENTRIES_AT_ONCE // times.size)
        for row in range(0, len(r), rows):
            table[row : row + rows] = self._at(times, r[row : row + rows])
        if not self._is_monotone() and all(np.array_equal(row, first) for row in table):
            return np.array([first])
        return table

    def _is_monotone(self) -> bool:
        """Whether the first and the last position are known to hold the extremes."""
        return type(self) in (Power, Linear, FixedGain)

    def extreme_times(self, times: Floats, *, most: bool = False) -> Floats:
        return self.by_position(times)

    def _at(self, times: Floats, r: Any) -> Floats:
        column = np.array(r, dtype=float).reshape(-1, 1, 1)
        return type(self).formula(times, column, *self.parameters().values())

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        with suppress(ValueError):  # after a fault, look for the first position that has it
            if self._is_monotone():
                check_times(self._at(times, [1, len(times)]), jobs, machines)
                return
        for r in range(1, len(times) + 1):
            check_times(self._at(times, r), jobs, machines, r)


def index_from_rate(rate: float | str) -> float:
    """Return the index of a learning rate: at 0.9 or "90%", each doubling of r leaves 90%."""
    if isinstance(rate, str) and (part := re.fullmatch(r"\s*(\d+([.,]\d+)?)\s*%\s*", rate)):
        rate = float(part[1].replace(",", ".")) / 100
    check_positive("a learning rate", rate)
    return math.log2(float(rate))


def as_index(given: Any) -> Any:
    """Return the index of a rate such as "90%". Anything else stays as it is."""
    is_rate = isinstance(given, str) and given.strip().endswith("%")
    return index_from_rate(given) if is_rate else given


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Power(PositionLaw):
    """p · max(r^index, floor): the paper's model, eqs 19 to 23 (also 1, 7 and 16).

    Parameters
    ----------
    index
        One number, or a jobs × machines array (eq 21). Below zero is learning, above is ageing.
    floor
        The least share of its normal time that an operation takes.
    job, machine
        In place of `index`: δ by job (eq 19), η by machine (eq 20), or both for δ + η.
    within_group
        Count r from the last change of group, so that a changeover resets the learning.
    """

    name = "power"
    index: Any
    floor: Any = 0.0
    within_group: bool = False

    def __init__(
        self,
        index: Any = None,
        floor: Any = 0.0,
        *,
        job: Any = None,
        machine: Any = None,
        within_group: bool = False,
    ) -> None:
        if (index is None) == (job is None and machine is None):
            raise InputError("Power takes either an index, or job= and/or machine=")
        object.__setattr__(self, "index", Spread(job, machine) if index is None else index)
        object.__setattr__(self, "floor", floor)
        object.__setattr__(self, "within_group", within_group)

    @staticmethod
    def formula(p: Floats, r: Floats, index: Any, floor: Any) -> Any:
        # float_power, unlike **, gives the same bits with and without AVX-512.
        return p * np.maximum(np.float_power(r, index), floor)


@dataclass(frozen=True, eq=False, repr=False)
class Linear(PositionLaw):
    """p · (beta − alpha·r): eqs 2 and 18."""

    name = "linear"
    beta: Any
    alpha: Any

    @staticmethod
    def formula(p: Floats, r: Floats, beta: Any, alpha: Any) -> Any:
        return _minus(p * beta, p * (alpha * r))


@dataclass(frozen=True, eq=False, repr=False)
class FixedGain(PositionLaw):
    """p − alpha·r (eq 8) or, with a plateau, p − alpha·min(r − 1, plateau) (eq 4)."""

    name = "fixed-gain"
    alpha: Any
    plateau: Any = None

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        absent = name == "plateau" and value is None
        return None if absent else super()._fit(name, value, jobs, machines)

    @staticmethod
    def formula(p: Floats, r: Floats, alpha: Any, plateau: Any) -> Any:
        return _minus(p, alpha * (r if plateau is None else np.minimum(r - 1, plateau)))


@dataclass(frozen=True, eq=False, repr=False)
class Table(PositionLaw):
    """Actual times given outright, as `table[position, job, machine]` with each counted from 0."""

    name = "table"
    adds_fixed_times = False
    table: Any

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        shape = len(jobs), len(jobs), len(machines)
        try:
            table = np.array(value, dtype=float, order="C")
        except (TypeError, ValueError):
            table = np.empty(0)
        if table.shape != shape:
            raise InputError(f"the table must hold positions × jobs × machines numbers, {shape}")
        return frozen(table)

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        check_times(self.table, jobs, machines)

    def by_position(self, times: Floats, positions: int | None = None) -> Floats:
        return np.array(self.table[:positions])

    def timer(self, times: Floats, order: Ints) -> Timer:
        return table_timer(self.table, order)


def table_timer(table: Floats, order: Ints) -> Timer:
    """Return a `Law.timer` that looks times up in a table by position."""
    jobs = list(order)
    return lambda r, j, start: table[r % len(table), :, j][jobs[r]]


def _minus(whole: Floats, part: Floats) -> Floats:
    """Subtract, without letting rounding take a time of exactly 0 below it."""
    difference = whole - part
    return np.where(np.abs(difference) < NEAR_ZERO * np.abs(whole), 0.0, difference)
