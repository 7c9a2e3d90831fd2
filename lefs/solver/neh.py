"""Nawaz, Enscore and Ham's construction: insert the jobs, longest first, where each fits best."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.model._arrays import Ints
from lefs.model.evaluation import evaluate
from lefs.model.instance import Instance
from lefs.search.method import Method
from lefs.search.search import Search
from lefs.solver._moves import Scratch, new_scratch, reinsert
from lefs.solver._steps import Steps, charge, complete

_CALL = 6000  # what a call from Python costs, in lookups


def insertion_cost(search: Search, size: int) -> int:
    """Return the operations that it takes to try one job at every place among `size`."""
    passes = 2 if search._law.is_positional() else size // 2 + 2
    return passes * size * len(search.shop.machines)


def move_jobs(
    search: Search, order: Ints, jobs: Ints, scratch: Scratch, *, first_of_ties: bool = False
) -> float:
    """Move each of `jobs` to its best place, count the work, and return the makespan."""
    makespan, moves = reinsert(search._law, order, jobs, first_of_ties, scratch)
    search._operations += len(jobs) * insertion_cost(search, len(order))
    search._operations += 2 * (moves + 1) * len(order) * len(search.shop.machines)
    charge(search, _CALL)
    return makespan


def insert_from(
    search: Search, order: Ints, placed: int, scratch: Scratch, *, first_of_ties: bool = False
) -> Steps[float]:
    """Insert each job after the first `placed` among those before it. Return the makespan."""
    makespan = np.inf
    for size in range(placed + 1, len(order) + 1):
        last = order[size - 1 : size].copy()
        makespan = move_jobs(search, order[:size], last, scratch, first_of_ties=first_of_ties)
        if size == len(order):
            search._offer(order, makespan)
        yield
    return makespan


def longest_first(search: Search) -> Ints:
    """Return the jobs by falling total time, as a first schedule that costs nothing."""
    order = np.argsort(-search.shop.times.sum(axis=1), kind="stable")
    search._evaluate(order[None])
    return order


def construct(search: Search, *, first_of_ties: bool = False) -> Steps[None]:
    """Offer NEH's sequence. Stopped early, offer it as far as it got.

    The published NEH takes the first of tied places. The searches that start from here take the
    last, on which their stored results rest.
    """
    order = longest_first(search)
    for _ in insert_from(search, order, 0, new_scratch(search._law), first_of_ties=first_of_ties):
        if search._exhausted():
            search._offer(order, evaluate(search._law, order[None])[0])
        yield


@dataclass(frozen=True, kw_only=True, repr=False)
class NEH(Method):
    """The NEH heuristic. A job takes the first of tied places, and nothing is random."""

    name = "neh"

    def _default_budget(self, shop: Instance) -> dict[str, Any]:
        return {}

    def _run(self, search: Search) -> None:
        complete(search, construct(search, first_of_ties=True))
