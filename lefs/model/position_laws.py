"""Laws in which a time depends on the job's position r alone."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.model._arrays import Floats, check_positive
from lefs.model._law import PositionLaw, Spread


def index_from_rate(rate: float) -> float:
    """Return the index of a learning rate: at 0.9, each doubling of r leaves 90% of the time."""
    check_positive("a learning rate", rate)
    return math.log2(rate)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Power(PositionLaw):
    """p · max(r^index, floor): the paper's model, eqs 19 to 23 (also 1, 7 and 16).

    Parameters
    ----------
    index
        One number, or a jobs × machines array (eq 21). Below zero is learning, above is ageing.
    floor
        The least share of its normal time that an operation takes.
    job, machine
        In place of `index`: δ by job (eq 19), η by machine (eq 20), or both for δ + η.
    """

    _name = "power"
    index: Any
    floor: Any = 0.0

    def __init__(
        self, index: Any = None, floor: Any = 0.0, *, job: Any = None, machine: Any = None
    ) -> None:
        if (index is None) == (job is None and machine is None):
            raise ValueError("Power takes either an index, or job= and/or machine=")
        object.__setattr__(self, "index", Spread(job, machine) if index is None else index)
        object.__setattr__(self, "floor", floor)

    def _at(self, times: Floats, r: Floats) -> Floats:
        # float_power, unlike **, gives the same bits on every processor.
        return np.asarray(times * np.maximum(np.float_power(r, self.index), self.floor))
