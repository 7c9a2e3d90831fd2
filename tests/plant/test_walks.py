"""Each shortcut of the annealing, against the plain simulation, on random mixes of everything."""

import math
import warnings
from datetime import timedelta

import numpy as np
import pytest
from plants import OBJECTIVES, START, random_case

import lefs
from lefs.plant.annealing.listing import Listing, draft_from, listing_of, regret, regroup
from lefs.plant.annealing.moves import ONE_ORDER, OWN_MACHINES, OWN_ORDERS
from lefs.plant.annealing.ties import Tiebreak
from lefs.plant.annealing.walk import go_on, new_walk
from lefs.plant.decoding import SAME_ORDER, plan_of, retime
from lefs.plant.run import PlantSearch
from lefs.plant.simulation import check_complete, simulate


def plant_of(seed):
    """Return a random plant. Every other dated one is under way, with some of its work frozen."""
    plant = random_case(seed, most_jobs=12).plant
    if plant.calendar is None or seed % 2:
        return plant
    first = lefs.solve(plant, "spt")
    now = START + timedelta(hours=int(first.makespan / 3))
    with warnings.catch_warnings(action="ignore", category=lefs.io.ReadWarning):
        return lefs.resume(plant, first, start=now, freeze=[0, "3h"][seed % 4 // 2])


def search_of(plant, objective):
    objective = lefs.objectives.as_objective(objective)
    return PlantSearch(plant, lefs.Auto(evaluations=1), 0, None, objective)


def walk_of(search, freedom):
    order = search.rng.permutation(len(search.best))
    start = listing_of(search.decoded(order, SAME_ORDER), np.argsort(order))
    return new_walk(search.form, start, freedom, Tiebreak())


def simulated(search, listing):
    """Return the finish of each listed operation, and the value, as the simulation has them."""
    plant, draft = search.plant, draft_from(search.form, listing)
    retime(search.form, draft, search.scratch)
    check_complete(plant, plan_of(draft))
    outcome = simulate(plant, plan_of(draft))
    finish = {each.stage * len(plant.jobs) + each.job: each.finish for each in outcome.operations}
    value = search.objective.formula(outcome.finish[plant.floor.is_open], plant.on_clock)
    return np.array([finish[each] for each in listing.order]), value


@pytest.mark.parametrize("first", range(0, 150, 50))
def test_a_walk_always_holds_the_times_that_the_simulation_gives(first):
    frozen = 0
    for seed in range(first, first + 50):
        search = search_of(plant_of(seed), OBJECTIVES[seed % len(OBJECTIVES)])
        if not search.form.visits.any():
            continue
        frozen += any(search.plant.floor.kept)
        walk = walk_of(search, [ONE_ORDER, OWN_ORDERS, OWN_MACHINES][seed % 3])
        for work in (0, 300, 3000):
            go_on(search.form, walk, search.scratch, work, 0.2, search.rng)
            for listing, field in ((walk.current, "value"), (walk.best, "best")):
                finish, value = simulated(search, listing)
                assert listing.slots["finish"][listing.order] == pytest.approx(finish), seed
                assert walk.state[field][0] == pytest.approx(value, abs=1e-7), seed
    assert frozen > 3


def test_regrouping_keeps_the_plan_and_a_common_order_stays_one():
    for seed in range(30):
        search = search_of(random_case(seed, most_jobs=12).plant, "total-completion")
        jobs, free, common = (
            len(search.best),
            walk_of(search, OWN_ORDERS),
            walk_of(search, ONE_ORDER),
        )
        for walk in (free, common):
            go_on(search.form, walk, search.scratch, 2000, 0.3, search.rng)
        listed = common.current.order % jobs
        assert np.count_nonzero(listed[1:] != listed[:-1]) == len(set(listed)) - 1
        before = draft_from(search.form, free.current)
        regroup(search.form, free.current.order, free.last, free.keys)
        assert np.array_equal(draft_from(search.form, free.current).order, before.order)
        for job in range(jobs):
            own = free.current.order[free.current.order % jobs == job]
            assert own.tolist() == sorted(own)


@pytest.mark.parametrize("objective", ["weighted-tardiness", "total-completion"])
def test_regrets_add_up_to_the_change_and_none_is_negative_after_it(objective):
    checked = 0
    for seed in range(60):
        case = random_case(seed, most_jobs=12, dated=False)
        search = search_of(case.plant, objective)
        walk = walk_of(search, OWN_MACHINES)
        go_on(search.form, walk, search.scratch, 0, 0.0, search.rng)
        order, old = walk.current.order, walk.current.slots
        # The change: the first operation takes the first machine of its stage, or the last.
        machines = search.plant.machines_of(order[0] // len(search.best))
        changed = Listing(order, old.copy())
        changed.slots["machine"][order[0]] = machines[
            -(old["machine"][order[0]] == machines[0]).item()
        ]
        finish, value = simulated(search, changed)
        new = old.copy()
        new["finish"][order] = new["level"][order] = finish
        shares = np.array([regret(search.form, walk.links, old, new, each) for each in order])
        assert shares.sum() == pytest.approx(value - walk.state["value"][0], abs=1e-7), seed
        if case.law == "none":
            later_stages = order // len(search.best) > order[0] // len(search.best)
            assert shares[later_stages].min(initial=math.inf) > -1e-9, seed
            checked += shares[later_stages].any()
    assert checked
