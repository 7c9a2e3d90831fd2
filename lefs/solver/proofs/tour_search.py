"""Branch and cut for the shortest tour through the distances of `pair_bound`.

Giving each node a successor is an assignment, and may close several short cycles. A *cut* forbids
one: some arc must leave its nodes. A linear program suggests what to pay the arcs that do, and
where it shares a node among several arcs, the tours are split in two. As in `flow_lp`, nothing
that HiGHS returns is trusted: the bound holds for any prices.
"""

import heapq
import itertools

import highspy
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from lefs.kernels.assignment import assign
from lefs.model import Flags, Floats, Ints
from lefs.solver.bounds.flow_bound import Relaxation
from lefs.solver.bounds.flow_lp import new_highs
from lefs.solver.bounds.pair_bound import NEEDS, from_start_to_start, is_a_tour, on_machine
from lefs.solver.turns import Steps

_TINY = 1e-6
_MOST_NODES, _MOST_CUTS = 20_000, 2000  # these bound the memory
Fixings = tuple[tuple[int, int, bool], ...]  # an arc's two ends, and whether it is used


def _parts(count: int, tails: Ints, heads: Ints) -> Ints:
    """Number the sets of nodes that these arcs connect."""
    graph = csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1])


def _patched(successor: Ints, distance: Floats) -> Ints:
    """Join the cycles to the longest one, each where that costs least. Return the sequence."""
    nodes = np.arange(len(successor))
    cycle = _parts(len(nodes), nodes, successor)
    joined, *others = np.argsort(-np.bincount(cycle), kind="stable")
    for other in others:
        a, b = nodes[cycle == joined, None], nodes[cycle == other]
        added = distance[a, successor[b]] + distance[b, successor[a]]
        added -= distance[a, successor[a]] + distance[b, successor[b]]
        row, column = divmod(added.argmin(), len(b))
        pair = [a[row, 0], b[column]]
        successor[pair], cycle[b] = successor[pair[::-1]], joined
    tour = itertools.accumulate(nodes[1:], lambda node, _: successor[node], initial=nodes[-1])
    return np.array(list(tour)[1:])


