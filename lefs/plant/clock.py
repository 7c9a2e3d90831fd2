"""A line's due dates and releases, which are in working time, as a plant has them: on the clock."""

import math
from datetime import datetime, timedelta

import numpy as np

from lefs.model import Floats, Instance
from lefs.model.calendar import MINUTES

_SAME = 2.0  # minutes of work between two times that stand for one date


def _written(shop: Instance, role: str, job: str, time: float) -> datetime | None:
    """Return the date that the job's file gave, unless the time has been changed since."""
    assert shop.calendar is not None
    text = (shop.written_dates or {}).get(role, {}).get(job)
    if text is None and role == "due":
        text = (shop.overdue or {}).get(job)
    if text is None:
        return None
    written = datetime.fromisoformat(text)
    is_same = abs(shop.calendar.time(written) - time) * shop.calendar.minutes < _SAME
    return written if is_same else None


def on_the_clock(shop: Instance, role: str) -> Floats | None:
    """Return the shop's "due" or "release" as time since its start, whether it works or not."""
    times: Floats | None = getattr(shop, role)
    if times is None or shop.calendar is None or not (shop.hours or shop.closed):
        return times
    calendar, unit = shop.calendar, timedelta(minutes=MINUTES[str(shop.unit)])

    def converted(job: str, time: float) -> float:
        if time == math.inf:
            return time
        moment = _written(shop, role, job, time)
        if moment is None and role == "release" and time == 0:
            return time
        return ((moment or calendar.moment(time, end=role == "due")) - calendar.start) / unit

    return np.array(list(map(converted, shop.jobs, times.tolist())))
