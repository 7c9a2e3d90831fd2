"""A law by position without its table, which for a large shop would take gigabytes.

It gives the very times that the table would hold.
"""

import math
from typing import NamedTuple

import numpy as np

from lefs.model import Floats, Instance
from lefs.model.laws.law import positions
from lefs.model.laws.position_laws import NEAR_ZERO, FixedGain, Linear, Power


class ByFormula(NamedTuple):
    """time = fixed + whole · max(r^exponent, floor) − scale · alpha · min(r − lag, plateau).

    `factor[position, machine]` holds the power if all jobs share it, and otherwise has no rows.
    """

    times: Floats
    fixed: Floats
    whole: Floats
    exponent: Floats
    floor: Floats
    factor: Floats
    scale: Floats
    alpha: Floats
    lag: float
    plateau: Floats

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        cell, r = (np.uint64(job), np.uint64(machine)), position + 1.0
        if len(self.factor):
            time = self.whole[cell] * self.factor[position, machine]
        else:
            time = self.whole[cell] * max(math.pow(r, self.exponent[cell]), self.floor[cell])
        if len(self.alpha):
            gain = self.scale[cell] * (self.alpha[cell] * min(r - self.lag, self.plateau[cell]))
            time = 0.0 if abs(time - gain) < NEAR_ZERO * abs(time) else time - gain
        return float(time + self.fixed[cell])

    def is_reversible(self) -> bool:
        return True

    def depends_on_set(self) -> bool:
        return True


def by_formula(shop: Instance, law: Power | Linear | FixedGain) -> ByFormula:
    def cells(value: float | Floats | None, blank: float = 0.0) -> Floats:
        return np.full(shop.times.shape, blank if value is None else value)

    p, none = cells(shop.run_times), np.empty((0, len(shop.machines)))
    factor, fixed = np.ones(p.shape), cells(shop.fixed)
    form = ByFormula(shop.times, fixed, p, none, none, factor, none, none, 0.0, none)
    if isinstance(law, Linear):
        plateau = cells(math.inf)
        return form._replace(whole=p * law.beta, scale=p, alpha=cells(law.alpha), plateau=plateau)
    if isinstance(law, FixedGain):
        lag, plateau = float(law.plateau is not None), cells(law.plateau, math.inf)
        return form._replace(scale=cells(1.0), alpha=cells(law.alpha), lag=lag, plateau=plateau)
    index, floor = cells(law.index), cells(law.floor)
    if np.ptp(index, axis=0).any() or np.ptp(floor, axis=0).any():
        return form._replace(exponent=index, floor=floor, factor=none)
    return form._replace(factor=Power.formula(factor, positions(p), index[0], floor[0]))
