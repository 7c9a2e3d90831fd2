"""The paper's ant colony, for any shop, and the other ways to read it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lefs import paper
from lefs.heuristics import twins
from lefs.heuristics.any_shop import AnyShop, as_search, is_original
from lefs.model import (
    Floats,
    InputError,
    Ints,
    check_choice,
    check_positive,
    check_range,
    check_whole,
)

_CHOICES_AT_ONCE = 20_000_000  # between two looks at the clock


@dataclass(frozen=True, kw_only=True, repr=False)
class AnyShopACO(AnyShop, paper.ACO):
    """The colony with the paper's settings alone, so that a variant is free to name its own."""

    name = "aco"

    def check(self) -> None:
        check_whole("population", self.population)
        for share in ("rho", "xi", "q0"):
            check_range(share, getattr(self, share), 0, 1)
        check_positive("alpha", self.alpha)
        check_positive("tau0", self.tau0)

    def explore(self, weights: Floats, run: paper.Run) -> tuple[Ints, Floats]:
        """On a large shop, send the ants out in groups, so that a time limit is heard."""
        if not is_original(super().explore):
            return super().explore(weights, run)
        search, tours, values = as_search(run), [], []
        at_once = max(1, _CHOICES_AT_ONCE // len(search.shop.jobs) ** 2)
        for first in range(0, self.population, at_once):
            tours.append(self.tours(weights, min(at_once, self.population - first), search.rng))
            values.append(search.evaluate(tours[-1], check=not self._has_original_tours))
            if not search.goes_on():
                break
        return np.concatenate(tours), np.concatenate(values)

    @cached_property
    def _has_original_tours(self) -> bool:
        return self.has_original("tours")

    def tours(self, weights: Floats, ants: int, rng: np.random.Generator) -> Ints:
        if not is_original(super().tours):
            return super().tours(weights, ants, rng)
        weights = np.ascontiguousarray(weights, dtype=float)
        if weights.ndim != 2 or len(weights) != weights.shape[1] + 1:
            raise InputError("pheromone needs a column a job, and a row a job plus one to start")
        tours = np.tile(np.arange(weights.shape[1]), (ants, 1))
        twins.walk(weights, tours, float(self.q0), self._reading(), rng)
        return tours

    def _reading(self) -> tuple[bool, bool]:
        """Whether the first job is drawn at random, and whether trails lie on positions."""
        return False, False


@dataclass(frozen=True, kw_only=True, repr=False)
class ACO(AnyShopACO):
    """Ant colony system, with the settings of `lefs.paper.ACO`. It runs 300 generations.

    Under every objective, the deposit is `alpha` over the best tour's makespan, since the
    objective's own value may be 0, negative, or far from 1 / `tau0`.

    Parameters
    ----------
    first_job
        Chosen by the "pheromone" on a start node's edges, or at "random".
    local_update
        Eq 28 is applied once for each "ant" that used an edge, or once an "edge".
    trails
        On "pairs" of jobs that follow each other, as in the paper; or on a job's "positions".
        Row i of the pheromone then belongs to position i.
    """

    first_job: str = "pheromone"
    local_update: str = "ant"
    trails: str = "pairs"

    def check(self) -> None:
        super().check()
        check_choice("first_job", self.first_job, ("pheromone", "random"))
        check_choice("local_update", self.local_update, ("ant", "edge"))
        check_choice("trails", self.trails, ("pairs", "positions"))

    def _reading(self) -> tuple[bool, bool]:
        return self.first_job == "random", self.trails == "positions"

    def uses(self, tours: Ints) -> Ints:
        if self.local_update == "edge":
            return np.minimum(super().uses(tours), 1)
        return super().uses(tours)

    def edges(self, tours: Ints) -> Ints:
        if self.trails == "positions":
            jobs = tours.shape[1]
            return np.ravel(jobs * np.arange(jobs) + tours)
        return super().edges(tours)
