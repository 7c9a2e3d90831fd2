"""Choosing among the `free` jobs by their weights, with one uniform `draw` and no allocation."""

import numpy as np

from lefs.kernels.jit import step
from lefs.model import Floats, Ints


@step
def strongest(trails: Floats, free: Ints, draw: float) -> int:
    """Return the place in `free` of the strongest trail, with ties broken by `draw`."""
    most, first, ties = -1.0, 0, 0
    for place in range(len(free)):
        trail = trails[np.uint64(free[place])]
        if trail > most:
            most, first, ties = trail, place, 0
        ties += trail == most
    skip = int(draw * ties)
    while skip > 0:
        first += 1
        skip -= trails[np.uint64(free[first])] == most
    return first


@step
def proportional(trails: Floats, free: Ints, draw: float) -> int:
    """Return a place in `free`, with probability in proportion to its trail."""
    total = 0.0
    for place in range(len(free)):
        total += trails[np.uint64(free[place])]
    remaining = draw * total
    for place in range(len(free) - 1):
        remaining -= trails[np.uint64(free[place])]
        if remaining < 0:
            return place
    return len(free) - 1
