"""Quick twins of the slow parts of `lefs.paper`.

Each draws the same random numbers as the Python that it stands for, and gives the same result.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lefs.compiling import kernel, step
from lefs.kernels import Timing, quick_argsort, run_through
from lefs.kernels.moves import shift
from lefs.model import Flags, Floats, Ints

MOVES = ("swap", "insert", "keys")
SWAP, INSERT, KEYS = range(3)


def decode(keys: ArrayLike) -> Ints:
    """Return the jobs in ascending order of their finite keys, for one row of keys or many."""
    return quick_argsort(np.asarray(keys, dtype=np.float64))


def crossover(first: ArrayLike, second: ArrayLike, heads: ArrayLike) -> tuple[Floats, Floats]:
    """Return two mirrored offspring; at a head, the first takes the first parent's key."""
    parents = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    first, second, heads = np.broadcast_arrays(*parents, np.asarray(heads, dtype=bool))
    one, other = np.empty((2, *heads.shape))
    cross(first.ravel(), second.ravel(), heads.ravel(), one.ravel(), other.ravel())
    return one, other


@kernel
def cross(first: Floats, second: Floats, heads: Flags, one: Floats, other: Floats) -> None:
    """Fill the offspring `one` and `other`."""
    for key in range(len(heads)):
        mine, yours = first[key], second[key]
        one[key], other[key] = (mine, yours) if heads[key] else (yours, mine)


@kernel
def walk(
    weights: Floats, tours: Ints, q0: float, reading: tuple[bool, bool], rng: np.random.Generator
) -> None:
    """Put each row of `tours` in an ant's order. The jobs not yet visited wait at its end."""
    (ants, jobs), (random_first, on_positions) = tours.shape, reading
    for ant in range(ants):
        here = jobs  # the start
        for position in range(jobs - 1):
            unvisited, q, draw = tours[ant, position:], rng.random(), rng.random()
            trails = weights[position if on_positions else here]
            if position == 0 and random_first:
                chosen = int(draw * jobs)
            elif q <= q0:
                chosen = _strongest(trails, unvisited, draw)  # eq 25
            else:
                chosen = _proportional(trails, unvisited, draw)  # eq 24
            here = unvisited[chosen]
            unvisited[chosen], unvisited[0] = unvisited[0], here


@step
def _strongest(trails: Floats, unvisited: Ints, draw: float) -> int:
    """Return the place in `unvisited` of the strongest trail, with ties broken by `draw`."""
    most, first, ties = -1.0, 0, 0
    for place in range(len(unvisited)):
        trail = trails[np.uint64(unvisited[place])]
        if trail > most:
            most, first, ties = trail, place, 0
        ties += trail == most
    skip = int(draw * ties)
    while skip > 0:
        first += 1
        skip -= trails[np.uint64(unvisited[first])] == most
    return first


@step
def _proportional(trails: Floats, unvisited: Ints, draw: float) -> int:
    """Return a place in `unvisited`, with probability in proportion to its trail."""
    total = 0.0
    for place in range(len(unvisited)):
        total += trails[np.uint64(unvisited[place])]
    remaining = draw * total
    for place in range(len(unvisited) - 1):
        remaining -= trails[np.uint64(unvisited[place])]
        if remaining < 0:
            return place
    return len(unvisited) - 1


class Annealing(NamedTuple):
    """SA's settings, as numbers."""

    move: int
    key_step: float
    cold: float  # the last temperature
    hot: float  # the first, or 0 for cooling by λ itself


class Span(NamedTuple):
    """The iterations that one call of `anneal` may take, and what they must know of the run."""

    start: int
    stop: int
    last_iteration: float
    time_share: float
    scale: float
    record: float


@kernel
def anneal(
    timing: Timing,
    order: Ints,
    keys: Floats,
    state: Floats,
    settings: Annealing,
    span: Span,
    rng: np.random.Generator,
) -> tuple[int, float]:
    """Take a span of iterations, pausing at a new record. Return how many, and the value."""
    value = run_through(timing, order, state)
    for iteration in range(span.start, span.stop):
        origin = int(rng.random() * len(order))
        target, key = _destination(order, keys, origin, rng.random(), settings)
        _move(order, origin, target, settings)
        trial_value = run_through(timing, order, state)
        worsening = (trial_value - value) / span.scale
        share = max(iteration / span.last_iteration, span.time_share)
        if worsening <= 0 or rng.random() < acceptance(worsening, share, settings):
            value, keys[order[target]] = trial_value, key
            if value < span.record:
                return iteration + 1 - span.start, value
        else:
            _move(order, target, origin, settings)
    return span.stop - span.start, value


@step
def acceptance(worsening: float, share: float, settings: Annealing) -> float:
    """Return exp(−Δ / temperature). The temperature is L/λ, or else falls geometrically."""
    if settings.hot == 0:
        return math.exp(-share * worsening / settings.cold)
    return math.exp(-worsening / (settings.hot * math.pow(settings.cold / settings.hot, share)))


@step
def _destination(
    order: Ints, keys: Floats, origin: int, draw: float, settings: Annealing
) -> tuple[int, float]:
    """Return the job's new place and key: any other place, or the one where its new key sorts."""
    key, target = keys[order[origin]], 0
    if settings.move != KEYS:
        return (origin + 1 + int(draw * (len(order) - 1))) % len(order), key
    new = key + settings.key_step * (2 * draw - 1)
    for job in range(len(keys)):
        target += keys[job] < new
    return target - (key < new), new


@step
def _move(order: Ints, origin: int, target: int, settings: Annealing) -> None:
    if settings.move == SWAP:
        order[origin], order[target] = order[target], order[origin]
    else:
        shift(order, origin, target)
