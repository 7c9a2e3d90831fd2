"""One run of a method: its random numbers, its best order and its history."""

import copy
import math
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lefs.paper.model import Ints, Shop, makespan

Watcher = Callable[[dict[str, Any]], object]


def generator(seed: int) -> np.random.Generator:
    """Return the source of all of a run's random numbers."""
    return np.random.Generator(np.random.SFC64(seed))


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed `random` and `np.random` for a while, since a variant may draw from them."""
    usual = random.getstate(), np.random.get_state()
    random.seed(int(seed))
    np.random.seed(random.getrandbits(32))
    try:
        yield
    finally:
        random.setstate(usual[0])
        np.random.set_state(usual[1])


class Run:
    """All that a method sees of its run. `lefs.Search` offers it the same."""

    def __init__(self, shop: Shop, iterations: int, seed: int, watch: Watcher | None) -> None:
        self.shop = shop
        self.rng = generator(seed)
        self.best: Ints = np.arange(len(shop.times))  # the best order so far
        self.best_value = math.inf  # its makespan
        self.history: list[float] = []  # the best makespan after each iteration
        self.share = 0.0  # the paper's λ: the number of this iteration over that of the last
        self._last_iteration = iterations
        self._watch = watch

    def iterations(self) -> Iterator[int]:
        """Count the iterations, from 1."""
        for iteration in range(1, self._last_iteration + 1):
            self.share = iteration / self._last_iteration
            yield iteration
            self.history.append(self.best_value)

    def evaluate(self, orders: ArrayLike) -> Any:
        """Return the makespan of one order, or of each of many, and keep the best so far."""
        values = makespan(self.shop, orders)
        if isinstance(values, float):
            order, value = orders, values
        else:
            order, value = np.asarray(orders)[values.argmin()], values.min()
        if value < self.best_value:
            self.best, self.best_value = np.array(order), float(value)
        return values

    @property
    def makespan(self) -> float:
        """The best order's makespan. It is `best_value`, since the paper has no other objective."""
        return self.best_value

    def show(self, **state: Any) -> None:
        """Give whoever watches a copy of the method's state."""
        if self._watch is not None:
            self._watch(copy.deepcopy(state))
