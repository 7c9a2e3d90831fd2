"""Makespans and schedules of sequences."""

from typing import Any

import numpy as np
import pandas as pd

from lefs.model._arrays import Floats, Ints
from lefs.model._jit import kernel
from lefs.model._timing import Timing, advance, advance_all, new_states
from lefs.model.instance import Instance


@kernel
def _advance_all(law: Timing, sequences: Ints, states: Floats) -> None:
    advance_all(law, sequences, states)


def as_sequences(shop: Instance, sequence: Any, *, many: bool = True) -> Ints:
    """Check that `sequence`, or each of its rows, is a permutation of the shop's jobs."""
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
        rows = rows[(np.sort(rows, axis=1) != np.arange(count)).any(axis=1)]
    for row in rows[:1]:
        for number in row[(row < 0) | (row >= count)][:1]:
            raise ValueError(
                f"the sequence holds {number}, but the jobs' row numbers run from 0 to {count - 1}"
            )
        uses = np.bincount(row.astype(int), minlength=count)
        faults = [f"job {shop.jobs[job]} is repeated" for job in np.flatnonzero(uses > 1)[:1]]
        faults += [f"job {shop.jobs[job]} is missing" for job in np.flatnonzero(uses == 0)[:1]]
        raise ValueError(f"the sequence is not a permutation: {' and '.join(faults)}")
    return np.array(given, dtype=np.int64, order="C")


def evaluate(law: Timing, sequences: Ints) -> Floats:
    """Return the makespans of rows already known to be permutations."""
    states = new_states(law, len(sequences))
    _advance_all(law, sequences, states)
    return states[:, law.times.shape[1] - 1].copy()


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
    sequences = as_sequences(shop, sequence)
    makespans = evaluate(shop._timing, np.atleast_2d(sequences))
    return makespans if sequences.ndim == 2 else float(makespans[0])


def finish_times(shop: Instance, sequence: Ints) -> Floats:
    """Return finishes by position and machine, from the plain, uncompiled model."""
    law = shop._timing
    states = new_states(law, len(sequence) + 1)
    for position, job in enumerate(sequence.tolist()):
        advance(law, states[position], position, job, states[position + 1])
    return states[1:, : len(shop.machines)]


def schedule(shop: Instance, sequence: Any) -> pd.DataFrame:
    """Return one row an operation: position (from 1), job, machine, start and finish."""
    order = as_sequences(shop, sequence, many=False)
    finish = finish_times(shop, order)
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
