"""Each machine's work list, in words, as the floor gets it."""

from typing import Any

import pandas as pd

from lefs.io.plans.dates import dated_jobs, dated_steps
from lefs.io.plans.orders import groups_and_quantities
from lefs.io.plans.wording import moment_in
from lefs.model import Instance
from lefs.plots.amounts import duration
from lefs.search import Result

_OWN_HEADINGS = (
    "machine", "position", "job", "start", "finish", "takes", "setup before", "leaves",
    "group", "quantity", "due", "late by",
)  # fmt: skip


def details_of(shop: Instance) -> dict[str, dict[str, Any]]:
    """Return the file's own columns by job, under headings that are none of ours."""
    columns: dict[str, dict[str, Any]] = {}
    for heading, texts in (shop.details or {}).items():
        while heading in _OWN_HEADINGS or heading in columns:
            heading += " (order)"
        columns[heading] = texts
    return columns


def _order_columns(result: Result) -> dict[str, dict[str, Any]]:
    shop = result.planned
    details, ours = details_of(shop), groups_and_quantities(shop)
    if ours.get("group") in details.values():  # the file's own heading says more
        del ours["group"]
    columns = details | ours
    if shop.due is not None:
        jobs = dated_jobs(result).to_dict("records")
        columns["due"] = {job["job"]: moment_in(shop, job, "due") for job in jobs}
    return columns


def _moment(shop: Instance, step: Any, name: str) -> str:
    if shop.calendar:
        return moment_in(shop, step, name)
    return duration(step[name], shop.unit)


def work_lists(result: Result) -> list[pd.DataFrame]:
    """Return a table for each machine, of the orders that have work there."""
    shop, steps, of_orders = result.planned, dated_steps(result), _order_columns(result)
    headings = ["position", "job", "start", "finish", "takes"]
    if "setup" in steps:
        headings.append("setup before")
    if "leaves" in steps:
        headings.append("leaves")
    lists: list[list[dict[str, Any]]] = [[] for _ in result.machines]
    setups = [0.0] * len(result.machines)
    for step in steps.to_dict("records"):
        machine, job = step["row"], step["job"]
        # A line changes over even for an order that skips it, and the next order relies on that.
        setups[machine] += step.get("setup", 0.0)
        if step["work"] <= 0:
            continue
        row = {"position": step["position"], "job": job}
        row |= {name: _moment(shop, step, name) for name in ("start", "finish")}
        row["takes"] = duration(step["work"], shop.unit)
        row["setup before"] = duration(setups[machine], shop.unit) if setups[machine] else ""
        is_blocked = step.get("leaves", 0) > step["finish"]
        row["leaves"] = _moment(shop, step, "leaves") if is_blocked else ""
        row |= {heading: by_job.get(job, "") for heading, by_job in of_orders.items()}
        lists[machine].append(row)
        setups[machine] = 0.0
    return [pd.DataFrame(rows, columns=[*headings, *of_orders], dtype=object) for rows in lists]
