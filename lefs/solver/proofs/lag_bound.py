"""Ever finer lag tables, each under better job prices than the last, and the label searches that
they guide. `lag_table` explains the bound.
"""

import math
from typing import NamedTuple

import numpy as np

from lefs.model import Flags, Floats
from lefs.solver.bounds.flow_bound import Certificate, Relaxation
from lefs.solver.bounds.lag_prices import SmoothModel, climb
from lefs.solver.bounds.lag_table import (
    BYTES_A_CELL,
    NEEDS,
    Grid,
    LagTable,
    Stage,
    lag_table,
    stages,
)
from lefs.solver.labels.label_search import LabelSearch, widest
from lefs.solver.turns import Steps

_MOST_JOBS = 200  # the work grows with their square
_REACHES = 10, 7, 5, 3.5, 2.5  # of an axis, in longest operations
_PRICED_REACH = 5
_MOST_MERGED = 16  # cells; an axis is a multiple of this


class _Round(NamedTuple):
    """A grid's *fineness* is about how many of its cells the longest operation spans."""

    pricing: int  # fineness
    softness: float  # in cells
    calls: int  # of the smooth model
    fineness: int
    width: float


_ROUNDS = (
    _Round(25, 0.025, 20, 100, 5000),
    _Round(50, 0.015, 25, 200, 40_000),
    _Round(50, 0.005, 40, 400, 200_000),
    _Round(100, 0.004, 40, 800, math.inf),
)


def has_lags(relaxation: Relaxation) -> bool:
    """Whether the table's assumptions hold, and its size is reasonable."""
    suits_size = relaxation.machines == 3 and relaxation.jobs <= _MOST_JOBS
    return relaxation.traits.allow(NEEDS) and suits_size


class LagBound:
    """Builds on the LP's certificate, and leaves out the pairs which that rules out."""

    def __init__(self, relaxation: Relaxation, root: Certificate) -> None:
        relaxation.traits.require(NEEDS)
        self.relaxation, self.search, self.root = relaxation, relaxation.search, root
        self.prices = np.zeros(relaxation.jobs)  # on top of the root's
        self.reach = [3.5, 3.5]  # of each lag
        self.longest = float(relaxation.table.max())

    def allowed(self) -> Flags:
        """Return the (position, job) pairs that a better schedule could have."""
        return self.root.bound + self.relaxation.reduced(self.root) < self.relaxation.cutoff

    def grid(self, fineness: int, farthest: float = math.inf) -> Grid:
        """Return cells of this fineness, on axes that reach no further than `farthest`."""
        cell = 2.0 ** round(math.log2(self.longest / fineness))  # it divides without rounding
        blocks = np.minimum(self.reach, farthest) * self.longest / cell / _MOST_MERGED
        return Grid(cell, *(_MOST_MERGED * math.ceil(each) for each in blocks))

    def _stages(self, reduced: Floats, grid: Grid) -> list[Stage]:
        return stages(self.relaxation.table, reduced, self.root.flow, grid.cell)

    def reprice(self, grid: Grid, softness: float, calls: int) -> Steps[None]:
        """Improve the job prices. `softness` is in cells."""
        positions = self._stages(self.relaxation.reduced(self.root, self.allowed()), grid)
        model = SmoothModel(self.search, positions, grid, softness)
        found = yield from climb(model.value, self.prices / grid.cell, softness, calls)
        self.prices = found * grid.cell

    def tabulate(self, grid: Grid, merged: int = _MOST_MERGED) -> Steps[LagTable]:
        """Work out the table under the present prices."""
        flow, job_price = self.root.flow, self.root.job_price + self.prices
        costs = self.relaxation.costs(flow, self.allowed()) - job_price
        certificate = Certificate(flow, job_price, costs.min(axis=1))
        positions = self._stages(costs - certificate.position_price[:, None], grid)
        rest = yield from lag_table(self.search, positions, grid, merged)
        return LagTable(certificate, grid.cell * merged, rest)

    def fit_reach(self, fineness: int) -> Steps[None]:
        """Shorten each axis for as long as that costs the bound nothing.

        One that is too short lets schedules escape into its last cell, where they never idle.
        """
        self.reach = [_REACHES[0]] * 2
        full = (yield from self.tabulate(self.grid(fineness))).bound
        for axis in range(2):
            for reach in _REACHES[1:]:
                longer, self.reach[axis] = self.reach[axis], reach
                table = yield from self.tabulate(self.grid(fineness))
                if table.bound < full - 1e-4 * self.longest:
                    self.reach[axis] = longer
                    break

    def _bytes(self, grid: Grid, merged: int) -> int:
        """Return what the table takes while it is worked out."""
        stored = 4 * (self.relaxation.jobs + 1) / merged**2
        return int(grid.rows * grid.columns * (BYTES_A_CELL + stored))

    def _search(self, fineness: int, memory: float, width: float) -> Steps[None]:
        """Make the finest table that fits, and search the labels in the memory that it leaves."""
        while self._bytes(grid := self.grid(fineness), 4) > memory:
            fineness //= 2
        merged = next((each for each in (1, 2) if self._bytes(grid, each) < memory / 3), 4)
        table, relaxation = (yield from self.tabulate(grid, merged)), self.relaxation
        relaxation.report(table.bound)
        width = int(min(width, widest(relaxation, memory - table.rest.nbytes)))
        for labels, bound_only in (max(1, width // 8), False), (width, True):
            search = LabelSearch(relaxation, [self.root], self.allowed(), labels, False, table)
            relaxation.report((yield from search.run(bound_only=bound_only)))
            del search  # its arrays must go before the next ones come

    def run(self, memory: float, width: float) -> Steps[None]:
        """Go through the rounds, as far as their prices fit in `memory` bytes."""
        for each in _ROUNDS:
            grid = self.grid(each.pricing, _PRICED_REACH)
            model = 12 * (self.relaxation.jobs + 3) * grid.rows * grid.columns
            probe = BYTES_A_CELL * (_REACHES[0] * self.longest / grid.cell + _MOST_MERGED) ** 2
            if max(model, 2 * probe) > memory:
                return
            yield from self.reprice(grid, each.softness, each.calls)
            if each is not _ROUNDS[-1]:
                yield from self.fit_reach(each.pricing)
            yield from self._search(each.fineness, memory, min(width, each.width))
