"""Iterated greedy: take a few jobs out, put them back where they fit best, and descend."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.kernels import ReversibleWithRules, Traits, WithCosts, cost_moves, cost_of, timing_of
from lefs.kernels.moves import Scratch, new_scratch, swap
from lefs.kernels.run_moves import move_runs
from lefs.model import MAKESPAN, Instance, Ints, Objective, check_range, check_whole
from lefs.search import Method, Search
from lefs.solver.local.neh import construct, insert_from, insertion_cost, move_jobs
from lefs.solver.turns import Steps, complete

LOOKUPS_A_SECOND = 1_000_000_000  # on the machine of docs/benchmarks.md; it sizes default budgets
_LONGEST_RUN = 4  # of jobs that move as one, where there are setups


def work_budget(shop: Instance, objective: Objective, seconds: float) -> dict[str, Any]:
    """Return a limit on evaluations that takes about `seconds`, without asking the clock."""
    cost = shop.times.size * cost_of(timing_of(shop, objective))
    return {"evaluations": max(10, int(seconds * LOOKUPS_A_SECOND / cost))}


def _insertion_pass(search: Search, order: Ints, scratch: Scratch) -> Steps[float]:
    jobs, value = search.rng.permutation(order), math.inf
    cost = insertion_cost(search, len(order))
    done = 0
    while done < len(jobs):
        allowed = min(search.chunk, search.evaluations_left * search.shop.times.size)
        batch = jobs[done : done + max(1, int(allowed // cost))]
        value, done = move_jobs(search, order, batch, scratch), done + len(batch)
        if len(order) == len(search.best):
            search.offer(order, value)
        yield
    return value


def _swap_pass(search: Search, order: Ints, scratch: Scratch) -> Steps[float]:
    machines, first, value = len(search.shop.machines), 0, math.inf
    while first < len(order):
        budget = int(min(search.chunk // machines, search.evaluations_left * len(order)))
        if isinstance(search.timing, WithCosts):
            value, first, steps = cost_moves.swap(search.timing, order, first, budget, scratch)
        else:
            value, first, steps = swap(search.timing, order, first, budget, scratch)
        search.charge(steps * machines, overhead=5000 + 3 * steps)
        search.offer(order, value)
        yield
    return value


def _run_pass(
    search: Search, timing: ReversibleWithRules, order: Ints, scratch: Scratch
) -> Steps[None]:
    length = int(search.rng.integers(2, _LONGEST_RUN + 1))
    origins = search.rng.permutation(max(0, len(order) - length + 1))
    cost = (length + 2) * search.shop.times.size
    while len(origins):
        allowed = min(search.chunk, search.evaluations_left * search.shop.times.size)
        batch, origins = np.split(origins, [max(1, int(allowed // cost))])
        search.offer(order, move_runs(timing, order, batch, length, scratch))
        search.charge(len(batch) * cost, overhead=20_000)
        yield


def descend(search: Search, order: Ints, value: float, scratch: Scratch) -> Steps[float]:
    """Improve `order` in place until no insertion gains, nor a swap where swaps pay."""
    swaps_pay = search.traits.allow(Traits.STEPWISE) and not search.traits.allow(Traits.CLASSICAL)
    while True:
        if isinstance(search.timing, ReversibleWithRules) and search.shop.setups is not None:
            yield from _run_pass(search, search.timing, order, scratch)
        before, value = value, (yield from _insertion_pass(search, order, scratch))
        if swaps_pay:
            value = yield from _swap_pass(search, order, scratch)
        if not value < before:
            return value


@dataclass(frozen=True, kw_only=True, repr=False)
class IG(Method):
    """Iterated greedy, from NEH's sequence. By default: 5,000 iterations, or two seconds' work.

    Parameters
    ----------
    removed
        How many jobs an iteration takes out.
    temperature
        A worsening of this share of the mean operation is accepted with probability 1/e.
        The default is 0.04, but 0.01 for makespans under learning, which lie closer together.
    """

    name = "ig"
    needs_table = True
    removed: int = 4
    temperature: float | None = None

    def check(self) -> None:
        check_whole("removed", self.removed)
        if self.temperature is not None:
            check_range("temperature", self.temperature)

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return self.budget_for(shop, MAKESPAN)

    def budget_for(self, shop: Instance, objective: Objective) -> dict[str, Any]:
        return work_budget(shop, objective, 2) | {"iterations": 5000}

    def _round(self, search: Search, current: Ints, scratch: Scratch) -> Steps[tuple[Ints, float]]:
        kept = max(0, len(current) - self.removed)
        out = search.rng.permutation(len(current))[kept:]
        order = np.concatenate([np.delete(current, out), current[out]])
        search.charge(overhead=30_000)
        if search.traits.allow(Traits.CLASSICAL) and kept:
            yield from _insertion_pass(search, order[:kept], scratch)
        value = yield from insert_from(search, order, kept, scratch)
        return order, (yield from descend(search, order, value, scratch))

    def improve(self, search: Search, *, counted: bool = False) -> Steps[None]:
        """Iterate for ever, moving to any better sequence that another part finds."""
        scratch, record = new_scratch(search.timing), math.inf
        close_together = search.objective == MAKESPAN and not search.traits.allow(Traits.CLASSICAL)
        usual = 0.01 if close_together else 0.04
        temperature = usual if self.temperature is None else self.temperature
        temperature *= search.makespan / sum(search.shop.times.shape) * search.scale
        for _ in search.iterations() if counted else itertools.count():
            if search.best_value < record:
                current = search.best.copy()
                value = yield from descend(search, current, search.best_value, scratch)
            record = search.best_value
            order, trial = yield from self._round(search, current, scratch)
            if trial - value <= temperature * search.rng.exponential():
                current, value = order, trial
            record = min(record, trial)

    def run(self, search: Search) -> None:
        complete(search, construct(search))
        complete(search, self.improve(search, counted=True))
