"""The flow bound for any built-in objective, and for shops with release dates.

Each completion time is a longest path too. So a weight a[r] on the completion time in position r
becomes a[r] units of flow that end there, and a path may begin at a job's release. The *supply* at
position k is all the flow that ends there or later: the last column of the flow's array.

What a job costs by its own weight or due date is charged at the earliest time at which it could
finish in each position. That is weak, and `time_bound` does better on shops that are not large.

A negative a[r] allows one flow only, along the last machine. On one machine that is exact. On more
it leaves out all idle time, so it serves to prune and is not reported.
"""

from collections import deque
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lefs.kernels import Traits, WithCosts
from lefs.kernels.cost_moves import trace_slopes
from lefs.kernels.costs import NO_DEADLINE, lateness_cost
from lefs.kernels.laws import ByPosition
from lefs.kernels.moves import new_scratch
from lefs.kernels.rules import has_rules, with_idle_rules
from lefs.model import Floats, Ints
from lefs.search import Search
from lefs.solver.bounds.flow_bound import ROUNDING, Relaxation, as_flow

EARLY = 1 - 1e-13  # keeps a least time below the true one, in whatever order that was added up
_MOST_STEPS = 100_000_000  # jobs² × machines, which cannot be interrupted


class Curve(NamedTuple):
    """A bound from `time_bound`: the free jobs' prices, plus `rest[k, tick]` after k jobs."""

    blend: Floats  # the tick is this, times when each machine is free
    job_price: Floats
    rest: Floats


