"""The dates of a plan. Every output takes them from here, so that all agree."""

import math
from datetime import datetime
from typing import Any

import pandas as pd

from lefs.model import Instance
from lefs.model.calendar import Calendar
from lefs.search import Result


def due_date(shop: Instance, job: str, due: float) -> datetime | None:
    """Return the date to show for a job's due time, or None if it has no deadline."""
    assert shop.calendar is not None
    if due == math.inf:
        return None
    if shop.overdue and job in shop.overdue:
        given = datetime.fromisoformat(shop.overdue[job])
        if abs(shop.calendar.time(given) - due) * shop.calendar.minutes < 2:  # it is still its date
            return given
    return shop.calendar.moment(due, end=True)


def _span(calendar: Calendar, start: float, finish: float, release: float) -> list[datetime]:
    """Work of no length at a pause is done before it, unless its job is released only after it."""
    begins, ends = calendar.moment(start), calendar.moment(finish, end=True)
    if begins <= ends:
        return [begins, ends]
    return [begins, begins] if start <= release else [ends, ends]


def _with_dates(table: pd.DataFrame, dates: dict[str, Any]) -> pd.DataFrame:
    columns = {f"{name}_date": pd.Series(list(each), dtype=object) for name, each in dates.items()}
    return table.assign(**columns)


def _spans(shop: Instance, operations: pd.DataFrame) -> list[list[datetime]]:
    assert shop.calendar is not None
    release = {} if shop.release is None else dict(zip(shop.jobs, shop.release, strict=True))
    rows = zip(operations["job"], operations["start"], operations["finish"], strict=True)
    return [_span(shop.calendar, start, finish, release.get(job, 0)) for job, start, finish in rows]


def dated_operations(result: Result) -> pd.DataFrame:
    """Return the schedule. With a calendar, each moment also gets a date, such as `start_date`."""
    table, calendar = result.schedule, result.shop.calendar
    if calendar is None:
        return table
    starts, finishes = zip(*_spans(result.shop, table), strict=True)
    dates: dict[str, Any] = {"start": starts, "finish": finishes}
    if "leaves" in table:
        dates["leaves"] = map(
            max, finishes, (calendar.moment(t, end=True) for t in table["leaves"])
        )
    return _with_dates(table, dates)


def dated_jobs(result: Result) -> pd.DataFrame:
    """Return the jobs in the same way. A job starts and finishes as its operations do."""
    shop, table = result.shop, result.jobs
    if shop.calendar is None:
        return table
    operations, machines, dates = result.schedule, len(shop.machines), dict[str, Any]()
    if "release" in table:
        dates["release"] = map(shop.calendar.moment, table["release"])
    dates["start"] = [start for start, _ in _spans(shop, operations[::machines])]
    dates["finish"] = [finish for _, finish in _spans(shop, operations[machines - 1 :: machines])]
    if "due" in table:
        dates["due"] = [due_date(shop, job, due) for job, due in table[["job", "due"]].to_numpy()]
    return _with_dates(table, dates)
