"""One chain of simulated annealing on a plant's list of operations.

A cursor passes along the list again and again, and moves are tried where it stands. So nothing
before a move is timed again. The worsening that would be accepted is drawn first, and timing stops
once the move's `regret` has passed that. A move is accepted only after it is timed to the end.

The temperature follows a target for the share of worsening moves that are accepted. So it needs to
know nothing of the objective's scale.
"""

import math
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from lefs.compiling import kernel, step
from lefs.kernels.laws import copy
from lefs.model import Floats, Ints
from lefs.plant.annealing.listing import (
    Listing,
    Numbers,
    find_prices,
    links_of,
    machine_of,
    regret,
    regroup,
)
from lefs.plant.annealing.moves import ONE_ORDER, OWN_MACHINES, Window, draw_move, exchange
from lefs.plant.annealing.ties import OUT_OF_BOUNDS, Tiebreak, tie_score
from lefs.plant.decoding import value_of
from lefs.plant.floor import ANY_MACHINE
from lefs.plant.operations import (
    Scratch,
    Status,
    copy_status,
    first_status,
    quickest_machine,
    reset,
    run_operation,
)
from lefs.plant.timing import PlantTiming, Records

_ADAPTATION = 0.06  # how far one accepted worsening lowers the temperature
_FIRST_TEMPERATURE = 0.02  # of the first worsening
_MARGIN = 2  # places after a window before a move may be given up; one in k² gets k times as many
_MOVES_A_PASS = 200  # about; so the cursor is quick in a large plant
_WHOLE_JOB = 3  # so many more moves are tried where a job begins
_COST_OF_MOVE = 10  # in operations, besides those that it times
_NO_CHANGE = -1
_STATE = np.dtype(
    [
        *((name, float) for name in ("value", "score", "best", "temperature", "moves_due")),
        ("cursor", int),
    ]
)


class Walk(NamedTuple):
    current: Listing
    best: Listing
    window: Window
    trial: Records  # the slots of a move; before the cursor, they are the current ones
    links: Records
    last: Numbers  # [job]: its last operation
    at_cursor: Status
    state: Records  # one record
    freedom: int
    tiebreak: Tiebreak
    done: Floats  # [job]; this and the next two are only space to work in
    waiting: Ints  # [machine]
    keys: Floats  # [operation]


def new_walk(timing: PlantTiming, start: Listing, freedom: int, tiebreak: Tiebreak) -> Walk:
    links, last = links_of(timing)
    state = np.zeros(1, _STATE)
    state["score"] = state["best"] = math.inf
    window = Window(start.order.copy(), np.zeros(len(start.order), int), np.zeros(len(last), int))
    return Walk(
        current=deepcopy(start),
        best=deepcopy(start),
        window=window,
        trial=start.slots.copy(),
        links=links,
        last=last,
        at_cursor=first_status(timing),
        state=state,
        freedom=freedom,
        tiebreak=tiebreak,
        done=np.zeros(len(last)),
        waiting=np.zeros(len(timing.machines), int),
        keys=np.zeros(len(links)),
    )


@step
def _time(timing: PlantTiming, walk: Walk, scratch: Scratch, number: int, machine: int) -> None:
    """Time an operation into the trial's slots."""
    operation, slot = scratch.operations[number], walk.trial[number]
    arrival = walk.trial[walk.links[number]["previous"]]["finish"]
    if machine == ANY_MACHINE:
        machine = quickest_machine(timing, scratch, operation, arrival)
    chosen = slot["machine"] = np.uint32(machine)
    slot["finish"], slot["waited"] = run_operation(timing, scratch, operation, chosen, arrival)
    slot["level"] = scratch.status.machines[chosen]["worked"] * timing.clock_per_open[chosen]


@step
def _time_move(
    timing: PlantTiming, walk: Walk, scratch: Scratch, last: int, limit: float, margin: int
) -> int:
    """Time the window and what follows. Return the place where its regret passed a limit.

    That is the list's length if it never did, and `_NO_CHANGE` if the window ends as it did before.
    """
    order, slots, window = walk.current.order, walk.current.slots, walk.window
    first, total = max(walk.state[0]["cursor"], 0), 0.0  # numba then checks no place for its sign
    copy_status(walk.at_cursor, scratch.status)
    for place in range(first, len(order)):
        operation, machine = order[place], ANY_MACHINE
        if place <= last:
            operation, machine = window.order[place], window.pinned[place]
        elif walk.freedom == OWN_MACHINES:
            machine = machine_of(walk.current, operation)
        _time(timing, walk, scratch, operation, machine)
        if place == last:
            is_same = walk.state[0]["score"] < math.inf
            for each in order[first : last + 1]:
                total += regret(timing, walk.links, slots, walk.trial, each)
                is_same &= slots[each]["finish"] == walk.trial[each]["finish"]
                is_same &= slots[each]["machine"] == walk.trial[each]["machine"]
            if is_same:
                return _NO_CHANGE
        elif place > last:
            total += regret(timing, walk.links, slots, walk.trial, operation)
            if total > limit and place >= last + margin:
                return place
    return len(order)


