"""The paper's particle swarm, with positions read as random keys."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.heuristics.keys import decode, first_keys
from lefs.model import Floats, Instance, check_choice, check_positive, check_range, check_whole
from lefs.search import Method, Search

_WIDTH = 4.0  # positions start on (0, 4)
_FINITE = 1e100  # an unclamped swarm can diverge; this only keeps it from overflowing


@dataclass(frozen=True, kw_only=True, repr=False)
class PSO(Method):
    """Particle swarm. The default budget is 1,000 generations up to 20 jobs, and 2,000 above.

    Parameters
    ----------
    c1, c2
        The pull towards a particle's own best position, and towards the swarm's.
    inertia, decay, least_inertia
        The weight w starts at `inertia` and is multiplied by `decay` down to `least_inertia`.
    speed, clamp
        Velocities start within ±`speed`. With `clamp` they stay there; the paper does not say so.
    """

    name = "pso"
    population: int = 500
    c1: float = 2.5
    c2: float = 2.5
    inertia: float = 0.8
    decay: float = 0.975
    least_inertia: float = 0.4
    speed: float = 4.0
    clamp: bool = False

    def check(self) -> None:
        check_whole("population", self.population)
        for weight in ("c1", "c2", "inertia", "least_inertia"):
            check_range(weight, getattr(self, weight), 0, 100)
        check_range("decay", self.decay, 0, 1)
        check_positive("speed", self.speed)
        check_choice("clamp", self.clamp, (True, False))

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return {"iterations": 1000 if len(shop.jobs) <= 20 else 2000}

    def run(self, search: Search) -> None:
        x = _WIDTH * first_keys(search, self.population)  # step 1: positions and velocities
        v = self.speed * (2 * search.rng.random(x.shape) - 1)
        own_best, own_values = x.copy(), search.evaluate(decode(x), check=False)
        for generation in search.iterations():  # steps 2 and 9
            swarm_best = own_best[own_values.argmin()]  # step 8
            self.move(x, v, own_best, swarm_best, generation, search.rng)  # steps 3 to 5
            values = search.evaluate(decode(x), check=False)  # step 6
            better = values < own_values  # step 7
            own_best[better], own_values[better] = x[better], values[better]

    def move(
        self,
        positions: Floats,
        velocities: Floats,
        own_best: Floats,
        swarm_best: Floats,
        generation: int,
        rng: np.random.Generator,
    ) -> None:
        """Take one step in place: v ← w·v + c1·r1·(p − x) + c2·r2·(g − x), then x ← x + v."""
        w = max(self.inertia * self.decay ** (generation - 1), self.least_inertia)  # step 3
        velocities *= w  # step 4
        for c, best in ((self.c1, own_best), (self.c2, swarm_best)):
            pull = best - positions
            pull *= c
            pull *= rng.random(positions.shape)
            velocities += pull
        limit = self.speed if self.clamp else _FINITE
        positions += velocities.clip(-limit, limit, out=velocities)  # step 5
