"""What a result comes to: in sentences, and by machine."""

import pandas as pd

from lefs.io.notes import Message, Switch, listed
from lefs.io.plans.dates import dated_jobs
from lefs.io.plans.wording import amount, moment_in, when, with_unit
from lefs.model import MAKESPAN, evaluate
from lefs.model.objectives import Named
from lefs.search import Result


def machine_use(result: Result) -> pd.DataFrame:
    """Return each machine's `busy` and `idle` time up to the makespan, and its `busy_share`.

    Time spent on a `setup`, or `blocked` by a finished job, is neither, and gets its own column.
    """
    table = result.schedule
    parts = {"busy": table["finish"] - table["start"]}
    parts |= {"setup": table["setup"]} if "setup" in table else {}
    parts |= {"blocked": table["leaves"] - table["finish"]} if "leaves" in table else {}
    use = pd.DataFrame(parts).groupby(table["machine"], sort=False).sum()
    idle = (result.makespan - use.sum(axis=1)).clip(lower=0)
    return use.assign(idle=idle, busy_share=use["busy"] / (result.makespan or 1))


def _value(result: Result, value: float) -> str:
    """A count of jobs has no unit, and neither has a price or a mix."""
    unit, name = result.shop.unit, result.objective
    if not (isinstance(result.criterion, Named) or name == "tadc") or name == "tardy-jobs":
        unit = None
    return with_unit(value, f"weighted {unit}" if unit and "weighted" in name else unit)


def _saving(result: Result) -> str:
    own = evaluate(result.shop, range(len(result.sequence)), result.criterion)
    change = abs(own - result.value)
    if change <= 1e-9 * abs(own):
        return "The file's own order is just as good."
    verb = "Saves" if own > result.value else "Loses"
    gives = "takes" if result.criterion == MAKESPAN else "gives"
    share = f" ({change / (own or change):.1%})" if min(own, result.value) >= 0 else ""
    return (
        f"{verb} {_value(result, change)}{share} against the file's own order, "
        f"which {gives} {_value(result, own)}."
    )


def _late_jobs(result: Result) -> list[str]:
    shop, late = result.shop, result.jobs.query("lateness > 0")
    names = [
        f"{job[:20]} by {with_unit(by, shop.unit)}"
        for job, by in late[["job", "lateness"]].to_numpy()
    ]
    summary = f"Late: {len(late)} of {len(shop.jobs)} jobs: {listed(names)}."
    lines = [summary if names else "No job is late."]
    if names and (shop.hours or shop.closed):
        lines.append("Lateness counts working time only.")
    if result.criterion == MAKESPAN:
        switch = Switch("objective", "total-tardiness")
        lines.append(Message("This order ignores the due dates; ", switch, " plans for them."))
    return lines


def findings(result: Result) -> list[str]:
    """Say how good the schedule is, what it saves against the shop's own order, and who is late."""
    shop = result.shop
    lines = [
        f"{result.heading}: {_value(result, result.value)}, {result.quality}.",
        _saving(result),
    ]
    if result.due_date is not None:
        lines.append(f"The best common due date is {when(shop, result.due_date, end=True)}.")
    if result.criterion != MAKESPAN or shop.calendar:
        on = "on" if shop.calendar else "at"
        lines.append(f"The last job is done {on} {when(shop, result.makespan, end=True)}.")
    if "weights" in result.criterion.uses and shop.weights is None:
        lines.append("The shop has no weights, so each job counts as 1.")
    if shop.due is not None and (result.due_date is None or "due" in result.criterion.uses):
        lines += _late_jobs(result)
    if result.interrupted:
        lines.append("Interrupted: this is the best schedule so far.")
    return lines


def job_table(result: Result) -> pd.DataFrame:
    """Return each job's start, finish, due date and lateness as a planner reads them, in words."""
    shop, table = result.shop, dated_jobs(result)
    rows = table.to_dict("records")
    words = table[[name for name in ("position", "job", "group", "weight") if name in table]].copy()
    for name in (each for each in ("release", "start", "finish", "due") if each in table):
        words[name] = [moment_in(shop, row, name) for row in rows]
    if "weight" in table:
        words["weight"] = [amount(weight) for weight in table["weight"]]
    if "lateness" in table:
        words["late by"] = [with_unit(by, shop.unit) if by > 0 else "" for by in table["lateness"]]
    return words
