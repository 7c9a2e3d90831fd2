"""When each operation finishes."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

Timer = Callable[[int, int, Any], Any]  # an actual time, from (position, machine, start)


def completion_times(
    time: Timer, shape: tuple[int, ...], many: bool, release: Any = None
) -> Iterator[list[Any]]:
    """Yield for each position r its completion times on all machines j: the first eq 17.

        C[r, j] = max(C[r − 1, j], C[r, j − 1]) + the actual time

    The job in position r cannot start before `release[r]`, if that is given.
    With `many` sequences, each time is a vector that holds them all.
    """
    jobs, machines = shape
    later: Any = np.maximum if many else max
    C: list[Any] = [0.0] * machines
    for r in range(jobs):
        if release is not None:
            C[0] = later(C[0], release[r])
        for j in range(machines):
            # The machine must be free, and the job must have left the one before.
            start = later(C[j], C[j - 1]) if j > 0 else C[j]
            C[j] = start + time(r, j, start)
        yield C.copy()
