"""Beam search that builds a sequence from both ends, for shops without learning.

Each node grows on the side with fewer children below the best makespan, and nodes are ranked by
their slack and their idle time, as in the published bidirectional beam searches. Side 1 is side 0
with the machines reversed. Times are 32-bit integers, so that many jobs are tried at once.

It assumes that times are the same in every position, and gives a bound only if they are whole.
"""

import itertools
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lefs.kernels import kernel, step
from lefs.model import Flags, Ints
from lefs.solver._flow_bound import Relaxation
from lefs.solver._turns import Steps

Int32s = NDArray[np.int32]
Float32s = NDArray[np.float32]

_LANES = 16
_HORIZON = 2**30
_MOVE_BITS = 32
_IDLE_WEIGHTS = (0.11, 0.06, 0.09, 0.15)  # in mean operations; passes take them in turn


class _Nodes(NamedTuple):
    edge: Int32s  # [node, side, machine]: how far that side's jobs reach into the schedule
    work: Int32s  # [node, side, machine]: their sum of times
    free: Flags
    side: Flags  # where the node's children go


class _Ranking(NamedTuple):
    best: int
    cushion: int  # keeps a machine with no slack from outweighing all else
    idle_weight: float
    shift: int  # makes every score positive, so that its bits sort as it does
    worst_rank: int


@step
def _beyond(totals: Int32s, nodes: _Nodes, node: int, side: int, machine: int) -> np.int32:
    """Return the least time from the next start on `machine` to the far end of the schedule."""
    opposite = len(totals) - 1 - machine
    left = totals[machine] - nodes.work[node, side, machine] - nodes.work[node, 1 - side, opposite]
    return np.int32(left + nodes.edge[node, 1 - side, opposite])


@step
def _child_bounds(
    times: Int32s,
    totals: Int32s,
    nodes: _Nodes,
    node: int,
    side: int,
    finish: Int32s,
    bounds: Int32s,
) -> None:
    machines, jobs = times.shape
    for job in range(jobs):
        finish[job] = bounds[job] = 0
    for machine in range(machines):
        edge, row = nodes.edge[node, side, machine], times[machine]
        beyond = _beyond(totals, nodes, node, side, machine)
        for job in range(jobs):
            start = max(finish[job], edge)
            bounds[job] = max(bounds[job], np.int32(start + beyond))
            finish[job] = start + row[job]


@step
def _child_scores(
    times: Int32s,
    totals: Int32s,
    nodes: _Nodes,
    node: int,
    ranking: _Ranking,
    finish: Int32s,
    scores: Float32s,
) -> None:
    """Leave in `scores[0]` a positive score for each child; lower is better.

    It rises with the share of each machine's time so far that is idle. An empty side counts as
    wholly idle, or the search would never open it. It falls with the machines' slack below the best
    makespan, combined harmonically: that measured better than the least slack alone.
    """
    (machines, jobs), side, one = times.shape, int(nodes.side[node]), np.float32(1)
    idleness, tightness, other = scores[0], scores[1], np.float32(0)
    for machine in range(machines):
        edge = nodes.edge[node, 1 - side, machine] + 1
        other += np.float32(edge - nodes.work[node, 1 - side, machine]) / np.float32(edge)
    for job in range(jobs):
        finish[job], idleness[job], tightness[job] = 0, other, 0
    for machine in range(machines):
        edge, work = nodes.edge[node, side, machine], nodes.work[node, side, machine]
        latest = np.int32(
            ranking.best + ranking.cushion - _beyond(totals, nodes, node, side, machine)
        )
        row = times[machine]
        for job in range(jobs):
            start = max(finish[job], edge)
            finish[job] = end = np.int32(start + row[job])
            idleness[job] += np.float32(np.int32(start - work)) / np.float32(np.int32(end + 1))
            tightness[job] += one / np.float32(np.int32(latest - start))
    weight, shift = np.float32(ranking.idle_weight), np.float32(ranking.shift)
    for job in range(jobs):
        idleness[job] = shift + weight * idleness[job] - one / tightness[job]


@step
def _weakness(bounds: Int32s, free: Flags, best: int) -> int:
    """Order the sides: fewer children come first, and then higher bounds."""
    children = slack = 0
    for job in range(len(bounds)):
        alive = free[job] & (bounds[job] < best)
        children += alive
        slack += alive * (best - bounds[job])
    return (children << 44) + slack


