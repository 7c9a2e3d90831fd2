"""Laws in which a time depends on what came before.

W is the sum of the normal times of the earlier jobs on the machine, T that sum over all jobs, and
t the operation's start.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy import float_power as power

from lefs.model.arrays import Flags, Floats, Ints, Labels, first_true
from lefs.model.checks import InputError
from lefs.model.laws.law import Law, in_order, positions
from lefs.model.laws.position_laws import Power
from lefs.model.parameters import Spread, per_position
from lefs.model.timetable import Timer

CANCELLED = 1e-12  # a sum this small, as a share of its negative offset, counts as zero


def _share_left(p: Floats) -> Floats:
    """Return 1 − W/T by position. Adding up from the end loses no digits."""
    left = np.cumsum(p[::-1], axis=0)[::-1]
    return left / np.where(left[0] > 0, left[0], 1)


@dataclass(frozen=True, eq=False, repr=False)
class RemainingWork(Law):
    """p · (1 − W/T)^index · r^position_index: eqs 3, 9 and 17. Learning has a positive index."""

    name = "remaining-work"
    index: Any
    position_index: Any = 0.0

    @staticmethod
    def formula(p: Floats, r: Any, left: Floats, index: Any, position_index: Any) -> Any:
        """`left` is 1 − W/T."""
        return p * power(r, position_index) * power(np.where(p > 0, left, 1), index)

    def _actual_times(self, p: Floats, order: Ints) -> Any:
        return self.formula(p, positions(p), _share_left(p), *self._in_order(order))

    def extreme_times(self, times: Floats, *, most: bool = False) -> Floats:
        """The work left lies between that of the shortest jobs and that of the longest."""
        ascending, pick = np.sort(times, axis=0), np.maximum if most else np.minimum
        own = times / np.where(times.any(axis=0), times.sum(axis=0), 1)  # it is always still left
        table = np.empty((len(times), *times.shape))
        ends = zip(_share_left(ascending[::-1]), _share_left(ascending), strict=True)
        for r, (low, high) in enumerate(ends, 1):
            lefts = np.stack(np.broadcast_arrays(np.maximum(low, own), high))
            table[r - 1] = pick(*self.formula(times, r, lefts, self.index, self.position_index))
        return table


def _running_sum(values: Floats, restarts: Flags | None) -> Floats:
    """Add up along the positions. The sum is 0 again wherever it `restarts`."""
    if restarts is None:
        return np.cumsum(values, axis=0)
    sums = np.zeros_like(values)
    for r in range(1, len(values)):
        sums[r] = np.where(restarts[r], 0, sums[r - 1] + values[r])
    return sums


def _work_before(p: Floats, restarts: Flags | None = None) -> tuple[Floats, Floats]:
    """Return W by position, and what rounding took from it: an offset may cancel all the rest."""
    earlier = np.concatenate([np.zeros_like(p[:1]), p[:-1]])
    W = _running_sum(earlier, restarts)
    before = np.concatenate([np.zeros_like(p[:1]), W[:-1]])
    added = W - before
    return W, _running_sum((before - (W - added)) + (earlier - added), restarts)


@dataclass(frozen=True, eq=False, repr=False)
class Experience(Law):
    """p · (offset + W)^index: eqs 5, 6 and 9. Where offset + W is 0, a job takes p.

    A sum within a relative 1e-12 of 0, such as 0.1 + 0.2 − 0.3, counts as 0.
    `offset` may also be a plain vector, with a value for each position.
    With `within_group`, W and that position count from the last change of group: eq 14.
    """

    name = "experience"
    index: Any
    offset: Any = 1.0
    within_group: bool = field(default=False, kw_only=True)

    @staticmethod
    def formula(p: Floats, experience: Floats, index: Any, offset: Any) -> Any:
        """`experience` is offset + W."""
        zero = CANCELLED * np.maximum(-offset, 0)
        return p * power(np.where(experience > zero, experience, 1), index)

    def offsets(self, times: Floats) -> Floats:
        """Return the offsets as a table by position, of one row if that is enough."""
        offset = self.offset[:, None, None] if np.ndim(self.offset) == 1 else self.offset
        return np.asarray(offset + np.zeros((1, *times.shape)))

    def _actual_times(self, p: Floats, order: Ints) -> Any:
        W, lost = _work_before(p, self._rules.changes(order) if self.restarts else None)
        index, offset = self._in_order(order)
        if np.ndim(offset) == 1:
            offset = offset[self._positions(p, order).astype(int) - 1]
        return self.formula(p, offset + W + lost, index, offset)

    def extreme_times(self, times: Floats, *, most: bool = False) -> Floats:
        """W lies between the sums of the shortest and of the longest times.

        A power of a positive base is monotone, so its extremes lie at those ends. But at a base of
        zero the factor jumps to 1, and then the least base above zero is an end as well.
        """
        ascending, pick = np.sort(times, axis=0), np.maximum if most else np.minimum
        steps = np.diff(ascending, axis=0)  # another set of jobs adds at least the least of these
        least_step = np.where(steps > 0, steps, np.inf).min(axis=0, initial=np.inf)
        works = _work_before(ascending), _work_before(ascending[::-1])
        table = np.empty((len(times), *times.shape))
        for row, offset in enumerate(np.broadcast_to(self.offsets(times), table.shape)):
            bases = low, high = [offset + W[row] + lost[row] for W, lost in works]
            if (low <= (zero := CANCELLED * np.maximum(-offset, 0))).any():
                above = np.maximum(low + least_step, np.nextafter(zero, np.inf))
                bases.append(np.where(low <= zero, np.minimum(above, high), low))
            table[row] = pick.reduce(self.formula(times, np.array(bases), self.index, offset))
        return table

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        listed = not isinstance(value, Spread) and np.asarray(value, dtype=object).ndim == 1
        if name == "offset" and listed:
            return per_position(value, name, len(jobs))
        return super()._fit(name, value, jobs, machines)

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        offsets = self.offsets(times)
        least = offsets + _work_before(np.sort(times, axis=0))[0][: len(offsets), None]
        if place := first_true(least < -CANCELLED * np.abs(offsets)):
            position, job, machine = place
            raise InputError(
                f"job {jobs[job]} on machine {machines[machine]} in position {position + 1} "
                "could get no real time: offset + W is negative"
            )
        super()._check(times, jobs, machines)


class StartLaw(Law):
    """A law whose time is a straight line in the start t."""

    def line(self, times: Floats) -> tuple[Floats, Floats]:
        """Return the formula as two tables by position, a and b, for a + b·t."""
        raise NotImplementedError

    def timer(self, times: Floats, order: Ints) -> Timer:
        p, *rest = np.broadcast_arrays(in_order(times, order), *self._in_order(order))
        formula = type(self).formula
        return lambda r, j, t: formula(p[r, j], r + 1.0, t, *[each[r, j] for each in rest])

    def extreme_times(self, times: Floats, *, most: bool = False) -> Floats:
        """Follow the earliest and the latest that each (position, machine) can start.

        The latest allows for the longest setup. Where jobs cannot wait between machines, it also
        lets each job wait until the one before it is done.
        """
        (jobs, machines), rules = times.shape, self._rules
        a, b = (np.broadcast_to(each, (jobs, jobs, machines)) for each in self.line(times))
        fixed = np.zeros(times.shape) if rules.fixed is None else rules.fixed
        finish = np.zeros((2, jobs + 1, machines + 1))  # earliest and latest, behind a border of 0
        finish[1, :, 0] = 0 if rules.release is None else rules.release.max()
        setup = np.array([[0], [0 if rules.setups is None else rules.setups.max()]])
        lag = 1 if rules.between == "free" else machines  # turns from one position to the next
        table = np.empty((jobs, jobs, machines))
        for turn in range((jobs - 1) * lag + machines):  # the cells of one turn are independent
            r = np.arange(max(0, (turn - machines) // lag + 1), min(jobs, turn // lag + 1))
            j = turn - lag * r
            free = finish[:, r, j + 1]
            if lag > 1:
                free[1] = finish[1, r, machines]
            start = np.maximum(free + setup, finish[:, r + 1, j])[:, :, None]
            actual = a[r, :, j] + b[r, :, j] * start
            table[r, :, j] = actual.max(axis=0) if most else actual.min(axis=0)
            ends = start + actual + fixed.T[j]
            finish[:, r + 1, j + 1] = ends.min(axis=(0, 2)), ends.max(axis=(0, 2))
        return table

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        if self._rules.between == "no-wait" and (self.line(times)[1][:, :, :-1] <= -1).any():
            raise InputError(
                f'between="no-wait" cannot be met under this {self.name} law: a time falls as fast '
                "as its start rises, so putting a job off would not make it arrive later"
            )
        super()._check(times, jobs, machines)


@dataclass(frozen=True, eq=False, repr=False)
class Deteriorating(StartLaw):
    """(p + rate·t) · r^index: eq 15."""

    name = "deteriorating"
    rate: Any
    index: Any = 0.0

    @staticmethod
    def formula(p: Floats, r: float, t: Floats, rate: Any, index: Any) -> Any:
        return (p + rate * t) * power(r, index)

    def line(self, times: Floats) -> tuple[Floats, Floats]:
        learnt = Power(self.index).by_position
        return learnt(times), learnt(np.full(times.shape, self.rate))


@dataclass(frozen=True, eq=False, repr=False)
class Proportional(StartLaw):
    """p · (base + rate·t + beta·r^index): deterioration in proportion, the equation after 15."""

    name = "proportional"
    rate: Any
    index: Any = 0.0
    beta: Any = 1.0
    base: Any = 0.0

    @staticmethod
    def formula(p: Floats, r: float, t: Floats, rate: Any, index: Any, beta: Any, base: Any) -> Any:
        return p * (base + rate * t + beta * power(r, index))

    def line(self, times: Floats) -> tuple[Floats, Floats]:
        learnt = Power(self.index).by_position(times * self.beta)
        return times * self.base + learnt, (times * self.rate)[None]
