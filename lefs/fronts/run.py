"""One search for a front: it evaluates sequences, and keeps the archive."""

import numpy as np

from lefs.compiling import clock
from lefs.fronts.completions import completions
from lefs.fronts.dominance import Archive
from lefs.kernels import cost_of
from lefs.model import Floats, InputError, Instance, Ints, Objective
from lefs.model.objectives import is_built_in
from lefs.search import Search, call_users_code
from lefs.search.budget import Budget

# Costs are rough, and in table lookups, as those of `cost_of` are.
_COST_OF_FORMULAS = 15  # for each job
_COST_OF_OWN_OBJECTIVE = 4000  # for each sequence
_COST_OF_SLICE = 20_000_000  # limits and Ctrl-C are heard between slices
_QUICK_SLICE = 0.05  # seconds


class Stopped(Exception):
    """The time limit or Ctrl-C has ended the run."""


class Run(Search):
    """What enumeration and local search share. `visit` raises `Stopped` when they must end."""

    def __init__(
        self, shop: Instance, objectives: list[Objective], time_limit: float | None
    ) -> None:
        super().__init__(shop, Budget(time_limit=time_limit), 0, None)
        self.objectives, self.jobs = objectives, len(shop.jobs)
        self.archive = Archive(np.empty((0, 2)), np.empty((0, self.jobs), dtype=np.int64))
        self.evaluations = 0
        own_objectives = sum(not is_built_in(objective) for objective in objectives)
        self.cost_of_sequence = (
            shop.times.size * cost_of(self.timing)
            + self.jobs * _COST_OF_FORMULAS
            + own_objectives * _COST_OF_OWN_OBJECTIVE
        )
        self._largest_slice = max(1, _COST_OF_SLICE // self.cost_of_sequence)
        # A user's function may be of any speed, so under a time limit slices start small.
        self._slice = self._largest_slice if time_limit is None else 1

    def check_limits(self) -> None:
        """Raise `Stopped` after Ctrl-C, or once the time is up and there is a point to return."""
        if self.stopped == "interrupted" or (self.evaluations and not self.goes_on()):
            raise Stopped

    def visit(self, sequences: Ints) -> Floats:
        """Offer every row to the archive, and return its two values."""
        values, done = np.empty((len(sequences), 2)), 0
        while done < len(sequences):
            self.check_limits()
            began = clock()
            rows = slice(done, done + self._slice)
            part = sequences[rows]
            values[rows] = self.values_of(completions(self.shop, self.timing, part))
            self.archive = self.archive.joined(values[rows], part)
            self.evaluations += len(part)
            done += len(part)
            if len(part) == self._slice and clock() - began < _QUICK_SLICE:
                self._slice = min(2 * self._slice, self._largest_slice)
        return values

    def values_of(self, by_job: Floats) -> Floats:
        """Apply the model's formulas to rows of completion times."""
        values = np.empty((len(by_job), 2))
        for column, objective in enumerate(self.objectives):
            values[:, column] = call_users_code(objective.formula, by_job, self.shop)
            if not np.isfinite(values[:, column]).all():
                raise InputError(f"the objective {objective} is not finite for some sequence")
        return values
