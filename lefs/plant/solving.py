"""One run on a plant from start to end, and the simulation's check of what it found."""

import math
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from lefs.compiling.processes import rehearsed
from lefs.model import MAKESPAN, InputError, Ints, Objective
from lefs.model.arrays import frozen
from lefs.model.objectives import is_built_in
from lefs.paper.run import Watcher
from lefs.plant.auto import auto, break_ties, rehearse, with_share
from lefs.plant.bounds import lower_bound
from lefs.plant.decoding import Draft, draft_of, plan_of, retime
from lefs.plant.plant import Plant
from lefs.plant.result import PlantResult
from lefs.plant.run import PlantSearch, default_budget
from lefs.plant.simulation import Outcome, check_complete, nothing, simulate
from lefs.plant.steadiness import tidied
from lefs.plant.timing import plant_timing
from lefs.search import TOLERANCE, Method
from lefs.search.running import carry_out, concluded, run_method, table_overrun
from lefs.solver import Auto

# Of `auto`'s budget, for choosing among equally good plans:
_SHARE_FOR_TIES = 0.1  # the one that ends soonest
_SHARE_FOR_PROMISES = 0.3  # the one closest to an earlier plan


def _in_order_of_start(plant: Plant, outcome: Outcome) -> Ints:
    start = dict.fromkeys(np.flatnonzero(plant.floor.is_open).tolist(), (math.inf, 0))
    for place, operation in reversed(list(enumerate(outcome.operations))):
        start[operation.job] = operation.start, place
    return frozen(np.array(sorted(start, key=start.__getitem__), dtype=np.int64))


def _bound(search: PlantSearch) -> float:
    """Return a bound for every schedule: also for those that move what the user has frozen."""
    plant, objective = search.plant, search.objective
    if not any(plant.floor.kept):
        return lower_bound(plant, search.form, objective)
    plant = plant.at(plant.floor.unfrozen())
    return lower_bound(plant, plant_timing(plant, objective), objective)


def _standing_plan(plant: Plant, objective: Objective) -> Plant:
    """Return the plant with all of its earlier plan kept, if neither it nor the aim has changed."""
    previous = plant.floor.previous
    if (
        previous is None
        or previous.as_it_was is None
        or previous.history.objective not in (None, str(objective))
    ):
        return plant
    nothing_free = previous._replace(plan=nothing(plant), stands=True)
    return plant.at(replace(previous.as_it_was, previous=nothing_free))


def _share_for_ties(plant: Plant, objective: Objective, method: Method) -> float:
    if method.name != "auto":
        return 0.0
    if plant.floor.previous is not None:
        return _SHARE_FOR_PROMISES
    return 0.0 if objective == MAKESPAN else _SHARE_FOR_TIES


def _search(search: PlantSearch, method: Method, old: Draft | None) -> None:
    previous, has_choices = search.plant.floor.previous, search.form.visits.any()
    if old is not None:
        search.offer_draft(old)
    elif not has_choices:
        search.evaluate(search.best)
    if isinstance(method, Auto):
        bound = _bound(search)
        # A plan that stands has its own rounded times, which may be a little below that.
        if not (previous and previous.stands and bound > search.best_value):
            search.raise_bound(bound)
        if has_choices:
            auto(search, method)
    elif has_choices:
        run_method(method, search)


def _settled(
    search: PlantSearch, draft: Draft, method: Method, progress: bool
) -> tuple[Draft, bool]:
    """Choose among the plans that are as good as a draft. Also say whether Ctrl-C came."""
    second, drafts = search.continued(method), [draft]
    second.offer_draft(draft)  # for its progress to show

    def settle() -> None:
        drafts.append(break_ties(second, draft, search.best_value))

    stopped = carry_out(second, settle, method.title(), progress)
    search.charge(second.work)
    search.offer_draft(drafts[-1])  # it may be better by chance
    return drafts[-1], stopped == "interrupted"


def _chosen(search: PlantSearch, method: Method, share: float, progress: bool) -> tuple[Draft, str]:
    """Return the plan of a run that leaves a `share` of its budget for ties, and why it stopped."""
    previous = search.plant.floor.previous
    old = None if previous is None else draft_of(search.form, previous.plan)
    stopped = carry_out(search, lambda: _search(search, method, old), method.title(), progress)
    draft = search.best_draft
    if previous is not None and old is not None:
        old_value = retime(search.form, old, search.scratch)
        if old_value <= search.best_value + TOLERANCE / 100 * abs(old_value):
            draft = old
            if sum(map(len, previous.plan)) == search.form.visits.sum():  # no work is new
                return draft, stopped
    budget = (method.evaluations or math.inf) * getattr(method, "threads", 1)
    is_spent = search.work >= budget * search.shop.times.size
    if not share or is_spent or stopped == "interrupted":
        return draft, stopped
    rest = with_share(method, 1 - (1 - share) * search.share)
    draft, is_interrupted = _settled(search, draft, rest, progress)
    return draft, "interrupted" if is_interrupted else stopped


def solve_plant(
    plant: Plant,
    objective: Objective,
    method: Method,
    seed: int,
    start: Ints | None,
    progress: bool,
    watch: Watcher | None,
) -> PlantResult:
    """Run a method on a plant, under its default budget if it has no other."""
    if not is_built_in(objective):
        raise InputError(f"a plant takes the named objectives and their mixes, not {objective}")
    if method.name == "exact":
        raise InputError("the method exact proves only a line's optimum; for a plant, use auto")
    objective.check(plant.on_clock)
    plant.shop.ask_law_anew()
    if overrun := table_overrun(plant.shop, method.time_limit):
        raise InputError(f"{overrun}. A plant needs the table: allow more than twice that time")
    plant = _standing_plan(plant, objective)
    method.check_shop(plant.shop)
    if not (method.iterations or method.evaluations or method.time_limit):
        method = replace(method, **default_budget(plant, method))
    share = _share_for_ties(plant, objective, method)
    search = PlantSearch(plant, with_share(method, 1 - share), seed, start, objective)
    search.watch = watch
    with rehearsed(lambda: rehearse(search)) if isinstance(method, Auto) else nullcontext():
        draft, stopped = _chosen(search, method, share, progress)
    if isinstance(method, Auto) and plant.calendar is not None and stopped != "interrupted":
        draft = tidied(search, draft)
    # Trust no kernel and no method: the simulation times the best plan again.
    plan = plan_of(draft)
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
