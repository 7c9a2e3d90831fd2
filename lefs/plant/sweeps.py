"""Shorten a plain plant's makespan by forward-backward sweeps, one stage at a time.

A job's *head* at a stage is when it can arrive, and its *tail* is the longest chain of work that
must follow it. With both known, a change among a few neighbours in one stage's order is judged by
timing only those, and by matching the machines that are free last with the shortest tails. That is
about a hundred times quicker than timing the plant. Read backwards, a schedule is one too, so a
sweep's heads are the next sweep's tails.

This needs times that are the same in every order, no setups and no pauses.
"""

import math
from typing import NamedTuple

import numpy as np

from lefs.compiling import kernel, step
from lefs.kernels.laws import later
from lefs.kernels.moves import shift
from lefs.model import MAKESPAN, Floats, Ints
from lefs.plant.bounds import least_times
from lefs.plant.decoding import Draft, copy_of, sort_by
from lefs.plant.floor import ANY_MACHINE
from lefs.plant.pacing import batches, between
from lefs.plant.run import PlantSearch

_TRIES = 5  # at each place of each stage
_WIDER = 3  # a window has so many more places than its stage has machines
_COST_OF_STEP = 36  # table lookups, for each place of a window and each machine; there and back
_MOST_COST = 500_000_000  # of one sweep, which cannot be interrupted
# In mean operations, at first and at last:
_TEMPERATURES = 0.02, 0.002
_MARGINS = 2.4, 0.3  # chains this close to the makespan count against an order


class _Stages(NamedTuple):
    times: Floats  # [stage, job]
    first: Ints  # [stage]: its first machine
    free: Floats  # [machine]: when it can begin, rising within each stage


class _Space(NamedTuple):
    tails: Floats  # [stage, job], as `Draft.arrival` with time reversed
    machine_tails: Floats  # [place, machine]: those of the work from that place on, rising
    free: Floats  # [two rows, machine]
    window: Ints
    keys: Floats


class _Window(NamedTuple):
    """What the jobs of a few neighbouring places are judged by."""

    heads: Floats
    times: Floats
    tails: Floats
    machines: int
    threshold: float  # chains longer than this count


def _cost(search: PlantSearch) -> int:
    machines, length = np.diff(search.form.first), search.form.visits.sum(axis=1)
    return 1 + int(_COST_OF_STEP * (length * machines * (machines + _WIDER)).sum())


def applies(search: PlantSearch) -> bool:
    """Whether sweeps suit this run."""
    is_plain_makespan = search.form.is_plain and search.objective == MAKESPAN
    return is_plain_makespan and _cost(search) <= _MOST_COST


@step
def _put(free: Floats, machines: int, head: float, time: float) -> float:
    """Give an operation the machine that fits it best, keep `free` rising, and return its end."""
    chosen = 0
    for machine in range(1, machines):
        chosen += free[machine] <= head
    finish = carried = later(head, free[np.uint64(chosen)]) + time
    for machine in range(machines - 1):
        other = free[np.uint64(machine + (machine >= chosen))]
        free[machine], carried = min(other, carried), later(other, carried)
    free[machines - 1] = carried
    return finish


@step
def _excess(window: _Window, jobs: Ints, count: int, machine_tails: Floats, free: Floats) -> float:
    """Return the root of the summed squares by which chains through these jobs are too long."""
    trial, total = free[1], 0.0
    for machine in range(window.machines):
        trial[machine] = free[0, machine]
    for place in range(count):
        job = np.uint64(jobs[place])
        finish = _put(trial, window.machines, window.heads[job], window.times[job])
        total += later(finish + window.tails[job] - window.threshold, 0.0) ** 2
    for machine in range(window.machines):
        tail = machine_tails[np.uint64(window.machines - 1 - machine)]
        total += later(trial[machine] + tail - window.threshold, 0.0) ** 2
    return math.sqrt(total)


