"""What to minimise among a plant's plans that are equally good."""

import math
from typing import NamedTuple

import numpy as np

from lefs.compiling import step
from lefs.model import Floats, Ints
from lefs.plant.timing import PlantTiming, Records

OUT_OF_BOUNDS = 1e300
_PROMISE = 100.0  # against the makespan, so that a mere tie moves no promised job


class Tiebreak(NamedTuple):
    """What to minimise among the plans whose value is no higher than a `ceiling`.

    That is the makespan; the operations that leave the day or the machine of an earlier plan; and
    how far the jobs end from when they were `promised`. Where some were, the others are new, and
    should end soon.
    """

    ceiling: float = math.nan  # NaN, to minimise the objective itself
    promised: Floats = np.zeros(0)  # [job], or NaN
    haste: float = 0.0  # the weight on a new job's finish
    days: Floats = np.zeros((0, 2))  # [operation]: the ends of the day it was to end on, or NaN
    machines: Ints = np.zeros(0, int)  # [operation]


@step
def tie_score(
    timing: PlantTiming, tiebreak: Tiebreak, slots: Records, done: Floats, value: float
) -> float:
    if value > tiebreak.ceiling:  # worse than any plan below it, and the nearer the better
        return OUT_OF_BOUNDS * (1 + (value - tiebreak.ceiling) / (abs(value) + 1))
    last, drift = 0.0, 0.0
    for job in timing.counted:
        last = max(last, done[job])
        if math.isnan(tiebreak.promised[job]):
            drift += tiebreak.haste * done[job]
        else:
            drift += _PROMISE * abs(done[job] - tiebreak.promised[job])
    for operation in range(len(tiebreak.days)):
        begin, end = tiebreak.days[operation, 0], tiebreak.days[operation, 1]
        is_on_its_day = begin < slots[operation]["finish"] <= end
        is_in_place = is_on_its_day and slots[operation]["machine"] == tiebreak.machines[operation]
        drift += 0.0 if is_in_place or math.isnan(begin) else _PROMISE * (end - begin)
    return last + drift
