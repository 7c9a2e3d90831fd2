"""Compile kernels side by side. numba compiles one at a time in a process, so others help.

A helper only fills the cache. Whatever it fails to leave there is compiled here after all.
"""

import itertools
import multiprocessing
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Thread

import numpy as np

from lefs.compiling.jit import before_compiling, is_rehearsing, rehearsing
from lefs.compiling.notice import compiling
from lefs.compiling.numba_adapter import Build
from lefs.model import InputError

_MOST_PROCESSES = 8


def processes() -> int:
    """Return how many processes may compile at once, this one included."""
    if given := os.environ.get("LEFS_COMPILE_PROCESSES"):
        if not given.isdecimal() or int(given) < 1:
            raise InputError(f"LEFS_COMPILE_PROCESSES must be a count, 1 or more, not {given!r}")
        return int(given)
    is_worker = multiprocessing.parent_process() is not None  # other workers use the other cores
    if is_worker or getattr(sys, "frozen", False) or not sys.executable:
        return 1
    from joblib import cpu_count  # it knows of a container's quota

    return min(int(cpu_count()), _MOST_PROCESSES)


class _Helper:
    """A process that finds this lefs, and this cache."""

    def __init__(self) -> None:
        import numba

        paths = os.pathsep.join(str(Path(each).resolve()) for each in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "lefs.compiling.helper"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            env=os.environ | {"PYTHONPATH": paths, "NUMBA_CACHE_DIR": numba.config.CACHE_DIR},
        )
        self._feeder: Thread | None = None
        self._is_busy = False

    def take_from(self, waiting: deque[Build], finish: Callable[[], None]) -> None:
        """Begin to take builds from the end of those `waiting`, and call `finish` after each."""
        self._feeder = Thread(target=self._feed, args=(waiting, finish), daemon=True)
        self._feeder.start()

    def _feed(self, waiting: deque[Build], finish: Callable[[], None]) -> None:
        orders, answers = self._process.stdin, self._process.stdout
        assert orders is not None
        assert answers is not None
        with suppress(IndexError, OSError):  # none is left, or the helper has gone
            while answers.readline():  # the first line says that it is ready
                if self._is_busy:
                    finish()
                self._is_busy = True
                source, signature = (build := waiting.pop()).source, build.signature
                orders.write(pickle.dumps((source.__module__, source.__name__, signature)))

    def wait(self) -> None:
        """Wait for the build that it has in hand, if any."""
        if self._feeder is not None and self._is_busy:
            self._feeder.join()

    def end(self) -> None:
        with self._process:
            self._process.kill()
            if self._feeder is not None:
                self._feeder.join()


def _compile(builds: list[Build], helpers: list[_Helper]) -> None:
    # Neighbours then share steps, which a process compiles only once.
    builds = sorted(builds, key=lambda each: (each.source.__module__, str(each.signature)))
    waiting, done = deque(builds), itertools.count(1)
    with compiling(len(builds)) as show:

        def finish() -> None:
            show(next(done))

        if all(build.is_cached for build in builds):
            for helper in helpers:
                helper.take_from(waiting, finish)
        while (build := _first_of(waiting)) is not None:
            build.compile()
            finish()
        for helper in helpers:
            helper.wait()
        for build in builds:
            if not build.load():  # its helper has failed
                build.compile()


def _first_of(waiting: deque[Build]) -> Build | None:
    with suppress(IndexError):  # a helper may take the last one at any moment
        return waiting.popleft()
    return None


@contextmanager
def side_by_side() -> Iterator[Callable[[list[Build]], None]]:
    """Start the helpers, which takes them a while. Yield a function that makes builds ready."""
    with ExitStack() as stack:
        helpers: list[_Helper] = []
        with suppress(OSError):  # no more processes can be started
            for _ in range(processes() - 1):
                helpers.append(_Helper())
                stack.callback(helpers[-1].end)
        yield lambda builds: _compile(builds, helpers) if builds else None


def rehearsed(rehearse: Callable[[], object]) -> AbstractContextManager[None]:
    """If the block has to compile a kernel, compile side by side all that `rehearse` calls."""
    if is_rehearsing():  # for many runs at once
        rehearse()

    def foresee() -> None:
        if processes() == 1:
            return
        with side_by_side() as make_ready:
            # The real run will meet any fault that matters, and say so.
            with rehearsing() as missing, suppress(Exception), np.errstate(all="ignore"):
                rehearse()
            make_ready(missing)

    return before_compiling(foresee)
