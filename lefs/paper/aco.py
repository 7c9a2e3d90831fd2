"""The ant colony system, eqs 24 to 28.

`pheromone[i, j]` is the trail τ from job i to job j. Its last row leads from the start to a job.
"""

from dataclasses import dataclass

import numpy as np

from lefs.paper.method import Method, check_in_place
from lefs.paper.model import Floats, Ints, Shop
from lefs.paper.run import Run


@dataclass(frozen=True, kw_only=True)
class ACO(Method):
    """Ant colony system. It shows its `pheromone`, and the `values` of the ants' tours."""

    population: int = 200
    rho: float = 0.2  # ρ in eq 26
    xi: float = 0.6  # ξ in eq 28
    q0: float = 0.8  # the probability of taking the strongest trail, in eq 25
    alpha: float = 40.0  # α in eq 27
    tau0: float = 0.005  # the first pheromone, τ0

    def default_iterations(self, jobs: int) -> int:
        return 300

    def run(self, run: Run) -> None:
        """Follow the paper's eight steps. Step 8 returns to step 3, or no new tour is built."""
        jobs = len(run.shop.times)
        pheromone = np.full((jobs + 1, jobs), float(self.tau0))  # steps 1 and 2
        for _ in run.iterations():  # step 8
            weights = self.attraction(pheromone, run.shop)
            if weights.shape != pheromone.shape or not 0 <= weights.min() <= weights.max() < np.inf:
                raise ValueError("attraction must give each trail a finite weight of at least 0")
            tours, values = self.explore(weights, run)  # steps 3, 4 and 6
            returned = self.update(pheromone, tours, run.best, run.makespan)  # steps 5 and 7
            check_in_place("update", returned)
            run.show(pheromone=pheromone, values=values)

    def attraction(self, pheromone: Floats, shop: Shop) -> Floats:
        """Return the weights by which ants choose. In eqs 24 and 25 they are the pheromone."""
        return pheromone

    def explore(self, weights: Floats, run: Run) -> tuple[Ints, Floats]:
        """Send the ants out (step 3), and evaluate their tours (step 4). `run` takes step 6."""
        tours = np.asarray(self.tours(weights, self.population, run.rng))
        return tours, run.evaluate(tours)

    def tours(self, weights: Floats, ants: int, rng: np.random.Generator) -> Ints:
        """Return a row for each ant, with its tour. All ants take each step together."""
        jobs = weights.shape[1]
        q, draws = rng.random((ants, jobs - 1, 2)).T
        ant, here = np.arange(ants), np.full(ants, jobs)
        tours = np.tile(np.arange(jobs)[:, None], ants)  # until the end, a column for each ant
        for position in range(jobs - 1):
            unvisited = tours[position:]
            trails = weights.take(jobs * here + unvisited)
            # Eq 25: if q ≤ q0, only the strongest trail counts, or those that tie for it.
            trails = np.where(q[position] <= self.q0, trails == trails.max(axis=0), trails)
            # Eq 24: draw a job, in proportion to its trail.
            sums = trails.cumsum(axis=0)
            chosen = (sums[:-1] <= draws[position] * sums[-1]).sum(axis=0)
            # That job changes places with the first unvisited one.
            here = unvisited[chosen, ant]
            unvisited[chosen, ant] = unvisited[0]
            unvisited[0] = here
        return tours.T

    def update(self, pheromone: Floats, tours: Ints, best: Ints, best_makespan: float) -> None:
        """Change the pheromone in place."""
        tau = pheromone.flat
        # Step 5, eq 28: each use of an edge sets τ to (1 − ξ)·τ + ξ·τ0.
        uses = self.uses(tours)
        used = np.flatnonzero(uses)
        tau[used] = self.tau0 + np.float_power(1 - self.xi, uses[used]) * (tau[used] - self.tau0)
        # Step 7, eqs 26 and 27: only the best tour so far lays pheromone.
        deposit = self.alpha / max(best_makespan, 1e-100)  # all times may be 0
        edges = self.edges(best[None])
        tau[edges] = (1 - self.rho) * tau[edges] + self.rho * deposit

    def uses(self, tours: Ints) -> Ints:
        """Count the ants that took each edge."""
        return np.bincount(self.edges(tours))

    def edges(self, tours: Ints) -> Ints:
        """Return the edges that the tours take, as places in `pheromone.flat`."""
        ants, jobs = tours.shape
        before = np.column_stack([np.full(ants, jobs), tours[:, :-1]])
        return np.ravel(jobs * before + tours)