class TourSearch:
    """Bounds the tours of one table of distances, and offers those that it meets."""

    def __init__(self, relaxation: Relaxation, distance: Floats) -> None:
        self.relaxation, self.search, self.count = relaxation, relaxation.search, len(distance)
        self.distance = np.minimum(distance, relaxation.ceiling)
        self.every_arc = np.isfinite(distance)
        self.shortest, self.price = np.inf, np.zeros(self.count)
        self.cuts = np.zeros((0, self.count), dtype=bool)
        self.tails, self.heads = np.zeros((2, 0), dtype=np.int64)  # of the arcs in the LP
        self.scale = relaxation.ceiling / self.count or 1  # HiGHS's tolerances are absolute

    def _bound(self, costs: Floats, paid: float = 0) -> float:
        """Every tour enters and leaves each node once, and is `paid` for leaving each cut."""
        bound = paid + self.price.sum() + (costs - self.price).min(axis=1).sum()
        largest = self.relaxation.ceiling + paid + np.abs(self.price).max()
        return float(bound - 1e-15 * self.count * largest)  # allows for rounding

    def _assigned(self, costs: Floats, price: Floats) -> Steps[Ints]:
        """Offer the tour patched from the cheapest assignment. Return that assignment."""
        successor, predecessor = np.full((2, self.count), -1)
        costs = np.where(self.every_arc, costs, np.inf)
        while successor.min() < 0:
            steps = assign(costs, price, successor, predecessor, 5_000_000)
            self.search.charge(overhead=40_000 + 2 * steps)
            yield
        sequence = _patched(successor.copy(), self.distance)
        self.search.charge(overhead=500_000 + 20 * costs.size)
        self.relaxation.offer(sequence)
        tour = np.append(sequence, self.count - 1)
        self.shortest = min(self.shortest, self.distance[tour, np.roll(tour, -1)].sum())
        return np.asarray(successor)

    def assignment_bound(self) -> Steps[float]:
        self.successor = yield from self._assigned(self.distance, self.price)
        self.root = self._bound(np.where(self.every_arc, self.distance, np.inf))
        self.relaxation.report(self.root)
        return self.root

    def _add_rows(self, uses: Flags, upper: float) -> None:
        """Each row also gets a dear column of its own, which keeps the LP feasible."""
        for row in uses:
            columns = self.columns[row]
            self.highs.addRow(1, upper, len(columns), columns, np.ones(len(columns)))
            self.highs.addCol(self.count, 0, np.inf, 1, [self.highs.getNumRow() - 1], [1])

    def _add_arcs(self, wanted: Flags) -> bool:
        wanted[self.tails, self.heads] = False
        tails, heads = np.nonzero(wanted & self.every_arc)
        new = self.highs.getNumCol() + np.arange(len(tails))
        for tail, head in zip(tails, heads, strict=True):
            left = 2 * self.count + np.flatnonzero(self.cuts[:, tail] & ~self.cuts[:, head])
            rows, cost = [tail, self.count + head, *left], self.distance[tail, head] / self.scale
            self.highs.addCol(cost, 0, np.inf, len(rows), rows, np.ones(len(rows)))
        self.tails, self.heads = np.append(self.tails, tails), np.append(self.heads, heads)
        self.columns: Ints = np.append(self.columns, new)
        self.search.charge(overhead=30_000 * len(new))
        return len(new) > 0

    def _add_cuts(self, x: Floats) -> bool:
        """Try the sets that arcs with ever larger shares connect."""
        if len(self.cuts) >= _MOST_CUTS:
            return False
        tails, heads = self.tails, self.heads
        for least in (_TINY, 0.3, 0.5, 1 - _TINY):
            part = _parts(self.count, tails[x > least], heads[x > least])
            leaving = np.bincount(part[tails], x * (part[tails] != part[heads]), part.max() + 1)
            self.search.charge(overhead=400_000)
            if part.any() and (leaving < 0.99).any():
                cuts = part == np.flatnonzero(leaving < 0.99)[:, None]
                cuts ^= cuts.sum(axis=1, keepdims=True) > self.count / 2  # the smaller side will do
                self.cuts = np.vstack([self.cuts, cuts])
                self._add_rows(cuts[:, tails] & ~cuts[:, heads], np.inf)
                return True
        return False

    def _solve(self, allowed: Flags) -> Steps[tuple[float, Floats]]:
        """Add arcs and cuts while they help. Return a bound, and each arc's share."""
        count, highs = self.count, self.highs
        while True:
            upper = np.where(allowed[self.tails, self.heads], np.inf, 0)
            highs.changeColsBounds(len(upper), self.columns, np.zeros(len(upper)), upper)
            highs.run()
            pivots, entries = max(0, highs.getInfo().simplex_iteration_count), highs.getNumNz()
            self.search.charge(overhead=500_000 + (80 + 3 * pivots) * entries + 15 * count**2)
            yield
            if highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:
                continue
            solution = highs.getSolution()
            duals = self.scale * np.nan_to_num(solution.row_dual)
            leaving, self.price, pay = np.split(duals, [count, 2 * count])
            costs = np.where(allowed, self.distance, np.inf)
            for cut, paid in zip(self.cuts[pay > 0], pay[pay > 0], strict=True):
                costs[cut] -= paid * ~cut
            bound, x = self._bound(costs, pay[pay > 0].sum()), np.zeros((count, count))
            x[self.tails, self.heads] = shares = np.array(solution.col_value)[self.columns]
            if bound >= self._enough():
                return bound, x
            self.reduced = costs - self.price - leaving[:, None]
            cheapest = self.reduced == self.reduced.min(axis=1, keepdims=True)
            cheapest &= (cheapest.cumsum(axis=1) <= 2) & (self.reduced < -_TINY * self.scale)
            if not (self._add_cuts(shares) | self._add_arcs(cheapest)):
                return bound, x

    def _enough(self) -> float:
        """A higher bound is of no use: the best schedule, or the shortest tour, is that short."""
        return float(min(self.relaxation.cutoff, self.shortest * (1 - 1e-10)))

    def _allowed(self, fixings: Fixings) -> Flags:
        allowed = self.every_arc.copy()
        for tail, head, used in fixings:
            if used:
                allowed[tail] = allowed[:, head] = False
            allowed[tail, head] = used
        return allowed

    def run(self) -> Steps[None]:
        """Go on from `assignment_bound`, always in the part with the least bound."""
        self.highs, self.columns = new_highs(2 * self.count), np.zeros(0, dtype=np.int64)
        self._add_rows(np.zeros((2 * self.count, 0), dtype=bool), 1)
        yield
        reduced = np.where(self.every_arc, self.distance - self.price, np.inf)
        first = np.column_stack([reduced.argsort(axis=1, kind="stable")[:, :5], self.successor])
        wanted = np.zeros_like(self.every_arc)
        np.put_along_axis(wanted, first, True, axis=1)
        yield
        self._add_arcs(wanted)
        queue: list[tuple[float, int, Fixings]] = [(self.root, 0, ())]
        floor, serials = np.inf, itertools.count(-1, -1)  # the least bound of a part left behind
        while queue and queue[0][0] < self._enough() and len(queue) < _MOST_NODES:
            inherited, _, fixings = heapq.heappop(queue)
            bound, x = yield from self._solve(self._allowed(fixings))
            bound = max(bound, inherited)
            if bound < self._enough():
                yield from self._assigned(np.minimum(self.reduced / self.scale, 9) - x, 0 * x[0])
            tail, head = divmod(int(np.abs(x - 0.5).argmin()), self.count)
            if bound >= self._enough() or not _TINY < x[tail, head] < 1 - _TINY:
                floor = min(floor, bound)
            else:
                for used in (False, True):
                    heapq.heappush(queue, (bound, next(serials), (*fixings, (tail, head, used))))
            self.relaxation.report(min(floor, queue[0][0] if queue else np.inf))


def bound_by_tours(relaxation: Relaxation) -> Steps[None]:
    """Search the distances whose assignment bound is the highest."""
    relaxation.traits.require(NEEDS)
    if is_a_tour(relaxation.search):
        best = TourSearch(relaxation, (yield from from_start_to_start(relaxation)))
        yield from best.assignment_bound()
    else:
        highest = -np.inf
        for machine in relaxation.busiest:
            tours = TourSearch(relaxation, on_machine(relaxation, machine))
            if (bound := (yield from tours.assignment_bound())) > highest:
                best, highest = tours, bound
    yield from best.run()
