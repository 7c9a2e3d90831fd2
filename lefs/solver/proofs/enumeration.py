"""The proof that assumes nothing of a law: try every sequence, depth first. It needs no memory."""

import numpy as np

from lefs.compiling import kernel, step
from lefs.kernels import Timing, advance, new_states, value
from lefs.model import Floats, Ints
from lefs.solver.bounds.flow_bound import Relaxation
from lefs.solver.turns import Steps

MOST_JOBS = 10


@step
def _next_sequence(order: Ints) -> int:
    """Go on to the lexicographic successor. Return the first position changed, or −1 at the end."""
    first = len(order) - 2
    while first >= 0 and order[first] > order[first + 1]:
        first -= 1
    if first < 0:
        return -1
    larger = len(order) - 1
    while order[larger] < order[first]:
        larger -= 1
    order[first], order[larger] = order[larger], order[first]
    for place in range((len(order) - first - 1) // 2):
        left, right = first + 1 + place, len(order) - 1 - place
        order[left], order[right] = order[right], order[left]
    return first


@kernel
def _try_sequences(
    timing: Timing, order: Ints, states: Floats, changed: int, most: int, best: Ints
) -> tuple[int, int]:
    """Time about `most` jobs from `order` on, and leave the best sequence met in `best`.

    `states[k]` is the state after k jobs, and holds up to the position that has `changed`.
    Return that position for the next call, and the count of jobs timed.
    """
    least, timed = np.inf, 0
    while changed >= 0 and timed < most:
        for position in range(changed, len(order)):
            advance(timing, states[position], position, order[position], states[position + 1])
        timed += len(order) - changed
        found = value(timing, states[len(order)])
        if found < least:
            least = found
            for position in range(len(order)):
                best[position] = order[position]
        changed = _next_sequence(order)
    return changed, timed


def try_every_sequence(relaxation: Relaxation) -> Steps[None]:
    """Offer the best of all sequences, and report that none is better."""
    search, machines = relaxation.search, relaxation.machines
    order, best = np.arange(relaxation.jobs), np.arange(relaxation.jobs)
    states, changed = new_states(search.timing, relaxation.jobs + 1), 0
    while changed >= 0:
        most = max(1, search.chunk // machines)
        changed, timed = _try_sequences(search.timing, order, states, changed, most, best)
        search.charge(timed * machines)
        relaxation.offer(best)
        if changed < 0:
            relaxation.report(np.inf)
        yield
