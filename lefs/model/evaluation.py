"""The values and the schedules of sequences.

The recurrence also has a closed form with running sums. We do not use it, because it rounds
differently: two orders that tie in a search would not tie here.
"""

from collections import deque
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
import pandas as pd

from lefs.model.arrays import Floats, Ints
from lefs.model.checks import InputError
from lefs.model.instance import Instance
from lefs.model.laws.custom_law import Custom
from lefs.model.laws.families import family_of
from lefs.model.laws.law import in_order
from lefs.model.laws.position_laws import PositionLaw, table_timer
from lefs.model.objectives import MAKESPAN, Objective, as_objective
from lefs.model.rules import Passage, passages
from lefs.model.timetable import Timer, completion_times

_OPERATIONS_AT_ONCE = 2_000_000
_FEW = 5  # fewer sequences are quicker one by one


def as_line(shop: Any, user: str) -> Instance:
    """Return the shop, unless it is a plant. The core knows one only by its attributes."""
    if hasattr(shop, "stages") and isinstance(getattr(shop, "shop", None), Instance):
        raise InputError(
            f"{user} takes a line, with one order on all machines, and {shop.name or 'this'} is a "
            "plant: use lefs.solve, or plant.shop for its line"
        )
    return cast(Instance, shop)


def as_sequences(shop: Instance, sequence: Any, *, many: bool = True) -> Ints:
    """Return a copy of `sequence`, if it, or each of its rows, is a permutation of the jobs."""
    return np.array(_checked(shop, sequence, many), order="C")


def as_partial_sequence(shop: Instance, sequence: list[Any]) -> Ints:
    """Return the row numbers of some of the jobs, none of which may come twice."""
    if isinstance(sequence[0], str):
        given = _numbers_of(shop, np.array(sequence, dtype=object))
    else:
        given = np.asarray(sequence)
    if given.dtype.kind not in "iu" or given.ndim != 1:
        raise InputError("a sequence is a list of the jobs' labels, or of their row numbers")
    given = given.astype(np.int64, copy=False)
    if given.min() < 0 or given.max() >= len(shop.jobs):
        raise _no_permutation(shop, given)
    if (uses := np.bincount(given)).max() > 1:
        raise InputError(f"job {shop.jobs[uses.argmax()]} would be in the sequence twice")
    return given


def _numbers_of(shop: Instance, labels: Any) -> Ints:
    number = {label: place for place, label in enumerate(shop.jobs)}
    try:
        return np.reshape([number[label] for label in labels.flat], labels.shape)
    except KeyError as error:
        raise InputError(f"the sequence holds {error}, which is the label of no job") from None


def _checked(shop: Instance, sequence: Any, many: bool) -> Ints:
    count = len(shop.jobs)
    try:
        given = np.asarray(sequence)
    except ValueError:
        raise InputError(f"every sequence must hold all {count} jobs") from None
    if given.size and isinstance(given.flat[0], str):
        given = _numbers_of(shop, np.asarray(sequence, dtype=object))
    whole = given.dtype.kind in "iu" or (given.dtype.kind == "f" and (given == given.round()).all())
    if not whole or given.ndim not in ((1, 2) if many else (1,)):
        raise InputError(
            f"a sequence is a list of the jobs' labels, or of their row numbers, 0 to {count - 1}"
        )
    rows = np.atleast_2d(given)
    if rows.shape[1] == count:
        small = rows.size > 1000 and rows.min() >= 0 and rows.max() < count
        ordered = rows.astype(np.int32 if small else rows.dtype)  # 32 bits sort twice as quickly
        ordered.sort()
        rows = rows[(ordered != np.arange(count, dtype=np.int32)).any(axis=1)]
    if len(rows):
        raise _no_permutation(shop, rows[0])
    return given.astype(np.int64, copy=False)


def _no_permutation(shop: Instance, row: Any) -> InputError:
    count = len(shop.jobs)
    outside = row[(row < 0) | (row >= count)]
    if len(outside):
        return InputError(
            f"the sequence holds {outside[0]}, but the jobs' row numbers run from 0 to {count - 1}"
        )
    uses, faults = np.bincount(row.astype(int), minlength=count), []
    if uses.max() > 1:
        faults.append(f"job {shop.jobs[(uses > 1).argmax()]} is repeated")
    if uses.min() == 0:
        faults.append(f"job {shop.jobs[uses.argmin()]} is missing")
    return InputError(f"the sequence is not a permutation: {' and '.join(faults)}")