class CostRelaxation(Relaxation):
    """The relaxation of a `WithCosts` shop. Its charges allow for rounding, so a bound is safe."""

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        assert isinstance(search.timing, WithCosts)
        self.timing, terms = search.timing, search.timing.terms
        self.terms, self.first_value = terms, search.best_value
        self.release = self.timing.release if self.timing.release.any() else None
        self.regular = self.traits.allow(Traits.REGULAR)
        self.jobs_differ = bool(terms.by_job.any() or terms.tardiness.any() or terms.tardy_job)
        self.only_last_job_counts = not (
            self.jobs_differ or terms.maximum or terms.by_position.any()
        )
        self.curves: list[Curve] = []
        self.silent |= not self.regular and self.machines > 1
        self.unit = self._unit()

        # The greatest lateness is at least the last job's, and at least `_least_lateness`.
        last = search.best[-1]
        self.lateness_floor = lateness_cost(terms, self._least_lateness())
        by_last = terms.maximum * (self.ceiling / 2 - terms.due[last]) > self.lateness_floor
        by_last &= terms.due.max() < NO_DEADLINE  # such a job's charge would swamp the others
        ending = np.append(terms.by_position, terms.makespan + terms.maximum * by_last)
        self.supply = np.cumsum(ending[::-1])[::-1].clip(0)
        self.has_other_flows = self.regular and bool(self.supply.any())

        self.charges = charges = self._job_charges()
        charges[-1] += -terms.maximum * terms.late_after if by_last else self.lateness_floor
        weight = np.abs(ending).sum() + terms.by_job.sum() + terms.tardiness.sum()
        self._reach = float(weight * self.ceiling + np.abs(charges).max(axis=1).sum())
        charges -= ROUNDING * self._reach / self.jobs

    def _unit(self) -> float:
        terms = self.terms
        weights = np.hstack([*terms[:3], terms.makespan, terms.max_lateness, terms.max_tardiness])
        if not weights.any():
            return terms.tardy_job
        numbers = np.hstack([weights, terms.tardy_job, terms.due, self.timing.release])
        return float(self.unit > 0 and (numbers == np.floor(numbers)).all())

    @cached_property
    def earliest(self) -> Floats:
        """When each machine can be free at the earliest, after k jobs: `[k, machine]`."""
        quickest = np.broadcast_to(self.table.min(axis=1), (self.jobs, self.machines))
        shortest_first = np.cumsum(np.sort(self.least, axis=0), axis=0)
        free, arrival = np.zeros((self.jobs + 1, self.machines)), np.sort(self.timing.release)
        for machine in range(self.machines):
            done = np.cumsum(quickest[:, machine])
            queued = done + np.maximum.accumulate(arrival - done + quickest[:, machine])
            free[1:, machine] = arrival = np.maximum(
                queued, arrival[0] + shortest_first[:, machine]
            )
        free -= ROUNDING * free[-1, -1]  # a difference may round up
        return free.clip(0)

    def earliest_starts(self) -> Iterator[Floats]:
        """Yield when each `[position, job]` can reach each machine, and then be done."""
        time = np.tile(self.timing.release, (self.jobs, 1))
        for machine in range(self.machines):
            yield EARLY * time
            np.maximum(time, self.earliest[:-1, machine, None], out=time)
            time += self.table[:, :, machine]
        yield EARLY * time

    def _job_charges(self) -> Floats:
        terms = self.terms
        if not self.jobs_differ:
            return np.zeros((self.jobs, self.jobs))
        C = self._earliest_completions()
        charges = C - terms.due  # in place from here on: at 5,000 jobs each copy takes 200 MB
        charges *= terms.tardiness
        charges += terms.tardy_job
        charges[terms.late_after >= C] = 0
        C *= terms.by_job
        charges += C
        return charges

    def _earliest_completions(self) -> Floats:
        """Return when each `[position, job]` can be done. A large shop gets a quicker estimate."""
        if self.jobs**2 * self.machines <= _MOST_STEPS:
            self.search.charge(overhead=3 * self.jobs**2 * self.machines)
            return deque(self.earliest_starts(), maxlen=1)[0]
        self.search.charge(overhead=6 * self.jobs**2)
        alone = self.timing.release + self.least.sum(axis=1)
        C = self.earliest[:-1, -1, None] + self.table[:, :, -1]  # queued at the last machine
        np.maximum(C, alone, out=C)
        C *= 1 - ROUNDING
        return np.asarray(C)

    @cached_property
    def deadlines(self) -> Floats:
        """When each `[job, machine]` must be done, if the job is to be on time."""
        on_later_machines = np.cumsum(self.least[:, ::-1], axis=1)[:, ::-1] - self.least
        return np.asarray(self.terms.late_after[:, None] - EARLY * on_later_machines)

    def _least_lateness(self) -> float:
        """On one machine with fixed times, the earliest deadline first is best (Jackson's rule)."""
        order = self.deadlines.argsort(axis=0, kind="stable")
        arrival = self.timing.release[:, None] + np.cumsum(self.least, axis=1) - self.least
        done = arrival.min(axis=0) + np.cumsum(np.take_along_axis(self.least, order, 0), axis=0)
        in_turn = EARLY * done - np.take_along_axis(self.deadlines, order, 0)
        return float(max(in_turn.max(), (EARLY * (arrival + self.least) - self.deadlines).max()))

    @property
    def reach(self) -> float:
        return self._reach + abs(self.search.best_value)

    @property
    def outdated(self) -> bool:
        return 1000 * self.search.best_value < self.first_value and self.search.best_value > 0

    def _doubt(self, value: float) -> float:
        return 0.0

    def as_flow(self, shares: Floats) -> Floats:
        return as_flow(shares, self.supply, self.release is not None)

    def _simplest_bound(self) -> float:
        """Give the earliest times to the heaviest jobs, and to those that are due first."""
        terms, C = self.terms, EARLY * self.earliest[1:, -1]
        bound = ((terms.by_position * self.regular + np.sort(terms.by_job)[::-1]) * C).sum()
        bound += terms.tardiness.min() * (C - np.sort(terms.late_after)).clip(0).sum()
        end = max(C[-1], EARLY * super()._simplest_bound()) if self.setups else C[-1]
        return float(bound + terms.makespan * end + self.lateness_floor)

    def machine_flows(self) -> list[Floats]:
        paths = super().machine_flows()
        if self.has_other_flows:
            return [self.as_flow(self.supply[:, None] * path) for path in paths]
        flow = np.zeros_like(paths[0])
        flow[:, -1], flow[0] = self.supply, self.supply[0]
        return [flow]

    def _longest_paths(self, sequence: Ints) -> Floats:
        none = np.zeros(self.jobs)
        terms = self.terms._replace(
            by_job=none,
            tardiness=none,
            makespan=float(self.supply[-1]),
            max_lateness=0.0,
            max_tardiness=0.0,
        )
        optimistic = ByPosition(self.timing.times, self.table)
        timing = self.timing._replace(inner=optimistic, terms=terms)
        if has_rules(self.timing):  # a second type of timing would take seconds to compile
            timing = timing._replace(inner=with_idle_rules(optimistic))
        scratch = new_scratch(timing)
        trace_slopes(timing, sequence, scratch)
        from_machine = np.cumsum(scratch.tails[:, self.machines - 1 :: -1], axis=1)[:, ::-1]
        return np.asarray(self.supply[:, None] - np.pad(from_machine, ((0, 0), (0, 1))))


def relax(search: Search) -> Relaxation:
    """Return the relaxation that goes with the search's timing."""
    return CostRelaxation(search) if isinstance(search.timing, WithCosts) else Relaxation(search)