@step
def _improve(
    window: _Window,
    jobs: Ints,
    count: int,
    machine_tails: Floats,
    space: _Space,
    temperature: float,
    rng: np.random.Generator,
) -> None:
    """Try a few moves among the first `count` of these jobs."""
    trial, current = space.window, _excess(window, jobs, count, machine_tails, space.free)
    for attempt in range(_TRIES):
        for place in range(count):
            trial[place] = jobs[place]
        one, other = int(rng.random() * max(2, count // 2)), int(rng.random() * (count - 1))
        other += other >= one
        if attempt % 2:
            trial[one], trial[other] = trial[other], trial[one]
        elif rng.random() < 0.5:
            shift(trial, one, other)
        else:
            shift(trial, other, one)
        excess = _excess(window, trial, count, machine_tails, space.free)
        worsening = (excess - current) / temperature
        if worsening <= 0 or (worsening < 10 and rng.random() < math.exp(-worsening)):
            current = excess
            for place in range(count):
                jobs[place] = trial[place]


@step
def _find_machine_tails(
    order: Ints, length: int, times: Floats, from_start: Floats, machines: int, tails: Floats
) -> None:
    """Fill `tails` back from row `length`. `from_start` holds the jobs' tails with their times."""
    for place in range(length - 1, -1, -1):
        job = order[place]
        for machine in range(machines):
            tails[place, machine] = tails[place + 1, machine]
        _put(tails[place], machines, (from_start[job] - times[job]) * (1 + 1e-12), times[job])


@step
def _sweep(
    stages: _Stages,
    draft: Draft,
    space: _Space,
    forwards: bool,
    settings: tuple[float, float],
    rng: np.random.Generator,
) -> None:
    """Go through the stages in one direction, with the tails that the last sweep left."""
    threshold, temperature = settings
    heads, tails = (draft.arrival, space.tails) if forwards else (space.tails, draft.arrival)
    for turn in range(len(draft.order)):
        stage = turn if forwards else len(draft.order) - 1 - turn
        before, after = (stage, stage + 1) if forwards else (stage + 1, stage)
        order, length, times = draft.order[stage], draft.length[stage], stages.times[stage]
        first, machines = stages.first[stage], stages.first[stage + 1] - stages.first[stage]
        for job in range(len(times)):
            heads[after, job], space.keys[job] = heads[before, job], -tails[before, job]
        for place in range(length // 2):
            order[place], order[length - 1 - place] = order[length - 1 - place], order[place]
        sort_by(space.keys, order, length)
        for machine in range(machines):
            space.free[0, machine] = stages.free[first + machine] * forwards
            space.machine_tails[length, machine] = stages.free[first + machine] * (not forwards)
        _find_machine_tails(order, length, times, tails[before], machines, space.machine_tails)
        window = _Window(heads[before], times, tails[after], machines, threshold)
        for place in range(length):
            count = min(machines + _WIDER, length - place)
            if count > 1:
                machine_tails = space.machine_tails[place + count]
                _improve(window, order[place:], count, machine_tails, space, temperature, rng)
            job = order[place]
            heads[after, job] = _put(space.free[0], machines, heads[before, job], times[job])


@step
def _longest(heads: Floats, tails: Floats) -> float:
    longest = 0.0
    for job in range(heads.shape[1]):
        longest = later(longest, heads[0, job] + tails[0, job])
    return longest


@kernel
def _there_and_back(
    stages: _Stages,
    draft: Draft,
    space: _Space,
    settings: tuple[float, float],
    rng: np.random.Generator,
) -> float:
    """Sweep backwards and then forwards, and return the makespan."""
    margin, temperature = settings
    makespan = draft.arrival[-1].max()
    for forwards in (False, True):
        _sweep(stages, draft, space, forwards, (makespan - margin, temperature), rng)
        makespan = draft.arrival[-1].max() if forwards else _longest(draft.arrival, space.tails)
    return float(makespan)


def sweep(search: PlantSearch, draft: Draft, share: float, most: int) -> None:
    """Improve a timed draft by at most so many sweeps, or for a share of the remaining budget."""
    timing, draft = search.form, copy_of(draft)
    times, first = least_times(search.plant, timing).T.copy(), timing.first.astype(int)
    by_stage = np.split(timing.machines["worked"], first[1:-1])
    free = np.concatenate([np.sort(each) for each in by_stage])
    stages, mean = _Stages(times, first, free), float(times[timing.visits].mean()) or 1.0
    jobs, widest = times.shape[1], np.diff(first).max()
    space = _Space(
        tails=np.zeros(draft.arrival.shape),
        machine_tails=np.zeros((jobs + 1, widest)),
        free=np.zeros((2, widest)),
        window=np.zeros(widest + _WIDER, dtype=np.int64),
        keys=np.zeros(jobs),
    )
    draft.pinned[:] = ANY_MACHINE
    evaluations = _cost(search) / (search.cost * search.shop.times.size)
    for count, progress in batches(search, share, most, evaluations):
        settings = mean * between(*_MARGINS, progress), mean * between(*_TEMPERATURES, progress)
        for _ in range(count):
            if _there_and_back(stages, draft, space, settings, search.rng) < search.best_value:
                search.offer_draft(copy_of(draft))
