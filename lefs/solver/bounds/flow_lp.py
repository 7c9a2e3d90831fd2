"""The linear program (LP) that finds the flow with the highest bound. HiGHS solves it.

It lets a position be shared among jobs. Only a few (position, job) pairs are columns at first, and
others are added while they would help. It assumes no more than `flow_bound` does.

`x[r, i]` is the share of job i in position r. Besides the assignment's rows there is one row for
each inner entry of the flow, balancing times against idle and waiting time; its dual is that entry.
Nothing HiGHS returns is trusted: its duals only suggest the flow that `Relaxation.certify` prices.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import highspy
import numpy as np

from lefs.model import Flags, Floats, Ints
from lefs.solver.bounds.flow_bound import Certificate, Relaxation
from lefs.solver.turns import Steps

_STATUS = highspy.HighsModelStatus
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_dual_edge_weight_strategy": 1,  # Devex, whose weights cost nothing to restart
}
_NEW_A_POSITION = 3


def new_highs(rows: int) -> highspy.Highs:
    """Return an empty model whose `run` pauses after some milliseconds, if it gets this large."""
    highs = highspy.Highs()
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    highs.setOptionValue("simplex_iteration_limit", max(20, 300_000 // rows))
    return highs


@contextmanager
def released_threads() -> Iterator[None]:
    """End HiGHS's pool of threads afterwards, or a user's model could not choose its size."""
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(False)


class Lp:
    """One HiGHS model, kept from node to node."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        jobs, machines = relaxation.jobs, relaxation.machines
        self.border = relaxation.as_flow(np.zeros((jobs + 1, machines + 1)))
        # HiGHS's tolerances are absolute, so it gets a flow of 1 and times near 1.
        self.supply = self.border.max()
        self.time = relaxation.search.makespan / (jobs + machines) or 1
        self.border, self.scale = self.border / self.supply, self.time * self.supply
        self.row_of = np.full(self.border.shape, -1)
        free = slice(1 if relaxation.release is None else 0, -1)  # the flow's unknown columns
        inner = self.row_of[1:-1, free]
        inner[:] = 2 * jobs + np.arange(inner.size).reshape(inner.shape)
        self.rows = 2 * jobs + inner.size
        self.highs = new_highs(self.rows)
        sides = 1.0 * (np.arange(self.rows) < 2 * jobs)
        self.highs.addRows(self.rows, sides, sides, 0, [0] * self.rows, [], [])

        entry = np.arange(self.border.size).reshape(self.border.shape)
        for higher, lower in (
            (entry[1:-1, 1:], entry[1:-1, :-1]),
            (entry[:-1, free], entry[1:, free]),
        ):
            entries = np.column_stack([higher.ravel(), lower.ravel()])  # idle time, then waiting
            self._add_columns(entries, np.tile([1.0, -1.0], (len(entries), 1)), entries[:, :0])
        self.first_pair = self.highs.getNumCol()
        self.pairs: Ints = np.empty(0, dtype=np.int64)  # position · jobs + job, for each x
        self.present = np.zeros((jobs, jobs), dtype=bool)

    def _add_columns(
        self, entries: Ints, weights: Floats, assignment_rows: Ints, charges: Floats | float = 0
    ) -> None:
        """Add columns that multiply these entries of the flow; the border's are known, and cost."""
        cost = (weights * self.border.flat[entries]).sum(axis=1) + charges
        rows = np.hstack([assignment_rows, self.row_of.flat[entries]])
        values = np.hstack([np.ones(assignment_rows.shape), -weights])
        used, count = (rows >= 0) & (values != 0), len(cost)
        starts = np.cumsum(used.sum(axis=1)) - used.sum(axis=1)
        bounds = np.zeros(count), np.full(count, np.inf)
        self.highs.addCols(count, cost, *bounds, used.sum(), starts, rows[used], values[used])

    def _add_pairs(self, wanted: Flags) -> bool:
        position, job = np.nonzero(wanted & ~self.present)
        if len(job) == 0:
            return False
        jobs, width, table = self.relaxation.jobs, self.border.shape[1], self.relaxation.table
        times = table[position % len(table), job] / self.time
        entering = position[:, None] * width + np.arange(1, width)
        entries, weights = np.hstack([entering, entering + width - 1]), np.hstack([times, -times])
        release, charges = self.relaxation.release, self.relaxation.charges
        if release is not None:  # it is the time of a machine before the first
            weights[:, width - 1] -= release[job] / self.time
            entries = np.column_stack([entries, position * width])
            weights = np.column_stack([weights, release[job] / self.time])
        charged = 0 if charges is None else charges[position, job] / self.scale
        self._add_columns(entries, weights, np.column_stack([job, jobs + position]), charged)
        self.pairs = np.append(self.pairs, position * jobs + job)
        self.present[position, job] = True
        return True

    def _cheapest(self, reduced: Floats, below: float) -> Flags:
        """Choose each position's few cheapest new jobs, and each job's cheapest new position."""
        reduced = np.where(self.present, np.inf, reduced)
        chosen, each = np.zeros_like(self.present), np.arange(len(reduced))
        chosen[reduced.argmin(axis=0), each] = True
        eligible = reduced < below
        for _ in range(_NEW_A_POSITION):
            jobs = reduced.argmin(axis=1)
            chosen[each, jobs], reduced[each, jobs] = True, np.inf
        return chosen & eligible

    def _value(self, allowed: Flags) -> Steps[float]:
        """Solve over the allowed columns that are present. This estimates a bound, but is none."""
        count = len(self.pairs)
        upper = np.where(allowed.flat[self.pairs], np.inf, 0.0)
        self.highs.changeColsBounds(
            count, self.first_pair + np.arange(count), np.zeros(count), upper
        )
        while True:
            self.highs.run()
            info, entries = self.highs.getInfo(), self.highs.getNumNz()
            pivots = max(0, info.simplex_iteration_count)
            self.relaxation.search.charge(
                overhead=300_000 + 80 * entries + pivots * (30 * self.rows + 3 * entries),
            )
            yield
            status = self.highs.getModelStatus()
            if status == _STATUS.kOptimal:
                return float(info.objective_function_value * self.scale)
            if status != _STATUS.kIterationLimit:
                return np.inf

    def shares(self) -> Floats:
        """Return `x` of the last solution."""
        x, solution = np.zeros(self.present.shape), self.highs.getSolution()
        if solution.value_valid:
            x.flat[self.pairs] = solution.col_value[self.first_pair :]
        return x

    def certify(
        self, allowed: Flags, known: Certificate, *, report: bool = False
    ) -> Steps[Certificate]:
        """Improve on a solved certificate for `allowed`, adding columns until none would help."""
        relaxation, jobs, best = self.relaxation, self.relaxation.jobs, known
        wanted = np.zeros_like(allowed)
        if not self.present.any():
            wanted = self._cheapest(relaxation.reduced(known, allowed), np.inf)
            wanted[np.arange(jobs), relaxation.search.best] = True
        wanted[np.arange(jobs), known.sequence] = True  # keeps the LP feasible
        self._add_pairs(wanted)
        while (value := (yield from self._value(allowed))) < np.inf:
            duals = np.array(self.highs.getSolution().row_dual)
            shares = np.where(self.row_of >= 0, duals[self.row_of], self.border)
            flow = relaxation.as_flow(self.supply * shares)
            suggested = Certificate(flow, *(self.scale * duals[: 2 * jobs].reshape(2, jobs)))
            found = yield from relaxation.certify(flow, allowed, suggested.job_price)
            best = max(found, best, key=lambda each: each.bound)
            if report:
                relaxation.report(best.bound)
            if best.bound >= min(relaxation.cutoff, value * (1 - 1e-9)):
                break
            reduced = relaxation.reduced(suggested, allowed)
            if not self._add_pairs(self._cheapest(reduced, -1e-7 * self.scale)):
                break
        return best
