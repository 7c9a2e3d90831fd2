"""Simulated annealing. The paper gives its L and λ but no steps, so these are the usual ones."""

import math
from dataclasses import dataclass

import numpy as np

from lefs.paper.method import Method, decode
from lefs.paper.model import Ints
from lefs.paper.run import Run


@dataclass(frozen=True, kw_only=True)
class SA(Method):
    """Simulated annealing. It shows its `order`, its `value`, and whether it `accepted` a move."""

    L: float = 0.1  # the last temperature

    def default_iterations(self, jobs: int) -> int:
        return 10_000 if jobs <= 20 else 100_000

    def run(self, run: Run) -> None:
        """Start from a random order, and walk from neighbour to neighbour."""
        order = decode(self.first_keys(1, run)[0])
        value = run.evaluate(order)
        for _ in run.iterations():
            trial = self.neighbour(order.copy(), run.rng)
            trial_value = run.evaluate(trial)
            accepted = self.accepts(trial_value - value, run)
            if accepted:
                order, value = np.array(trial), trial_value
            run.show(order=order, value=value, accepted=accepted)

    def neighbour(self, order: Ints, rng: np.random.Generator) -> Ints:
        """Return a new order, in which two jobs have swapped places."""
        one, other = two_positions(len(order), rng)
        swapped = order.copy()
        swapped[one], swapped[other] = order[other], order[one]
        return swapped

    def accepts(self, worsening: float, run: Run) -> bool:
        """Take any order that is no worse, and a worse one by chance."""
        return worsening <= 0 or run.rng.random() < self.acceptance(worsening, run.share)

    def acceptance(self, worsening: float, share: float) -> float:
        """Return the probability exp(−λΔ/L) of accepting a worsening Δ, where λ is `share`."""
        return math.exp(-share * max(worsening, 0.0) / self.L)


def two_positions(jobs: int, rng: np.random.Generator) -> tuple[int, int]:
    """Draw a position, and then one of the others."""
    one = int(rng.random() * jobs)
    further = 1 + int(rng.random() * (jobs - 1))
    return one, (one + further) % jobs
