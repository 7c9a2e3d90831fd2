"""Makespans and schedules of sequences."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lefs.model.arrays import Floats, Ints
from lefs.model.custom_law import Custom
from lefs.model.instance import Instance
from lefs.model.position_laws import PositionLaw, table_timer
from lefs.model.timetable import completion_times

_OPERATIONS_AT_ONCE = 2_000_000
_FEW = 5  # fewer sequences are quicker one by one


def as_sequences(shop: Instance, sequence: Any, *, many: bool = True) -> Ints:
    """Return a copy of `sequence`, if it, or each of its rows, is a permutation of the jobs."""
    return np.array(_checked(shop, sequence, many), order="C")


def _checked(shop: Instance, sequence: Any, many: bool) -> Ints:
    count = len(shop.jobs)
    try:
        given = np.asarray(sequence)
    except ValueError:
        raise ValueError(f"every sequence must hold all {count} jobs") from None
    whole = given.dtype.kind in "iu" or (given.dtype.kind == "f" and (given == given.round()).all())
    if not whole or given.ndim not in ((1, 2) if many else (1,)):
        raise ValueError(f"a sequence is a list of the jobs' row numbers, 0 to {count - 1}")
    rows = np.atleast_2d(given)
    if rows.shape[1] == count:
        small = rows.size > 1000 and rows.min() >= 0 and rows.max() < count
        ordered = rows.astype(np.int32 if small else rows.dtype)  # 32 bits sort twice as quickly
        ordered.sort()
        rows = rows[(ordered != np.arange(count, dtype=np.int32)).any(axis=1)]
    for row in rows[:1]:
        for number in row[(row < 0) | (row >= count)][:1]:
            raise ValueError(
                f"the sequence holds {number}, but the jobs' row numbers run from 0 to {count - 1}"
            )
        uses = np.bincount(row.astype(int), minlength=count)
        faults = [f"job {shop.jobs[job]} is repeated" for job in np.flatnonzero(uses > 1)[:1]]
        faults += [f"job {shop.jobs[job]} is missing" for job in np.flatnonzero(uses == 0)[:1]]
        raise ValueError(f"the sequence is not a permutation: {' and '.join(faults)}")
    return given.astype(np.int64, copy=False)


def position_table(shop: Instance) -> Floats:
    """Return all the times of a law by position. `shop.derived` keeps them."""
    return shop.law.extreme_times(shop.times)  # the least is the time itself


def _completions(shop: Instance, sequences: Ints) -> Iterator[list[Any]]:
    law, many = shop.law, sequences.ndim == 2
    if many and isinstance(law, PositionLaw) and 4 * len(sequences) > len(shop.jobs):
        timer = table_timer(shop.derived(position_table), sequences.T)  # no power is taken twice
    else:
        timer = law.timer(shop.times, sequences.T)
    return completion_times(timer, shop.times.shape, many)


def _makespans(shop: Instance, sequences: Ints) -> Any:
    if sequences.ndim == 2 and (len(sequences) < _FEW or isinstance(shop.law, Custom)):
        return np.array([_makespans(shop, each) for each in sequences])
    return deque(_completions(shop, sequences), maxlen=1)[0][-1]


def makespan(shop: Instance, sequence: Any) -> Any:
    """Return when the last job leaves the last machine.

    Parameters
    ----------
    sequence
        Row numbers from 0, in processing order. A 2-D array holds one sequence a row.

    Returns
    -------
    A float for one sequence, and an array for several.
    """
    sequences = _checked(shop, sequence, many=True)
    if sequences.ndim == 1:
        return float(_makespans(shop, sequences))
    parts = 1 + len(sequences) * shop.times.size // _OPERATIONS_AT_ONCE
    return np.concatenate([_makespans(shop, part) for part in np.array_split(sequences, parts)])


def schedule(shop: Instance, sequence: Any) -> pd.DataFrame:
    """Return one row an operation: position (from 1), job, machine, start and finish."""
    order = as_sequences(shop, sequence, many=False)
    finish = np.fromiter(_completions(shop, order), np.dtype((float, (len(shop.machines),))))
    before = np.pad(finish, ((1, 0), (1, 0)))
    start = np.maximum(before[:-1, 1:], before[1:, :-1])
    return pd.DataFrame(
        {
            "position": np.repeat(np.arange(1, len(order) + 1), len(shop.machines)),
            "job": [shop.jobs[job] for job in order for _ in shop.machines],
            "machine": list(shop.machines) * len(order),
            "start": start.ravel(),
            "finish": finish.ravel(),
        }
    )
