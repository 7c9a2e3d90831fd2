"""Particle swarm optimisation. A particle's position is a row of random keys."""

from dataclasses import dataclass

import numpy as np

from lefs.paper.method import Method, check_in_place
from lefs.paper.model import Floats
from lefs.paper.run import Run


@dataclass(frozen=True, kw_only=True)
class PSO(Method):
    """Particle swarm. It shows its `positions`, their `velocities` and their `values`."""

    population: int = 500
    c1: float = 2.5  # the pull towards a particle's own best position
    c2: float = 2.5  # the pull towards its leader
    inertia: float = 0.8  # the first weight w
    decay: float = 0.975  # β, by which w is multiplied in each generation
    least_inertia: float = 0.4
    speed: float = 4.0  # the first velocities lie within ± this
    clamp: bool = False  # whether all later ones do too; the paper does not say so

    def default_iterations(self, jobs: int) -> int:
        return 1000 if jobs <= 20 else 2000

    def run(self, run: Run) -> None:
        """Follow the paper's nine steps."""
        # Step 1: positions start on (0, 4).
        positions = 4 * self.first_keys(self.population, run)
        velocities = self.speed * (2 * run.rng.random(positions.shape) - 1)
        own_best, own_values = positions.copy(), self.fitness(positions, run)
        for generation in run.iterations():  # steps 2 and 9
            leaders = self.leaders(own_best, own_values)  # step 8
            returned = self.move(positions, velocities, own_best, leaders, generation, run.rng)
            check_in_place("move", returned)  # it took steps 3 to 5
            values = self.fitness(positions, run)  # step 6
            better = values < own_values  # step 7
            own_best[better], own_values[better] = positions[better], values[better]
            run.show(positions=positions, velocities=velocities, values=values)

    def leaders(self, own_best: Floats, own_values: Floats) -> Floats:
        """Return one position for all to follow, or one for each. The paper's is the best found."""
        return own_best[own_values.argmin(), :]

    def move(
        self,
        positions: Floats,
        velocities: Floats,
        own_best: Floats,
        leaders: Floats,
        generation: int,
        rng: np.random.Generator,
    ) -> None:
        """Take one step in place: v ← w·v + c1·r1·(p − x) + c2·r2·(g − x), and then x ← x + v."""
        w = max(self.inertia * self.decay ** (generation - 1), self.least_inertia)  # step 3
        velocities *= w  # step 4
        for c, goal in ((self.c1, own_best), (self.c2, leaders)):
            pull = goal - positions
            pull *= c
            pull *= rng.random(positions.shape)
            velocities += pull
        limit = self.speed if self.clamp else 1e100  # a free swarm can diverge, and would overflow
        velocities.clip(-limit, limit, out=velocities)
        positions += velocities  # step 5
