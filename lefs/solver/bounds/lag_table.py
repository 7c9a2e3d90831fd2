"""A bound for three machines that sees the idle time which the flow bound lets cancel.

Under any flow, the makespan is exactly the flow's mean path, plus each idle time weighted by the
flow along that machine, plus each job's wait weighted by the flow that changes machine there.
All that these depend on is two *lags*: how far the second machine ends behind the first, and the
third behind the second. A Lagrangian relaxation lets any job run in any position, even twice, at
its reduced cost. Dynamic programming over (position, lag, lag) then bounds what is still to come
after any prefix.

Lags are cut into cells. Each cell gets the least that any lags within it could cost, and the last
on each axis has no upper end.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lefs.compiling import kernel, step
from lefs.kernels import Traits
from lefs.model import Floats
from lefs.search import Search
from lefs.solver.bounds.flow_bound import Certificate
from lefs.solver.turns import Steps

Float32s = NDArray[np.float32]

NEEDS = Traits.REVERSIBLE | Traits.PLAIN_SHOP
BYTES_A_CELL = 56  # of the working arrays
_SHAVED = 2.0**-9  # of a cell, off each idle time and wait: more than 32 bits can round it by
_SHRUNK = np.float32(1 - 2.0**-21)  # undoes the rounding of a sum of terms that are not negative
UNREACHED = np.float32(1e30)


class Stage(NamedTuple):
    """One position: the jobs allowed in it. All times and costs are in cells."""

    jobs: NDArray[np.int64]
    times: Floats  # [choice, machine]
    costs: Floats  # none is negative
    idle_weight: tuple[float, float]  # on the second machine, and on the third
    wait_weight: tuple[float, float]  # before them


class Grid(NamedTuple):
    """The cells. Each axis must be longer than any two operations together."""

    cell: float
    rows: int  # for the first lag
    columns: int  # for the second


class LagTable(NamedTuple):
    """What a prefix must still pay beyond the bound that `certificate` gives it."""

    certificate: Certificate
    cell: float
    rest: Float32s  # [jobs placed, lag, lag], in cells

    @property
    def bound(self) -> float:
        return self.certificate.bound + self.cell * float(self.rest[0, 0, 0])


def stages(table: Floats, reduced: Floats, flow: Floats, cell: float) -> list[Stage]:
    """Lay out the positions. A job is not allowed where its `reduced` cost is infinite."""
    along, turning = np.diff(flow, axis=1), flow[:-1] - flow[1:]
    result = []
    for k, costs in enumerate(reduced):
        jobs = np.flatnonzero(costs < np.inf)
        weights = (along[k, 1], along[k, 2]), (turning[k, 1], turning[k, 2])
        result.append(Stage(jobs, table[k % len(table), jobs] / cell, costs[jobs] / cell, *weights))
    return result


@step
def at_least_zero(value: np.float32) -> np.float32:
    """Unlike `max`, this compiles to one instruction."""
    return value if value > 0 else np.float32(0)


@step
def lesser(one: np.float32, other: np.float32) -> np.float32:
    """Adding 0 keeps the compiler from storing the result under a mask, which is slow."""
    return (one if one < other else other) + np.float32(0)


@step
def ramp(base: float, slope: float, start: float, column: int) -> np.float32:
    """Return `base`, plus `slope` for each column past `start` if that adds anything."""
    lag = np.float32(np.int32(column))  # only 32-bit integers are converted a vector at a time
    return np.float32(base) + at_least_zero(np.float32(slope) * (lag - np.float32(start)))


@step
def _fill_row(
    stage: Stage, reachable: Float32s, beyond: Float32s, lag: int, least: Float32s
) -> None:
    """Find the cheapest job for each cell of the row `lag`."""
    rows, columns, open_ended = reachable.shape[1], len(least), float(UNREACHED)
    for choice in range(len(stage.jobs)):
        first, second, third = stage.times[choice]
        wait, most_idle = max(lag - first, 0.0), max(first - lag, 0.0)
        idle = max(most_idle - 1, 0.0)
        cost = stage.costs[choice] + stage.idle_weight[0] * idle + stage.wait_weight[0] * wait
        soonest, latest = idle + second, most_idle + second  # it reaches the third machine
        kind = _OPEN if lag == rows - 1 else _IDLING if most_idle > 0 else _WAITING
        row = min(int(wait + second), rows - 1)
        waits_from, shift = np.uint64(int(latest) + 1), int(np.floor(third - latest))
        after_idling = reachable[kind, row, columns + int(third)]
        for column in range(waits_from):
            value = ramp(cost, -stage.idle_weight[1], soonest - 1 - _SHAVED, column)
            least[column] = lesser(least[column], value + after_idling)
        after_waiting = reachable[kind, row, columns + shift :]
        for column in range(waits_from, np.uint64(columns)):
            value = ramp(cost, stage.wait_weight[1], latest + _SHAVED, column)
            least[column] = lesser(least[column], value + after_waiting[column])
        last = columns - 1
        cost += stage.wait_weight[1] * (last - latest)
        open_ended = min(open_ended, cost + beyond[kind, row, min(last + shift, last)])
    least[columns - 1] = open_ended


@kernel
def _fill_rows(
    stage: Stage, reachable: Float32s, beyond: Float32s, first_row: int, table: Float32s
) -> None:
    """Fill some rows of one position's table, from the next position's, as `_pool` gives it."""
    table[:] = UNREACHED
    for offset in range(len(table)):
        _fill_row(stage, reachable, beyond, first_row + offset, table[offset])


_WAITING, _IDLING, _OPEN = range(3)


@kernel
def _pool(table: Float32s, reachable: Float32s, beyond: Float32s) -> None:
    """Take the least over all the cells into which one cell can lead, from the lowest on.

    Those are 2 × 2 cells if the job waits for the second machine, and 2 × 3 if that machine may be
    idle. From the last row they are all the rows above, and `beyond` has all the columns above.
    """
    rows, columns = table.shape
    for row in range(rows - 1, -1, -1):
        above = min(row + 1, rows - 1)
        waiting, idling = reachable[_WAITING, row, columns:], reachable[_IDLING, row, columns:]
        open_ended, higher = reachable[_OPEN, row, columns:], reachable[_OPEN, above, columns:]
        for column in range(columns):
            open_ended[column] = lesser(table[row, column], table[above, column])
        open_ended[columns:] = open_ended[columns - 1]
        for column in range(2 * columns - 2):
            waiting[column] = lesser(open_ended[column], open_ended[column + 1])
            idling[column] = lesser(waiting[column], open_ended[column + 2])
        for column in range(2 * columns - 2):
            open_ended[column] = waiting[column]
        if above > row:
            for column in range(2 * columns - 2):
                open_ended[column] = lesser(open_ended[column], higher[column])
        for kind in range(3):
            least = UNREACHED
            for column in range(columns - 1, -1, -1):
                least = min(least, reachable[kind, row, columns + column])
                beyond[kind, row, column] = least


def _coarser(table: Float32s, factor: int) -> Float32s:
    """Merge the cells `factor` by `factor`."""
    rows = table.reshape(-1, factor, table.shape[1]).min(axis=1)
    return np.asarray(np.minimum.reduce([rows[:, first::factor] for first in range(factor)]))


def lag_table(search: Search, positions: list[Stage], grid: Grid, merged: int) -> Steps[Float32s]:
    """Return a lower bound on all that is still to pay, as `[jobs placed, lag, lag]`.

    Rounding loses a little at every position, but a lookup only once. So the result's cells, in
    which it is counted, are `merged` times as wide as those that it is worked out on.
    """
    shape = grid.rows, grid.columns
    rest = np.zeros((len(positions) + 1, grid.rows // merged, grid.columns // merged), np.float32)
    table = np.zeros(shape, dtype=np.float32)
    reachable = np.zeros((3, grid.rows, 3 * grid.columns), dtype=np.float32)  # padded either side
    beyond = np.zeros((3, *shape), dtype=np.float32)
    for k, stage in reversed(list(enumerate(positions))):
        _pool(table, reachable, beyond)
        search.charge(overhead=50_000 + 8 * table.size)
        at_once = max(1, 20_000_000 // (grid.columns * (len(stage.jobs) + 1)))
        for row in range(0, grid.rows, at_once):
            part = table[row : row + at_once]
            _fill_rows(stage, reachable, beyond, row, part)
            part *= _SHRUNK
            search.charge(overhead=20_000 + len(stage.jobs) * (part.size // 4 + 20 * len(part)))
            yield
        rest[k] = _coarser(table, merged) / merged
    rest[0, 0, 0] = table[0, 0] / merged  # at the start, both lags are 0
    return rest
