"""What a result comes to: in sentences, and job by job."""

import pandas as pd

from lefs.io.notes import Message, Switch, listed
from lefs.io.plans.changes import earlier_days
from lefs.io.plans.dates import dated_jobs
from lefs.io.plans.lateness import late_jobs, lateness_in
from lefs.io.plans.wording import moment_in, when
from lefs.model import MAKESPAN
from lefs.plots.amounts import amount, value_words
from lefs.search import Result

_LABEL_LETTERS = 40
_CLOSE = 0.05  # of the makespan


def _bound_is_useless(result: Result) -> bool:
    """Whether it leaves room for a plan that is twice as good."""
    if result.optimal or result.lower_bound is None or result.criterion == MAKESPAN:
        return False
    distance = result.value - result.lower_bound
    if result.lower_bound < 0 and distance <= _CLOSE * result.makespan:  # a lateness near 0
        return False
    return distance > abs(result.value) / 2


def _quality(result: Result) -> str:
    if _bound_is_useless(result):
        return f"the best found in {max(result.seconds, 1):.0f} s. A better plan may exist"
    return result.quality


def _one_order(result: Result) -> list[str]:
    """A line's proof does not cover the plans in which a job that skips a machine overtakes."""
    shop = result.planned
    has_skips = len(shop.jobs) > 1 and len(shop.machines) > 1 and (shop.times == 0).any()
    has_claim = result.optimal or result.lower_bound is not None
    if not (result.is_line and has_skips and has_claim):
        return []
    claim = '"Optimal" means' if result.optimal else "The bound holds"
    scope = f"{claim} among plans with one order on all machines."
    if shop.between != "free":  # no plant has such a rule
        return [scope]
    return [Message(scope, " Some jobs skip a machine; ", Switch("overtake"), " lets them pass.")]


def _saving(result: Result) -> str:
    own = result.own_order_value
    change = abs(own - result.value)
    if change <= 1e-9 * abs(own):
        return "The file's own order is just as good."
    verb = "Saves" if own > result.value else "Loses"
    gives = "takes" if result.criterion == MAKESPAN else "gives"
    share = f" ({change / (own or change):.1%})" if min(own, result.value) >= 0 else ""
    return (
        f"{verb} {value_words(result, change)}{share} against the file's own order, "
        f"which {gives} {value_words(result, own)}."
    )


def counts_due_dates(result: Result) -> bool:
    """Whether the shop has due dates, and no common one that is chosen takes their place."""
    return result.planned.due is not None and (
        result.due_date is None or "due" in result.criterion.uses
    )


def _who_is_late(result: Result) -> str:
    late = late_jobs(result)
    if not late:
        return "No job is late."
    names = [f"{job['job'][:_LABEL_LETTERS]} by {lateness_in(result, job)}" for job in late]
    return f"Late: {len(late)} of {len(result.jobs)} jobs: {listed(names, width=200)}."


def late_remarks(result: Result) -> list[str]:
    """Say what a reader of the late jobs should know."""
    lines: list[str] = []
    if not counts_due_dates(result):
        return lines
    if result.criterion == MAKESPAN:
        switch = Switch("objective", "total-tardiness")
        lines.append(Message("This order ignores the due dates; ", switch, " plans for them."))
    return lines


def assessment(result: Result) -> list[str]:
    """Say how good the schedule is, and what it saves against the shop's own order."""
    shop = result.planned
    counts_time = result.objective != "tardy-jobs"
    heading = result.heading + (" in working time" if result.hides_pauses and counts_time else "")
    lines = [
        f"{heading}: {value_words(result, result.value)}, {_quality(result)}.",
        *_one_order(result),
        *([] if result.follows_a_plan else [_saving(result)]),
    ]
    if result.due_date is not None:
        date = shop.calendar and shop.calendar.moment(result.due_date, end=True)
        due = moment_in(shop, {"due": result.due_date, "due_date": date}, "due")
        lines.append(f"The best common due date is {due}.")
    if result.criterion != MAKESPAN or shop.calendar:
        on = "on" if shop.calendar else "at"
        lines.append(f"The last job is done {on} {when(shop, result.makespan, end=True)}.")
    if "weights" in result.criterion.uses and shop.weights is None:
        lines.append("The shop has no weights, so each job counts as 1.")
    return lines


def findings(result: Result) -> list[str]:
    """Say how good the schedule is, what it saves against the shop's own order, and who is late."""
    lines = assessment(result)
    if counts_due_dates(result):
        lines += [_who_is_late(result), *late_remarks(result)]
    if result.interrupted:
        lines.append("Interrupted: this is the best schedule so far.")
    return lines


def job_table(result: Result) -> pd.DataFrame:
    """Return each job's start, finish, due date and lateness as a planner reads them, in words."""
    shop, table = result.planned, dated_jobs(result)
    rows = table.to_dict("records")
    words = table[[name for name in ("position", "job", "group", "weight") if name in table]].copy()
    for name in (each for each in ("release", "start", "finish", "due") if each in table):
        words[name] = [moment_in(shop, row, name) for row in rows]
    if "weight" in table:
        words["weight"] = [amount(weight) for weight in table["weight"]]
    if result.follows_a_plan:
        words["was"] = earlier_days(result)
    if "lateness" in table:
        words["late by"] = [lateness_in(result, row) for row in rows]
    return words
