"""The paper's genetic algorithm: random keys, elitism, uniform crossover and immigration."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.heuristics.keys import decode, first_keys
from lefs.kernels import kernel
from lefs.model import Flags, Floats, InputError, Instance, check_range, check_whole
from lefs.search import Method, Search

_COIN_STEPS = 2**16  # one 64-bit draw makes four tosses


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

    def check(self) -> None:
        check_whole("population", self.population, least=2)
        for share in ("elite", "immigrants", "coin"):
            check_range(share, getattr(self, share), 0, 1)
        if self.elite + self.immigrants > 1:
            raise InputError("elite and immigrants are shares, and must not add up to more than 1")
        if round(self.elite * self.population) == self.population:
            raise InputError("the elite must leave room for new members")

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return {"iterations": 2000}

    def run(self, search: Search) -> None:
        rng, jobs = search.rng, len(search.shop.jobs)
        elites = round(self.elite * self.population)
        children = max(0, self.population - elites - round(self.immigrants * self.population))
        pairs = (children + 1) // 2

        keys = first_keys(search, self.population)  # step 1
        values = search.evaluate(decode(keys), check=False)  # steps 2 and 3
        for _ in search.iterations():  # step 8
            # Step 4: the best stay.
            elite = np.argsort(values, kind="stable")[:elites]
            # Step 5: parents drawn at random are crossed.
            first, second = keys[rng.integers(self.population, size=(2, pairs))]
            tosses = rng.integers(_COIN_STEPS, size=(pairs, jobs), dtype=np.uint16)
            one, other = crossover(first, second, tosses < round(self.coin * _COIN_STEPS))
            # Step 6: immigrants fill the rest.
            immigrants = rng.random((self.population - elites - children, jobs))
            keys = np.vstack([keys[elite], one, other[: children // 2], immigrants])
            # Steps 2, 3 and 7: evaluate the new members. The search keeps the best.
            new = search.evaluate(decode(keys[elites:]), check=False)
            values = np.append(values[elite], new)


def crossover(first: Any, second: Any, heads: Any) -> tuple[Floats, Floats]:
    """Return two mirrored offspring; at a head, the first takes the first parent's key."""
    parents = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    first, second, heads = np.broadcast_arrays(*parents, np.asarray(heads, dtype=bool))
    one, other = np.empty((2, *heads.shape))
    cross(first.ravel(), second.ravel(), heads.ravel(), one.ravel(), other.ravel())
    return one, other


@kernel
def cross(first: Floats, second: Floats, heads: Flags, one: Floats, other: Floats) -> None:
    """Fill the offspring `one` and `other`. Compiled, this is far quicker than `np.where`."""
    for key in range(len(heads)):
        mine, yours = first[key], second[key]
        one[key], other[key] = (mine, yours) if heads[key] else (yours, mine)
