"""Learning by pieces, in the form that kernels take."""

import math
from typing import Any, NamedTuple

import numpy as np

from lefs.compiling import step
from lefs.model import Flags, Floats, Instance, Ints
from lefs.model.laws.pieces import ONE_BY_ONE, Pieces

# The last axis of `ByPieces.cells`. One array is quicker to hand to a kernel than seven.
_TIME, _QUANTITY, _MADE, _INDEX = range(4)
_LAST = 4  # the last piece that learns
_SCALE = 5  # 1 / steady^index
_ADDS = 6  # to the operation's counter; 0 if an earlier machine shares that


@step
def _derivatives(u: float, power: float, index: float) -> float:
    """Return the Euler–Maclaurin terms at `u`, given u^index."""
    squared = 1 / (u * u)
    fifth = 31 / 967680 * (index - 3) * (index - 4) * squared
    third = (7 / 5760 - fifth) * (index - 1) * (index - 2) * squared
    return (third - 1 / 24) * index * power / u


@step
def _late_pieces(begin: float, end: float, index: float) -> float:
    """Return Σ u^index between two counts that are past the first few pieces."""
    first, last = np.ceil(begin), np.floor(end)
    if first > last:  # a part of one piece
        return (end - begin) * math.pow(first, index)
    total = 0.0
    if first > begin:
        total += (first - begin) * math.pow(first, index)
    if end > last:
        total += (end - last) * math.pow(last + 1, index)
    if last > first:
        low, high, rise = first + 0.5, last + 0.5, index + 1
        at_low, growth = math.pow(low, index), math.log1p((last - first) / low)
        gain = math.expm1(rise * growth)
        total += low * at_low * (gain / rise if rise != 0 else growth)
        at_high = at_low * (1 + gain) * low / high
        total += _derivatives(high, at_high, index) - _derivatives(low, at_low, index)
    return total


@step
def _early_pieces(begin: float, end: float, powers: Floats) -> float:
    """Return the same for the first few pieces. `powers[0]` holds each, and `powers[1]` sums."""
    first, last = int(begin), min(int(end), ONE_BY_ONE - 1)
    if first == last:
        return float((end - begin) * powers[0, first])
    between = powers[1, last - 1] - powers[1, first]
    return float((first + 1 - begin) * powers[0, first] + between + (end - last) * powers[0, last])


class ByPieces(NamedTuple):
    """time = the normal time · the mean of its pieces' factors.

    A state gains a *counter* for each group: the pieces that the prefix has made. A group has
    more counters if its jobs skip different machines, and none where it has nothing to learn.
    """

    times: Floats
    cells: Floats  # [job, machine, what]
    counter: Ints  # [job, machine]: a column of the state; the first counter always stays 0
    curve: Ints  # [job, machine]: a row of `early`
    early: Floats  # [curve, each or summed, piece]
    size: int

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        row, column = np.uint64(job), np.uint64(machine)
        cell = self.cells[row, column]
        before = cell[_MADE] + state[np.uint64(self.counter[row, column])]
        if before >= cell[_LAST]:
            return float(cell[_TIME])
        after = max(before + cell[_QUANTITY], np.nextafter(before, np.inf))
        learnt, total = min(after, cell[_LAST]), 0.0
        if before < ONE_BY_ONE:
            powers = self.early[np.uint64(self.curve[row, column])]
            total += _early_pieces(before, min(learnt, float(ONE_BY_ONE)), powers)
        if learnt > ONE_BY_ONE:
            total += _late_pieces(max(before, float(ONE_BY_ONE)), learnt, cell[_INDEX])
        return float(cell[_TIME] * (total * cell[_SCALE] + (after - learnt)) / (after - before))

    def remember(self, before: Floats, position: int, job: int, after: Floats) -> None:
        machines, row = self.times.shape[1], np.uint64(job)
        for column in range(np.uint64(machines), np.uint64(self.size)):
            after[column] = before[column]
        for machine in range(machines):
            after[np.uint64(self.counter[row, machine])] += self.cells[row, machine, _ADDS]

    def state_size(self) -> int:
        return self.size

    def depends_on_set(self) -> bool:
        return True


def _counters(group: Ints, taught: Floats, learns: Flags) -> tuple[Ints, Floats, int]:
    """Return each operation's counter, what it adds to that, and the size of a state."""
    machines = taught.shape[1]
    counter, adds, size = np.full(taught.shape, machines), np.zeros(taught.shape), machines + 1
    for jobs in (np.flatnonzero(group == each) for each in range(group.max() + 1)):
        columns: dict[bytes, int] = {}  # machines that see the same jobs share a counter
        for machine in range(machines):
            pieces = taught[jobs, machine]
            if np.count_nonzero(pieces) < 2 or not learns[jobs, machine].any():
                continue
            if pieces.tobytes() not in columns:
                columns[pieces.tobytes()], adds[jobs, machine] = size, pieces
                size += 1
            counter[jobs, machine] = columns[pieces.tobytes()]
    return counter, adds, size


def by_pieces(shop: Instance, law: Pieces) -> ByPieces:
    """Lay a shop's law out for the kernels."""
    times = shop.run_times
    form = pieces_timing(law, times, law.taught(times), shop.rules.group, law.made)
    return form._replace(times=shop.times)


def pieces_timing(law: Pieces, times: Floats, taught: Floats, group: Ints, made: Any) -> ByPieces:
    """Lay the law out for operations of these `times`, which make `taught` pieces after `made`."""
    index, made = (np.broadcast_to(each, times.shape) for each in (law.index, made))
    last = np.full(times.shape, np.inf if law.steady is None else np.floor(law.steady))
    last[(times == 0) | (index == 0)] = 0  # these take their normal time from the start
    scale = np.full(times.shape, 1.0 if law.steady is None else np.float_power(law.steady, -index))
    counter, adds, size = _counters(group, taught, made < last)
    indices, curve = np.unique(index, return_inverse=True)
    powers = np.float_power(np.arange(1.0, ONE_BY_ONE + 1), indices[:, None])
    return ByPieces(
        times,
        np.stack([times, taught, made, index, last, scale, adds], axis=2),
        counter,
        curve.reshape(times.shape),
        np.stack([powers, np.cumsum(powers, axis=1)], axis=1),
        size,
    )
