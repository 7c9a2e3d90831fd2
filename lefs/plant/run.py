"""A method's view of its run on a plant."""

import math
from dataclasses import replace
from typing import Any, Self

import numpy as np

from lefs.compiling import clock
from lefs.kernels import BlackBox
from lefs.model import MAKESPAN, Floats, Ints, Objective
from lefs.plant.decoding import (
    DECODINGS,
    Draft,
    copy_of,
    decode,
    new_draft,
    retime,
)
from lefs.plant.operations import new_scratch
from lefs.plant.plant import Plant
from lefs.plant.times import learns
from lefs.plant.timing import PlantTiming, plant_timing
from lefs.search import Search
from lefs.search.budget import Budget

# The rough cost of an operation, in a line's table lookups.
_COST_OF_OPERATION, _COST_OF_MACHINE, _COST_OF_CALENDAR, _COST_OF_PIECES = 5, 4, 20, 40
_COST_OF_EVALUATION, _COST_OF_CALL = 150, 20_000  # besides its operations
_SECONDS_TO_CHECK = 3e-5  # an operation, in the simulation at the end
_DEFAULT_WORK = 6_000_000_000  # some seconds
_MOST_EVALUATIONS = 5_000  # by default, for each place that an operation could take


def _cost_of_operation(plant: Plant) -> int:
    shop, of_machine = plant.shop, 1
    if learns(shop) or plant.pauses or shop.setups is not None:
        of_machine = _COST_OF_MACHINE + (_COST_OF_CALENDAR if plant.pauses else 0)
    of_law = _COST_OF_PIECES if shop.law.counts_pieces else 0
    return _COST_OF_OPERATION + of_law + of_machine * len(plant.machines) // len(plant.stages)


def default_budget(plant: Plant, method: Budget) -> dict[str, Any]:
    """Return a method's own default. Where that stands for a time, it is some seconds of work."""
    limits = method.default_budget(plant.shop)
    if "evaluations" not in limits and not method.gives_bound:
        return limits
    cost = _cost_of_operation(plant) * plant.shop.times.size + _COST_OF_EVALUATION
    if not method.gives_bound:  # it decodes each sequence twice, from Python
        cost = len(DECODINGS) * (cost + _COST_OF_CALL)
    enough = _MOST_EVALUATIONS * int(plant.floor.free.sum()) * len(plant.jobs)
    return {"evaluations": max(10, min(_DEFAULT_WORK // cost, enough))}


class PlantSearch(Search):
    """A run in which the value of a sequence is that of the better of its two decodings.

    So any method for a line can search a plant. `auto` also offers drafts, in which each stage
    has an order of its own.
    """

    def __init__(
        self,
        plant: Plant,
        method: Budget,
        seed: int,
        start: Ints | None,
        objective: Objective,
        form: PlantTiming | None = None,
    ) -> None:
        began = clock()  # laying a large plant out takes a while, and counts
        self.plant, self.form = plant, form or plant_timing(plant, objective)
        if method.time_limit:
            to_check = _SECONDS_TO_CHECK * plant.shop.times.size if form is None else 0
            left = method.time_limit - (clock() - began) - min(to_check, method.time_limit / 2)
            method = replace(method, time_limit=max(left, 1e-9))
        self.time_limit = method.time_limit or math.inf
        self.scratch, self._trial = new_scratch(self.form), new_draft(self.form)
        self._best_draft: Draft | None = None  # if the best is no mere sequence
        self.cost = _cost_of_operation(plant)
        box = BlackBox(plant.shop.times, self._values, len(DECODINGS) * self.cost)
        super().__init__(plant.shop, method, seed, start, objective, timing=box)

    def continued(self, method: Budget) -> "PlantSearch":
        """Return another run on the same plant, with a budget of its own and nothing found."""
        return PlantSearch(self.plant, method, self.seed + 1, None, self.objective, self.form)

    def colleague(self, number: int) -> Self:
        other = super().colleague(number)
        other.scratch, other._trial = new_scratch(self.form), new_draft(self.form)
        assert isinstance(self.timing, BlackBox)
        other.timing = self.timing._replace(function=other._values)
        return other

    def shared_best(self) -> Draft:
        return self.best_draft

    def take_shared(self, best: Draft, value: float) -> None:
        self.offer_draft(copy_of(best))

    def value_of(self, sequence: Any, decoding: int) -> float:
        """Return the value of one decoding of a sequence. No work is counted."""
        order = np.array(sequence, dtype=np.int64)
        return decode(self.form, order, decoding, self._trial, self.scratch)

    def _values(self, sequences: Any) -> Any:
        if np.ndim(sequences) == 2:
            return np.array([self._values(each) for each in sequences])
        return min(self.value_of(sequences, decoding) for decoding in DECODINGS)

    def decoded(self, sequence: Any, decoding: int | None = None) -> Draft:
        """Return the draft of a sequence: by default, from its better decoding."""
        if decoding is None:
            decoding = min(DECODINGS, key=lambda each: self.value_of(sequence, each))
        self.value_of(sequence, decoding)
        return copy_of(self._trial)

    def finish_of(self, draft: Draft) -> Floats:
        """Return when each open job of a timed draft is done."""
        return np.asarray(draft.arrival[-1, self.form.counted])

    def offer(self, sequence: Any, value: float | None = None) -> None:
        before = self.best_value
        super().offer(sequence, value)
        if self.best_value < before:
            self._best_draft = None

    def offer_draft(self, draft: Draft) -> None:
        """Keep a draft if it is the best so far."""
        value = retime(self.form, draft, self.scratch)
        if value < self.best_value:
            by_finish = np.argsort(draft.arrival[-1], kind="stable")
            kept = copy_of(draft)
            self.offer(by_finish, value)
            self._best_draft = kept

    @property
    def best_draft(self) -> Draft:
        """A timed copy of the best plan so far."""
        return self.decoded(self.best) if self._best_draft is None else copy_of(self._best_draft)

    @property
    def makespan(self) -> float:
        if self.objective == MAKESPAN and self.best_value < math.inf:
            return self.best_value
        return float(self.finish_of(self.best_draft).max())

    def makespans(self, sequences: Ints) -> Floats:
        return np.array([self.finish_of(self.decoded(each)).max() for each in sequences])
