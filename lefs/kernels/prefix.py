"""The one compiled step, `advance`, which extends a prefix of a sequence by one job.

A prefix is known only by its *state*, a row of numbers: when it leaves each machine, and then
whatever its `Timing` has to remember. Loops make states with `new_states`, change them with
`advance` and score them with `value`. So what a shop or an objective must carry along, such as a
running sum of costs, goes into further columns, and is compiled only where it is used.

The state of no jobs is all zeros. A law that starts from something else keeps that in its
`Timing`, and only the change in the state, as `ByWork` does with its `origin`.
"""

from typing import Any

import numpy as np

from lefs.compiling import kernel, overridable, step
from lefs.kernels.laws import clear, duration, later, record, remember, state_size
from lefs.kernels.rules import blocks, has_rules, set_up
from lefs.kernels.timing import BlackBox, Timing
from lefs.model import Floats, Ints


def new_states(timing: Timing, count: int) -> Floats:
    """Return `count` states of the empty prefix."""
    return np.zeros((count, state_size(timing)))


@overridable
def arrival(timing: Any, job: int) -> float:
    """Return when the job reaches the first machine: by default, at 0."""
    return 0.0


@step
def advance(timing: Timing, before: Floats, position: int, job: int, after: Floats) -> None:
    """Write to `after` the state of `before` with `job` added. The two may be the same row."""
    if has_rules(timing):
        set_up(timing, before, position, job, after)
        before = after
    finish = arrival(timing, job)
    for machine in range(timing.times.shape[1]):
        start = later(finish, before[machine])
        time = duration(timing, position, job, machine, before, start)
        after[machine] = finish = start + time
        record(timing, before, machine, time, finish, after)
        if blocks(timing) and machine > 0:  # the job held the last machine until now
            after[machine - 1] = start
    remember(timing, before, position, job, after)


@overridable
def spent(timing: Any, state: Floats) -> float:
    """Return the sum of the costs of the prefix's jobs. The makespan has none."""
    return 0.0


@overridable
def value(timing: Timing, state: Floats) -> float:
    """Return what a search minimises, for the prefix in `state`: by default, its makespan."""
    return float(state[timing.times.shape[1] - 1])


@overridable
def run_through(timing: Timing, sequence: Ints, state: Floats) -> float:
    """Return the value of `sequence`, using `state` as scratch."""
    clear(state)
    for position in range(len(sequence)):
        advance(timing, state, position, sequence[position], state)
    return value(timing, state)


@step
def _advance_all(timing: Timing, sequences: Ints, states: Floats) -> None:
    for position in range(sequences.shape[1]):  # outermost, so that its times stay in the cache
        for row in range(len(sequences)):
            advance(timing, states[row], position, sequences[row, position], states[row])


@step
def _fill_values(timing: Timing, states: Floats, found: Floats) -> None:
    for row in range(len(states)):
        found[row] = value(timing, states[row])


@kernel
def values(timing: Timing, states: Floats) -> Floats:
    """Return the value of each state."""
    found = np.empty(len(states))
    _fill_values(timing, states, found)
    return found


@kernel
def _values(timing: Timing, sequences: Ints, states: Floats) -> Floats:
    _advance_all(timing, sequences, states)
    found = np.empty(len(states))
    _fill_values(timing, states, found)
    return found


def evaluate(timing: Timing, sequences: Ints) -> Floats:
    """Return the value of each row, which must be a permutation: nothing here checks it."""
    if isinstance(timing, BlackBox):
        return np.asarray(timing.function(sequences))
    return _values(timing, sequences, new_states(timing, len(sequences)))


def makespans(timing: Timing, sequences: Ints) -> Floats:
    """Return the makespan of each row, whatever the objective. It needs no kernel of its own."""
    states = new_states(timing, len(sequences))
    _values(timing, sequences, states)
    return states[:, timing.times.shape[1] - 1].copy()
