"""Lower bounds from flows through the grid of (position, machine) cells.

The makespan is the longest path through that grid, so it is at least the mean length of any mix of
paths: a flow. That mean is a sum of one cost for each (position, job), and an assignment problem
finds its least value over all sequences.

A flow is held as `flow[k, j]`, the share of its paths that enter position k on one of the first j
machines. Any array that rises with j from 0 to 1 and falls with k is a flow, which makes it easy to
turn an LP's inexact answer into an exact one.

Another objective changes the array's borders, as `cost_bound` explains.

It assumes only that no time is below the shop's `extreme_times`, and none is negative. Blocking and
no-wait only put operations off, and are left out. A path that steps to a job pays its least setup.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lefs.compiling import kernel
from lefs.kernels import Traits, evaluate
from lefs.kernels.assignment import assign
from lefs.kernels.custom import least_times
from lefs.kernels.laws import ByPosition, lookup, table_of
from lefs.kernels.moves import critical_path, new_scratch
from lefs.model import Flags, Floats, Ints
from lefs.search import TOLERANCE, Search
from lefs.solver.bounds.setups import least_setups
from lefs.solver.turns import Steps

NEEDS = Traits.STEPWISE
_WHOLE_VALUES_NEED = Traits.TIMES_BY_POSITION  # so that `table` holds the true times
_MOST_PATHS = 10
ROUNDING = 1e-12  # of the ceiling: more than the bounds' arithmetic can be out by


def as_flow(shares: Floats, supply: Any = 1.0, released: bool = False) -> Floats:
    """Return a true flow near `shares`, which has shape (jobs + 1, machines + 1).

    `supply` is its last column. Its first is 0, unless paths may begin at a job's release.
    """
    flow = np.fmin(np.fmax(shares, 0), np.asarray(supply)[..., None])  # a NaN becomes 0
    flow[-1] = 0
    flow[:, -1] = supply
    flow[0] = flow[0, -1]
    if not released:
        flow[:, 0] = 0
    return np.minimum.accumulate(np.maximum.accumulate(flow, axis=1), axis=0)


def path_flow(entries: Ints, machines: int) -> Floats:
    """Return the flow of one path, which enters position k on machine `entries[k]`."""
    return as_flow((np.arange(machines + 1) > entries[:, None]).astype(float))


@kernel
def _fill_costs(table: Floats, flow: Floats, costs: Floats) -> None:
    for position in range(len(costs)):
        for machine in range(table.shape[2]):
            through = flow[position, machine + 1] - flow[position + 1, machine]
            if through > 0:
                for job in range(len(costs)):
                    costs[position, job] += through * lookup(table, position, job, machine)


@kernel
def _fill_setups(setups: Floats, stepping: Floats, costs: Floats) -> None:
    for position in range(len(costs)):
        for machine in range(setups.shape[1]):
            if stepping[position, machine] > 0:
                for job in range(len(setups)):
                    costs[position, job] += stepping[position, machine] * setups[job, machine]


class Certificate(NamedTuple):
    """A flow, and prices with `job_price[i] + position_price[r] <= cost[r, i]` on allowed pairs."""

    flow: Floats
    job_price: Floats
    position_price: Floats
    sequence: Ints | None = None  # the assignment, if it was solved

    @property
    def bound(self) -> float:
        return float(self.job_price.sum() + self.position_price.sum())

    def mirrored(self) -> "Certificate":
        return Certificate(1 - self.flow[::-1, ::-1], self.job_price, self.position_price[::-1])


class Relaxation:
    """The shop under its optimistic times, and the link between makespan bounds and the search."""

    only_last_job_counts = True  # in the objective
    has_other_flows = True  # whether any is worth trying besides `machine_flows`
    release: Floats | None = None
    charges: Floats | None = None  # [position, job]: costs that are the same under every flow

    def __init__(self, search: Search) -> None:
        search.traits.require(NEEDS)
        self.search, self.traits = search, search.traits
        self.jobs, self.machines = search.shop.times.shape
        # Without least times, all times count as 0. Such a bound is reported only as a proof.
        self.silent = not self.traits.allow(Traits.LEAST_TIMES)
        by_position = self.traits.allow(Traits.TIMES_BY_POSITION)
        table = table_of(search.shop) if by_position else least_times(search.shop)
        # A time far above the makespan would only swamp the bounds' arithmetic.
        self.ceiling = ceiling = 2 * search.makespan
        self.table = table
        if table.max() > ceiling:  # the true times are shared with the kernels, and must stay
            self.table = np.minimum(table, ceiling, out=None if by_position else table)
        self.setups = None if search.shop.setups is None else least_setups(search.shop, ceiling)
        self.supply: Floats = np.ones(self.jobs + 1)  # the flow that ends at each position or later
        self.bound = 0.0  # the best that was reported
        self.unit = 0.0  # every value is a multiple of this
        if self.traits.allow(_WHOLE_VALUES_NEED) and self.table is table and ceiling < 2**53:
            self.unit = _common_divisor(table, search.shop.setups)

    def as_flow(self, shares: Floats) -> Floats:
        """Return a true flow for this shop and objective near `shares`."""
        return as_flow(shares)

    @cached_property
    def mirror(self) -> ByPosition:
        """The shop with positions and machines reversed: its schedules are ours, read backwards."""
        shop = self.search.shop
        return ByPosition(shop.times, table_of(shop)[::-1, :, ::-1].copy())

    @property
    def cutoff(self) -> float:
        """A bound this high shows that there is nothing better than the best schedule."""
        best = self.search.best_value
        tolerance = max(abs(best), self.unit) * TOLERANCE
        return best - max(self.unit - tolerance, tolerance / 2) + self._doubt(best)

    @property
    def reach(self) -> float:
        """No bound needs to rise by more than this."""
        return self.search.best_value

    @property
    def outdated(self) -> bool:
        """Whether the best makespan has fallen so far that rounding now stands in a proof's way."""
        return self._doubt(self.search.best_value) > 0

    def _doubt(self, value: float) -> float:
        """Return what rounding may have added to a bound near `value`, if the tolerance is less."""
        rounding = ROUNDING * self.ceiling
        return rounding if rounding > value * TOLERANCE / 2 else 0.0

    def report(self, bound: float) -> None:
        """Record that no schedule but the best is below `bound`."""
        if bound >= self.cutoff:
            bound = self.search.best_value
        elif self.silent:
            return
        else:
            bound -= self._doubt(bound)
            if bound > 0 and self.unit:
                bound = math.ceil(bound * (1 - TOLERANCE) / self.unit) * self.unit
        self.bound = max(self.bound, bound)
        self.search.raise_bound(bound)

    def offer(self, sequence: Ints | None) -> None:
        if sequence is not None:
            self.search.offer(sequence, evaluate(self.search.timing, sequence.copy()[None])[0])
            self.search.charge(overhead=5000 + 2 * self.search.shop.times.size)

    def costs(self, flow: Floats, allowed: Flags | None = None) -> Floats:
        """Return the flow's cost for each (position, job): infinite where that is not allowed."""
        costs = np.zeros((self.jobs, self.jobs))
        if allowed is not None:
            costs[~allowed] = np.inf
        _fill_costs(self.table, flow, costs)
        if self.charges is not None:
            costs += self.charges
        if self.setups is not None:
            stepping = np.diff(flow[1:-1], axis=1)  # the flow from one position to the next
            _fill_setups(self.setups.later, stepping, costs[1:])
            costs[0] += (flow[0, 1] - flow[0, 0]) * self.setups.first[:, 0]
        if self.release is not None:
            costs += np.outer(flow[:-1, 0] - flow[1:, 0], self.release)
        cells = np.count_nonzero(flow[:-1, 1:] > flow[1:, :-1])
        self.search.charge(overhead=20_000 + self.jobs * (cells + 4 * self.jobs))
        return costs

    def reduced(self, certificate: Certificate, allowed: Flags | None = None) -> Floats:
        """Return by how much putting a job in a position raises the certificate's bound."""
        costs = self.costs(certificate.flow, allowed)
        costs -= certificate.job_price
        costs -= certificate.position_price[:, None]
        return costs

    def certify(
        self, flow: Floats, allowed: Flags | None = None, price: Floats | None = None
    ) -> Steps[Certificate]:
        """Find the flow's best prices, starting from `price`, and offer their assignment."""
        costs = self.costs(flow, allowed)
        price = costs[self.jobs // 2].copy() if price is None else price - price.mean()
        job_at, position_of = np.full((2, self.jobs), -1)
        while job_at.min() < 0:
            steps = assign(costs, price, job_at, position_of, 5_000_000)
            self.search.charge(overhead=40_000 + 2 * steps)
            if steps < 0:
                return Certificate(flow, price, np.full(self.jobs, np.inf))
            yield
        self.offer(job_at)
        # The bound rests on this line alone, whatever the prices are.
        return Certificate(flow, price, (costs - price).min(axis=1), job_at)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        """For each machine, the least time before its first start, and after its last finish."""
        first, last = self.table[0], self.table[-1]
        before = (np.cumsum(first, axis=1) - first).min(axis=0)
        return before, (np.cumsum(last[:, ::-1], axis=1)[:, ::-1] - last).min(axis=0)

    @cached_property
    def busiest(self) -> Ints:
        """The machines worth a bound of their own, the most promising first."""
        load = self._ends[0] + self.table[len(self.table) // 2].sum(axis=0) + self._ends[1]
        return np.argsort(-load, kind="stable")[: _MOST_PATHS if self.jobs <= 200 else 1]

    @cached_property
    def least(self) -> Floats:
        """Each operation's time in the position where it is quickest."""
        return np.asarray(self.table.min(axis=0))

    def _simplest_bound(self) -> float:
        before, after = self._ends
        load = self.least.sum(axis=0) + (0 if self.setups is None else self.setups.in_all)
        return float(max((before + load + after).max(), self.least.sum(axis=1).max()))

    def machine_flows(self) -> list[Floats]:
        """Return one path a machine, the most promising first, and report the simplest bound."""
        self.report(self._simplest_bound())
        self.search.charge(overhead=self.table.size)
        return [path_flow(np.full(self.jobs + 1, each), self.machines) for each in self.busiest]

    def _longest_paths(self, sequence: Ints) -> Floats:
        optimistic = ByPosition(self.search.shop.times, self.table)
        scratch = new_scratch(optimistic)
        critical_path(optimistic, sequence, scratch)
        return path_flow(scratch.path, self.machines)

    def mix(self, certificate: Certificate, number: int) -> Steps[Certificate]:
        """Mix in the longest path of the certificate's assignment: the less, the later `number`."""
        assert certificate.sequence is not None
        path, weight = self._longest_paths(certificate.sequence.copy()), 1 / (number + 3)
        flow = self.as_flow((1 - weight) * certificate.flow + weight * path)
        return (yield from self.certify(flow, price=certificate.job_price))

    def ascend(self, certificate: Certificate, rounds: range) -> Steps[Certificate]:
        """Raise a bound without an LP, by mixing again and again. Return the best certificate."""
        best = certificate
        for number in rounds:
            certificate = yield from self.mix(certificate, number)
            best = max(best, certificate, key=lambda each: each.bound)
            self.report(best.bound)
        return best


def _common_divisor(table: Floats, setups: Floats | None) -> float:
    """Return the greatest common divisor of whole times, and 0 if one is not whole."""
    divisor = 0
    for row in [*table[::-1], *([] if setups is None else setups)]:
        if (row != np.floor(row)).any() or row.max() >= 2**53:
            return 0.0
        if divisor != 1:
            divisor = math.gcd(divisor, np.gcd.reduce(row.astype(np.int64), axis=None))
    return float(divisor)
