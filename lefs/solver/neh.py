"""Nawaz, Enscore and Ham's construction: insert the jobs, longest first, where each fits best."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.kernels import is_positional
from lefs.kernels.moves import Scratch, new_scratch, reinsert
from lefs.model import Instance, Ints
from lefs.search import Method, Search
from lefs.solver._turns import Steps, complete

_CALL = 6000  # what a call from Python costs, in lookups


def insertion_cost(search: Search, size: int) -> int:
    """Return the operations that it takes to try one job at every place among `size`."""
    passes = 2 if is_positional(search.timing) else size // 2 + 2
    return passes * size * len(search.shop.machines)


def move_jobs(
    search: Search, order: Ints, jobs: Ints, scratch: Scratch, *, first_of_ties: bool = False
) -> float:
    """Move each of `jobs` to its best place, count the work, and return the makespan."""
    makespan, moves = reinsert(search.timing, order, jobs, first_of_ties, scratch)
    refreshing = 2 * (moves + 1) * len(order) * len(search.shop.machines)
    search.charge(len(jobs) * insertion_cost(search, len(order)) + refreshing, overhead=_CALL)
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
            search.offer(order, makespan)
        yield
    return makespan


def longest_first(search: Search) -> Ints:
    """Return the jobs by falling total time, as a first schedule that costs nothing."""
    order = np.argsort(-search.shop.times.sum(axis=1), kind="stable")
    search.evaluate(order[None], check=False)
    return order


def construct(search: Search, *, first_of_ties: bool = False) -> Steps[None]:
    """Offer NEH's sequence. Stopped early, offer it as far as it got.

    The published NEH takes the first of tied places. The searches that start from here take the
    last, on which their stored results rest.
    """
    order = longest_first(search)
    for _ in insert_from(search, order, 0, new_scratch(search.timing), first_of_ties=first_of_ties):
        if not search.goes_on():
            search.offer(order)
        yield


@dataclass(frozen=True, kw_only=True, repr=False)
class NEH(Method):
    """The NEH heuristic. A job takes the first of tied places, and nothing is random."""

    name = "neh"

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return {}

    def run(self, search: Search) -> None:
        complete(search, construct(search, first_of_ties=True))
