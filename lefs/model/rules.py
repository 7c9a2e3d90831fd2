"""What a real shop adds to the paper's: groups, setups, and how jobs pass between machines."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lefs.model.arrays import Flags, Floats, Ints, Labels, as_number, first_true, frozen
from lefs.model.checks import InputError
from lefs.model.parameters import LARGEST, along, by_labels
from lefs.model.timetable import Timer

BETWEEN = ("free", "blocking", "no-wait")
MAX_SETUPS = 25_000_000  # numbers: 200 MB, which is 1,100 groups on 20 machines


def as_groups(given: Any, jobs: Labels) -> Labels | None:
    """Check one group a job: a list in job order, or a mapping from labels."""
    if given is None:
        return None
    groups = along(given, jobs, "group", "job")
    for job, group in zip(jobs, groups, strict=True):
        if not pd.api.types.is_scalar(group) or pd.isna(group) or not str(group).strip():
            raise InputError(f"the group of job {job} is missing, or is no label: {group!r}")
    return tuple(map(str, groups))


def _shape(table: Any) -> tuple[int, ...]:
    """Return the shape that nested lists announce by their first entries, without copying them."""
    if hasattr(table, "shape") and getattr(table, "dtype", None) != np.dtype(object):
        return tuple(table.shape)
    if isinstance(table, str | Mapping) or not isinstance(table, Collection):
        return ()
    return (len(table), *_shape(next(iter(table), None)))


def check_setups_size(shape: tuple[int, ...]) -> None:
    """Refuse setups past the limit, before anything of their size is allocated."""
    if math.prod(shape) > MAX_SETUPS:
        raise InputError(
            f"setups of shape {shape} are past the limit of {MAX_SETUPS:,} numbers: "
            "put jobs that share their setups in one group"
        )


def as_setups(given: Any, groups: Labels, machines: Labels) -> Floats | None:
    """Check setups by `[group, machine]`, or by `[machine, previous group, next group]`."""
    if given is None:
        return None
    if isinstance(given, Mapping):
        given = pd.DataFrame.from_dict(dict(given), orient="index")
    G, m, shape = len(groups), len(machines), _shape(given)
    if shape not in ((G, m), (m, G, G)):
        raise InputError(
            f"the setups must have the shape {(G, m)}, for [group, machine], or {(m, G, G)}, "
            f"for [machine, previous group, next group]; these have {shape}"
        )
    check_setups_size(shape)
    if isinstance(given, pd.DataFrame):
        given = by_labels(given, "table of setups", groups, machines, "group")
    try:
        cells = np.asarray(np.ma.filled(1.0 * given, np.nan) if np.ma.isMA(given) else given)
    except ValueError:
        raise InputError(f"the setups begin as {shape}, but their rows differ in length") from None
    numbers = cells if cells.dtype.kind in "iuf" else np.vectorize(as_number, [float])(cells)
    table = np.add(numbers, 0.0, dtype=float, order="C")  # a copy, in which -0.0 is 0.0
    if place := first_true(~((table >= 0) & (table <= LARGEST))):
        which = (
            f"for group {groups[place[0]]} on machine {machines[place[1]]}"
            if len(place) == 2
            else f"from {groups[place[1]]} to {groups[place[2]]} on machine {machines[place[0]]}"
        )
        raise InputError(f"the setup {which} must be a finite time, 0 or more, not {cells[place]}")
    return frozen(np.asarray(table))


@dataclass(frozen=True, eq=False)
class Rules:
    """All that decides a schedule, besides the times and their law."""

    group: Ints  # of each job, numbered from 0 by first appearance
    group_labels: Labels
    release: Floats | None = None
    setups: Floats | None = None
    between: str = "free"
    quantities: Floats | None = None
    fixed: Floats | None = None  # the part of each time that does not learn

    @property
    def hold_jobs_up(self) -> bool:
        """Whether an operation may start later than the paper's recurrence has it."""
        return self.between != "free" or self.setups is not None

    def changes(self, order: Ints) -> Flags:
        """Return for each position whether its job is the first, or follows another group."""
        group = self.group[order]
        return np.asarray(np.diff(group, axis=0, prepend=group[:1] - 1) != 0)

    def over_runs(self, table: Floats, *, most: bool) -> Floats:
        """Turn extreme times by the place in a run of one group into those by position.

        A job may follow any number of its own group, as far as the position and the group allow.
        """
        if len(table) == 1:
            return table
        extreme = np.maximum if most else np.minimum
        for earlier, later in itertools.pairwise(table):
            extreme(earlier, later, out=later)
        others_in_group = np.bincount(self.group)[self.group] - 1
        for job, others in enumerate(others_in_group):  # in place, since the table may be huge
            table[others + 1 :, job] = table[others, job]
        return table

    def setups_in_order(self, order: Ints, machines: int) -> Floats:
        """Return the setup before each `[position, machine]`; many orders add a last axis."""
        group = self.group[order]
        if self.setups is None:
            return np.zeros((len(order), machines))
        if self.setups.ndim == 2:
            return np.asarray((self.setups.T[:, group] * self.changes(order)).swapaxes(0, 1))
        return np.insert(self.setups[:, group[:-1], group[1:]].swapaxes(0, 1), 0, 0, axis=0)


class Passage(NamedTuple):
    """One job's way through the shop, by machine."""

    setup: Any
    start: list[Any]
    finish: list[Any]
    leaves: list[Any]


def _start_without_waiting(time: Timer, r: int, ready: list[Any]) -> Any:
    """Work back from the last machine, to the first start that finds each one ready."""
    start = ready[-1]
    for j in reversed(range(len(ready) - 1)):
        # A time is a + b·t in its start t, and b is 0 under most laws. Solve t + a + b·t = start.
        a = time(r, j, 0.0)
        t = start + abs(a) + 1e-300
        b = (time(r, j, t) - a) / t
        start = np.maximum(ready[j], (start - a) / (1 + b))
    return start


def passages(time: Timer, rules: Rules, order: Ints, machines: int) -> Iterator[Passage]:
    """Yield each position's times: `completion_times`, for a shop whose rules hold jobs up."""
    later: Any = np.maximum if order.ndim == 2 else max
    leaves: list[Any] = [0.0] * machines
    for r, setup in enumerate(rules.setups_in_order(order, machines)):
        ready = [leaves[j] + setup[j] for j in range(machines)]
        arrival = 0.0 if rules.release is None else rules.release[order[r]]
        if rules.between == "no-wait":
            arrival = later(arrival, _start_without_waiting(time, r, ready))
        start, finish = [], []
        for j in range(machines):
            start.append(later(arrival, ready[j]))
            finish.append(arrival := start[j] + time(r, j, start[j]))
        # With no buffer, a job leaves a machine only when it starts on the next.
        leaves = start[1:] + finish[-1:] if rules.between == "blocking" else finish
        yield Passage(setup, start, finish, leaves)
