"""The one definition of processing time, and the one step that every kernel takes.

A law reaches the kernels as one of four named tuples. A *state* describes a prefix of a
sequence: its finish on each machine, then the work it has put on each. Positions count from 0.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lefs.model._arrays import Floats, Ints
from lefs.model._jit import by_law, step


@step
def later(first: float, second: float) -> float:
    """Return the larger; unlike `max`, this compiles to one instruction."""
    return first if first > second else second


@step
def lookup(table: Floats, position: int, job: int, machine: int) -> float:
    """Read `table[position, job, machine]`; a table of one row serves every position."""
    row = position if len(table) > 1 else 0
    return table[np.uint64(row), np.uint64(job), np.uint64(machine)]  # type: ignore[no-any-return]


class ByPosition(NamedTuple):
    """time = table[position]."""

    times: Floats
    table: Floats

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        return lookup(self.table, position, job, machine)

    def add_work(self, before: Floats, position: int, job: int, after: Floats) -> None:
        """Work plays no part."""

    def is_positional(self) -> bool:
        return True


CANCELLED = 1e-12  # a sum this small, as a share of its negative offset, counts as zero


class ByWork(NamedTuple):
    """time = table[position] · ((offset[position] + work) / divisor) ^ exponent.

    The work starts at `origin`, and each job adds its `parts`. It is held as a few numbers that
    each add up without rounding, so it depends on the set of earlier jobs and not on their order.
    Where offset + work is zero, the time is table[position].
    """

    times: Floats
    table: Floats
    offset: Floats
    origin: Floats  # [part, machine]
    parts: Floats  # [part, job, machine]
    divisor: Floats  # [machine]
    exponent: Floats

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        base = offset = lookup(self.offset, position, job, machine)
        for part in range(len(self.parts)):
            base += self.origin[part, machine] + state[(part + 1) * self.times.shape[1] + machine]
        time = lookup(self.table, position, job, machine)
        if base <= later(0.0, -CANCELLED * offset):
            return time
        return time * math.pow(base / self.divisor[machine], self.exponent[job, machine])

    def add_work(self, before: Floats, position: int, job: int, after: Floats) -> None:
        machines = self.times.shape[1]
        for part in range(len(self.parts)):
            for machine in range(machines):
                column = (part + 1) * machines + machine
                after[column] = before[column] + self.parts[part, job, machine]

    def is_positional(self) -> bool:
        return False


class ByStart(NamedTuple):
    """time = table[position] + growth[position] · start."""

    times: Floats
    table: Floats
    growth: Floats

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        growth = lookup(self.growth, position, job, machine)
        return lookup(self.table, position, job, machine) + growth * start

    def add_work(self, before: Floats, position: int, job: int, after: Floats) -> None:
        """Work plays no part."""

    def is_positional(self) -> bool:
        return False


class ByFunction(NamedTuple):
    """time = function(normal time, job, machine, position from 1, weighted work, start)."""

    times: Floats
    function: Callable[[float, int, int, int, float, float], float]
    weights: Floats

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        time, work = self.times.item(job, machine), state.item(self.times.shape[1] + machine)
        return self.function(time, int(job), machine, int(position) + 1, work, float(start))

    def add_work(self, before: Floats, position: int, job: int, after: Floats) -> None:
        machines = self.times.shape[1]
        after[machines:] = before[machines:] + self.weights[position] * self.times[job]

    def is_positional(self) -> bool:
        return False


Timing = ByPosition | ByWork | ByStart | ByFunction

# Rough cost of one operation, against a table lookup. It sizes chunks and default budgets.
COST: dict[type, int] = {ByPosition: 1, ByStart: 2, ByWork: 12, ByFunction: 1500}


def new_states(law: Timing, count: int) -> Floats:
    """Return `count` states of the empty prefix."""
    width = 1 + (len(law.parts) if isinstance(law, ByWork) else isinstance(law, ByFunction))
    return np.zeros((count, width * law.times.shape[1]))


@by_law
def duration(law: Any, position: int, job: int, machine: int, state: Floats, start: float) -> Any:
    """Return the actual time of one operation."""
    return law.duration(position, job, machine, state, start)


@by_law
def add_work(law: Any, before: Floats, position: int, job: int, after: Floats) -> None:
    """Add the job's normal times to the state, if the law looks at them."""
    law.add_work(before, position, job, after)


@by_law
def is_positional(law: Any) -> Any:
    """Whether times depend on position alone, so that a schedule can also be read backwards."""
    return law.is_positional()


@step
def advance(law: Timing, before: Floats, position: int, job: int, after: Floats) -> float:
    """Extend a prefix by `job`, and return when the job leaves. `after` may be `before`."""
    finish = 0.0
    for machine in range(law.times.shape[1]):
        start = later(finish, before[machine])
        finish = start + duration(law, position, job, machine, before, start)
        after[machine] = finish
    add_work(law, before, position, job, after)
    return finish


@step
def run_through(law: Timing, sequence: Ints, state: Floats) -> float:
    """Return the makespan of `sequence`, using `state` as scratch."""
    for column in range(len(state)):
        state[column] = 0.0
    finish = 0.0
    for position in range(len(sequence)):
        finish = advance(law, state, position, sequence[position], state)
    return finish


@step
def advance_all(law: Timing, sequences: Ints, states: Floats) -> None:
    """Take many sequences through together: a position's times then stay in the cache."""
    for position in range(sequences.shape[1]):
        for row in range(len(sequences)):
            advance(law, states[row], position, sequences[row, position], states[row])
