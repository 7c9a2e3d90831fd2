"""How the label search prunes under each objective: how it bounds a label, and compares two.

Each step gives the makespan's answer, unless its first argument has a method of that name.
"""

from typing import Any, NamedTuple

import numpy as np

from lefs.compiling import overridable
from lefs.kernels import Traits
from lefs.kernels.costs import COST_SUM, WORST_LATENESS, Terms, lateness_cost
from lefs.kernels.laws import later
from lefs.model import Flags, Floats, Ints
from lefs.solver.bounds.cost_bound import EARLY, CostRelaxation
from lefs.solver.bounds.lag_table import Float32s

# To rule a label out by one that is later, but has cost less so far.
PRICED_DELAY_NEEDS = Traits.DELAYS_NEVER_GROW | Traits.NO_COST_JUMPS


class MakespanPruning(NamedTuple):
    """For the makespan of a shop without releases."""

    machines: int


@overridable
def added(pruning: Any, length: int, which: int, state: Floats) -> float:
    """Return what a label's bound has beyond the flow and the prices of certificate `which`."""
    return 0.0


@overridable
def tightened(pruning: Any, length: int, state: Floats, bound: float) -> float:
    """Return the label's bound, given the best of its certificates."""
    return bound


@overridable
def hopeless(pruning: Any, state: Floats, placed: Flags, cutoff: float) -> bool:
    """Whether a slower test, made once for each label that is kept, rules it out."""
    return False


@overridable
def no_worse(pruning: Any, length: int, one: Floats, other: Floats, placed: Flags) -> bool:
    """Whether the first of two labels with the same jobs ends no worse, whatever follows."""
    for machine in range(pruning.machines):  # noqa: SIM110 (a step cannot make a generator)
        if one[machine] > other[machine]:
            return False
    return True


@overridable
def evicts(pruning: Any) -> bool:
    """Whether a label is often dominated by one with a higher bound, which is admitted later."""
    return False


class LagPruning(NamedTuple):
    """For the makespan on three machines, where the last certificate comes with a lag table."""

    machines: int
    certificate: int
    cell: float
    table: Float32s  # [k, lag, lag], in cells

    def added(self, length: int, which: int, state: Floats) -> float:
        if which != self.certificate:
            return 0.0
        _, rows, columns = self.table.shape
        row = int(min((state[1] - state[0]) / self.cell, rows - 1))
        column = int(min((state[2] - state[1]) / self.cell, columns - 1))
        return float(self.cell * self.table[length, row, column])


class CostPruning(NamedTuple):
    """For any other built-in objective, and for release dates."""

    machines: int
    terms: Terms
    regular: bool
    prices_delay: bool
    supply: Floats
    least: Floats  # [machine, rank], by deadline; empty if lateness has no maximum term
    deadlines: Floats
    by_deadline: Ints
    first_curve: int  # among the certificates
    blends: Floats  # [curve, machine]
    curves: Floats  # [k, curve, tick]

    def added(self, length: int, which: int, state: Floats) -> float:
        if which < self.first_curve:
            return float(state[COST_SUM])
        curve, tick = which - self.first_curve, 0.0
        for machine in range(self.machines):
            tick += self.blends[curve, machine] * state[machine]
        rest = self.curves[length, curve, int(min(tick, self.curves.shape[2] - 1))]
        return float(state[COST_SUM] + rest)

    def tightened(self, length: int, state: Floats, bound: float) -> float:
        so_far = state[COST_SUM] + self.terms.makespan * state[self.machines - 1]
        so_far += lateness_cost(self.terms, state[WORST_LATENESS])
        if length == len(self.terms.due):
            return float(so_far)
        return later(bound, so_far) if self.regular else bound

    def hopeless(self, state: Floats, placed: Flags, cutoff: float) -> bool:
        """Run the free jobs on each machine alone, with their least times, by deadline."""
        worst = -np.inf
        for machine in range(len(self.least)):
            time = state[machine]
            for rank in range(len(placed)):
                if not placed[self.by_deadline[machine, rank]]:
                    time += self.least[machine, rank]
                    worst = later(worst, EARLY * time - self.deadlines[machine, rank])
        return len(self.least) > 0 and state[COST_SUM] + lateness_cost(self.terms, worst) >= cutoff

    def evicts(self) -> bool:
        return True

    def no_worse(self, length: int, one: Floats, other: Floats, placed: Flags) -> bool:
        """It must have saved what its delay could yet cost. This assumes a regular objective."""
        terms, saved, delay = self.terms, other[COST_SUM] - one[COST_SUM], 0.0
        for machine in range(self.machines):
            delay = later(delay, one[machine] - other[machine])
        if saved < 0 or (delay > 0 and not self.prices_delay):
            return False
        lateness = lateness_cost(terms, one[WORST_LATENESS]) - lateness_cost(
            terms, other[WORST_LATENESS]
        )
        saved -= later(lateness, (terms.max_lateness + terms.max_tardiness) * delay)
        weight = self.supply[length]
        if delay > 0 and saved >= weight * delay:  # most fail before this slow sum
            for job in range(len(placed)):
                weight += 0.0 if placed[job] else terms.by_job[job] + terms.tardiness[job]
        return bool(saved >= weight * delay)


def cost_pruning(relaxation: CostRelaxation, certificates: int) -> CostPruning:
    """Lay out what a relaxation knows now, for a search with this many certificates."""
    terms, curves = relaxation.terms, relaxation.curves
    used = slice(None if terms.maximum and relaxation.regular else 0)
    order = relaxation.deadlines.argsort(axis=0, kind="stable")
    return CostPruning(
        relaxation.machines,
        terms,
        relaxation.regular,
        relaxation.traits.allow(PRICED_DELAY_NEEDS),
        np.append(np.cumsum(terms.by_position[::-1])[::-1], 0) + terms.makespan,
        np.take_along_axis(relaxation.least, order, 0).T[used].copy(),
        np.take_along_axis(relaxation.deadlines, order, 0).T[used].copy(),
        order.T[used].copy(),
        certificates,
        np.reshape([curve.blend for curve in curves], (len(curves), relaxation.machines)),
        np.stack([curve.rest for curve in curves], axis=1) if curves else np.zeros((0, 0, 0)),
    )
