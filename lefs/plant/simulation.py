"""A plan's times, by a plain simulation. It is the specification, and rechecks every result."""

from typing import NamedTuple

import numpy as np

from lefs.model import Floats
from lefs.plant.floor import Kept, Plan, setups_after
from lefs.plant.plant import Plant
from lefs.plant.times import actual_times, learns


class Operation(NamedTuple):
    """`setup` and `work` are lengths of working time. The three moments are on the clock."""

    job: int
    stage: int
    machine: int
    setup: float
    work: float
    setup_start: float
    start: float
    finish: float


class Outcome(NamedTuple):
    """What a plan comes to."""

    operations: list[Operation]  # stage by stage, in each stage's order
    finish: Floats  # [job]: of its last operation, or its release if it has none
    worked: Floats  # [machine]: its working time until it is free


def starts_in_order(plant: Plant) -> bool:
    """Whether a stage must start its jobs in its order, so that none learns from a later one."""
    return learns(plant.shop) and not plant.shop.law.restarts


def simulate(plant: Plant, plan: Plan) -> Outcome:
    """Run each stage's kept tasks and then those of the plan, each as early as it can."""
    shop, floor, scale = plant.shop, plant.floor, plant.clock_per_work
    release = plant.on_the_clock("release")
    arrival = np.zeros(len(shop.jobs)) if release is None else release.copy()
    arrival[(floor.to_do != (shop.times > 0)).any(axis=1)] = 0  # it is in the shop already
    worked, setups = np.zeros(len(plant.machines)), list(floor.first_setups)
    operations, in_order = [], starts_in_order(plant)
    for stage, (kept, planned) in enumerate(zip(floor.kept, plan, strict=True)):
        tasks = [*kept, *(Kept(task, is_running=False) for task in planned)]
        jobs, machines = np.array([each.task for each in tasks], dtype=np.int64).reshape(-1, 2).T
        times, last_start = actual_times(shop, floor, stage, jobs, machines).tolist(), 0.0
        for place, ((job, machine), is_running, planned_start, replay) in enumerate(tasks):
            if place == len(kept):  # kept work on a broken machine must not hold the others up
                last_start = 0.0
            opening, work = plant.openings[machine], times[place]
            setup = 0.0 if is_running else float(setups[machine][job])
            turn = min(last_start, planned_start) if in_order and not is_running else 0.0
            ready = 0.0 if is_running else max(arrival[job], turn)
            if replay is not None:
                (setup, work), ready = replay, planned_start
            # In the machine's working time, its pauses do not exist.
            begun = max(worked[machine] + scale * setup, opening.worked(ready))
            worked[machine] = begun + scale * work
            start, finish = opening.begins(begun), opening.ends(begun, worked[machine])
            setup_start = opening.begins(max(begun - scale * setup, 0.0))
            operations.append(
                Operation(job, stage, machine, setup, work, setup_start, start, finish)
            )
            arrival[job], last_start = finish, max(start, last_start)
            if shop.setups is not None:
                setups[machine] = setups_after(shop, stage, shop.rules.group[job])
    return Outcome(operations, arrival, worked)


def nothing(plant: Plant) -> Plan:
    """Return the plan with no tasks. Its simulation runs the kept ones alone."""
    return ((),) * len(plant.stages)


def check_complete(plant: Plant, plan: Plan) -> None:
    """Stop at a plan that lacks an operation, has one twice, or has one on a foreign machine."""
    free = plant.floor.free
    for stage, tasks in enumerate(plan):
        is_whole = sorted(task.job for task in tasks) == np.flatnonzero(free[:, stage]).tolist()
        if not is_whole or any(plant.stage_of[task.machine] != stage for task in tasks):
            raise RuntimeError(f"the plan for {plant.stages[stage]} is not a plan of its jobs")
