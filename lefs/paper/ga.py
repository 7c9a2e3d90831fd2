"""The genetic algorithm: random keys, elitism, uniform crossover and immigration."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lefs.paper.method import Method
from lefs.paper.model import Floats, Ints
from lefs.paper.run import Run


@dataclass(frozen=True, kw_only=True)
class GA(Method):
    """Genetic algorithm. It shows its `keys` and their `values`."""

    population: int = 500
    elite: float = 0.1  # the share of a generation that is kept
    immigrants: float = 0.1  # the share that is drawn anew, or "mutate rate"; the rest are bred
    coin: float = 0.5  # the probability of a head in the crossover

    def default_iterations(self, jobs: int) -> int:
        return 2000

    def run(self, run: Run) -> None:
        """Follow the paper's eight steps. `run` takes step 7, which is to save the best order."""
        kept = round(self.elite * self.population)
        bred = max(0, self.population - kept - round(self.immigrants * self.population))
        drawn = self.population - kept - bred

        keys = self.first_keys(self.population, run)  # step 1
        values = self.fitness(keys, run)  # steps 2 and 3
        for _ in run.iterations():  # step 8
            # Step 4: the best stay.
            elite = np.argsort(values, kind="stable")[:kept]
            # Step 5: each pair of parents has two children.
            first, second = keys[self.select(values, (bred + 1) // 2, run.rng)]
            one, other = self.crossover(first, second, run.rng)
            # Step 6: immigrants fill the rest.
            immigrants = run.rng.random((drawn, keys.shape[1]))
            keys = np.vstack([keys[elite], one, other[: bred // 2], immigrants])
            # Steps 2 and 3 again, for the new members.
            values = np.append(values[elite], self.fitness(keys[kept:], run))
            run.show(keys=keys, values=values)

    def select(self, values: Floats, pairs: int, rng: np.random.Generator) -> Ints:
        """Return the parents' rows, in an array of 2 × pairs. The paper draws them at random."""
        return rng.integers(len(values), size=(2, pairs))

    def crossover(
        self, first: Floats, second: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Return the two children of each pair of parents, with a toss of the coin for each job."""
        return crossover(first, second, toss(self.coin, first.shape, rng))


def toss(coin: float, shape: tuple[int, ...], rng: np.random.Generator) -> NDArray[np.bool_]:
    """Toss coins, and return where they show heads. Draws of 16 bits are quick, and fine enough."""
    return rng.integers(2**16, size=shape, dtype=np.uint16) < round(coin * 2**16)


def crossover(first: ArrayLike, second: ArrayLike, heads: ArrayLike) -> tuple[Floats, Floats]:
    """At a head, one child takes the first parent's key. The other child takes what is left."""
    return np.where(heads, first, second), np.where(heads, second, first)
