"""A method's view of its run: random numbers, the budget, the best schedule and the bound."""

import copy
import math
import time
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np

from lefs.compiling import clock
from lefs.kernels import BlackBox, Traits, cost_of, evaluate, timing_of, traits_of
from lefs.kernels.insertions import insertions
from lefs.kernels.moves import Scratch, new_scratch
from lefs.kernels.prefix import makespans
from lefs.model import MAKESPAN, Floats, Instance, Ints, Objective, as_sequences, makespan
from lefs.model.evaluation import as_partial_sequence
from lefs.paper.run import Watcher, generator
from lefs.search.budget import Budget
from lefs.search.interrupts import call_users_code
from lefs.search.result import Point

TOLERANCE = 1e-9  # relative; what "optimal" means
_CHUNK = 10_000_000  # table lookups between two looks at the clock
_LARGE_SHOP = 100_000  # operations; past this, the model is too slow to ask during a run


class Search:
    """All that a method, the user's own included, sees of its run.

    A method calls `evaluate`, `insertions`, `offer`, `raise_bound` and `charge`, and learns whether
    to go on from `iterations` or `goes_on`. It only reads the attributes.

    Attributes
    ----------
    shop, objective, rng, start
        The shop, what is minimised, the run's only random generator, and the warm start or None.
    best, best_value
        The best sequence so far, and its value.
    work
        The operations timed so far. One pass over all of the shop's is an *evaluation*.
    timing, chunk
        For compiled loops: the shop as they take it, and the work that one call may do.
    traits
        What the shop and the objective allow a bound or a shortcut to assume.
    """

    def __init__(
        self,
        shop: Instance,
        method: Budget,
        seed: int,
        start: Ints | None,
        objective: Objective = MAKESPAN,
        *,
        timing: BlackBox | None = None,
    ) -> None:
        """`timing` values sequences in place of the line's model. Nothing is known of it."""
        self.shop, self.objective, self.start, self._budget = shop, objective, start, method
        self.rng, self.seed = generator(seed), seed
        self.best: Ints = np.arange(len(shop.jobs)) if start is None else start
        self.best_value = math.inf
        self._began = clock()
        self.work = self._iteration = self._improved_at = 0
        self.timing = timing or timing_of(shop, objective)
        self.traits = Traits.NONE if timing else traits_of(shop, objective)
        self._cost = cost_of(self.timing)
        self.chunk = _CHUNK // self._cost
        self._bound: float | None = None
        self._stopped: str | None = None
        self._points: list[Point] = []
        self._bar: Any = None
        self.watch: Watcher | None = None
        self.between_iterations: Callable[[], None] | None = None  # where threads meet
        self.colleagues_bound = -math.inf  # the highest that another thread has given it

    def evaluate(self, sequence: Any, *, check: bool = True) -> Any:
        """Like `lefs.evaluate`, but quick, counted and remembered. Past the budget it is infinite.

        With `check=False`, it must be a 2-D array of valid sequences, or Python may crash.
        """
        if check:
            sequences = as_sequences(self.shop, sequence)
            found = self.evaluate(np.atleast_2d(sequences), check=False)
            return found if sequences.ndim == 2 else float(found[0])
        values, size = np.full(len(sequence), np.inf), self.shop.times.size
        count = int(min(len(sequence), self.evaluations_left))
        rows = max(1, self.chunk // size)  # between two looks at the clock
        for first in range(0, count, rows):
            if self._points and not self.goes_on():
                break
            part = slice(first, min(first + rows, count))
            values[part] = evaluate(self.timing, sequence[part])
            self.work += (part.stop - first) * size
            winner = first + values[part].argmin()
            self.offer(sequence[winner], values[winner])
        return values

    def insertions(self, sequence: Any, job: Any) -> Floats:
        """Return the value of a partial sequence with `job` at each place, from first to last.

        The operations that it really times are counted, and a whole sequence is remembered. Past
        the budget, the values are infinite. If the law or the objective has a value only for all
        the jobs, the missing ones follow in the order of their rows.
        """
        order = as_partial_sequence(self.shop, [*sequence, job])
        order, job, (jobs, machines) = order[:-1], int(order[-1]), self.shop.times.shape
        values, is_whole = np.full(len(order) + 1, np.inf), len(order) + 1 == jobs
        if not self.traits.allow(Traits.STEPWISE if is_whole else Traits.PARTIAL_SEQUENCES):
            missing = np.setdiff1d(np.arange(jobs), [*order, job])
            trials = [[*order[:at], job, *order[at:], *missing] for at in range(len(values))]
            return np.asarray(self.evaluate(np.array(trials), check=False))
        is_quick = self.traits.allow(Traits.REVERSIBLE)
        at_once = jobs if is_quick else max(10, 10 * self.chunk // (len(values) * machines))
        for first in range(0, len(values), at_once):
            if not self.goes_on():
                break
            part = values[first : first + at_once]
            self.work += machines * insertions(self.timing, order, job, first, part, self._scratch)
        if is_whole and values[place := values.argmin()] < self.best_value:
            self.offer(np.insert(order, place, job))
        return values

    @cached_property
    def _scratch(self) -> Scratch:
        return new_scratch(self.timing)

    def offer(self, sequence: Any, value: float | None = None) -> None:
        """Keep a sequence if it is the best so far, even past the budget. No work is counted."""
        if value is None:
            sequence = as_sequences(self.shop, sequence, many=False)
            value = float(evaluate(self.timing, sequence[None])[0])
        if value < self.best_value:
            self.best, self.best_value = np.array(sequence), float(value)
            self._improved_at = self._iteration
            self._points.append(self._point())

    def raise_bound(self, bound: float) -> None:
        """Vouch that no schedule is below `bound`. If the best one reaches it, the run ends."""
        if bound > (-math.inf if self._bound is None else self._bound):  # a NaN never gets in
            self._bound = float(bound if bound > 0 or self.objective != MAKESPAN else 0)

    def charge(
        self, operations: int = 0, *, iterations: int = 0, overhead: float | None = None
    ) -> None:
        """Count work that did not go through `evaluate`, or iterations from `next_iterations`.

        `overhead` is work that times no operation, as the table lookups that take as long. It
        counts only for methods with a bound, so that the others stay comparable with the paper's.
        """
        self.work += operations
        self._iteration += iterations
        if overhead is not None and self._budget.gives_bound:
            self.work += 1 + int(overhead) // self._cost

    def goes_on(self) -> bool:
        """Whether to go on with this iteration: no proof, limit or Ctrl-C has ended the run."""
        if self._bar is not None:
            self._bar.set_postfix_str(
                f"{self.objective.title()} {self.best_value:.6g}", refresh=False
            )
            self._bar.update(100 * self.share - self._bar.n)
        if self._stopped is None:
            if self._proved():
                self._stopped = "optimal"
            elif self.evaluations_left <= 0:
                self._stopped = "evaluations"
            elif self.time_share >= 1:
                self._stopped = "time_limit"
        return self._stopped is None

    def show(self, **state: Any) -> None:
        """Give whoever watches a copy of the method's state."""
        if self.watch is not None:
            call_users_code(self.watch, copy.deepcopy(state))

    def stop(self, reason: str) -> None:
        """End the run, with the reason that its result will give."""
        self._stopped = reason

    def iterations(self) -> Iterator[int]:
        """Count from 1 until a limit is reached."""
        while self.next_iterations(1):
            self._iteration += 1
            yield self._iteration

    def next_iterations(self, most: int) -> range:
        """Return those of the next `most` iterations that a compiled loop may take in one call."""
        if self.between_iterations is not None:
            self.between_iterations()
        planned = self._budget.iterations or math.inf
        last = min(planned, self._improved_at + (self._budget.stall or math.inf))
        if self.goes_on() and self._iteration >= last:
            self._stopped = "iterations" if self._iteration >= planned else "stall"
        count = 0 if self._stopped else min(most, last - self._iteration, self.evaluations_left)
        return range(self._iteration + 1, self._iteration + 1 + int(count))

    def colleague(self, number: int) -> Self:
        """Return a copy for another thread, with random numbers and a count of work of its own."""
        other = copy.copy(self)
        other.rng = np.random.Generator(np.random.SFC64([self.seed, number]))
        other.best, other.work, other._points, other._bar = self.best.copy(), 0, [], None
        vars(other).pop("_scratch", None)
        spent = clock() - self._began
        other._began = time.perf_counter() - spent  # a new thread's clock has not stood still yet
        return other

    def shared_best(self) -> Any:
        """Return the best so far, as a colleague's `take_shared` needs it."""
        return self.best.copy()

    def take_shared(self, best: Any, value: float) -> None:
        self.offer(best, value)

    @property
    def bound(self) -> float | None:
        """The highest lower bound so far."""
        return self._bound

    @property
    def stopped(self) -> str | None:
        """Why the run has ended, if it has."""
        return self._stopped

    @property
    def best_makespan(self) -> float:
        """Another name for `best_value`: a method written for the makespan serves any objective."""
        return self.best_value

    @property
    def makespan(self) -> float:
        """The makespan of the best sequence, whatever the objective."""
        if self.objective == MAKESPAN:
            return self.best_value
        if self.shop.times.size > _LARGE_SHOP:
            return float(self.makespans(self.best[None].copy())[0])
        return float(makespan(self.shop, self.best))

    @cached_property
    def scale(self) -> float:
        """What a unit of time is worth in the objective: 1 for the makespan. Temperatures use it.

        It is the objective's spread over a few random sequences, against that of their makespans.
        """
        if self.objective == MAKESPAN:
            return 1.0
        shop, count = self.shop, min(max(self.chunk // self.shop.times.size, 2), 30)
        sequences = np.random.default_rng(0).random((count, len(shop.jobs))).argsort()
        ends = self.makespans(sequences)
        time = max(ends.std(), shop.times.mean())  # on one machine, makespans may all be equal
        return float(evaluate(self.timing, sequences).std() / (time or 1)) or 1.0

    def makespans(self, sequences: Ints) -> Floats:
        """Return the makespan of each row, whatever the objective. No work is counted."""
        if isinstance(self.timing, BlackBox):
            return evaluate(timing_of(self.shop), sequences)
        return makespans(self.timing, sequences)

    @property
    def evaluations_left(self) -> float:
        """How many the budget still allows; infinity if it sets no such limit."""
        return (self._budget.evaluations or math.inf) - self.work // self.shop.times.size

    @property
    def iteration(self) -> int:
        """The number of this iteration, from 1."""
        return self._iteration

    @property
    def time_share(self) -> float:
        """The share of the time limit that has passed; 0 if there is none."""
        return (clock() - self._began) / (self._budget.time_limit or math.inf)

    @property
    def share(self) -> float:
        """The share spent, 0 to 1, of the limit that is nearest."""
        iterations = self._iteration / (self._budget.iterations or math.inf)
        evaluations = self.work // self.shop.times.size / (self._budget.evaluations or math.inf)
        return min(1.0, max(iterations, evaluations, self.time_share))

    def _proved(self) -> bool:
        just_below_best = self.best_value * (1 - math.copysign(TOLERANCE, self.best_value))
        return self._bound is not None and self._bound >= just_below_best

    def _point(self) -> Point:
        evaluations = self.work // self.shop.times.size
        return self._iteration, evaluations, clock() - self._began, self.best_value