@kernel
def _branch(
    times: Int32s,
    totals: Int32s,
    nodes: _Nodes,
    span: tuple[int, int],
    ranking: _Ranking,
    ranked: Ints,
) -> tuple[int, int, int]:
    """List children as rank and move in one integer, while there is room.

    Return the next node, the children listed, and the least bound among all children.
    """
    jobs, listed, best, least = times.shape[2], 0, ranking.best, ranking.best
    finish, bounds = np.empty(jobs, np.int32), np.empty((2, jobs), np.int32)
    scores = np.empty((2, jobs), np.float32)
    rank = scores[0].view(np.int32)
    for node in range(span[0], span[1]):
        if listed + jobs > len(ranked):
            return node, listed, least
        free = nodes.free[node]
        for side in range(2):
            _child_bounds(times[side], totals[side], nodes, node, side, finish, bounds[side])
        side = int(_weakness(bounds[1], free, best) < _weakness(bounds[0], free, best))
        nodes.side[node], bound = side, bounds[side]
        _child_scores(times[side], totals[side], nodes, node, ranking, finish, scores)
        for job in range(jobs):
            least = min(least, bound[job] if free[job] else best)
        for job in range(jobs):
            if (rank[job] <= ranking.worst_rank) & free[job] & (bound[job] < best):
                ranked[listed] = (np.int64(rank[job]) << _MOVE_BITS) + node * jobs + job
                listed += 1
    return span[1], listed, least


@kernel
def _grow(times: Int32s, nodes: _Nodes, moves: Ints, children: _Nodes, first: int) -> None:
    _, machines, jobs = times.shape
    for offset in range(len(moves)):
        child, (node, job) = first + offset, divmod(moves[offset], jobs)
        side, finish = int(nodes.side[node]), 0
        for machine in range(machines):
            time = times[side, machine, job]
            finish = max(finish, nodes.edge[node, side, machine]) + time
            children.edge[child, side, machine] = finish
            children.work[child, side, machine] = nodes.work[node, side, machine] + time
            children.edge[child, 1 - side, machine] = nodes.edge[node, 1 - side, machine]
            children.work[child, 1 - side, machine] = nodes.work[node, 1 - side, machine]
        source, target = nodes.free[node], children.free[child]
        for each in range(jobs):
            target[each] = source[each]
        target[job] = False


@kernel
def _place(times: Int32s, nodes: _Nodes, side: int, jobs: Ints) -> None:
    """Put these jobs on one side of the first node, from the outside in."""
    edge, work = nodes.edge[0, side], nodes.work[0, side]
    for job in jobs:
        finish = 0
        for machine in range(len(edge)):
            edge[machine] = finish = max(finish, edge[machine]) + times[side, machine, job]
            work[machine] += times[side, machine, job]


def _in_lanes(times: Int32s) -> Int32s:
    return np.ascontiguousarray(np.pad(times, ((0, 0), (0, 0), (0, -times.shape[2] % _LANES))))


def _new_nodes(times: Int32s, width: int) -> _Nodes:
    _, machines, jobs = times.shape
    edge, work = np.zeros((2, width, 2, machines), dtype=np.int32)
    return _Nodes(edge, work, np.zeros((width, jobs), dtype=bool), np.zeros(width, dtype=bool))


class Built(NamedTuple):
    sequence: Ints | None
    makespan: int  # in the beam's units
    dropped: float  # a bound on the nodes that found no room; infinite if all did


