"""Beam search that builds a sequence from both ends, for shops without learning.

Each node grows on the side with fewer children below the best makespan, and nodes are ranked by
their slack and their idle time, as in the published bidirectional beam searches.

It gives a bound only if the times are whole.
"""

import itertools
from collections import deque
from typing import NamedTuple

import numpy as np

from lefs.kernels import Traits
from lefs.model import Flags, Ints
from lefs.solver.bounds.flow_bound import Relaxation
from lefs.solver.guided.two_sided_loops import (
    MOVE_BITS,
    Int32s,
    Nodes,
    Ranking,
    branch,
    grow,
    place,
)
from lefs.solver.turns import Steps

NEEDS = Traits.CLASSICAL | Traits.PLAIN_SHOP
_LANES = 16
_HORIZON = 2**30
_IDLE_WEIGHTS = (0.11, 0.06, 0.09, 0.15)  # in mean operations; passes take them in turn


def _in_lanes(times: Int32s) -> Int32s:
    return np.ascontiguousarray(np.pad(times, ((0, 0), (0, 0), (0, -times.shape[2] % _LANES))))


def _new_nodes(times: Int32s, width: int) -> Nodes:
    _, machines, jobs = times.shape
    edge, work = np.zeros((2, width, 2, machines), dtype=np.int32)
    return Nodes(edge, work, np.zeros((width, jobs), dtype=bool), np.zeros(width, dtype=bool))


class Built(NamedTuple):
    sequence: Ints | None
    makespan: int  # in the beam's units
    dropped: float  # a bound on the nodes that found no room; infinite if all did


class TwoSidedBeam:
    """Passes of any width over one shop. Fractional times are rounded, which forfeits the bound."""

    def __init__(self, relaxation: Relaxation) -> None:
        relaxation.traits.require(NEEDS)
        self.relaxation, self.search = relaxation, relaxation.search
        normal = relaxation.table[0].T
        self.exact = 0 < normal.sum() < _HORIZON * relaxation.unit
        self.unit = relaxation.unit if self.exact else max(normal.sum(), 1e-200) / (_HORIZON / 2)
        whole = np.rint(normal / self.unit)
        self.times = np.ascontiguousarray([whole, whole[::-1]], dtype=np.int32)
        self.totals = self.times.sum(axis=2, dtype=np.int32)
        self.mean_time = float(self.totals[0].mean() / relaxation.jobs)
        self.padded = relaxation.jobs + -relaxation.jobs % _LANES
        # A stretch is charged as the whole shop: by its own length, runs outlasted their count.
        self.node_cost = relaxation.machines * self.padded // 2 + 3 * self.padded + 200

    @property
    def best(self) -> int:
        """The best makespan so far, in the beam's units."""
        return round(self.search.best_value / self.unit)

    def _widest(self, memory: float) -> int:
        jobs, machines = self.padded, self.relaxation.machines
        bytes_a_node = 32 * machines + 7 * jobs + 100
        return int(max(1, min(memory // bytes_a_node, 2**31 // jobs, 2_000_000)))

    def _ranking(self, below: int, idle_weight: float) -> Ranking:
        cushion = 1 + int(0.06 * self.mean_time)
        shift = below + cushion + 1 - int(self.totals.max())
        return Ranking(below, cushion, idle_weight * self.mean_time, shift, 2**31 - 1)

    def _best_moves(
        self, times: Int32s, nodes: Nodes, count: int, ranking: Ranking, ranked: Ints
    ) -> Steps[tuple[Ints, float]]:
        """Return the moves to keep, and a bound on those dropped."""
        width, node, listed, least, dropped = len(nodes.side), 0, 0, ranking.best, False
        while node < count:
            span = node, min(count, node + 1 + 5_000_000 // self.node_cost)
            node, more, bound = branch(times, self.totals, nodes, span, ranking, ranked[listed:])
            self.search.charge(overhead=10_000 + (node - span[0]) * self.node_cost + 4 * more)
            listed, least = listed + more, min(least, bound)
            if listed > width and (node == count or listed > 2 * width):
                ranked[:listed].partition(width)
                ranking = ranking._replace(worst_rank=int(ranked[width] >> MOVE_BITS))
                listed, dropped = width, True
            yield
        moves = np.sort(ranked[:listed]) & (2**MOVE_BITS - 1)
        return moves, least * self.unit if dropped else np.inf

    def build(self, parts: list[Ints], below: int, width: int, idle_weight: float) -> Steps[Built]:
        """Order the middle one of three parts of a sequence, for a makespan under `below`."""
        front, middle, back = parts
        times = _in_lanes(self.times[:, :, middle])
        nodes, children = _new_nodes(times, width), _new_nodes(times, width)
        nodes.free[0, : len(middle)] = True
        place(self.times, nodes, 0, front)
        place(self.times, nodes, 1, back[::-1].copy())
        ranked = np.empty(2 * width + times.shape[2] + 256, dtype=np.int64)
        levels: list[tuple[Int32s, Flags]] = []
        count, floor, ranking = 1, np.inf, self._ranking(below, idle_weight)
        while count and len(levels) < len(middle):
            moves, dropped = yield from self._best_moves(times, nodes, count, ranking, ranked)
            levels.append((moves.astype(np.int32), nodes.side[:count].copy()))
            for first in range(0, len(moves), 50_000):
                grow(times, nodes, moves[first : first + 50_000], children, first)
                yield
            nodes, children, count, floor = children, nodes, len(moves), min(floor, dropped)
        if not count:
            return Built(None, below, floor)
        makespans = (nodes.edge[:count, 0] + nodes.edge[:count, 1, ::-1]).max(axis=1)
        node, inner_first = int(makespans.argmin()), deque[int]()
        for moves32, sides in reversed(levels):
            node, job = divmod(int(moves32[node]), times.shape[2])
            if sides[node]:
                inner_first.append(middle[job])
            else:
                inner_first.appendleft(middle[job])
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
