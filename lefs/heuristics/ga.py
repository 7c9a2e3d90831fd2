"""The paper's genetic algorithm: random keys, elitism, uniform crossover and immigration."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.heuristics.keys import decode, first_keys
from lefs.model._arrays import Floats, check_range, check_whole
from lefs.model.instance import Instance
from lefs.search.method import Method
from lefs.search.search import Search

_COIN_STEPS = 2**16  # one 64-bit draw makes four tosses


def crossover(first: Any, second: Any, heads: Any) -> tuple[Floats, Floats]:
    """Return two mirrored offspring; at a head, the first takes the first parent's key."""
    # Exchanging bits takes half the time of two `np.where` calls, which branch on each toss.
    first, second = (np.asarray(keys, dtype=np.float64).view(np.int64) for keys in (first, second))
    exchanged = first ^ second
    exchanged *= np.asarray(heads, dtype=bool)
    return (second ^ exchanged).view(np.float64), (first ^ exchanged).view(np.float64)


@dataclass(frozen=True, kw_only=True, repr=False)
class GA(Method):
    """Genetic algorithm. The default budget is 2,000 generations.

    Parameters
    ----------
    elite, immigrants
        The shares of a generation that are kept, and drawn anew (the paper's "mutate rate").
        Crossover supplies the rest.
    coin
        The probability of a head in the crossover.
    """

    name = "ga"
    population: int = 500
    elite: float = 0.1
    immigrants: float = 0.1
    coin: float = 0.5

    def _check(self) -> None:
        check_whole("population", self.population, least=2)
        for share in ("elite", "immigrants", "coin"):
            check_range(share, getattr(self, share), 0, 1)
        if self.elite + self.immigrants > 1:
            raise ValueError("elite and immigrants are shares, and must not add up to more than 1")
        if round(self.elite * self.population) == self.population:
            raise ValueError("the elite must leave room for new members")

    def _default_budget(self, shop: Instance) -> dict[str, Any]:
        return {"iterations": 2000}

    def _run(self, search: Search) -> None:
        rng, jobs = search.rng, len(search.shop.jobs)
        elites = round(self.elite * self.population)
        children = max(0, self.population - elites - round(self.immigrants * self.population))
        pairs = (children + 1) // 2

        keys = first_keys(search, self.population)
        makespans = search._evaluate(decode(keys))
        for _ in search.iterations():
            elite = np.argsort(makespans, kind="stable")[:elites]
            first, second = keys[rng.integers(self.population, size=(2, pairs))]
            tosses = rng.integers(_COIN_STEPS, size=(pairs, jobs), dtype=np.uint16)
            offspring = crossover(first, second, tosses < round(self.coin * _COIN_STEPS))
            immigrants = rng.random((self.population - elites - children, jobs))
            keys = np.vstack([keys[elite], offspring[0], offspring[1][: children // 2], immigrants])
            # The elite's makespans are known, and are not counted again.
            makespans = np.append(makespans[elite], search._evaluate(decode(keys[elites:])))
