"""Find the kernels that a run will need, by trying it on a few of its jobs, as Python.

This is only a forecast, and changes no result. A kernel that it misses is compiled when it is met.
"""

import time
from typing import Any

import numpy as np

from lefs.model import Instance, Objective
from lefs.search import Search
from lefs.search.budget import Budget

_JOBS = 5
_STEPS = 100  # of all parts together; each has met all its kernels by then
_MOST_SECONDS = 2.0


def first_jobs(shop: Instance) -> Instance:
    """Return a shop of the same kind, with only a few jobs and without dates."""
    jobs = min(_JOBS, len(shop.jobs))
    groups = shop.rules.group[:jobs].max() + 1  # they are numbered by first appearance

    def cut(value: Any) -> Any:
        if not isinstance(value, np.ndarray | tuple):
            return value
        return value[:jobs, :jobs] if np.ndim(value) == 3 else value[:jobs]  # type: ignore[call-overload]

    fields = {name: cut(value) for name, value in shop.extras.items()}
    if (setups := shop.setups) is not None:
        fields["setups"] = setups[:groups] if setups.ndim == 2 else setups[:, :groups, :groups]
    if (law := shop.learning) is not None:
        law = type(law)(**{name: cut(value) for name, value in law.arguments().items()})
    return Instance(shop.times[:jobs], law, **fields, jobs=shop.jobs[:jobs], machines=shop.machines)


class Rehearsal(Search):
    """A run of a fixed count of steps, in which no part can be skipped.

    Its best value is far too high and it takes no bound, so that nothing is pruned or proved.
    """

    def __init__(self, shop: Instance, objective: Objective) -> None:
        super().__init__(first_jobs(shop), Budget(iterations=_STEPS), 0, None, objective)
        self.chunk = 20 * self.shop.times.size  # so that the parts change turns at every step
        self._end = time.perf_counter() + _MOST_SECONDS

    def offer(self, sequence: Any, value: float | None = None) -> None:
        if value is not None:
            super().offer(sequence, value + 2 * abs(value) + 1)

    def raise_bound(self, bound: float) -> None:
        """Take none."""

    def charge(
        self, operations: int = 0, *, iterations: int = 0, overhead: float | None = None
    ) -> None:
        super().charge(self.chunk, iterations=iterations)
        if time.perf_counter() > self._end:
            self.stop("time_limit")
