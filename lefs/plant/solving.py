"""One run on a plant from start to end, and the simulation's check of what it found."""

import math
from dataclasses import replace

import numpy as np

from lefs.model import InputError, Ints, Objective
from lefs.model.arrays import frozen
from lefs.model.objectives import is_built_in
from lefs.plant.auto import auto
from lefs.plant.bounds import lower_bound
from lefs.plant.decoding import plan_of
from lefs.plant.plant import Plant
from lefs.plant.result import PlantResult
from lefs.plant.run import PlantSearch, default_budget
from lefs.plant.simulation import Outcome, check_complete, simulate
from lefs.search import Method
from lefs.search.running import carry_out, concluded


def _in_order_of_start(plant: Plant, outcome: Outcome) -> Ints:
    start = dict.fromkeys(np.flatnonzero(plant.floor.is_open).tolist(), (math.inf, 0))
    for place, operation in reversed(list(enumerate(outcome.operations))):
        start[operation.job] = operation.start, place
    return frozen(np.array(sorted(start, key=start.__getitem__), dtype=np.int64))


def solve_plant(
    plant: Plant,
    objective: Objective,
    method: Method,
    seed: int,
    start: Ints | None,
    progress: bool,
) -> PlantResult:
    """Run a method on a plant, under its default budget if it has no other."""
    if not is_built_in(objective):
        raise InputError(f"a plant takes the named objectives and their mixes, not {objective}")
    if method.name == "exact":
        raise InputError("the method exact proves only a line's optimum; for a plant, use auto")
    objective.check(plant.on_clock)
    plant.shop.ask_law_anew()
    method.check_shop(plant.shop)
    is_auto = method.name == "auto"
    if not (method.iterations or method.evaluations or method.time_limit):
        method = replace(method, **default_budget(plant, method))
    search = PlantSearch(plant, method, seed, start, objective)

    def work() -> None:
        if is_auto:
            search.raise_bound(lower_bound(plant, search.form, objective))
            auto(search, method)
        else:
            method.run(search)

    stopped = carry_out(search, work, method.title(), progress)
    # Trust no kernel and no method: the simulation times the best plan again.
    plan = plan_of(search.best_draft)
    check_complete(plant, plan)
    outcome = simulate(plant, plan)
    finish = outcome.finish[plant.floor.is_open]
    value, end = float(objective.formula(finish, plant.on_clock)), float(finish.max())
    return PlantResult(
        plant.shop,
        method.title(),
        _in_order_of_start(plant, outcome),
        end,
        **concluded(search, value, search.form.terms.rounding(end), stopped),
        plant=plant,
        plan=plan,
        outcome=outcome,
        own_order_finish=search.finish_of(search.decoded(np.arange(len(plant.jobs)))),
    )
