"""Lower bounds that hold for every schedule of a plant: by job, and by stage.

Both give each operation its least time under the law, and leave setups out. They assume only that
work which reaches a machine later never ends sooner, which holds under any calendar.
"""

import numpy as np

from lefs.kernels.laws import ByPosition
from lefs.model import Floats, Objective
from lefs.model.objectives import Named
from lefs.plant.plant import Plant
from lefs.plant.times import by_pieces, pieces_left
from lefs.plant.timing import PlantTiming

# These weigh all jobs alike and are convex, so they are least if jobs end in order of due date.
_BY_RANK = {"makespan", "total-completion", "total-tardiness", "max-lateness", "max-tardiness"}


def least_times(plant: Plant, timing: PlantTiming) -> Floats:
    """Return the least that each `[job, stage]` takes in any plan; 0 if no search places it."""
    shop, floor, least = plant.shop, plant.floor, np.zeros(plant.shop.times.shape)
    for stage, jobs in enumerate(map(np.flatnonzero, timing.visits)):
        if len(jobs) == 0:
            continue
        if isinstance(timing.inner, ByPosition):
            positions = None if timing.restarts else len(jobs)
            times = timing.inner.table[:positions, jobs, stage]
        else:  # after none of its group, or after all the others
            pieces = pieces_left(shop, floor)[:, stage]
            others = (np.bincount(shop.rules.group, pieces)[shop.rules.group] - pieces)[jobs].clip(
                0
            )
            ends = [by_pieces(shop, floor, stage, jobs, before) for before in (0 * others, others)]
            times = plant.clock_per_work * np.array(ends)
        least[jobs, stage] = times.min(axis=0)
    return least


def _arrivals(plant: Plant, timing: PlantTiming, least: Floats) -> Floats:
    """Return when each job could reach each stage, and the end, if it had the plant to itself."""
    arrival = np.tile(timing.arrival, (len(plant.stages) + 1, 1))
    for stage, jobs in enumerate(map(np.flatnonzero, timing.visits)):
        arrival[stage + 1] = arrival[stage]
        arrival[stage + 1, jobs] = np.inf
        machines = plant.machines_of(stage)
        for opening, free in {(plant.openings[k], timing.machines["worked"][k]) for k in machines}:
            for job in jobs.tolist():
                begun = max(free, opening.worked(arrival[stage, job]))
                finish = opening.ends(begun, begun + least[job, stage])
                arrival[stage + 1, job] = min(arrival[stage + 1, job], finish)
    return arrival


def _time_to_do(
    plant: Plant, timing: PlantTiming, stage: int, since: float, work: Floats
) -> Floats:
    """Return when a stage's machines could have done each amount of work between them."""
    machines = [(plant.openings[k], timing.machines["worked"][k]) for k in plant.machines_of(stage)]
    begun = [(opening, max(free, opening.worked(since))) for opening, free in machines]
    until = min(opening.ends(first, first + work[-1]) for opening, first in begun)
    spans = np.vstack([each.spans(until).clip(min=each.begins(first)) for each, first in begun])
    spans = spans[spans[:, 1] > spans[:, 0]]
    if len(spans) == 0:
        return np.full(len(work), since)
    edges = np.argsort(spans.ravel(), kind="stable")
    moments, open_after = spans.ravel()[edges], np.cumsum(np.where(edges % 2, -1, 1))
    done = np.concatenate([[0], np.cumsum(np.diff(moments) * open_after[:-1])])
    if plant.pauses:  # rounding must not carry the work over a weekend
        work = work - len(machines) * 2 * plant.openings[0].rounding
    last = (np.searchsorted(done, work) - 1).clip(0, len(done) - 2)
    ends = moments[last] + (work - done[last]) / np.maximum(open_after[last], 1)
    return np.asarray(np.minimum(ends, moments[last + 1]))


def _by_rank(plant: Plant, timing: PlantTiming, least: Floats, arrival: Floats) -> Floats:
    """Return the earliest that the first job could be done, and the second, and so on."""
    earliest = np.sort(arrival[-1, timing.counted])
    for stage, jobs in enumerate(map(np.flatnonzero, timing.visits)):
        if len(jobs) == 0:
            continue
        heads = np.sort(arrival[stage, jobs])
        tails = np.sort(least[jobs, stage + 1 :].sum(axis=1))
        work = np.cumsum(np.sort(least[jobs, stage]))
        ends = _time_to_do(plant, timing, stage, heads[0], work) + tails[0]
        # Each machine in use waits for a first job, and sends a last one on.
        used = np.arange(1, min(len(jobs), len(plant.machines_of(stage))) + 1)
        spread = (np.cumsum(heads + tails)[: len(used)] + work[-1]) / used
        ends[-1] = max(ends[-1], spread.min())
        earliest[-len(jobs) :] = np.maximum(earliest[-len(jobs) :], ends)
    return earliest


def lower_bound(plant: Plant, timing: PlantTiming, objective: Objective) -> float:
    """Return a value that no schedule is below."""
    shop, least = plant.on_clock, least_times(plant, timing)
    arrival = _arrivals(plant, timing, least)
    alone, ranked = arrival[-1, timing.counted], np.empty(len(shop.jobs))
    by_date = np.argsort(alone if shop.due is None else shop.due, kind="stable")
    ranked[by_date] = _by_rank(plant, timing, least, arrival)
    total = 0.0
    for part, weight in objective.parts():
        if isinstance(part, Named):  # the others may fall as a job ends later, but never below 0
            ends = [alone, ranked] if part.name in _BY_RANK else [alone]
            total += weight * max(float(part.formula(each, shop)) for each in ends)
    return total