class TwoSidedBeam:
    """Passes of any width over one shop. Fractional times are rounded, which forfeits the bound."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.search = relaxation, relaxation.search
        normal = relaxation.table[0].T
        self.exact = 0 < normal.sum() < _HORIZON * relaxation.unit
        self.unit = relaxation.unit if self.exact else max(normal.sum(), 1e-200) / (_HORIZON / 2)
        whole = np.rint(normal / self.unit)
        self.times = np.ascontiguousarray([whole, whole[::-1]], dtype=np.int32)
        self.totals = self.times.sum(axis=2, dtype=np.int32)
        self.mean_time = float(self.totals[0].mean() / relaxation.jobs)
        self.padded = _in_lanes(self.times).shape[2]
        self.node_cost = relaxation.machines * self.padded // 2 + 3 * self.padded + 200

    @property
    def best(self) -> int:
        """The best makespan so far, in the beam's units."""
        return round(self.search.best_value / self.unit)

    def _widest(self, memory: float) -> int:
        jobs, machines = self.padded, self.relaxation.machines
        return int(
            max(1, min(memory // (32 * machines + 7 * jobs + 100), 2**31 // jobs, 2_000_000))
        )

    def _ranking(self, below: int, idle_weight: float) -> _Ranking:
        cushion = 1 + int(0.06 * self.mean_time)
        shift = below + cushion + 1 - int(self.totals.max())
        return _Ranking(below, cushion, idle_weight * self.mean_time, shift, 2**31 - 1)

    def _best_moves(
        self, times: Int32s, nodes: _Nodes, count: int, ranking: _Ranking, ranked: Ints
    ) -> Steps[tuple[Ints, float]]:
        """Return the moves to keep, and a bound on those dropped."""
        width, node, listed, least, dropped = len(nodes.side), 0, 0, ranking.best, False
        while node < count:
            span = node, min(count, node + 1 + 5_000_000 // self.node_cost)
            node, more, bound = _branch(times, self.totals, nodes, span, ranking, ranked[listed:])
            self.search.charge(overhead=10_000 + (node - span[0]) * self.node_cost + 4 * more)
            listed, least = listed + more, min(least, bound)
            if listed > width and (node == count or listed > 2 * width):
                ranked[:listed].partition(width)
                ranking = ranking._replace(worst_rank=int(ranked[width] >> _MOVE_BITS))
                listed, dropped = width, True
            yield
        moves = np.sort(ranked[:listed]) & (2**_MOVE_BITS - 1)
        return moves, least * self.unit if dropped else np.inf

    def build(self, parts: list[Ints], below: int, width: int, idle_weight: float) -> Steps[Built]:
        """Order the middle one of three parts of a sequence, for a makespan under `below`."""
        front, middle, back = parts
        times = _in_lanes(self.times[:, :, middle])
        nodes, children = _new_nodes(times, width), _new_nodes(times, width)
        nodes.free[0, : len(middle)] = True
        _place(self.times, nodes, 0, front)
        _place(self.times, nodes, 1, back[::-1].copy())
        ranked = np.empty(2 * width + times.shape[2] + 256, dtype=np.int64)
        levels: list[tuple[Int32s, Flags]] = []
        count, floor, ranking = 1, np.inf, self._ranking(below, idle_weight)
        while count and len(levels) < len(middle):
            moves, dropped = yield from self._best_moves(times, nodes, count, ranking, ranked)
            levels.append((moves.astype(np.int32), nodes.side[:count].copy()))
            for first in range(0, len(moves), 50_000):
                _grow(times, nodes, moves[first : first + 50_000], children, first)
                yield
            nodes, children, count, floor = children, nodes, len(moves), min(floor, dropped)
        if not count:
            return Built(None, below, floor)
        makespans = (nodes.edge[:count, 0] + nodes.edge[:count, 1, ::-1]).max(axis=1)
        node, inner_first = int(makespans.argmin()), deque[int]()
        for moves32, sides in reversed(levels):
            node, job = divmod(int(moves32[node]), times.shape[2])
            (inner_first.append if sides[node] else inner_first.appendleft)(middle[job])
        return Built(np.array([*front, *inner_first, *back]), int(makespans.min()), floor)

    def _pass(self, width: int, idle_weight: float) -> Steps[bool]:
        """Offer the best sequence found, and report a bound. Return whether no node was dropped."""
        jobs = np.arange(self.relaxation.jobs)
        built = yield from self.build([jobs[:0], jobs, jobs[:0]], self.best, width, idle_weight)
        self.relaxation.offer(built.sequence)
        if self.exact:
            self.relaxation.report(built.dropped)
        return bool(built.dropped == np.inf)

    def widen(self, memory: float, most: float) -> Steps[None]:
        """Make wider passes, up to the width `most`. The last is sized to fill the budget."""
        width, most = 4.0, min(most, self._widest(memory))
        for idle_weight in itertools.cycle(_IDLE_WEIGHTS):
            before, width = self.search.share, min(max(width, 1), most)
            if (yield from self._pass(int(width), idle_weight)) or width == most:
                return
            took = max(self.search.share - before, 1e-9)
            fits = 0.85 * (1 - self.search.share) / took
            width *= fits if fits < 6 else 2
