"""A variant of each of the paper's methods for each of its operators, as a student writes them."""

from dataclasses import dataclass

import numpy as np

from lefs import paper


@dataclass(frozen=True)
class Tournament(paper.GA):
    size: int = 2

    def select(self, values, pairs, rng):
        rivals = rng.integers(len(values), size=(self.size, 2, pairs))
        return np.take_along_axis(rivals, values[rivals].argmin(axis=0)[None], axis=0)[0]


class OnePoint(paper.GA):
    def crossover(self, first, second, rng):
        cuts = rng.integers(first.shape[1], size=(len(first), 1))
        return paper.crossover(first, second, np.arange(first.shape[1]) < cuts)


@dataclass(frozen=True)
class Geometric(paper.SA):
    """Its settings have names that `lefs.SA` uses for other things."""

    temperature: float = 30.0
    cooling: float = 0.01

    def acceptance(self, worsening, share):
        return np.exp(-worsening / (self.temperature * self.cooling**share))


class Reversal(paper.SA):
    def neighbour(self, order, rng):
        first, last = np.sort(rng.choice(len(order) + 1, 2, replace=False))
        order[first:last] = order[first:last][::-1]  # in place, which must do no harm
        return order


class ShortFirst(paper.ACO):
    def attraction(self, pheromone, shop):
        return pheromone / (shop.times * 2**shop.indices).sum(axis=1)


class Wandering(paper.ACO):
    def tours(self, weights, ants, rng):
        return [rng.permutation(weights.shape[1]) for _ in range(ants)]


class Evaporating(paper.ACO):
    def update(self, pheromone, tours, best, best_makespan):
        pheromone *= 0.5
        super().update(pheromone, tours, best, best_makespan)


class Ring(paper.PSO):
    def leaders(self, own_best, own_values):
        particle = np.arange(len(own_values))
        near = (particle[:, None] + [-1, 0, 1]) % len(particle)
        return own_best[near[particle, own_values[near].argmin(axis=1)]]


class Walled(paper.PSO):
    """Its keys tie, at a negative number too."""

    def move(self, positions, *others):
        super().move(positions, *others)
        positions.clip(-1, 1, out=positions)


VARIANTS = [
    Tournament, OnePoint, Geometric, Reversal, ShortFirst, Wandering, Evaporating, Ring, Walled,
]  # fmt: skip
