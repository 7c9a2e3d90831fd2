"""Laws in which a time depends on the job's position r alone."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.model._arrays import Floats, Labels, check_positive, frozen
from lefs.model._law import Law, PositionLaw, Spread, check_times
from lefs.model._timing import ByPosition, Timing


def index_from_rate(rate: float) -> float:
    """Return the index of a learning rate: at 0.9, each doubling of r leaves 90% of the time."""
    check_positive("a learning rate", rate)
    return math.log2(rate)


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
    """

    _name = "power"
    index: Any
    floor: Any = 0.0

    def __init__(
        self, index: Any = None, floor: Any = 0.0, *, job: Any = None, machine: Any = None
    ) -> None:
        if (index is None) == (job is None and machine is None):
            raise ValueError("Power takes either an index, or job= and/or machine=")
        object.__setattr__(self, "index", Spread(job, machine) if index is None else index)
        object.__setattr__(self, "floor", floor)

    def _at(self, times: Floats, r: Floats) -> Floats:
        # float_power, unlike **, gives the same bits on every processor.
        return np.asarray(times * np.maximum(np.float_power(r, self.index), self.floor))


@dataclass(frozen=True, eq=False, repr=False)
class Linear(PositionLaw):
    """p · (beta − alpha·r): eqs 2 and 18."""

    _name = "linear"
    beta: Any
    alpha: Any

    def _at(self, times: Floats, r: Floats) -> Floats:
        return _difference(times * self.beta, times * (self.alpha * r))


@dataclass(frozen=True, eq=False, repr=False)
class FixedGain(PositionLaw):
    """p − alpha·r (eq 8) or, with a plateau, p − alpha·min(r − 1, plateau) (eq 4)."""

    _name = "fixed-gain"
    alpha: Any
    plateau: Any = None

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        absent = name == "plateau" and value is None
        return None if absent else super()._fit(name, value, jobs, machines)

    def _at(self, times: Floats, r: Floats) -> Floats:
        gains = r if self.plateau is None else np.minimum(r - 1, self.plateau)
        return _difference(times, self.alpha * gains)


@dataclass(frozen=True, eq=False, repr=False)
class Table(Law):
    """Actual times given outright, as `table[position, job, machine]` with each counted from 0."""

    _name = "table"
    table: Any

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        shape = len(jobs), len(jobs), len(machines)
        try:
            table = np.array(value, dtype=float, order="C")
        except (TypeError, ValueError):
            table = np.empty(0)
        if table.shape != shape:
            raise ValueError(f"the table must hold positions × jobs × machines numbers, {shape}")
        return frozen(table)

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        check_times(self.table, jobs, machines)

    def _timing(self, times: Floats) -> Timing:
        return ByPosition(times, self.table.copy())


def _difference(whole: Floats, part: Floats) -> Floats:
    """Subtract, without letting rounding take a time of exactly 0 below it."""
    difference = whole - part
    return np.where(np.abs(difference) < 1e-14 * np.abs(whole), 0.0, difference)
