"""Which searches `auto` runs on a plant, and for how long."""

from dataclasses import replace

import numpy as np

from lefs.model import Ints
from lefs.plant import sweeps
from lefs.plant.annealing.listing import Listing, draft_from, listing_of
from lefs.plant.annealing.moves import ONE_ORDER, OWN_MACHINES, OWN_ORDERS
from lefs.plant.annealing.stretches import Found, Stretch, anneal
from lefs.plant.annealing.ties import Tiebreak
from lefs.plant.annealing.walk import go_on, new_walk
from lefs.plant.decoding import SAME_ORDER, Draft, draft_of, retime
from lefs.plant.plant import Plant
from lefs.plant.run import PlantSearch
from lefs.plant.starts import starting_orders
from lefs.plant.steadiness import ceiling_of, put_back
from lefs.search import Method
from lefs.search.running import run
from lefs.solver import Auto
from lefs.solver.rehearsal import first_jobs
from lefs.solver.team import together

_LINE_SHARE = 0.5
_LINE_EVALUATIONS = 4  # in the time of one of the plant's
_SWEEPS = 300  # at most in a round, for each job
_ONE_ORDER = Stretch(ONE_ORDER, share=0.55, hot=0.14, cold=0.028, chains=6, survivors=3)
_OWN_ORDERS = Stretch(OWN_ORDERS, share=0.75, hot=0.026, cold=0.002, chains=3)
_ANEW = Stretch(OWN_ORDERS, share=0.85, hot=0.12, cold=0.018, chains=6, length=100)
_OWN_MACHINES = Stretch(OWN_MACHINES, share=1.0, hot=0.005, cold=0.001)


def with_share(method: Method, share: float) -> Method:
    """Return a method with a share of its limits on evaluations and on time."""
    evaluations = method.evaluations and max(round(method.evaluations * share), 1)
    return replace(
        method, evaluations=evaluations, time_limit=method.time_limit and method.time_limit * share
    )


def _is_a_line(search: PlantSearch) -> bool:
    """Whether one order for all stages gives the very times that the shop has as a line."""
    plant = search.plant
    is_single = len(plant.machines) == len(plant.stages)
    return is_single and bool(plant.floor.free.all()) and not (plant.pauses or plant.is_resumed)


def _line_order(search: PlantSearch, method: Method) -> Ints:
    """Give the line's own solver a share of the budget. It is quicker, and proves small shops."""
    of_line = with_share(method, _LINE_SHARE)
    if of_line.evaluations:
        of_line = replace(of_line, evaluations=of_line.evaluations * _LINE_EVALUATIONS)
    result = run(search.shop, search.objective, of_line, search.seed, search.best, progress=False)
    spent = min(result.evaluations // _LINE_EVALUATIONS, search.evaluations_left - 1)
    search.charge(int(max(spent, 0)) * search.shop.times.size)
    if result.interrupted:
        search.stop("interrupted")
    return result.sequence


def _in_one_order(search: PlantSearch, order: Ints) -> Listing:
    return listing_of(search.decoded(order, SAME_ORDER), np.argsort(order))


def _by_finish(draft: Draft) -> Listing:
    return listing_of(draft, draft.arrival[-1])


def _round(search: PlantSearch, start: Ints, *, is_first: bool) -> None:
    """Search one order for all stages, then each stage's own, and then the machines too.

    Where there is time for more rounds, they free the stages' orders from the start.
    """
    if sweeps.applies(search):
        sweeps.sweep(search, search.decoded(start), 0.97, _SWEEPS * len(start))
        anneal(search, [_by_finish(search.best_draft)], _OWN_MACHINES)
        return
    found = anneal(search, [_in_one_order(search, start)], _ONE_ORDER if is_first else _ANEW)
    for stretch in (_OWN_ORDERS, _OWN_MACHINES) if is_first else (_OWN_MACHINES,):
        if is_first and search.best_value < found[0].score:  # a rule's, or another thread's
            found.insert(0, Found(search.best_value, _by_finish(search.best_draft)))
        found = anneal(search, [each.listing for each in found], stretch)


def _rounds(search: PlantSearch, line_method: Method | None) -> None:
    """Start from the best of some rules, and repeat rounds of annealing until the budget ends."""
    for order in starting_orders(search.plant, search.form.arrival):
        search.evaluate(order)
    if line_method is not None and _is_a_line(search) and search.goes_on():
        search.offer_draft(search.decoded(_line_order(search, line_method), SAME_ORDER))
    start = np.array(search.best)
    for iteration in search.iterations():
        _round(search, start, is_first=iteration == 1)


def auto(search: PlantSearch, method: Auto) -> None:
    """Run the rounds on each thread. All free the stages' orders from the best that any has."""
    together(
        search,
        method.threads,
        lambda first: _rounds(first, replace(method, threads=1)),
        lambda other: _rounds(other, None),
        is_timed=method.time_limit is not None,
    )


def rehearse(search: PlantSearch) -> None:
    """Call each kernel that `auto` needs for this plant, on a few of its jobs."""
    small = Plant(first_jobs(search.shop), search.plant.counts)
    trial = PlantSearch(small, Auto(evaluations=1000), 0, None, search.objective)
    trial.offer_draft(draft := trial.decoded(trial.best))
    walk = new_walk(trial.form, _by_finish(draft), ONE_ORDER, Tiebreak())
    go_on(trial.form, walk, trial.scratch, 1, 0.0, trial.rng)
    if sweeps.applies(search):
        sweeps.sweep(trial, draft, 1.0, 1)


def break_ties(search: PlantSearch, draft: Draft, value: float) -> Draft:
    """Return a draft of no higher value that ends sooner, and is closer to any earlier plan."""
    if not search.form.visits.any():
        return draft
    tiebreak = Tiebreak(ceiling_of(value), promised=np.full(len(search.best), np.nan))
    if (previous := search.plant.floor.previous) is not None:
        days, haste = previous.days.reshape(-1, 2).copy(), 1 / len(search.best)
        machines = draft_of(search.form, previous.plan).pinned.ravel()
        tiebreak = Tiebreak(tiebreak.ceiling, previous.finish, haste, days, machines)
        draft = put_back(search, draft, value)
    polish = _OWN_MACHINES._replace(hot=_OWN_ORDERS.hot)
    found = anneal(search, [_by_finish(draft)], polish._replace(share=0.2), tiebreak)
    one_order = _in_one_order(search, np.argsort(draft.arrival[-1], kind="stable"))
    found += anneal(search, [one_order], _ONE_ORDER, tiebreak)
    for stretch in (_OWN_ORDERS._replace(share=0.5, chains=1), polish):
        best = min(found, key=lambda each: each.score)
        found += anneal(search, [best.listing], stretch, tiebreak)
    best = min(found, key=lambda each: each.score)
    settled = draft_from(search.form, best.listing)
    return settled if retime(search.form, settled, search.scratch) <= tiebreak.ceiling else draft
