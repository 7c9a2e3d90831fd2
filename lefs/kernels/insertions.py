"""The value of a partial sequence with one more job, at each of its places."""

from lefs.compiling import kernel
from lefs.kernels.laws import is_reversible
from lefs.kernels.moves import Scratch, joined, retreat
from lefs.kernels.prefix import advance, value
from lefs.kernels.timing import Timing
from lefs.model import Floats, Ints


@kernel
def insertions(
    timing: Timing, order: Ints, job: int, first: int, found: Floats, scratch: Scratch
) -> int:
    """Fill `found` with the values of the places from `first` on. Return the jobs timed.

    A shop that is `Traits.REVERSIBLE` joins heads and tails, as Taillard did. Any other runs the
    rest of the sequence through.
    """
    heads, tails, trial, size = scratch.heads, scratch.tails, scratch.trial, len(order)
    steps = first + len(found) - 1
    for position in range(steps):
        advance(timing, heads[position], position, order[position], heads[position + 1])
    if is_reversible(timing):
        tails[size] = 0.0
        for position in range(size - 1, first - 1, -1):  # these jobs come one position later
            retreat(timing, tails[position + 1], position + 1, order[position], tails[position])
        steps += size - first
    for k in range(len(found)):
        place = first + k
        if is_reversible(timing):
            found[k] = joined(timing, heads[place], place, job, tails[place], 1e308)
            steps += 1
        else:
            advance(timing, heads[place], place, job, trial)
            for position in range(place, size):
                advance(timing, trial, position + 1, order[position], trial)
            found[k] = value(timing, trial)
            steps += 1 + size - place
    return steps
