"""Who is late, and by how much, as a planner says it."""

from datetime import date, datetime, timedelta
from typing import Any

from lefs.io.plans.dates import dated_jobs
from lefs.plots.amounts import clock_duration, duration
from lefs.search import Result


def late_jobs(result: Result) -> list[dict[Any, Any]]:
    """Return the rows of `dated_jobs` that are late, the worst first."""
    if result.planned.due is None:
        return []
    late = dated_jobs(result).query("lateness > 0")
    return late.sort_values("lateness", ascending=False, kind="stable").to_dict("records")


def day_ended(moment: datetime) -> date:
    return (moment - timedelta(seconds=1)).date()


def lateness_in(result: Result, job: dict[Any, Any]) -> str:
    """Word the lateness in a row of `dated_jobs`, or return "" if there is none."""
    if job["lateness"] <= 0:
        return ""
    if result.planned.calendar:
        return clock_duration(job["lateness"], str(result.planned.unit))
    return duration(job["lateness"], result.planned.unit)
