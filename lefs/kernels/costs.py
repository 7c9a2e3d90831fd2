"""An objective in the form that kernels take: a cost for each job, added up as a prefix grows.

Jobs finish in the order of their positions, so an objective that sorts the completion times, as
TADC does, is a fixed weight on each position's time. `Terms` holds every built-in objective.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from lefs.compiling import step
from lefs.kernels.laws import LawTiming, duration, later, record, remember, state_size
from lefs.kernels.rules import WithRules, blocks, has_rules, same_setting, set_up, setting
from lefs.model import Floats, Instance, Objective
from lefs.model.objectives import ON_TIME, TADC, CommonDueDate

# The last two columns of the state of a prefix `WithCosts`.
COST_SUM = -2  # of its jobs' costs
WORST_LATENESS = -1

NO_DEADLINE = 1e150  # in place of an infinite due date, since 0·∞ is NaN


class Terms(NamedTuple):
    """The weight of each term. An objective's value is their weighted sum."""

    by_position: Floats  # on the completion time in each position; only these can be negative
    by_job: Floats  # on each job's completion time
    tardiness: Floats  # on each job's tardiness
    tardy_job: float
    makespan: float
    max_lateness: float
    max_tardiness: float
    due: Floats
    late_after: Floats  # the due dates, with what is allowed for rounding

    @property
    def maximum(self) -> float:
        """The weight on the greatest lateness, where that is positive."""
        return self.max_lateness + self.max_tardiness

    def rounding(self, time: float) -> float:
        """Return how far rounding can move a value whose terms cancel, at times of this size."""
        weight = (abs(self.by_position) + self.by_job + self.tardiness).sum() + self.maximum
        return float(1e-12 * (weight + self.makespan) * time)


@step
def is_regular(terms: Terms) -> bool:
    """Whether the value never falls when a job finishes later."""
    for weight in terms.by_position:  # noqa: SIM110 (a step cannot make a generator)
        if weight < 0:
            return False
    return True


def _position_weights(objective: CommonDueDate | TADC, jobs: int) -> Floats:
    r = np.arange(1.0, jobs + 1)
    if isinstance(objective, TADC):
        return np.asarray(2 * (2 * r - jobs - 1))
    early, late = objective.earliness, objective.tardiness
    k = objective.jobs_on_time(jobs)
    of_due_date = (k - 1) * early - (jobs - k) * late + jobs * objective.due_date  # it is C[k]
    return np.asarray(
        np.select([r < k, r == k], [-early, of_due_date], late) + objective.completion
    )


def terms_of(shop: Instance, objective: Objective) -> Terms:
    """Take apart a built-in objective, or a mix of them."""
    jobs, parts = len(shop.jobs), objective.parts()
    share = defaultdict(float, {str(part): weight for part, weight in parts})
    weights = np.ones(jobs) if shop.weights is None else shop.weights
    due = np.zeros(jobs) if shop.due is None else np.minimum(shop.due, NO_DEADLINE)
    by_position = np.full(jobs, share["total-completion"])
    for part, weight in parts:
        if isinstance(part, CommonDueDate | TADC):
            by_position += weight * _position_weights(part, jobs)
    return Terms(
        by_position,
        share["weighted-completion"] * weights,
        share["total-tardiness"] + share["weighted-tardiness"] * weights,
        share["tardy-jobs"],
        share["makespan"],
        share["max-lateness"],
        share["max-tardiness"],
        due,
        due + ON_TIME * np.abs(due),
    )


@step
def column_of(state: Floats, from_end: int) -> np.uint64:
    """Count a column from the start. Unsigned, it spares a kernel the check for negative ones."""
    return np.uint64(len(state) + from_end)


@step
def job_cost(terms: Terms, position: int, job: int, completion: float) -> float:
    """Return what one job adds to the objective's sums."""
    row = np.uint64(job)
    cost = (terms.by_position[np.uint64(position)] + terms.by_job[row]) * completion
    late = terms.tardiness[row] * (completion - terms.due[row]) + terms.tardy_job
    return float(cost + (late if completion > terms.late_after[row] else 0.0))


@step
def lateness(terms: Terms, job: int, completion: float) -> float:
    """Return C − d, or 0 for a job that is late only by rounding."""
    late = completion - terms.due[np.uint64(job)]
    return float(late if completion > terms.late_after[np.uint64(job)] or late < 0 else 0.0)


@step
def lateness_cost(terms: Terms, worst: float) -> float:
    """Return what the greatest lateness adds to the objective."""
    return terms.max_lateness * worst + terms.max_tardiness * later(worst, 0.0)


class WithCosts(NamedTuple):
    """A law with release dates and an objective. A plain shop's makespan needs the law alone.

    A state gains the columns `COST_SUM` and `WORST_LATENESS`.
    """

    times: Floats
    inner: LawTiming | WithRules
    release: Floats
    terms: Terms

    def state_size(self) -> int:
        return state_size(self.inner) + 2

    def arrival(self, job: int) -> float:
        return float(self.release[np.uint64(job)])

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> Any:
        return duration(self.inner, position, job, machine, state, start)

    def record(self, before: Floats, machine: int, time: float, end: float, after: Floats) -> None:
        record(self.inner, before, machine, time, end, after)

    def remember(self, before: Floats, position: int, job: int, after: Floats) -> None:
        remember(self.inner, before, position, job, after)
        completion = after[np.uint64(self.times.shape[1] - 1)]
        total, worst = column_of(after, COST_SUM), column_of(after, WORST_LATENESS)
        after[total] = before[total] + job_cost(self.terms, position, job, completion)
        late = lateness(self.terms, job, completion)
        after[worst] = later(late, before[worst]) if position else late

    def has_rules(self) -> bool:
        return has_rules(self.inner)

    def set_up(self, before: Floats, position: int, job: int, after: Floats) -> None:
        set_up(self.inner, before, position, job, after)

    def blocks(self) -> bool:
        return blocks(self.inner)

    def setting(self, state: Floats) -> int:
        return setting(self.inner, state)

    def same_setting(self, one: Floats, other: Floats) -> bool:
        return same_setting(self.inner, one, other)

    def spent(self, state: Floats) -> float:
        return float(state[column_of(state, COST_SUM)])

    def value(self, state: Floats) -> float:
        total = state[column_of(state, COST_SUM)]
        worst = state[column_of(state, WORST_LATENESS)]
        makespan = state[np.uint64(self.times.shape[1] - 1)]
        return float(total + self.terms.makespan * makespan + lateness_cost(self.terms, worst))
