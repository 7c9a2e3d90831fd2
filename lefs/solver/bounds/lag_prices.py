"""Job prices for the lag table, under which its cheapest schedules use each job about once.

Any prices give a valid bound, so they come from a quicker model than the table itself. It rounds
each lag to the nearest cell, and softens each choice of a job, which makes its value smooth.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from lefs.compiling import kernel, step
from lefs.model import Floats
from lefs.search import Search
from lefs.solver.bounds.lag_table import UNREACHED, Float32s, Grid, Stage, at_least_zero, ramp
from lefs.solver.turns import Steps

_REMEMBERED = 30  # steps of the ascent
_NEGLIGIBLE = 1e-5  # share of the schedules


@step
def _softer(one: np.float32, other: np.float32, softness: np.float32) -> np.float32:
    """Return the lesser of two values, with the corner rounded off over `softness`."""
    near = at_least_zero(softness - abs(one - other))
    return (one if one < other else other) - near * near * (np.float32(0.25) / softness)


@step
def _enter(stage: Stage, choice: int, lag: int, rows: int) -> tuple[float, float, int]:
    """Return a job's cost so far, when it reaches the third machine, and the next first lag."""
    first, second = stage.times[choice, 0], stage.times[choice, 1]
    wait, idle = max(lag - first, 0.0), max(first - lag, 0.0)
    cost = stage.costs[choice] + stage.idle_weight[0] * idle + stage.wait_weight[0] * wait
    return cost, idle + second, min(int(wait + second + 0.5), rows - 1)


@step
def _fill_row(
    stage: Stage, following: Float32s, softness: np.float32, lag: int, least: Float32s
) -> None:
    columns = following.shape[1] // 3
    for choice in range(len(stage.jobs)):
        cost, arrival, row = _enter(stage, choice, lag, len(following))
        third, waits_from = stage.times[choice, 2], np.uint64(int(arrival) + 1)
        after_idling = following[row, columns + int(third + 0.5)]
        for column in range(waits_from):
            value = ramp(cost, -stage.idle_weight[1], arrival, column) + after_idling
            least[column] = _softer(least[column], value, softness)
        after_waiting = following[row, int(columns + third - arrival + 0.5) :]
        for column in range(waits_from, np.uint64(columns)):
            value = ramp(cost, stage.wait_weight[1], arrival, column) + after_waiting[column]
            least[column] = _softer(least[column], value, softness)


@kernel
def _fill(stage: Stage, following: Float32s, softness: float, table: Float32s) -> None:
    """Fill one position's table from the next. Both are padded on either side."""
    columns = following.shape[1] // 3
    for lag in range(len(table)):
        least = table[lag, columns:]
        least[:columns] = UNREACHED
        _fill_row(stage, following, np.float32(softness), lag, least)
        least[columns:] = least[columns - 1]


@kernel
def _follow(
    stage: Stage, following: Float32s, softness: float, shares: Floats, uses: Floats
) -> tuple[Floats, int]:
    """Move the schedules' `shares` of the cells on by a position, and count the jobs' `uses`.

    Return the new shares, and how many cells were in use.
    """
    (rows, columns), moved = shares.shape, np.zeros(shares.shape)
    taken, moves = np.empty(len(stage.jobs)), np.empty((len(stage.jobs), 3), np.int64)
    lags, in_use = np.nonzero(shares > _NEGLIGIBLE)
    for cell in range(len(lags)):
        lag, column = lags[cell], in_use[cell]
        share, least, count = shares[lag, column], UNREACHED, 0
        for choice in range(len(stage.jobs)):
            cost, arrival, row = _enter(stage, choice, lag, rows)
            to = min(int(max(column - arrival, 0.0) + stage.times[choice, 2] + 0.5), columns - 1)
            slope = stage.wait_weight[1] if column > arrival else -stage.idle_weight[1]
            value = ramp(cost, slope, arrival, column) + following[row, columns + to]
            if value < least + softness:  # it takes this much of the share from those before it
                taken[count] = min(1.0, 0.5 + (least - value) / (2 * softness))
                moves[count, 0], moves[count, 1], moves[count, 2] = stage.jobs[choice], row, to
                least, count = _softer(least, value, np.float32(softness)), count + 1
        for move in range(count - 1, -1, -1):
            uses[moves[move, 0]] += share * taken[move]
            moved[moves[move, 1], moves[move, 2]] += share * taken[move]
            share *= 1 - taken[move]
    return moved, len(lags)


class SmoothModel:
    """The quicker model. `softness` is in cells."""

    def __init__(self, search: Search, positions: list[Stage], grid: Grid, softness: float) -> None:
        self.search, self.positions, self.grid, self.softness = search, positions, grid, softness
        self.table = np.zeros((len(positions) + 1, grid.rows, 3 * grid.columns), dtype=np.float32)
        self.uses = np.zeros((len(positions), len(positions)))

    def value(self, prices: Floats) -> Steps[tuple[float, Floats]]:
        """Return the value when jobs are cheaper by `prices`, in cells, and its gradient."""
        priced = [each._replace(costs=each.costs - prices[each.jobs]) for each in self.positions]
        rows, columns = self.grid.rows, self.grid.columns
        for k, stage in reversed(list(enumerate(priced))):
            _fill(stage, self.table[k + 1], self.softness, self.table[k, : rows if k else 1])
            self.search.charge(overhead=20_000 + len(stage.jobs) * rows * (columns // 3 + 15))
            yield
        shares, self.uses[:] = np.zeros((rows, columns)), 0
        shares[0, 0] = 1
        for k, stage in enumerate(priced):
            shares, cells = _follow(stage, self.table[k + 1], self.softness, shares, self.uses[k])
            self.search.charge(overhead=20_000 + shares.size + 6 * cells * len(stage.jobs))
            yield
        return float(self.table[0, 0, columns] + prices.sum()), 1 - self.uses.sum(axis=0)


def _direction(gradient: Floats, history: deque[tuple[Floats, Floats]], scale: float) -> Floats:
    """Bend the gradient by the curvature that the last steps met: L-BFGS's two loops."""
    direction, amounts = gradient.copy(), []
    for move, change in reversed(history):
        amounts.append((move * direction).sum() / (move * change).sum())
        direction -= amounts[-1] * change
    direction *= scale
    for move, change in history:
        direction += (amounts.pop() - (change * direction).sum() / (move * change).sum()) * move
    return direction


def climb(
    function: Callable[[Floats], Steps[tuple[float, Floats]]], x: Floats, scale: float, calls: int
) -> Steps[Floats]:
    """Maximise a smooth concave function. scipy's L-BFGS cannot be paused, and calls BLAS."""
    value, gradient = yield from function(x)
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_REMEMBERED)
    move = _direction(gradient, history, scale / max(1, np.abs(gradient).max()))
    for _ in range(calls):
        found, slope = yield from function(x + move)
        change = gradient - slope
        if (curvature := (move * change).sum()) > 0:
            history.append((move, change))
            scale = curvature / (change * change).sum()
        if found <= value:
            move = move / 3
            continue
        x, value, gradient = x + move, found, slope
        if np.abs(gradient).max() < 0.02:
            break
        move = _direction(gradient, history, scale)
    return x
