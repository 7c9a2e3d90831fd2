"""What the label search must know of an objective: how to bound a label, and to compare two.

Each step gives the makespan's answer, unless the outlook has a method of that name.
"""

from typing import Any, NamedTuple

import numpy as np

from lefs.kernels import by_law, has_rules, law_of
from lefs.kernels.costs import Terms, lateness_cost
from lefs.kernels.laws import ByStart, later
from lefs.model import Flags, Floats, Ints
from lefs.solver.bounds.cost_bound import EARLY, CostRelaxation
from lefs.solver.bounds.lag_table import Float32s


class Outlook(NamedTuple):
    """For the makespan of a shop without releases."""

    machines: int


@by_law
def added(outlook: Any, length: int, which: int, state: Floats) -> float:
    """Return what a label's bound has beyond the flow and the prices of certificate `which`."""
    return 0.0


@by_law
def tightened(outlook: Any, length: int, state: Floats, bound: float) -> float:
    """Return the label's bound, given the best of its certificates."""
    return bound


@by_law
def hopeless(outlook: Any, state: Floats, placed: Flags, cutoff: float) -> bool:
    """Whether a slower test, made once for each label that is kept, rules it out."""
    return False


@by_law
def no_worse(outlook: Any, length: int, one: Floats, other: Floats, placed: Flags) -> bool:
    """Whether the first of two labels with the same jobs ends no worse, whatever follows."""
    for machine in range(outlook.machines):  # noqa: SIM110 (a step cannot make a generator)
        if one[machine] > other[machine]:
            return False
    return True


@by_law
def evicts(outlook: Any) -> bool:
    """Whether a label is often dominated by one with a higher bound, which is admitted later."""
    return False


class LagOutlook(NamedTuple):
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


class CostOutlook(NamedTuple):
    """For a `Costed` shop, whose states end in the sum of the costs and the greatest lateness."""

    machines: int
    terms: Terms
    regular: bool
    prices_delay: bool  # a delay passes on no more than itself, and no cost jumps
    supply: Floats
    least: Floats  # [machine, rank], by deadline; empty if lateness has no maximum term
    deadlines: Floats
    by_deadline: Ints
    first_curve: int  # among the certificates
    blends: Floats  # [curve, machine]
    curves: Floats  # [k, curve, tick]

    def added(self, length: int, which: int, state: Floats) -> float:
        if which < self.first_curve:
            return float(state[-2])
        curve, tick = which - self.first_curve, 0.0
        for machine in range(self.machines):
            tick += self.blends[curve, machine] * state[machine]
        return float(
            state[-2] + self.curves[length, curve, int(min(tick, self.curves.shape[2] - 1))]
        )

    def tightened(self, length: int, state: Floats, bound: float) -> float:
        so_far = state[-2] + self.terms.makespan * state[self.machines - 1]
        so_far += lateness_cost(self.terms, state[-1])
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
        return len(self.least) > 0 and state[-2] + lateness_cost(self.terms, worst) >= cutoff

    def evicts(self) -> bool:
        return True

    def no_worse(self, length: int, one: Floats, other: Floats, placed: Flags) -> bool:
        """It must have saved what its delay could yet cost. This assumes a regular objective."""
        terms, saved, delay = self.terms, other[-2] - one[-2], 0.0
        for machine in range(self.machines):
            delay = later(delay, one[machine] - other[machine])
        if saved < 0 or (delay > 0 and not self.prices_delay):
            return False
        lateness = lateness_cost(terms, one[-1]) - lateness_cost(terms, other[-1])
        saved -= later(lateness, (terms.max_lateness + terms.max_tardiness) * delay)
        weight = self.supply[length]
        if delay > 0 and saved >= weight * delay:  # most fail before this slow sum
            for job in range(len(placed)):
                weight += 0.0 if placed[job] else terms.by_job[job] + terms.tardiness[job]
        return bool(saved >= weight * delay)


def outlook_of(relaxation: CostRelaxation, certificates: int) -> CostOutlook:
    """Lay out what a relaxation knows now, for a search with this many certificates."""
    terms, law, curves = relaxation.terms, law_of(relaxation.timing), relaxation.curves
    # Under no-wait, a time that shrinks with its start makes a job start later still.
    deteriorates = isinstance(law, ByStart) and (
        law.growth.max() > 0 or has_rules(relaxation.timing)
    )
    used = slice(None if terms.maximum and terms.regular else 0)
    order = relaxation.deadlines.argsort(axis=0, kind="stable")
    return CostOutlook(
        relaxation.machines,
        terms,
        terms.regular,
        not (deteriorates or terms.tardy_job),
        np.append(np.cumsum(terms.by_position[::-1])[::-1], 0) + terms.makespan,
        np.take_along_axis(relaxation.least, order, 0).T[used].copy(),
        np.take_along_axis(relaxation.deadlines, order, 0).T[used].copy(),
        order.T[used].copy(),
        certificates,
        np.reshape([curve.blend for curve in curves], (len(curves), relaxation.machines)),
        np.stack([curve.rest for curve in curves], axis=1) if curves else np.zeros((0, 0, 0)),
    )