@step
def _regret_limit(timing: PlantTiming, walk: Walk, allowed: float) -> float:
    """Return the regret past which a move would not be accepted."""
    state, ceiling = walk.state[0], walk.tiebreak.ceiling
    if not timing.has_prices or state["score"] == math.inf:
        return math.inf
    if not math.isnan(ceiling):
        allowed = max(ceiling - state["value"], 0.0)
    elif state["temperature"] == 0:
        return math.inf
    return float(allowed + 1e-9)


@step
def _accept(timing: PlantTiming, walk: Walk, value: float, score: float) -> None:
    state, current = walk.state[0], walk.current
    state["value"], state["score"] = value, score
    for operation in current.order[state["cursor"] :]:
        current.slots[operation] = walk.trial[operation]
    find_prices(timing, current, walk.links, state["cursor"], walk.waiting)
    if score < state["best"] - 1e-12 * abs(score):
        state["best"] = score
        copy(current.order, walk.best.order)
        copy(walk.trial, walk.best.slots)


@step
def _try_move(
    timing: PlantTiming, walk: Walk, scratch: Scratch, target: float, rng: np.random.Generator
) -> int:
    """Draw a move at the cursor, and accept it or not. Return how many operations were timed."""
    state, order = walk.state[0], walk.current.order
    first = last = state["cursor"]
    if state["score"] < math.inf:
        last = draw_move(timing, walk.current, walk.window, first, walk.freedom, rng)
    else:  # the start is timed as a move that changes nothing
        exchange(walk.current, walk.window, 0, 0, machine_of(walk.current, order[0]))
    allowed = -state["temperature"] * math.log(1 - rng.random())
    margin = int(_MARGIN / math.sqrt(1 - rng.random()))
    stop = _time_move(timing, walk, scratch, last, _regret_limit(timing, walk, allowed), margin)
    value, score, breaks_ties = state["value"], OUT_OF_BOUNDS, not math.isnan(walk.tiebreak.ceiling)
    if stop == len(order):
        for job in range(len(walk.done)):
            walk.done[job] = walk.trial[walk.last[job]]["finish"]
        value = score = value_of(timing, walk.done, scratch)
        if breaks_ties:
            score = tie_score(timing, walk.tiebreak, walk.trial, walk.done, value)
    worsening = score - state["score"] - 1e-12 * abs(score)
    is_accepted = stop == len(order) and worsening <= allowed
    if stop != _NO_CHANGE and worsening > 0 and (score < OUT_OF_BOUNDS or not breaks_ties):
        if state["temperature"] == 0:
            state["temperature"] = _FIRST_TEMPERATURE * worsening
        state["temperature"] *= 1 + _ADAPTATION * (target - is_accepted)
    if is_accepted or stop == _NO_CHANGE:
        copy(walk.window.order[first : last + 1], order[first : last + 1])
    if is_accepted:
        _accept(timing, walk, value, score)
    return int(max(stop, last) - first)


@step
def _advance(timing: PlantTiming, walk: Walk, scratch: Scratch) -> None:
    """Move the cursor on by one place, and count the moves that are due there."""
    state, order, operations = walk.state[0], walk.current.order, timing.operations
    passed = order[state["cursor"]]
    on_cursor = Scratch(walk.at_cursor, *scratch[1:])
    _time(timing, walk, on_cursor, passed, machine_of(walk.current, passed))
    cursor = state["cursor"] = (state["cursor"] + 1) % len(order)
    if cursor == 0:
        if walk.freedom != ONE_ORDER:
            regroup(timing, order, walk.last, walk.keys)
        reset(timing, walk.at_cursor)
        find_prices(timing, walk.current, walk.links, 0, walk.waiting)
    begins_job = cursor == 0 or operations[order[cursor]]["job"] != operations[passed]["job"]
    weight = _WHOLE_JOB * begins_job + (begins_job or walk.freedom != ONE_ORDER)
    state["moves_due"] += weight * min(_MOVES_A_PASS / len(order), 1.0)


@kernel
def go_on(
    timing: PlantTiming,
    walk: Walk,
    scratch: Scratch,
    work: int,
    target: float,
    rng: np.random.Generator,
) -> None:
    """Walk on for the time of so many operations. `target` is the share of worsenings to accept."""
    state = walk.state[0]
    while work > 0 or state["score"] == math.inf:
        if state["moves_due"] >= 1 or state["score"] == math.inf:
            state["moves_due"] -= 1
            work -= _try_move(timing, walk, scratch, target, rng) + _COST_OF_MOVE
        else:
            _advance(timing, walk, scratch)
            work -= 1
