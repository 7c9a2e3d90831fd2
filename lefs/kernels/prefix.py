"""The one compiled step, `advance`, which extends a prefix of a sequence by one job.

A prefix is known only by its *state*, a row of numbers: when it leaves each machine, and then
whatever its `Timing` has to remember. Loops make states with `new_states`, change them with
`advance` and score them with `value`. So what a shop or an objective must carry along, such as a
running sum of costs, goes into further columns, and is compiled only where it is used.
"""

from typing import Any

import numpy as np

from lefs.kernels.costs import Costed, Judged
from lefs.kernels.jit import by_law, kernel, step
from lefs.kernels.laws import duration, later, memory, remember
from lefs.kernels.rules import blocks, has_rules, set_up
from lefs.kernels.timing import Timing, law_of
from lefs.model import Floats, Ints


def new_states(law: Timing, count: int) -> Floats:
    """Return `count` states of the empty prefix."""
    wrappers = 2 * has_rules(law) + 2 * isinstance(law, Costed)
    return np.zeros((count, law.times.shape[1] + memory(law_of(law)) + wrappers))


@by_law
def arrival(law: Any, job: int) -> float:
    """Return when the job reaches the first machine: by default, at 0."""
    return 0.0


@step
def advance(law: Timing, before: Floats, position: int, job: int, after: Floats) -> None:
    """Write to `after` the state of `before` with `job` added. The two may be the same row."""
    if has_rules(law):
        set_up(law, before, position, job, after)
        before = after
    finish = arrival(law, job)
    for machine in range(law.times.shape[1]):
        start = later(finish, before[machine])
        finish = start + duration(law, position, job, machine, before, start)
        after[machine] = finish
        if blocks(law) and machine > 0:  # the job held the last machine until now
            after[machine - 1] = start
    remember(law, before, position, job, after)


@by_law
def spent(law: Any, state: Floats) -> float:
    """Return the sum of the costs of the prefix's jobs. The makespan has none."""
    return 0.0


@by_law
def value(law: Timing, state: Floats) -> float:
    """Return what a search minimises, for the prefix in `state`: by default, its makespan."""
    return float(state[law.times.shape[1] - 1])


@by_law
def run_through(law: Timing, sequence: Ints, state: Floats) -> float:
    """Return the value of `sequence`, using `state` as scratch."""
    for column in range(len(state)):
        state[column] = 0.0
    for position in range(len(sequence)):
        advance(law, state, position, sequence[position], state)
    return value(law, state)


@step
def _advance_all(law: Timing, sequences: Ints, states: Floats) -> None:
    for position in range(sequences.shape[1]):  # outermost, so that its times stay in the cache
        for row in range(len(sequences)):
            advance(law, states[row], position, sequences[row, position], states[row])


@step
def _fill_values(law: Timing, states: Floats, found: Floats) -> None:
    for row in range(len(states)):
        found[row] = value(law, states[row])


@kernel
def values(law: Timing, states: Floats) -> Floats:
    """Return the value of each state."""
    found = np.empty(len(states))
    _fill_values(law, states, found)
    return found


@kernel
def _values(law: Timing, sequences: Ints, states: Floats) -> Floats:
    _advance_all(law, sequences, states)
    found = np.empty(len(states))
    _fill_values(law, states, found)
    return found


def evaluate(law: Timing, sequences: Ints) -> Floats:
    """Return the value of each row, which must be a permutation: nothing here checks it."""
    if isinstance(law, Judged):
        return np.asarray(law.function(sequences))
    return _values(law, sequences, new_states(law, len(sequences)))
