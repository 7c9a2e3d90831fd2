"""Who is late, and by how much, as a planner says it."""

from datetime import date, datetime, timedelta
from typing import Any

from lefs.io.plans.dates import dated_jobs
from lefs.io.plans.wording import clock_duration, duration
from lefs.model.calendar import day_words
from lefs.plots.view import View


def late_jobs(view: View) -> list[dict[Any, Any]]:
    """Return the rows of `dated_jobs` that are late, the worst first."""
    if view.shop.due is None:
        return []
    late = dated_jobs(view).query("lateness > 0")
    return late.sort_values("lateness", ascending=False, kind="stable").to_dict("records")


def day_ended(moment: datetime) -> date:
    return (moment - timedelta(seconds=1)).date()


def lateness_in(view: View, job: dict[Any, Any]) -> str:
    """Word the lateness in a row of `dated_jobs`, or return "" if there is none.

    Ten minutes of working time may be a whole weekend, so a later day is named.
    """
    if job["lateness"] <= 0:
        return ""
    if view.is_on_clock:
        return clock_duration(job["lateness"], str(view.shop.unit))
    words = duration(job["lateness"], view.shop.unit)
    if view.hides_pauses and day_ended(job["finish_date"]) > day_ended(job["due_date"]):
        return f"{words} (done {day_words(day_ended(job['finish_date']))})"
    return words
