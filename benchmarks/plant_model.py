"""A plant as PyJobShop's interval model, solved by CP-SAT on one thread."""

import itertools
import math

import numpy as np

import lefs
from benchmarks.models import Outcome
from lefs.plant.floor import Task
from lefs.plant.simulation import simulate


def pyjobshop(plant, seconds, objective):
    """The plant needs whole times, setups by pair if any, and no learning, releases or pauses.

    The hint is the plan of EDD, or for the makespan that of Palmer's rule. The value is that of
    CP-SAT's orders and machines in our own simulation, so it is never worse than CP-SAT's claim.
    """
    from pyjobshop import Model, ScheduledTask, Solution, SolveStatus

    shop, model, operations, tasks, modes = plant.shop, Model(), [], [], {}
    machines = [model.add_machine() for _ in plant.machines]
    for job, times in enumerate(shop.times.astype(int)):
        order = model.add_job(due_date=None if shop.due is None else int(shop.due[job]))
        for step, stage in enumerate(np.flatnonzero(times)):
            operations.append((job, stage))
            tasks.append(model.add_task(order))
            if step:
                model.add_end_before_start(*tasks[-2:])
            for machine in plant.machines_of(stage):
                modes[job, machine] = len(modes)
                model.add_mode(tasks[-1], machines[machine], int(times[stage]))
    pairs = itertools.permutations(zip(operations, tasks, strict=True), 2)
    for ((job, stage), first), ((other, its_stage), second) in pairs:
        if stage == its_stage and shop.setups is not None:
            setup = int(shop.setups[stage, shop.rules.group[job], shop.rules.group[other]])
            for machine in plant.machines_of(stage):
                model.add_setup_time(machines[machine], first, second, setup)
    model.set_objective(**{f"weight_{objective.replace('-', '_')}": 1})
    start = lefs.solve(plant, "palmer" if shop.due is None else "edd", objective=objective)
    hint = [
        ScheduledTask(modes[each.job, each.machine], [each.machine], *map(round, each[-2:]))
        for each in sorted(start.outcome.operations)
    ]
    found = model.solve(
        time_limit=seconds,
        display=False,
        num_workers=1,
        initial_solution=Solution(model.data(), hint),
        cp_model_probing_level=0,
    )
    value = math.nan
    if found.status in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        plan = [[] for _ in plant.stages]
        placed = zip(operations, found.best.tasks, strict=True)
        for (job, stage), task in sorted(placed, key=lambda each: each[1].start):
            plan[stage].append(Task(job, task.resources[0]))
        value = float(start.criterion.formula(simulate(plant, plan).finish, plant.on_clock))
        assert value <= found.objective
    return Outcome(value, found.lower_bound, found.status == SolveStatus.OPTIMAL, found.runtime)
