"""The paper's genetic algorithm, for any shop."""

from dataclasses import dataclass

import numpy as np

from lefs import paper
from lefs.heuristics import twins
from lefs.heuristics.any_shop import AnyShop, is_original
from lefs.model import Floats, InputError, check_range, check_whole
from lefs.paper.ga import toss


@dataclass(frozen=True, kw_only=True, repr=False)
class GA(AnyShop, paper.GA):
    """Genetic algorithm, with the settings of `lefs.paper.GA`. It runs 2,000 generations."""

    name = "ga"

    def check(self) -> None:
        check_whole("population", self.population, least=2)
        for share in ("elite", "immigrants", "coin"):
            check_range(share, getattr(self, share), 0, 1)
        if self.elite + self.immigrants > 1:
            raise InputError("elite and immigrants are shares, and must not add up to more than 1")
        if round(self.elite * self.population) == self.population:
            raise InputError("the elite must leave room for new members")

    def crossover(
        self, first: Floats, second: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        if is_original(super().crossover):
            return twins.crossover(first, second, toss(self.coin, first.shape, rng))
        return super().crossover(first, second, rng)