def position_table(shop: Instance) -> Floats:
    """Return all the times of a law by position. `shop.derived` keeps them."""
    law = shop.law
    if isinstance(law, Custom) and law.is_by_position:
        return shop.extreme_times()
    assert isinstance(law, PositionLaw)
    if law.restarts:  # it counts no further than the largest group; one row would mean no learning
        positions = max(2, np.bincount(shop.rules.group).max())
        return shop.with_fixed(law.by_position(shop.run_times, positions))
    return shop.with_fixed(law.by_position(shop.run_times))


def _timer(shop: Instance, sequences: Ints) -> Timer:
    law = shop.law
    repays_a_table = sequences.ndim == 2 and 4 * len(sequences) > len(shop.jobs)
    if repays_a_table and family_of(law) is PositionLaw and not law.restarts:
        # No power is taken twice. A user's function is asked anew, as a global may have changed.
        table = position_table(shop) if law.is_users else shop.derived(position_table)
        return table_timer(table, sequences.T)
    timer = law.timer(shop.run_times, sequences.T)
    if shop.fixed is None or not law.adds_fixed_times:
        return timer
    fixed = in_order(shop.fixed, sequences.T)
    return lambda r, j, start: fixed[r, j] + timer(r, j, start)


def _passages(shop: Instance, sequences: Ints) -> Iterator[Passage]:
    return passages(_timer(shop, sequences), shop.rules, sequences.T, len(shop.machines))


def _completions(shop: Instance, sequences: Ints) -> Iterator[list[Any]]:
    if shop.rules.hold_jobs_up:
        return (passage.finish for passage in _passages(shop, sequences))
    release = None if shop.release is None else shop.release[sequences.T]
    return completion_times(_timer(shop, sequences), shop.times.shape, sequences.ndim == 2, release)


def job_completions(shop: Instance, sequences: Ints) -> Floats:
    """Return when each job leaves the last machine, by job, for one valid sequence or many."""
    by_position = np.array([C[-1] for C in _completions(shop, sequences)]).T
    by_job = np.empty(sequences.shape)
    np.put_along_axis(by_job, sequences, by_position, axis=-1)
    return by_job


def _goes_one_by_one(shop: Instance, count: int) -> bool:
    """A user's function takes no arrays, so many sequences go together only by its table."""
    has_table = family_of(shop.law) is PositionLaw and count > len(shop.jobs)
    return count < _FEW or (isinstance(shop.law, Custom) and not has_table)


def _values(shop: Instance, sequences: Ints, objective: Objective) -> Any:
    if sequences.ndim == 2 and _goes_one_by_one(shop, len(sequences)):
        return np.array([_values(shop, each, objective) for each in sequences])
    if objective == MAKESPAN:  # it needs only the last time
        return deque(_completions(shop, sequences), maxlen=1)[0][-1]
    return objective.formula(job_completions(shop, sequences), shop)


def evaluate(shop: Instance, sequence: Any, objective: Any = "makespan") -> Any:
    """Return the value of a sequence: a float, or an array for several sequences.

    Parameters
    ----------
    sequence
        Row numbers from 0, in processing order. A 2-D array holds one sequence a row.
    objective
        A name such as "total-tardiness", or an objective from `lefs.objectives`.
    """
    shop = as_line(shop, "lefs.evaluate")
    objective, sequences = as_objective(objective), _checked(shop, sequence, many=True)
    objective.check(shop)
    if sequences.ndim == 1:
        return float(_values(shop, sequences, objective))
    parts = np.array_split(sequences, 1 + len(sequences) * shop.times.size // _OPERATIONS_AT_ONCE)
    return np.concatenate([_values(shop, part, objective) for part in parts], dtype=float)


def makespan(shop: Instance, sequence: Any) -> Any:
    """Return when the last job leaves the last machine, for one sequence or many, as `evaluate`."""
    return evaluate(as_line(shop, "lefs.makespan"), sequence, MAKESPAN)


def schedule(shop: Instance, sequence: Any) -> pd.DataFrame:
    """Return one row an operation: position (from 1), job, machine, start and finish.

    A shop with setups also gets `setup`, the length of the one that ends at the start. A blocking
    shop gets `leaves`, the time at which the job frees the machine.
    """
    shop = as_line(shop, "lefs.schedule")
    order, machines = as_sequences(shop, sequence, many=False), len(shop.machines)
    times = np.fromiter(_passages(shop, order), np.dtype((float, (4, machines))))
    setup, start, finish, leaves = times.swapaxes(0, 1).reshape(4, -1)
    return pd.DataFrame(
        {
            "position": np.repeat(np.arange(1, len(order) + 1), machines),
            "job": [shop.jobs[job] for job in order for _ in shop.machines],
            "machine": list(shop.machines) * len(order),
            "start": start,
            "finish": finish,
            **({} if shop.setups is None else {"setup": setup}),
            **({"leaves": leaves} if shop.between == "blocking" else {}),
        }
    )
