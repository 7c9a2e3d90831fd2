"""The paper's ant colony system, eqs 24 to 28.

`pheromone[i, j]` is the trail from job i to job j. Its last row belongs to a start node.
With trails on positions, row i belongs to position i instead.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.model._arrays import Floats, Ints, check_choice, check_positive, check_range, check_whole
from lefs.model._jit import kernel, step
from lefs.model.instance import Instance
from lefs.search.method import Method
from lefs.search.search import Search

_CHOICES_AT_ONCE = 20_000_000


@step
def _strongest(trails: Floats, free: Ints, draw: float) -> int:
    """Eq 25: the place in `free` of the strongest trail, with ties broken by `draw`."""
    strongest, first, ties = -1.0, 0, 0
    for place in range(len(free)):
        trail = trails[np.uint64(free[place])]
        if trail > strongest:
            strongest, first, ties = trail, place, 0
        ties += trail == strongest
    skip = int(draw * ties)
    while skip > 0:
        first += 1
        skip -= trails[np.uint64(free[first])] == strongest
    return first


@step
def _proportional(trails: Floats, free: Ints, draw: float) -> int:
    """Eq 24: a place in `free`, with probability in proportion to its trail."""
    total = 0.0
    for place in range(len(free)):
        total += trails[np.uint64(free[place])]
    remaining = draw * total
    for place in range(len(free) - 1):
        remaining -= trails[np.uint64(free[place])]
        if remaining < 0:
            return place
    return len(free) - 1


@kernel
def _walk(
    pheromone: Floats,
    tours: Ints,
    q0: float,
    random_first: bool,
    on_positions: bool,
    rng: np.random.Generator,
) -> None:
    """Put each row of `tours` in an ant's order; the jobs not yet visited stay at its end."""
    jobs = tours.shape[1]
    for ant in range(len(tours)):
        node = jobs
        for position in range(jobs - 1):
            free, q, draw = tours[ant, position:], rng.random(), rng.random()
            trails = pheromone[position if on_positions else node]
            if position == 0 and random_first:
                place = int(draw * jobs)
            elif q <= q0:
                place = _strongest(trails, free, draw)
            else:
                place = _proportional(trails, free, draw)
            node = free[place]
            free[place], free[0] = free[0], node


def _edges(tours: Ints, on_positions: bool) -> Ints:
    """Return the edges that the tours use, as places in the flattened pheromone matrix."""
    jobs = tours.shape[1]
    if on_positions:
        return np.ravel(np.arange(jobs) * jobs + tours)
    origins = np.column_stack([np.full(len(tours), jobs), tours[:, :-1]])
    return np.ravel(origins * jobs + tours)


@dataclass(frozen=True, kw_only=True, repr=False)
class ACO(Method):
    """Ant colony system. The default budget is 300 generations.

    Parameters
    ----------
    rho, alpha
        The global update (eqs 26 and 27): the best tour's edges move towards alpha / its makespan.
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

    def _check(self) -> None:
        check_whole("population", self.population)
        for share in ("rho", "xi", "q0"):
            check_range(share, getattr(self, share), 0, 1)
        check_positive("alpha", self.alpha)
        check_positive("tau0", self.tau0)
        check_choice("first_job", self.first_job, ("pheromone", "random"))
        check_choice("local_update", self.local_update, ("ant", "edge"))
        check_choice("trails", self.trails, ("pairs", "positions"))

    def _default_budget(self, shop: Instance) -> dict[str, Any]:
        return {"iterations": 300}

    def tours(self, pheromone: Floats, ants: int, rng: np.random.Generator) -> Ints:
        """Send out `ants` ants (eqs 24 and 25), and return their sequences."""
        pheromone = np.ascontiguousarray(pheromone, dtype=float)
        if pheromone.ndim != 2 or len(pheromone) != pheromone.shape[1] + 1:
            raise ValueError("pheromone needs a column a job, and a row a job plus one to start")
        tours = np.tile(np.arange(pheromone.shape[1]), (ants, 1))
        _walk(
            pheromone,
            tours,
            float(self.q0),
            self.first_job == "random",
            self.trails == "positions",
            rng,
        )
        return tours

    def update(self, pheromone: Floats, tours: Ints, best: Ints, best_makespan: float) -> None:
        """Apply in place the local update (eq 28), then the global one (eqs 26 and 27)."""
        uses = np.bincount(_edges(tours, self.trails == "positions"), minlength=pheromone.size)
        used = np.flatnonzero(uses)
        kept = np.float_power(1 - self.xi, uses[used] if self.local_update == "ant" else 1)
        pheromone.flat[used] = self.tau0 + kept * (pheromone.flat[used] - self.tau0)
        deposit = self.alpha / max(best_makespan, 1e-100)  # a shop of zero times is valid
        edges = _edges(best[None], self.trails == "positions")
        pheromone.flat[edges] = (1 - self.rho) * pheromone.flat[edges] + self.rho * deposit

    def _run(self, search: Search) -> None:
        jobs = len(search.shop.jobs)
        pheromone = np.full((jobs + 1, jobs), float(self.tau0))
        at_once = max(1, _CHOICES_AT_ONCE // jobs**2)
        for _ in search.iterations():
            groups = []
            for sent in range(0, self.population, at_once):
                groups.append(
                    self.tours(pheromone, min(at_once, self.population - sent), search.rng)
                )
                search._evaluate(groups[-1])
                if search._exhausted():
                    return
            self.update(pheromone, np.vstack(groups), search.best, search.best_makespan)
