"""The moves of a plant's annealing. Each rewrites a window of the list, from the cursor on."""

import math
from typing import NamedTuple

import numpy as np

from lefs.compiling import step
from lefs.model import Ints
from lefs.plant.annealing.listing import Listing, Numbers, machine_of
from lefs.plant.floor import ANY_MACHINE
from lefs.plant.timing import PlantTiming

# How much freedom a walk has:
ONE_ORDER = 0  # all stages take the jobs in one order, each on its quickest machine
OWN_ORDERS = 1  # each stage has its own order
OWN_MACHINES = 2  # and an operation keeps its machine until it is moved

_FRONT, _MIDDLE, _BACK = range(3)
_SHORTEST = 2.5  # of the windows, in places
_LONGEST = 1.0, 0.3, 0.3  # as a share of the list, for each freedom
_ONE_WAY = 0.3  # the share of reorderings that only put a job back; as many only bring one forward
_BATCHES = 0.3  # the share in which a job takes along its neighbours of the same group
_EXCHANGES = 0.15  # the share of moves that exchange two machines' work, where that is free
_SINGLES = 0.3  # the share of those exchanges that move only one operation


class Window(NamedTuple):
    """A move's operations in their new order, and the machines that they must take."""

    order: Numbers  # [place], as is the next
    pinned: Ints
    side: Ints  # [job]: the part of the window to which it goes


@step
def _send(
    timing: PlantTiming, order: Numbers, window: Window, places: range, side: int, is_batch: bool
) -> None:
    """Send the job at the first of these places to a side, or its whole batch."""
    leader = timing.operations[order[places.start]]
    for place in places:
        operation = timing.operations[order[place]]
        if operation["group"] != leader["group"] or (place != places.start and not is_batch):
            break
        window.side[operation["job"]] = side


@step
def _reorder(
    timing: PlantTiming,
    current: Listing,
    window: Window,
    first: int,
    last: int,
    freedom: int,
    rng: np.random.Generator,
) -> None:
    """Send the window's first job to its back, or its last job to its front, or both.

    Each job's operations stay in their order. Where the window cuts through a job, it overtakes or
    is overtaken on some stages only.
    """
    order, operations = current.order, timing.operations
    draw, is_batch = rng.random(), rng.random() < _BATCHES
    window.side[:] = _MIDDLE
    if draw < 1 - _ONE_WAY:
        _send(timing, order, window, range(first, last + 1), _BACK, is_batch)
    if draw > _ONE_WAY:
        _send(timing, order, window, range(last, first - 1, -1), _FRONT, is_batch)
    front = middle = back = first  # the next free place in each part
    for operation in order[first : last + 1]:
        side = window.side[operations[operation]["job"]]
        middle, back = middle + (side == _FRONT), back + (side != _BACK)
    for operation in order[first : last + 1]:
        side = window.side[operations[operation]["job"]]
        place = np.uint32(front if side == _FRONT else middle if side == _MIDDLE else back)
        front += side == _FRONT
        middle += side == _MIDDLE
        back += side == _BACK
        window.order[place], window.pinned[place] = operation, ANY_MACHINE
        if freedom == OWN_MACHINES and side == _MIDDLE:
            window.pinned[place] = machine_of(current, operation)


@step
def exchange(current: Listing, window: Window, first: int, last: int, other: int) -> None:
    """Exchange the window's work between its first operation's machine and another."""
    one = machine_of(current, current.order[first])
    for place in range(first, last + 1):
        operation = window.order[place] = current.order[place]
        machine = machine_of(current, operation)
        window.pinned[place] = other if machine == one else one if machine == other else machine


@step
def draw_move(
    timing: PlantTiming,
    current: Listing,
    window: Window,
    first: int,
    freedom: int,
    rng: np.random.Generator,
) -> int:
    """Fill a window that begins at a place, and return its last place."""
    order, operations = current.order, timing.operations
    # The length is as likely to be 3 to 10 as 30 to 100.
    longest = max(_LONGEST[freedom] * len(order), 4 * _SHORTEST)
    last = first + int(_SHORTEST * math.pow(longest / _SHORTEST, rng.random()))
    if last >= len(order):
        last = first + int(rng.random() * (len(order) - first))
    stage = operations[order[first]]["stage"]
    machines = timing.first[stage + 1] - timing.first[stage]
    if freedom == OWN_MACHINES and machines > 1 and rng.random() < _EXCHANGES:
        last = first if rng.random() < _SINGLES else last
        exchange(current, window, first, last, timing.first[stage] + int(rng.random() * machines))
        return last
    if freedom == ONE_ORDER:  # the window takes in all of its last job
        job = operations[order[last]]["job"]
        while last + 1 < len(order) and operations[order[last + 1]]["job"] == job:
            last += 1
    _reorder(timing, current, window, first, last, freedom, rng)
    return last
