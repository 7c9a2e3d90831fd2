"""Simulated annealing on a plant: of one order for all stages, and then of each stage's own.

The temperature follows a target for the share of worsening moves that are accepted. So it needs to
know nothing of the objective's scale.
"""

import math
from typing import NamedTuple

import numpy as np

from lefs.compiling import kernel, step
from lefs.kernels.laws import copy
from lefs.kernels.moves import shift
from lefs.model import Floats, Ints
from lefs.plant.decoding import (
    Draft,
    Scratch,
    copy_of,
    decoded_value,
    time_stage,
    value_of,
)
from lefs.plant.floor import ANY_MACHINE
from lefs.plant.pacing import batches, between
from lefs.plant.run import PlantSearch
from lefs.plant.timing import PlantTiming

_CURRENT, _BEST, _TEMPERATURE, _TARGET = range(4)  # the places in a walk's state
_ADAPTATION = 0.03  # how far one accepted worsening lowers the temperature
_FIRST_TEMPERATURE = 0.02  # of the first worsening
_OUT_OF_BOUNDS = 1e300
_PROMISE = 100.0  # against the makespan, so that a mere tie moves no promised job
_PINNING = 0.06  # the share of moves that choose a job's machine


class Tiebreak(NamedTuple):
    """What to minimise among the plans whose value is no higher than a `ceiling`.

    That is the makespan; the operations that leave the day or the machine of an earlier plan; and
    how far the jobs end from when they were `promised`. Where some were, the others are new, and
    should end soon.
    """

    ceiling: float  # NaN, to minimise the objective itself
    promised: Floats  # [job], or NaN
    haste: float  # the weight on a new job's finish
    days: Floats  # [stage, job]: the two ends of the day on which it was to end, or NaN
    machines: Ints  # [stage, job]


def no_tiebreak() -> Tiebreak:
    return Tiebreak(math.nan, np.zeros(0), 0.0, np.zeros((0, 0, 2)), np.zeros((0, 0), np.int64))


@step
def _score(timing: PlantTiming, draft: Draft, value: float, tiebreak: Tiebreak) -> float:
    if math.isnan(tiebreak.ceiling):
        return value
    if value > tiebreak.ceiling:  # worse than any plan below it, and the nearer the better
        return _OUT_OF_BOUNDS * (1 + (value - tiebreak.ceiling) / (abs(value) + 1))
    done, last, drift = draft.arrival[len(draft.order)], 0.0, 0.0
    for row in range(len(timing.counted)):
        job = timing.counted[row]
        last = max(last, done[job])
        if math.isnan(tiebreak.promised[job]):
            drift += tiebreak.haste * done[job]
        else:
            drift += _PROMISE * abs(done[job] - tiebreak.promised[job])
    for stage in range(len(tiebreak.days)):
        for job in range(len(done)):
            begin, end = tiebreak.days[stage, job, 0], tiebreak.days[stage, job, 1]
            is_on_its_day = begin < draft.arrival[stage + 1, job] <= end
            is_in_place = (
                is_on_its_day and draft.machine[stage, job] == tiebreak.machines[stage, job]
            )
            drift += 0.0 if is_in_place or math.isnan(begin) else _PROMISE * (end - begin)
    return last + drift


@step
def _accepts(walk: Floats, trial: float, rng: np.random.Generator) -> bool:
    worsening = trial - walk[_CURRENT]
    if worsening <= 1e-12 * abs(trial):
        return True
    if trial >= _OUT_OF_BOUNDS:
        return False
    if walk[_TEMPERATURE] == 0:
        walk[_TEMPERATURE] = _FIRST_TEMPERATURE * worsening
    accepts = rng.random() < math.exp(-worsening / walk[_TEMPERATURE])
    walk[_TEMPERATURE] *= 1 + _ADAPTATION * (walk[_TARGET] - accepts)
    return bool(accepts)


@step
def _below(count: int, rng: np.random.Generator) -> int:
    return int(rng.random() * count)


