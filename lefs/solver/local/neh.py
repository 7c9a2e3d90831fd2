"""Nawaz, Enscore and Ham's construction: insert the jobs one by one, where each fits best."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.kernels import BlackBox, Traits, WithCosts, cost_moves, evaluate
from lefs.kernels.moves import Scratch, new_scratch, reinsert, shift
from lefs.model import Instance, Ints
from lefs.search import Method, Search
from lefs.solver.turns import Steps, complete

_CALL = 6000  # what a call from Python costs, in lookups
_LONGEST_CALL = 20  # chunks of work
_FIRST = {  # which jobs come first; under any other objective, each priority is tried
    "makespan": "longest",
    "total-completion": "shortest",
    "weighted-completion": "shortest for its weight",
    "total-tardiness": "due",
    "weighted-tardiness": "due",
    "max-lateness": "due",
    "max-tardiness": "due",
    "tardy-jobs": "due",
}


def insertion_cost(search: Search, size: int) -> int:
    """Return the most operations that it takes to try one job at every place among `size`."""
    passes = 2 if search.traits.allow(Traits.REVERSIBLE) else size // 2 + 2
    return passes * size * len(search.shop.machines)


def _move_by_trial(search: Search, order: Ints, jobs: Ints) -> float:
    """Evaluate every place in full, for a law or an objective of which nothing is known."""
    value, places = np.inf, np.arange(len(order))
    for job in jobs:
        origin = int((order == job).argmax())
        targets = np.append(origin, np.delete(places, origin))[:, None]  # a tie leaves it in place
        others = np.append(np.delete(order, origin), job)
        trials = np.where(places == targets, job, others[places - (places > targets)])
        values = search.evaluate(trials, check=False)
        order[:], value = trials[values.argmin()], values.min()
    return float(value)


def _move_in_steps(
    search: Search, timing: WithCosts, order: Ints, job: int, scratch: Scratch
) -> float:
    """Move one job in a large shop, with a look at the clock between its places."""
    origin, value = int((order == job).argmax()), float(evaluate(timing, order[None])[0])
    machines, place = len(search.shop.machines), origin
    at_once = max(10, _LONGEST_CALL * search.chunk // (len(order) * machines))
    shift(order, origin, 0)
    for first in range(0, len(order), at_once):
        span = first, min(first + at_once, len(order))
        better, found, steps = cost_moves.try_places(timing, order, span, value, scratch)
        search.charge(steps * machines, overhead=3 * _CALL + 6 * steps)
        if better >= 0:
            place, value = better, found
        if not search.goes_on():
            break
    shift(order, 0, place)
    return value


def move_jobs(
    search: Search, order: Ints, jobs: Ints, scratch: Scratch, *, first_of_ties: bool = False
) -> float:
    """Move each of `jobs` to its best place, count the work, and return the value."""
    timing, machines = search.timing, len(search.shop.machines)
    if isinstance(timing, BlackBox):
        return _move_by_trial(search, order, jobs)
    if isinstance(timing, WithCosts):
        if insertion_cost(search, len(order)) > _LONGEST_CALL * search.chunk:
            for job in jobs:
                value = _move_in_steps(search, timing, order, job, scratch)
            return value
        value, steps = cost_moves.reinsert(timing, order, jobs, scratch)
        search.charge(steps * machines, overhead=3 * _CALL + 6 * steps)
        return value
    makespan, moves = reinsert(timing, order, jobs, first_of_ties, scratch)
    refreshing = 2 * (moves + 1) * len(order) * machines
    search.charge(len(jobs) * insertion_cost(search, len(order)) + refreshing, overhead=_CALL)
    return makespan


def insert_from(
    search: Search, order: Ints, placed: int, scratch: Scratch, *, first_of_ties: bool = False
) -> Steps[float]:
    """Insert each job after the first `placed` among those before it. Return the value.

    If the objective needs all the jobs, each is moved within the whole sequence instead.
    """
    value, in_parts = np.inf, search.traits.allow(Traits.PARTIAL_SEQUENCES)
    for size, job in enumerate(order[placed:, None].copy(), placed + 1):
        part = order[:size] if in_parts else order
        value = move_jobs(search, part, job, scratch, first_of_ties=first_of_ties)
        if len(part) == len(order):
            search.offer(order, value)
        yield
    return value


def starting_order(search: Search) -> Ints:
    """Return the jobs in the order that suits the objective, as a first schedule."""
    shop, time = search.shop, search.shop.times.sum(axis=1)
    keys = {"longest": -time, "shortest": time, "due": shop.due, "released": shop.release}
    with np.errstate(all="ignore"):  # a job of no weight sorts last
        keys["shortest for its weight"] = time if shop.weights is None else time / shop.weights
    if priority := _FIRST.get(str(search.objective)):
        keys = {priority: keys[priority], "released": shop.release if shop.latest_release else None}
    orders = np.argsort([key for key in keys.values() if key is not None], kind="stable")
    return np.array(orders[search.evaluate(orders, check=False).argmin()])


def construct(search: Search, *, first_of_ties: bool = False) -> Steps[None]:
    """Offer NEH's sequence. Stopped early, offer it as far as it got.

    The published NEH takes the first of tied places. The searches that start from here take the
    last, on which their stored results rest. So does any other objective, or a shop with releases:
    there the starting order is itself a good schedule, and a tie should not undo it.
    """
    order = starting_order(search)
    for _ in insert_from(search, order, 0, new_scratch(search.timing), first_of_ties=first_of_ties):
        if not search.goes_on():
            search.offer(order)
        yield


@dataclass(frozen=True, kw_only=True, repr=False)
class NEH(Method):
    """The NEH heuristic, from a starting order that suits the objective. Nothing is random."""

    name = "neh"

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return {}

    def run(self, search: Search) -> None:
        complete(search, construct(search, first_of_ties=True))
