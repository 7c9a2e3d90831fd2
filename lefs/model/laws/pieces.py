"""Learning as shops have it: by the pieces made of each product. This is Crawford's unit curve."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy import float_power as power

from lefs.model.arrays import Floats, Ints, Labels, first_true
from lefs.model.checks import InputError
from lefs.model.laws.law import Law
from lefs.model.laws.position_laws import as_index, index_from_rate
from lefs.model.parameters import ByGroup, each_value, per_cell

ONE_BY_ONE = 32  # pieces; past these, a series gives their sum to 13 digits


def _sum_of_whole_pieces(first: Floats, last: Floats, index: Floats) -> Any:
    """Return Σ u^index for u = first + 1 .. last, by the Euler–Maclaurin series at midpoints."""
    low, high, rise = first + 0.5, last + 0.5, index + 1
    growth = np.log1p((last - first) / low)  # log(high / low), without losing digits
    integral = np.where(rise == 0, growth, np.expm1(rise * growth) / np.where(rise == 0, 1, rise))

    def correction(u: Floats) -> Any:
        third = (index - 1) * (index - 2) / (u * u)  # the third derivative over the first
        fifth = third * (index - 3) * (index - 4) / (u * u)
        return index * power(u, index - 1) * (-1 / 24 + 7 / 5760 * third - 31 / 967680 * fifth)

    return power(low, rise) * integral + (correction(high) - correction(low))


def curve_sum(begin: Any, end: Any, index: Any) -> Floats:
    """Return Σ u^index over the pieces made between two counts. A fraction takes its share."""
    begin, end, index = np.broadcast_arrays(begin, end, index)
    total, early = np.zeros(begin.shape), (begin < ONE_BY_ONE) & (end > begin)
    if early.any():
        u = np.arange(1.0, ONE_BY_ONE + 1)
        shares = (np.minimum(end[early, None], u) - np.maximum(begin[early, None], u - 1)).clip(0)
        indices, which = np.unique(index[early], return_inverse=True)
        total[early] = (shares * power(u, indices[:, None])[which]).sum(axis=1)
    begin = np.maximum(begin, ONE_BY_ONE)
    end = np.maximum(end, begin)
    first = np.ceil(begin)  # whole pieces run from here to `last`
    last = np.maximum(np.floor(end), first)
    total += (np.minimum(first, end) - begin) * power(first, index)
    total += _sum_of_whole_pieces(first, last, index)
    total += (end - last).clip(0) * power(last + 1, index)
    return total


def mean_factor(before: Any, quantity: Any, index: Any, steady: Any) -> Floats:
    """Return the mean time of an order's pieces, as a share of a piece's normal time."""
    after = np.maximum(before + quantity, np.nextafter(before, np.inf))
    if steady is None:
        return np.asarray(curve_sum(before, after, index) / (after - before))
    last = np.floor(steady)  # each later piece takes its normal time
    learning = curve_sum(np.minimum(before, last), np.minimum(after, last), index)
    settled = np.maximum(after, last) - np.maximum(before, last)
    return np.asarray((learning / power(steady, index) + settled) / (after - before))


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Pieces(Law):
    """A group's u-th piece on a machine takes (p / quantity) · (min(u, steady) / steady)^index.

    An order takes the sum over its pieces, so splitting it changes nothing. A changeover forgets
    nothing, and neither another group nor an order with no time on a machine teaches anything.
    The shop needs its `quantities`.

    Parameters
    ----------
    index
        A learning rate such as "80%", or its index. `rate` takes a rate as a number too: 0.8.
    steady
        The piece at which the shop's times are reached, and learning ends. Without it, they are
        those of the first piece, and the u-th takes (p / quantity) · u^index.
    made
        The pieces of each group that were made before this plan: one number, `by_group(...)`, or a
        DataFrame with a row for each group and a column for each machine.
    """

    name = "pieces"
    counts_pieces = True
    index: Any
    steady: Any = None
    made: Any = 0.0

    def __init__(
        self, index: Any = None, steady: Any = None, made: Any = 0.0, *, rate: Any = None
    ) -> None:
        if (index is None) == (rate is None):
            raise InputError('Pieces takes either a rate, such as "80%", or an index')
        if isinstance(index, int | float) and 0.5 <= index <= 1:
            warnings.warn(
                f"the learning index {index:g} makes every piece slower than the one before. "
                f'For a learning rate, write "{100 * index:g}%".',
                stacklevel=2,
            )
        if rate is not None:
            index = each_value(rate, index_from_rate)
        elif getattr(index, "dtype", None) != np.float64:
            index = each_value(index, as_index)
        object.__setattr__(self, "index", index)
        object.__setattr__(self, "steady", steady)
        object.__setattr__(self, "made", ByGroup(made) if isinstance(made, Mapping) else made)

    @staticmethod
    def formula(p: Floats, before: Floats, quantity: Floats, index: Any, steady: Any) -> Any:
        """`before` counts the group's pieces that the machine has made."""
        return p * mean_factor(before, quantity, index, steady)

    def taught(self, times: Floats) -> Floats:
        """Return the pieces that each `[job, machine]` adds to its group's count."""
        assert self._rules.quantities is not None
        return np.where(times > 0, self._rules.quantities[:, None], 0.0)

    def _actual_times(self, p: Floats, order: Ints) -> Any:
        assert self._rules.quantities is not None
        index, steady, made = self._in_order(order)
        pieces = np.where(p > 0, self._rules.quantities[order][:, None], 0.0)
        group, before = self._rules.group[order], np.empty(p.shape)
        # The counts are by group, then by sequence if there are many, and then by machine.
        counts = np.zeros((len(self._rules.group_labels), *p.shape[2:], p.shape[1]))
        sequences = [np.arange(size) for size in p.shape[2:]]
        for r in range(len(p)):
            before[r] = counts[group[r], *sequences].T
            counts[group[r], *sequences] += pieces[r].T
        return self.formula(p, made + before, np.where(p > 0, pieces, 1), index, steady)

    def extreme_times(self, times: Floats, *, most: bool = False) -> Floats:
        """A job comes after none of its group at the least, and after all the others at most."""
        taught, group = self.taught(times), self._rules.group
        in_group = np.zeros((len(self._rules.group_labels), times.shape[1]))
        np.add.at(in_group, group, taught)
        ends = np.stack([0 * taught, (in_group[group] - taught).clip(0)]) + self.made
        actual = self.formula(times, ends, np.where(times > 0, taught, 1), self.index, self.steady)
        return np.asarray(actual.max(axis=0) if most else actual.min(axis=0))[None]

    def _fit(self, name: str, value: Any, jobs: Labels, machines: Labels) -> Any:
        if name == "steady" and value is None:
            return None
        groups = self._rules.group_labels
        if isinstance(value, pd.DataFrame) and set(map(str, value.index)) >= set(groups):
            rows = value.set_axis(list(map(str, value.index))).loc[list(groups)]
            value = rows.iloc[self._rules.group].set_axis(list(jobs))
        if name == "index":
            return super()._fit(name, value, jobs, machines)
        return per_cell(value, f"count `{name}`", jobs, machines)

    def _check(self, times: Floats, jobs: Labels, machines: Labels) -> None:
        quantities, group = self._rules.quantities, self._rules.group
        if quantities is None:
            raise InputError(
                "learning by pieces needs the orders' quantities, and the shop has none"
            )
        if place := first_true((times > 0) & (quantities[:, None] == 0)):
            raise InputError(f"job {jobs[place[0]]} takes time, but its quantity is 0")
        if self.steady is not None and np.min(self.steady) < 1:
            raise InputError(f"steady is a piece's number, 1 or more, not {np.min(self.steady):g}")
        if np.min(self.made) < 0:
            raise InputError(f"made counts pieces, and cannot be {np.min(self.made):g}")
        made, first_of_group = np.broadcast_to(self.made, times.shape), np.unique(group, True)[1]
        if place := first_true(made != made[first_of_group[group]]):
            job, machine = place
            first = first_of_group[group[job]]
            raise InputError(
                f"made counts the pieces of a whole group, but jobs {jobs[first]} "
                f"and {jobs[job]} of one group have different counts on machine {machines[machine]}"
            )
        super()._check(times, jobs, machines)