@step
def _other_place(place: int, length: int, rng: np.random.Generator) -> int:
    """Draw a place whose distance is as likely to be 1 to 10 as 10 to 100."""
    distance = min(int(math.pow(length, rng.random())), length - 1)
    if place + distance < length and (place < distance or rng.random() < 0.5):
        return place + distance
    return place - distance if place >= distance else (place + distance) % length


@step
def _move_in_sequence(timing: PlantTiming, sequence: Ints, rng: np.random.Generator) -> None:
    """Swap two jobs, or move one elsewhere: alone, or with the next ones of its group."""
    origin, draw = _below(len(sequence), rng), rng.random()
    target, length = _other_place(origin, len(sequence), rng), 1
    if draw < 0.3:
        sequence[origin], sequence[target] = sequence[target], sequence[origin]
        return
    if draw < 0.6 and timing.has_setups:
        group = timing.group[sequence[origin]]
        while origin + length < len(sequence) and timing.group[sequence[origin + length]] == group:
            length += 1
    for moved in range(length):
        if target < origin:
            shift(sequence, origin + moved, target + moved)
        else:
            shift(sequence, origin, min(target + length - 1, len(sequence) - 1))


@kernel
def _anneal_sequence(
    timing: PlantTiming,
    sequences: Ints,
    decoding: int,
    draft: Draft,
    scratch: Scratch,
    walk: Floats,
    tiebreak: Tiebreak,
    moves: int,
    rng: np.random.Generator,
) -> None:
    """The three `sequences` are the current one, a trial and the best."""
    current, trial, best = sequences[0], sequences[1], sequences[2]
    for _ in range(moves):
        copy(current, trial)
        if walk[_CURRENT] < math.inf:
            _move_in_sequence(timing, trial, rng)
        value = decoded_value(timing, trial, decoding, draft, scratch)
        score = _score(timing, draft, value, tiebreak)
        if _accepts(walk, score, rng):
            copy(trial, current)
            walk[_CURRENT] = score
            if score < walk[_BEST]:
                copy(trial, best)
                walk[_BEST] = score


@step
def _place_of(job: int, order: Ints, length: int) -> int:
    for place in range(length):
        if order[place] == job:
            return place
    return -1


@step
def _requeue(draft: Draft, stage: int, job: int) -> None:
    """Move a job to where its arrival puts it, among the others as they stand."""
    order, arrival = draft.order[stage], draft.arrival[stage]
    origin, ahead = _place_of(job, order, draft.length[stage]), 0
    if origin >= 0:
        for place in range(draft.length[stage]):
            ahead += arrival[order[place]] < arrival[job]
        shift(order, origin, ahead)


@step
def _put_beside(draft: Draft, stage: int, job: int, other: int, side: int) -> bool:
    """Put a job before another (−1), after it (1), or swap the two (0), if both are here."""
    order, length = draft.order[stage], draft.length[stage]
    origin, target = _place_of(job, order, length), _place_of(other, order, length)
    if origin < 0 or target < 0:
        return False
    if side == 0:
        order[origin], order[target] = other, job
    else:
        shift(order, origin, target + (side > 0) - (origin < target))
    return True


@step
def _copy_stages(source: Draft, target: Draft, first: int) -> None:
    for stage in range(first, len(source.order)):
        copy(source.order[stage], target.order[stage])
        copy(source.pinned[stage], target.pinned[stage])
        copy(source.machine[stage], target.machine[stage])
        copy(source.arrival[stage + 1], target.arrival[stage + 1])


