"""The label search: build sequences from one end, a position at a time.

A *label* is a prefix. It is dropped if its bound reaches the best value, or if it is dominated:
another label has the same jobs and setting, and ends no worse whatever follows. The search is exact
while the labels fit its width. Past that it keeps the most promising, and returns the least bound
dropped.
"""

import numpy as np

from lefs.kernels import Traits, cost_of, new_states, quick_argsort, values
from lefs.model import Flags, Floats, Ints
from lefs.search import Search
from lefs.solver.bounds.cost_bound import CostRelaxation
from lefs.solver.bounds.flow_bound import Certificate, Relaxation
from lefs.solver.bounds.lag_table import LagTable
from lefs.solver.labels.label_loops import Guide, Level, admit, extend
from lefs.solver.labels.pruning import LagPruning, MakespanPruning, cost_pruning
from lefs.solver.turns import Steps

DOMINANCE_NEEDS = Traits.NO_OVERTAKING | Traits.REGULAR
BACKWARDS_NEEDS = Traits.REVERSIBLE | Traits.PLAIN_SHOP
_MOVES_A_LABEL = 4  # moves kept for each label of room, since many turn out dominated
_MANY_JOBS = 1000
_MOST_WIDTH = 2_000_000  # a wider level could not be sorted between two looks at the clock


def directions(relaxation: Relaxation) -> tuple[bool, ...]:
    """Return the values of `backwards` with which this shop can be searched."""
    return (False, True) if relaxation.traits.allow(BACKWARDS_NEEDS) else (False,)


