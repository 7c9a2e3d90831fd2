"""The paper's ant colony system, eqs 24 to 28.

`pheromone[i, j]` is the trail from job i to job j. Its last row belongs to a start node.
With trails on positions, row i belongs to position i instead.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.kernels import kernel
from lefs.kernels.choices import proportional, strongest
from lefs.model import (
    Floats,
    InputError,
    Instance,
    Ints,
    check_choice,
    check_positive,
    check_range,
    check_whole,
)
from lefs.search import Method, Search

_CHOICES_AT_ONCE = 20_000_000  # between two looks at the clock


@dataclass(frozen=True, kw_only=True, repr=False)
class ACO(Method):
    """Ant colony system. The default budget is 300 generations.

    Parameters
    ----------
    rho, alpha
        The global update (eqs 26 and 27): the best tour's edges move towards alpha / its makespan.
        That holds under every objective, whose own value may be 0, negative, or far from 1 / tau0.
    xi, tau0
        The local update (eq 28): used edges move towards the first pheromone, tau0.
    q0
        The probability of taking the strongest trail (eq 25).
    first_job
        Chosen by the "pheromone" on a start node's edges, or at "random".
    local_update
        Applied once for each "ant" that used an edge, or once an "edge".
    trails
        On "pairs" of jobs that follow each other, as in the paper; or on a job's "positions".
    """

    name = "aco"
    population: int = 200
    rho: float = 0.2
    xi: float = 0.6
    q0: float = 0.8
    alpha: float = 40.0
    tau0: float = 0.005
    first_job: str = "pheromone"
    local_update: str = "ant"
    trails: str = "pairs"

    def check(self) -> None:
        check_whole("population", self.population)
        for share in ("rho", "xi", "q0"):
            check_range(share, getattr(self, share), 0, 1)
        check_positive("alpha", self.alpha)
        check_positive("tau0", self.tau0)
        check_choice("first_job", self.first_job, ("pheromone", "random"))
        check_choice("local_update", self.local_update, ("ant", "edge"))
        check_choice("trails", self.trails, ("pairs", "positions"))

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return {"iterations": 300}

    def run(self, search: Search) -> None:
        jobs = len(search.shop.jobs)
        at_once = max(1, _CHOICES_AT_ONCE // jobs**2)
        groups = np.diff([*range(0, self.population, at_once), self.population])
        pheromone = np.full((jobs + 1, jobs), float(self.tau0))  # steps 1 and 2
        for _ in search.iterations():  # step 8
            tours = []
            for ants in groups:
                tours.append(self.tours(pheromone, ants, search.rng))  # step 3
                search.evaluate(tours[-1], check=False)  # steps 4 and 6
                if not search.goes_on():
                    return
            self.update(pheromone, np.vstack(tours), search.best, search.horizon)

    def tours(self, pheromone: Floats, ants: int, rng: np.random.Generator) -> Ints:
        """Send out `ants` ants, and return their sequences: step 3."""
        pheromone = np.ascontiguousarray(pheromone, dtype=float)
        if pheromone.ndim != 2 or len(pheromone) != pheromone.shape[1] + 1:
            raise InputError("pheromone needs a column a job, and a row a job plus one to start")
        tours = np.tile(np.arange(pheromone.shape[1]), (ants, 1))
        variant = self.first_job == "random", self.trails == "positions"
        walk(pheromone, tours, float(self.q0), variant, rng)
        return tours

    def update(self, pheromone: Floats, tours: Ints, best: Ints, best_makespan: float) -> None:
        """Change the pheromone τ in place: steps 5 and 7."""
        tau = pheromone.flat
        # Step 5, eq 28: each use of an edge sets τ to (1 − ξ)·τ + ξ·τ0.
        uses = np.bincount(self._edges(tours), minlength=pheromone.size)
        used = np.flatnonzero(uses)
        kept = np.float_power(1 - self.xi, uses[used] if self.local_update == "ant" else 1)
        tau[used] = self.tau0 + kept * (tau[used] - self.tau0)
        # Step 7, eqs 26 and 27: only the best tour so far lays pheromone.
        deposit = self.alpha / max(best_makespan, 1e-100)  # a shop of zero times is valid
        edges = self._edges(best[None])
        tau[edges] = (1 - self.rho) * tau[edges] + self.rho * deposit

    def _edges(self, tours: Ints) -> Ints:
        """Return the edges that the tours use, as places in the flattened pheromone matrix."""
        jobs = tours.shape[1]
        before = np.column_stack([np.full(len(tours), jobs), tours[:, :-1]])
        return np.ravel((before if self.trails == "pairs" else np.arange(jobs)) * jobs + tours)


@kernel
def walk(
    pheromone: Floats, tours: Ints, q0: float, variant: tuple[bool, bool], rng: np.random.Generator
) -> None:
    """Put each row of `tours` in an ant's order. The jobs not yet visited wait at its end."""
    (ants, jobs), (random_first, on_positions) = tours.shape, variant
    for ant in range(ants):
        node = jobs  # the start
        for position in range(jobs - 1):
            free, q, draw = tours[ant, position:], rng.random(), rng.random()
            trails = pheromone[position if on_positions else node]
            if position == 0 and random_first:
                place = int(draw * jobs)
            elif q <= q0:
                place = strongest(trails, free, draw)  # eq 25
            else:
                place = proportional(trails, free, draw)  # eq 24
            node = free[place]
            free[place], free[0] = free[0], node
