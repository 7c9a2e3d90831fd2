"""One run's state: random numbers, budget, best schedule, history, progress and Ctrl-C."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from types import FrameType
from typing import Any

import numpy as np

from lefs.model._arrays import Floats, Ints, frozen
from lefs.model._jit import clock, setup
from lefs.model._timing import COST
from lefs.model.evaluation import as_sequences, evaluate, finish_times
from lefs.model.instance import Instance
from lefs.search.method import Method
from lefs.search.result import Point, Result

TOLERANCE = 1e-9  # relative; what "optimal" means
_CHUNK = 10_000_000  # table lookups between two looks at the clock


def _module_of(frame: FrameType | None) -> str:
    return "" if frame is None else str(frame.f_globals.get("__name__"))


class Search:
    """What a method, the user's own included, works with.

    Attributes
    ----------
    shop, rng, start
        The shop, the run's only random generator, and the warm start or None.
    best, best_makespan
        The best sequence evaluated so far, and its makespan.
    """

    def __init__(self, shop: Instance, method: Method, seed: int, start: Ints | None) -> None:
        if not (method.iterations or method.evaluations or method.time_limit):
            method = replace(method, **method._default_budget(shop))
        self.shop, self.start, self._method = shop, start, method
        self.rng = np.random.Generator(np.random.SFC64(seed))
        self.best: Ints = np.arange(len(shop.jobs)) if start is None else start
        self.best_makespan = math.inf
        self._began = clock()
        self._iteration = self._improved_at = self._operations = 0
        self._bound: float | None = None
        self._stopped: str | None = None
        self._points: list[Point] = []
        self._bar: Any = None
        self._law = shop._timing
        self._chunk = _CHUNK // COST[type(self._law)]

    def evaluate(self, sequence: Any) -> Any:
        """Like `lefs.makespan`, but counted and remembered. Past the budget it gives infinity."""
        sequences = as_sequences(self.shop, sequence)
        makespans = self._evaluate(np.atleast_2d(sequences))
        return makespans if sequences.ndim == 2 else float(makespans[0])

    def iterations(self) -> Iterator[int]:
        """Count from 1 until a limit is reached."""
        while self._running():
            self._iteration += 1
            yield self._iteration

    @property
    def share(self) -> float:
        """The share spent, 0 to 1, of the limit that is nearest."""
        counted = (
            self._iteration / (self._method.iterations or math.inf),
            self._evaluations / (self._method.evaluations or math.inf),
        )
        return min(1.0, max(*counted, self._time_share))

    @property
    def _time_share(self) -> float:
        return (clock() - self._began) / (self._method.time_limit or math.inf)

    @property
    def _evaluations(self) -> int:
        """Work done, in units of one pass over all the shop's operations."""
        return self._operations // self.shop.times.size

    @property
    def _evaluations_left(self) -> float:
        return (self._method.evaluations or math.inf) - self._evaluations

    def _iterations_left(self) -> float:
        stalls_at = self._improved_at + (self._method.stall or math.inf)
        return min(self._method.iterations or math.inf, stalls_at) - self._iteration

    def _evaluate(self, sequences: Ints) -> Floats:
        makespans = np.full(len(sequences), np.inf)
        count = int(min(len(sequences), self._evaluations_left))
        rows = max(1, self._chunk // self.shop.times.size)
        for first in range(0, count, rows):
            if self._points and self._exhausted():
                break
            part = slice(first, min(first + rows, count))
            makespans[part] = evaluate(self._law, sequences[part])
            self._operations += (part.stop - first) * self.shop.times.size
            winner = first + makespans[part].argmin()
            self._offer(sequences[winner], makespans[winner])
        return makespans

    def _offer(self, sequence: Ints, makespan: float) -> None:
        if makespan < self.best_makespan:
            self.best, self.best_makespan = sequence.copy(), float(makespan)
            self._improved_at = self._iteration
            self._points.append(self._point())

    def _raise_bound(self, bound: float) -> None:
        if self._bound is None or bound > self._bound:  # a NaN never gets in
            self._bound = float(bound) if bound > 0 else 0.0

    def _proved(self) -> bool:
        return self._bound is not None and self._bound >= self.best_makespan * (1 - TOLERANCE)

    def _point(self) -> Point:
        return self._iteration, self._evaluations, clock() - self._began, self.best_makespan

    def _exhausted(self) -> bool:
        """Whether to stop even in the middle of an iteration."""
        if self._bar is not None:
            self._bar.set_postfix_str(f"makespan {self.best_makespan:.6g}", refresh=False)
            self._bar.update(100 * self.share - self._bar.n)
        if self._stopped is None:
            if self._proved():
                self._stopped = "optimal"
            elif self._evaluations_left <= 0:
                self._stopped = "evaluations"
            elif self._time_share >= 1:
                self._stopped = "time_limit"
        return self._stopped is not None

    def _running(self) -> bool:
        """Whether to begin another iteration."""
        if not self._exhausted() and self._iterations_left() <= 0:
            spent = self._iteration >= (self._method.iterations or math.inf)
            self._stopped = "iterations" if spent else "stall"
        return self._stopped is None

    def _on_interrupt(self, _: int, frame: FrameType | None) -> None:
        # An exception on its way into a kernel can crash numba, so our own loops poll a flag.
        # Compiling and users' code do not poll.
        again, self._stopped = self._stopped == "interrupted", "interrupted"
        # The callback that ends a compilation would swallow the exception, and print it.
        compiling = setup.active and not _module_of(frame).endswith("binding.executionengine")
        while frame is not None and not _module_of(frame).startswith("lefs."):
            frame = frame.f_back
        in_users_code = frame is not None and frame.f_code.co_name == "_call_users_function"
        if again or compiling or in_users_code:
            raise KeyboardInterrupt

    @contextmanager
    def _watching(self, progress: bool) -> Iterator[None]:
        with ExitStack() as stack:
            usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
            if usual and threading.current_thread() is threading.main_thread():
                stack.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
                signal.signal(signal.SIGINT, self._on_interrupt)
            if progress:
                from tqdm import tqdm

                layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
                bar = tqdm(total=100, desc=self._method._title(), bar_format=layout, leave=False)
                self._bar = stack.enter_context(bar)
            yield

    def _run(self, progress: bool) -> Result:
        finished = False
        with self._watching(progress), suppress(KeyboardInterrupt):
            if self.start is not None:
                self._evaluate(self.start[None])
            self._method._run(self)
            finished = True
        if not finished:
            self._stopped = "interrupted"
        return self._result()

    def _result(self) -> Result:
        """Trust no kernel: the plain model evaluates the sequence again."""
        sequence = frozen(as_sequences(self.shop, self.best, many=False))
        makespan = float(finish_times(self.shop, sequence)[-1, -1])
        agrees = math.isclose(makespan, self.best_makespan, rel_tol=TOLERANCE / 10)
        if self._points and not agrees and self._stopped != "interrupted":
            raise RuntimeError(f"the search found {self.best_makespan}, the model gives {makespan}")
        if self._bound is not None and self._bound > makespan * (1 + TOLERANCE):
            raise RuntimeError(f"the bound {self._bound} exceeds the makespan {makespan}")
        self.best_makespan = makespan
        optimal, end = self._proved(), self._point()
        points = [point for point in self._points if point[3] >= makespan]
        stopped = self._stopped or "finished"
        return Result(
            self.shop,
            self._method._title(),
            sequence,
            makespan,
            lower_bound=makespan if optimal else self._bound,
            optimal=optimal,
            stopped="optimal" if optimal and stopped != "interrupted" else stopped,
            iterations=end[0],
            evaluations=end[1],
            seconds=end[2],
            _points=[*points, end],
        )