def widest(relaxation: Relaxation, memory: float) -> int:
    """Return the width at which the search fills `memory` bytes."""
    state = max(16 * relaxation.machines, new_states(relaxation.search.timing, 1).nbytes)
    level = state + relaxation.jobs + 8
    lists, slots, origins = 2 * _MOVES_A_LABEL * 40, 64, 8 * relaxation.jobs
    return int(min(_MOST_WIDTH, max(1, memory // (2 * level + lists + slots + origins))))


def next_width(search: Search, width: int, took: float) -> int:
    """Triple the width of a pass that `took` this share of the budget, or else fill the rest."""
    fits = 0.85 * (1 - search.share) / took if took else np.inf
    return max(1, int(width * (3 if fits > 3 + 9 else fits)))


def _pause(jobs: int) -> Steps[None]:
    """Let the run look at its clock between two steps that each take jobs² numbers, if many."""
    if jobs > _MANY_JOBS:
        yield


def _guide(certificates: list[Certificate], reduced: list[Floats], ceiling: float) -> Steps[Guide]:
    # A job not yet placed must still pay its least reduced cost among the positions that remain.
    jobs = len(reduced[0])
    to_come = np.zeros((jobs + 1, jobs, len(reduced)))
    for which, costs in enumerate(reduced):
        least = np.minimum.accumulate(costs[::-1], axis=0)[::-1]
        np.minimum(least, ceiling, out=to_come[:-1, :, which])
        yield from _pause(jobs)
    added = reduced[0] - to_come[1:, :, 0]
    candidates = quick_argsort(np.minimum(added, np.finfo(float).max))
    yield from _pause(jobs)
    # The sort is blind to the last bits; a running minimum keeps each entry a true lower limit.
    ranked = np.minimum.accumulate(np.take_along_axis(added, candidates, 1)[:, ::-1], axis=1)
    yield from _pause(jobs)
    position_prices = np.column_stack([np.append(each.position_price, 0) for each in certificates])
    return Guide(
        np.stack([np.diff(each.flow, axis=1) for each in certificates], axis=1),
        to_come + np.column_stack([each.job_price for each in certificates]),
        np.cumsum(position_prices[::-1], axis=0)[::-1].copy(),
        candidates,
        ranked[:, ::-1].copy(),
        np.random.default_rng(0).integers(2**62, size=len(added)),
        MakespanPruning(certificates[0].flow.shape[1] - 1),
    )


def _with_costs(guide: Guide, relaxation: CostRelaxation) -> Guide:
    """Add the objective's pruning. Each time curve joins the certificates, with prices only."""
    more, prices = (0, len(relaxation.curves)), guide.job_price
    for curve in relaxation.curves:
        prices = np.dstack([prices, np.broadcast_to(curve.job_price, prices.shape[:2])])
    return guide._replace(
        crossing=np.pad(guide.crossing, ((0, 0), more, (0, 0))),
        job_price=np.ascontiguousarray(prices),
        later_price=np.pad(guide.later_price, ((0, 0), more)),
        pruning=cost_pruning(relaxation, guide.job_price.shape[2]),
    )


def _with_lags(guide: Guide, lags: LagTable) -> Guide:
    """Add the table's certificate. Its jobs' reduced costs are in the table, and not to come."""
    flow, job_price, position_price, _ = lags.certificate
    later_price = np.cumsum(np.append(position_price, 0)[::-1])[::-1]
    return guide._replace(
        crossing=np.hstack([guide.crossing, np.diff(flow, axis=1)[:, None]]),
        job_price=np.ascontiguousarray(
            np.dstack([guide.job_price, np.broadcast_to(job_price, guide.job_price.shape[:2])])
        ),
        later_price=np.column_stack([guide.later_price, later_price]),
        pruning=LagPruning(3, guide.job_price.shape[2], lags.cell, lags.rest),
    )


class LabelSearch:
    """One pass, forwards or through the mirrored shop, over the sequences that are `allowed`.

    Only a pass forwards can use `lags`.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        certificates: list[Certificate],
        allowed: Flags | None,
        width: int,
        backwards: bool,
        lags: LagTable | None = None,
    ) -> None:
        self.relaxation, self.search, self.width = relaxation, relaxation.search, width
        if backwards:
            relaxation.traits.require(BACKWARDS_NEEDS)
        self.direction = -1 if backwards else 1
        self.timing = relaxation.mirror if backwards else self.search.timing
        self.certificates, self.allowed, self.lags = certificates, allowed, lags
        self.bounds = np.empty(2 * _MOVES_A_LABEL * width + relaxation.jobs)
        self.moves = np.empty(len(self.bounds), dtype=np.int64)
        self.floor = np.inf  # the least bound dropped for lack of room

    def _prepare(self) -> Steps[None]:
        relaxation, reduced = self.relaxation, []
        for each in self.certificates:
            reduced.append(relaxation.reduced(each, self.allowed)[:: self.direction])
            yield from _pause(relaxation.jobs)
        facing = [each.mirrored() if self.direction < 0 else each for each in self.certificates]
        self.guide = yield from _guide(facing, reduced, relaxation.reach)
        if isinstance(relaxation, CostRelaxation):
            self.guide = _with_costs(self.guide, relaxation)
        if self.lags is not None:
            self.guide = _with_lags(self.guide, self.lags)
        bounds_a_move = self.guide.job_price.shape[2]
        self.move_cost = relaxation.machines * (cost_of(self.timing) + bounds_a_move) + 30
        self.search.charge(overhead=200_000 + 15 * self.guide.job_price.size)

    def _new_level(self) -> Level:
        return Level(
            new_states(self.timing, self.width),
            np.zeros((self.width, self.relaxation.jobs), dtype=bool),
            np.zeros(self.width, dtype=np.int64),
        )

    def _keep_best(self, listed: int, room: int) -> int:
        """Sort the listed moves by bound, and drop those past `room`."""
        order = quick_argsort(self.bounds[:listed])
        self.bounds[:listed], self.moves[:listed] = self.bounds[order], self.moves[order]
        self.search.charge(overhead=20_000 + 20 * listed)
        self._drop(room, listed)
        return min(listed, room)

    def _drop(self, first: int, last: int) -> float:
        least = float(self.bounds[first:last].min(initial=np.inf))
        self.floor = min(self.floor, least)
        return least

    def _list_moves(self, level: Level, count: int, position: int, cutoff: float) -> Steps[int]:
        """Leave the best moves of `count` labels in order, and return how many there are."""
        jobs, room = self.relaxation.jobs, _MOVES_A_LABEL * self.width
        label = listed = 0
        at_once = max(1, 20_000_000 // (jobs * self.move_cost))
        while label < count:
            span = label, min(count, label + at_once)
            label, more, tried = extend(
                self.timing,
                self.guide,
                level,
                position,
                span,
                cutoff,
                self.bounds[listed:],
                self.moves[listed:],
            )
            self.search.charge(
                overhead=15_000 + tried * self.move_cost + (label - span[0]) * (40 + 3 * jobs)
            )
            listed += more
            if listed + jobs > len(self.moves):
                full, listed = listed, self._keep_best(listed, room)
                cutoff = min(cutoff, self._drop(listed, full))
            yield
        return self._keep_best(listed, listed)

    def _admit_moves(
        self, level: Level, position: int, listed: int, following: Level
    ) -> Steps[Ints]:
        """Fill `following`, and return the move that made each of its labels."""
        origins = np.empty(min(self.width, listed), dtype=np.int64)
        compares = self.relaxation.traits.allow(DOMINANCE_NEEDS)
        slots = np.full(1 << (3 * len(origins)).bit_length() if compares else 0, -1)
        cost = self.move_cost + 60 + self.relaxation.jobs // 4
        used = kept = 0
        while used < listed and kept < len(origins):
            moves = self.moves[used : min(listed, used + max(1, 10_000_000 // cost))]
            more, kept = admit(
                self.timing, self.guide, level, position, moves, following, origins, kept, slots
            )
            self.search.charge(overhead=15_000 + more * cost)
            used += more
            yield
        self._drop(used, listed)
        return origins[:kept]

    def run(self, *, proof_only: bool = False, bound_only: bool = False) -> Steps[float]:
        """Offer the best sequence met; return a bound on any better one, or infinity for none.

        With `proof_only`, give up as soon as a label is dropped. With `bound_only`, keep no label
        whose bound is above that of one dropped, since it could not raise the result.
        """
        yield from self._prepare()
        jobs, level, following = self.relaxation.jobs, self._new_level(), self._new_level()
        origins: list[Ints] = []
        for position in range(jobs):
            cutoff = min(self.relaxation.cutoff, self.floor if bound_only else np.inf)
            count = len(origins[-1]) if origins else 1
            listed = yield from self._list_moves(level, count, position, cutoff)
            if listed == 0:
                return self.floor
            least = float(self.bounds[:listed].min())
            origins.append((yield from self._admit_moves(level, position, listed, following)))
            level, following = following, level
            if proof_only and self.floor < np.inf:
                return min(self.floor, least)
        label = int(values(self.timing, level.states[: len(origins[-1])]).argmin())
        self.relaxation.offer(trace_back(origins, label)[:: self.direction])
        return self.floor


def trace_back(origins: list[Ints], label: int) -> Ints:
    """Return the choices that led to a label of the last level, from the first level on."""
    choices = np.empty(len(origins), dtype=np.int64)
    for length in reversed(range(len(origins))):
        label, choices[length] = divmod(int(origins[length][label]), len(origins))
    return choices