@step
def _try_move(timing: PlantTiming, draft: Draft, scratch: Scratch, rng: np.random.Generator) -> int:
    """Change a run of stages, time the draft again, and return the first stage that changed."""
    stages = len(draft.order)
    stage = _below(stages, rng)
    for _ in range(stages):
        stage = stage if draft.length[stage] else (stage + 1) % stages
    if draft.length[stage] == 0:
        return stages
    order, length = draft.order[stage], draft.length[stage]
    origin = _below(length, rng)
    target = _other_place(origin, length, rng)
    job, other = order[origin], order[target]
    side = 0 if rng.random() < 0.3 else 1 if target > origin else -1
    first, last, draw = stage, stage, rng.random()
    machines = timing.machines.first[stage + 1] - timing.machines.first[stage]
    if draw < _PINNING and machines > 1 and not timing.is_plain:
        draft.pinned[stage, job] = timing.machines.first[stage] + _below(machines, rng)
        last = -1
    elif draw > 0.3:
        first = 0 if rng.random() < 0.6 else stage - _below(stage + 1, rng)
        last = stages - 1 if rng.random() < 0.6 else stage + _below(stages - stage, rng)
    follows_arrival = last < stages - 1 and rng.random() < 0.3
    for each in range(first, stages):
        if each <= last:
            draft.pinned[each, job] = draft.pinned[each, other] = ANY_MACHINE
        is_placed = each <= last and _put_beside(draft, each, job, other, side)
        if not is_placed and each > stage and (each <= last or follows_arrival):
            _requeue(draft, each, job)
            if side == 0:
                _requeue(draft, each, other)
        time_stage(timing, draft, each, scratch)
    return first


@kernel
def _anneal_stages(
    timing: PlantTiming,
    current: Draft,
    trial: Draft,
    best: Draft,
    scratch: Scratch,
    walk: Floats,
    tiebreak: Tiebreak,
    moves: int,
    rng: np.random.Generator,
) -> None:
    """`current` and `trial` are equal and timed, before and after."""
    if walk[_CURRENT] == math.inf:
        value = value_of(timing, current, scratch)
        walk[_CURRENT] = walk[_BEST] = _score(timing, current, value, tiebreak)
    for _ in range(moves):
        first = _try_move(timing, trial, scratch, rng)
        score = _score(timing, trial, value_of(timing, trial, scratch), tiebreak)
        if _accepts(walk, score, rng):
            _copy_stages(trial, current, first)
            walk[_CURRENT] = score
            if score < walk[_BEST] - 1e-12 * abs(score):
                _copy_stages(trial, best, 0)
                walk[_BEST] = score
        else:
            _copy_stages(current, trial, first)


class Stretch(NamedTuple):
    """How long to anneal, and the share of worsening moves to accept at first and at last."""

    share: float  # of what is left of the budget
    most: int  # moves
    hot: float
    cold: float


def anneal_sequence(
    search: PlantSearch,
    sequence: Ints,
    decoding: int,
    stretch: Stretch,
    tiebreak: Tiebreak | None = None,
) -> tuple[float, Ints]:
    """Search the orders of all the jobs under one decoding. Return the best score and order."""
    sequences, draft = np.tile(sequence, (3, 1)), search.decoded(sequence, decoding)
    walk, aim = np.array([math.inf, math.inf, 0.0, 0.0]), tiebreak or no_tiebreak()
    for moves, progress in batches(search, stretch.share, stretch.most):
        walk[_TARGET] = between(stretch.hot, stretch.cold, progress)
        _anneal_sequence(
            search.form, sequences, decoding, draft, search.scratch, walk, aim, moves, search.rng
        )
        if tiebreak is None and walk[_BEST] < search.best_value:
            search.offer_draft(search.decoded(sequences[2], decoding))
    return float(walk[_BEST]), sequences[2]


def anneal_stages(
    search: PlantSearch, draft: Draft, stretch: Stretch, tiebreak: Tiebreak | None = None
) -> tuple[float, Draft]:
    """Search each stage's own order, from a timed draft. Return the best score and draft."""
    current, trial, best = (copy_of(draft) for _ in range(3))
    walk, aim = np.array([math.inf, math.inf, 0.0, 0.0]), tiebreak or no_tiebreak()
    for moves, progress in batches(search, stretch.share, stretch.most):
        walk[_TARGET] = between(stretch.hot, stretch.cold, progress)
        _anneal_stages(
            search.form, current, trial, best, search.scratch, walk, aim, moves, search.rng
        )
        if tiebreak is None and walk[_BEST] < search.best_value:
            search.offer_draft(best)
    return float(walk[_BEST]), best
