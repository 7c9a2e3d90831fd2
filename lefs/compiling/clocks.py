"""Clocks that stand still while this thread compiles or imports: no time limit pays for that."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import current_thread, local, main_thread


class _Preparation(local):
    seconds = 0.0
    cpu_seconds = 0.0
    is_under_way = False


_preparation = _Preparation()


def clock() -> float:
    """Return seconds on the wall."""
    return time.perf_counter() - _preparation.seconds


def cpu_clock() -> float:
    """Return CPU time: the process's, unless other threads may have runs of their own."""
    is_alone = current_thread() is main_thread()
    return (time.process_time() if is_alone else time.thread_time()) - _preparation.cpu_seconds


def is_compiling() -> bool:
    """Whether this thread is compiling or importing."""
    return _preparation.is_under_way


@contextmanager
def uncharged() -> Iterator[None]:
    """Stop the clocks while the block runs."""
    began, cpu_began, was_under_way = clock(), cpu_clock(), _preparation.is_under_way
    _preparation.is_under_way = True
    try:
        yield
    finally:
        _preparation.seconds += clock() - began
        _preparation.cpu_seconds += cpu_clock() - cpu_began
        _preparation.is_under_way = was_under_way
