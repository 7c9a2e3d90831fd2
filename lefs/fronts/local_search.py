"""An approximate front, by two searches that take turns and share one archive.

Iterated local search on a random weighted sum pushes the front forward. Pareto local search, which
tries the neighbours of each point in the archive, fills in the points that no weighted sum prefers.
Both evaluate whole sequences, and so assume nothing of the law, the rules or the objectives.
"""

import numpy as np

from lefs.compiling import kernel
from lefs.fronts.run import Run
from lefs.model import Floats, Instance, Ints

_BATCH = 200  # about this many neighbours are evaluated at once
_KICK = 3  # random insertions before each descent
_LEAST_WEIGHT = 0.001  # the other objective still breaks ties


@kernel
def neighbours(sequence: Ints, places: Ints) -> Ints:
    """Move the job in each of `places` to every other position, and swap it with each later job."""
    jobs = len(sequence)
    found, count = np.empty((2 * jobs * len(places), jobs), dtype=np.int64), 0
    for place in places:
        for target in range(jobs):
            if target != place:
                for position in range(jobs):
                    source = position + (place <= position < target) - (target < position <= place)
                    found[count, position] = sequence[source]
                found[count, target] = sequence[place]
                count += 1
        for target in range(place + 2, jobs):  # a swap with the next job is one of the moves
            for position in range(jobs):
                found[count, position] = sequence[position]
            found[count, place], found[count, target] = sequence[target], sequence[place]
            count += 1
    return found[:count]


def dispatching_orders(shop: Instance) -> Ints:
    """Return the given order, and those by shortest time, by due date and by release date."""
    keys = [np.arange(len(shop.jobs)), shop.times.sum(axis=1), shop.due, shop.release]
    return np.array([np.argsort(key, kind="stable") for key in keys if key is not None])


class LocalSearch:
    """It starts from the run's archive, and ends once the run has made `evaluations`."""

    def __init__(self, run: Run, seed: int, evaluations: float) -> None:
        self.run, self.rng, self.evaluations = run, np.random.default_rng(seed), evaluations
        self.explored: set[bytes] = set()

    def search(self) -> None:
        """Give each of the two searches about the same number of evaluations."""
        run = self.run
        while not self._spent():
            before = run.evaluations
            self._descend(self._random_weights())
            self._explore(until=2 * run.evaluations - before)

    def _spent(self) -> bool:
        return self.run.evaluations >= self.evaluations

    def _batches_of_places(self) -> list[Ints]:
        jobs = self.run.jobs
        places, size = self.rng.permutation(jobs), max(1, _BATCH // jobs)
        return [places[first : first + size] for first in range(0, jobs, size)]

    def _random_weights(self) -> Floats:
        """Weigh the objectives in units of the front's extent, and often aim at one of its ends."""
        share = np.clip(self.rng.uniform(-0.1, 1.1), _LEAST_WEIGHT, 1 - _LEAST_WEIGHT)
        extent = np.ptp(self.run.archive.values, axis=0)
        return np.asarray([share, 1 - share] / np.where(extent > 0, extent, 1.0))

    def _descend(self, weights: Floats) -> None:
        """Perturb the best point for these weights, and improve it to a local optimum."""
        run = self.run

        def scores(values: Floats) -> Floats:
            return np.asarray(weights[0] * values[:, 0] + weights[1] * values[:, 1])

        order = run.archive.sequences[scores(run.archive.values).argmin()].tolist()
        for place, target in self.rng.integers(run.jobs, size=(_KICK, 2)):
            order.insert(target, order.pop(place))
        sequence = np.array(order, dtype=np.int64)
        score = scores(run.visit(sequence[None]))[0]
        batches, turn, failures = self._batches_of_places(), 0, 0
        while failures < len(batches) and not self._spent():
            candidates = neighbours(sequence, batches[turn % len(batches)])
            found = scores(run.visit(candidates))
            turn, failures = turn + 1, failures + 1
            if found.min() < score:
                sequence, score, failures = candidates[found.argmin()], found.min(), 0

    def _explore(self, until: int) -> None:
        """Offer all the neighbours of points in the archive that have not had their turn."""
        run = self.run
        while run.evaluations < until:
            waiting = [row for row in run.archive.sequences if row.tobytes() not in self.explored]
            if not waiting:
                return
            sequence = waiting[self.rng.integers(len(waiting))]
            self.explored.add(sequence.tobytes())
            for places in self._batches_of_places():
                if self._spent():
                    return
                run.visit(neighbours(sequence, places))
