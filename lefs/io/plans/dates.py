"""The dates of a plan. Every output takes them from here, so that all agree."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

import pandas as pd

from lefs.model import Instance
from lefs.model.dates.calendar import MINUTES, Calendar
from lefs.model.dates.opening import elapsed
from lefs.plots.steps import steps_of
from lefs.search import Result


def due_dates(shop: Instance, jobs: Iterable[str]) -> list[datetime | None]:
    """Return these jobs' due dates, with None for no deadline."""
    by_job = dict(zip(shop.jobs, shop.dates("due"), strict=True))
    return [by_job[job] for job in jobs]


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


def _work_dates(result: Result) -> dict[str, Any]:
    calendar, table = result.planned.calendar, result.operations
    assert calendar is not None
    spans = _spans(result.planned, table)
    finishes = [finish for _, finish in spans]
    dates: dict[str, Any] = {"start": [start for start, _ in spans], "finish": finishes}
    if "leaves" in table:
        leaves = (calendar.moment(time, end=True) for time in table["leaves"])
        dates["leaves"] = map(max, finishes, leaves)
    if "setup_start" in table:
        dates["setup_start"] = map(calendar.moment, table["setup_start"])
    return dates


def dated_operations(result: Result) -> pd.DataFrame:
    """Return the operations. With a calendar, each moment gets a date, such as `start_date`."""
    return _with_dates(result.operations, _work_dates(result) if result.planned.calendar else {})


def dated_steps(result: Result) -> pd.DataFrame:
    """Return `steps_of` with the same dates."""
    return _with_dates(steps_of(result), _work_dates(result) if result.planned.calendar else {})


def _lateness_on_clock(
    shop: Instance, worked: float, finish: datetime, due: datetime | None
) -> float:
    """Turn a line's lateness from working time into time on the clock. Dates are rounded."""
    assert shop.calendar is not None
    if due is None:
        return worked
    late = elapsed(due, finish, shop.calendar.zone) / MINUTES[str(shop.unit)]
    if worked <= 0:
        return min(late, 0.0)
    return late if late > 0 else worked


def dated_jobs(result: Result) -> pd.DataFrame:
    """Return the jobs in the same way. A job starts and finishes as its operations do.

    With a calendar, its lateness is on the clock.
    """
    shop, table = result.planned, result.jobs
    if shop.calendar is None:
        return table
    # The job's own row stands in for the operations of one that has none.
    columns = ["job", "start", "finish"]
    own_rows = table.loc[~table["job"].isin(result.operations["job"]), columns]
    operations = pd.concat([result.operations[columns], own_rows])
    by_job = operations.groupby("job")
    first = by_job.first().loc[table["job"]].reset_index()
    last = by_job.last().loc[table["job"]].reset_index()
    dates: dict[str, Any] = {}
    if "release" in table:
        dates["release"] = map(shop.calendar.moment, table["release"])
    dates["start"] = [start for start, _ in _spans(shop, first)]
    dates["finish"] = [finish for _, finish in _spans(shop, last)]
    if "due" in table:
        dates["due"] = due_dates(shop, table["job"])
    if "due" in table and not result.is_on_clock:
        rows = zip(table["lateness"], dates["finish"], dates["due"], strict=True)
        table["lateness"] = [_lateness_on_clock(shop, *row) for row in rows]
    return _with_dates(table, dates)
