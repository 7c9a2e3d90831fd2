"""Each machine's work list, in words, as the floor gets it."""

import math
from datetime import datetime
from typing import Any

import pandas as pd

from lefs.io.plans.dates import dated_jobs, dated_steps
from lefs.io.plans.orders import groups_and_quantities
from lefs.io.plans.wording import moment_in
from lefs.model import Instance
from lefs.model.dates.calendar import day_words
from lefs.model.dates.periods import changes_of
from lefs.plant import PlantResult
from lefs.plots.amounts import duration
from lefs.search import Result

_OWN_HEADINGS = (
    "machine", "position", "job", "start", "finish", "takes", "setup before", "leaves",
    "group", "quantity", "due", "late by", "no.", "to do", "since the last plan",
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


def _begun(result: Result) -> dict[tuple[str, str], str]:
    """Say by job and stage what is left of each operation that has begun."""
    if not isinstance(result, PlantResult) or result.plant.floor.remembered is None:
        return {}
    quantities, words = groups_and_quantities(result.shop).get("quantity", {}), {}
    for job, stage, share, time_left, is_running in result.plant.floor.remembered.begun:
        left = f"{share:.0%}"
        if job in quantities:
            pieces = math.ceil(share * quantities[job] - 1e-6)
            left = f"about {pieces}" if time_left else str(pieces)
        words[job, stage] = f"{left} left, {'under way' if is_running else 'begun'}"
    return words


def _departures(result: Result, machine: int) -> list[tuple[datetime, dict[str, Any]]]:
    """Return a row for each closure and each overtime of a machine, while the plan lasts."""
    shop, calendar = result.shop, result.planned.calendar
    if calendar is None:
        return []
    changes = changes_of(shop.closed, shop.overtime)
    if isinstance(result, PlantResult):
        changes = result.plant.changes_of(machine)
    last = calendar.moment(result.makespan, end=True)
    return [
        (
            change.begin,
            {
                "job": "(overtime)" if change.opens else "(closed)",
                "start": calendar.words(change.begin),
                "finish": calendar.words(change.end, deadline=True),
            },
        )
        for change in dict.fromkeys(changes)
        if change.end > calendar.start and change.begin < last
    ]


def work_lists(result: Result) -> list[pd.DataFrame]:
    """Return a table for each machine: the orders that have work there, and its closures."""
    shop, steps, of_orders = result.planned, dated_steps(result), _order_columns(result)
    begun, stages = _begun(result), [shop.machines[stage] for stage in result.stage_of]
    headings = ["no.", "job", *(["to do"] if begun else []), "start", "finish", "takes"]
    if "setup" in steps:
        headings.append("setup before")
    if "leaves" in steps:
        headings.append("leaves")
    lists: list[list[tuple[Any, dict[str, Any]]]] = [[] for _ in result.machines]
    setups = [0.0] * len(result.machines)
    for step in steps.to_dict("records"):
        machine, job = step["row"], step["job"]
        # A line changes over even for an order that skips it, and the next order relies on that.
        setups[machine] += step.get("setup", 0.0)
        if step["work"] <= 0:
            continue
        row = {"no.": len(lists[machine]) + 1, "job": job}
        row["to do"] = begun.get((job, stages[machine]), "all")
        row |= {name: _moment(shop, step, name) for name in ("start", "finish")}
        row["takes"] = duration(step["work"], shop.unit)
        row["setup before"] = duration(setups[machine], shop.unit) if setups[machine] else ""
        is_blocked = step.get("leaves", 0) > step["finish"]
        row["leaves"] = _moment(shop, step, "leaves") if is_blocked else ""
        row |= {heading: by_job.get(job, "") for heading, by_job in of_orders.items()}
        lists[machine].append((step.get("start_date", 0), row))
        setups[machine] = 0.0
    tables, columns = [], [*headings, *of_orders]
    for machine, rows in enumerate(lists):
        by_time = sorted([*_departures(result, machine), *rows], key=lambda each: each[0])
        cells = [[row.get(name, "") for name in columns] for _, row in by_time]
        tables.append(pd.DataFrame(cells, columns=columns, dtype=object))
    return tables


def plan_in_words(result: Result) -> str:
    """Say which plan this is, so that a printed list is not taken for a newer one."""
    now, calendar = datetime.now(), result.planned.calendar
    begins = f", from {calendar.words(calendar.start)}" if calendar else ""
    made = f"{day_words(now)} {now.year} at {now:%H:%M}"
    return f"Plan for {result.shop.name or 'a flow shop'}{begins}, made on {made}"
