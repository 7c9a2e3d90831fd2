"""What a plan changes against the previous one."""

import math
from collections import defaultdict
from datetime import datetime
from typing import Any

import pandas as pd

from lefs import headings
from lefs.io.notes import Switch, outcome
from lefs.io.plans.lateness import day_ended
from lefs.model import Instance
from lefs.model.dates.calendar import Calendar
from lefs.model.objectives import lateness
from lefs.plant import PlantResult
from lefs.search import Result

_FEW = 3
_COLUMNS = ["job", "previous_finish", "finish", "days", "was_late", "is_late"]


def _day_in_words(calendar: Calendar, end: datetime) -> str:
    midnight = datetime.combine(day_ended(end), datetime.min.time())
    return calendar.words(midnight).removesuffix(" 00:00")


def change_table(result: Result) -> pd.DataFrame:
    """Return a row for each open job of a plan that was made again, and otherwise none.

    It has the dates of its `previous_finish` and its `finish`, the `days` between them, and
    whether it `was_late` and `is_late`. A new job has no previous finish.
    """
    if not isinstance(result, PlantResult) or (previous := result.plant.floor.previous) is None:
        return pd.DataFrame(columns=_COLUMNS)
    plant, shop, rows = result.plant, result.plant.on_clock, list[list[Any]]()
    assert shop.calendar is not None
    now, before = (ends[plant.floor.is_open] for ends in (result.outcome.finish, previous.finish))
    place = {job: row for row, job in enumerate(shop.jobs)}
    late_now, late_before = (
        [False] * len(ends) if shop.due is None else (lateness(ends, shop) > 0).tolist()
        for ends in (now, before)
    )
    for job, label in zip(result.sequence.tolist(), result.labels, strict=True):
        row = place[label]
        finish = shop.calendar.moment(now[row])
        was = None if math.isnan(before[row]) else shop.calendar.moment(before[row])
        days = None if was is None else (day_ended(finish) - day_ended(was)).days
        was_late = (
            late_now[row] if previous.stands else previous.was_late.get(job, late_before[row])
        )
        rows.append([label, was, finish, days, was_late and was is not None, late_now[row]])
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object)


def changed_jobs(result: Result) -> dict[str, list[str]]:
    """Return the labels of the jobs by what has happened to them, the largest moves first."""
    rows = change_table(result).to_dict("records")
    rows.sort(key=lambda row: -abs(row["days"] or 0))
    old = [row for row in rows if row["days"] is not None]
    previous = result.plant.floor.previous if isinstance(result, PlantResult) else None
    return {
        "new": [row["job"] for row in rows if row["days"] is None],
        "dropped": list(previous.dropped) if previous else [],
        "newly_late": [row["job"] for row in old if row["is_late"] and not row["was_late"]],
        "no_longer_late": [row["job"] for row in old if row["was_late"] and not row["is_late"]],
        "later": [row["job"] for row in old if row["days"] > 0],
        "earlier": [row["job"] for row in old if row["days"] < 0],
    }


def earlier_days(result: Result) -> list[str]:
    """Return for each job the day on which it was to be done, if that has changed, or "new"."""
    calendar, words = result.shop.calendar, []
    assert calendar is not None
    for was, days in change_table(result)[["previous_finish", "days"]].to_numpy():
        words.append("new" if was is None else _day_in_words(calendar, was) if days else "")
    return words


def _customers(shop: Instance) -> dict[str, str]:
    known = (
        texts
        for heading, texts in (shop.details or {}).items()
        if headings.has(heading, "customer")
    )
    return next(known, {})


def what_changed(result: Result) -> dict[str, str]:
    """Say of each job whose customer may need a call what is new since the previous plan."""
    calendar, jobs, said = result.planned.calendar, changed_jobs(result), defaultdict(list)
    rows = {row["job"]: row for row in change_table(result).to_dict("records")}
    for key in ("newly_late", "later", "new", "no_longer_late", "earlier"):
        for job in jobs[key]:
            said[job].append(key.replace("_", " "))
            if calendar and key in ("later", "earlier"):
                said[job][-1] += f", was {_day_in_words(calendar, rows[job]['previous_finish'])}"
    return {job: "; ".join(words) for job, words in said.items()}


def changes(result: Result) -> list[str]:
    """Say who is new, newly late or moved to another day. Of a first plan, say nothing."""
    if not isinstance(result, PlantResult) or (previous := result.plant.floor.previous) is None:
        return []
    if previous.stands:
        stands = "Nothing is new, so the previous plan stands. "
        return [outcome(stands, Switch("freeze", "0"), " looks for a better one.")]
    calendar, jobs, lines = result.plant.calendar, changed_jobs(result), list[str]()
    assert calendar is not None
    rows = {row["job"]: row for row in change_table(result).to_dict("records")}

    customers = _customers(result.shop)

    def order(job: str) -> str:
        return f"{job} for {customers[job]}" if job in customers else job

    def promise(job: str) -> str:
        late = ", late" if rows[job]["is_late"] else ""
        return f"{order(job)} (done {calendar.words(rows[job]['finish'])}{late})"

    def move(job: str) -> str:
        ends = rows[job]["previous_finish"], rows[job]["finish"]
        return f"{order(job)} ({' to '.join(_day_in_words(calendar, end) for end in ends)})"

    for key, words, named in (
        ("new", "New", promise),
        ("newly_late", "Newly late", order),
        ("no_longer_late", "No longer late", order),
        ("later", "Moved to a later day", move),
        ("earlier", "Moved to an earlier day", move),
        ("dropped", "Dropped, as no longer among the open orders", str),
    ):
        if jobs[key]:
            lines.append(line := outcome(f"{words}: {', '.join(map(named, jobs[key]))}."))
            if len(jobs[key]) > _FEW and key != "dropped":
                line.about = "in the tables"  # so a page need not repeat it
    if not (jobs["later"] or jobs["earlier"] or jobs["newly_late"]):
        lines.append(outcome("No order has moved to another day, and none is newly late."))
    history = previous.history
    aim = Switch("objective", history.objective, quoted=" " in str(history.objective))
    if history.objective not in (None, result.objective):
        lines.append(outcome("The previous plan had another aim: ", aim, "."))
    elif history.objective and not history.has_usual_objective:
        lines.append(outcome("The aim is that of the previous plan: ", aim, "."))
    return lines
