"""A map between working time, which is all that a schedule knows, and dates."""

import itertools
import re
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from lefs.model.checks import InputError

MINUTES = {"s": 1 / 60, "min": 1.0, "h": 60.0, "d": 1440.0}
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DAY, _WEEK = 1440, 7 * 1440
_WEEKDAY = r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_CLOCK = r"([01]?\d|2[0-4])(?:[:.]([0-5]\d))?"
_PART = re.compile(rf"{_WEEKDAY}(?:-{_WEEKDAY})?|{_CLOCK}-{_CLOCK}")


def as_start(given: Any) -> datetime:
    """Read the moment at which work can begin. A time zone is dropped."""
    try:
        text = given.isoformat() if isinstance(given, date) else str(given).strip()
        return datetime.fromisoformat(re.sub(r" (\d:)", r" 0\1", text)).replace(tzinfo=None)
    except ValueError:
        raise InputError(f'the start is written as "2027-03-22 06:00", not {given!r}') from None


def _working_minutes(hours: str) -> tuple[np.ndarray[Any, Any], int]:
    """Return for each minute from Monday 00:00 whether it is worked, and how many days are."""
    fault = InputError(
        'working hours are written as "Mon-Fri 06:00-14:00", or as '
        f'"Mon-Fri 06:00-10:00, 10:30-14:00; Sat 06:00-12:00", not {hours!r}'
    )
    worked, names = np.zeros(_WEEK, dtype=bool), [name.lower() for name in _DAYS]
    days, used, after_hours = list(range(7)), set[int](), True
    text = re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", str(hours).lower())
    for piece in re.findall(r"[^\s,;]+", text):
        if not (part := _PART.fullmatch(piece)):
            raise fault
        if part[1]:
            first, last = names.index(part[1]), names.index(part[2] or part[1])
            more = [(first + day) % 7 for day in range((last - first) % 7 + 1)]
            days, after_hours = more if after_hours else days + more, False
            continue
        begin, end = (60 * int(part[k]) + int(part[k + 1] or 0) for k in (3, 5))
        if max(begin, end) > _DAY:
            raise fault
        shift = np.arange(begin, end if end > begin else end + _DAY)  # a night shift ends next day
        worked[(_DAY * np.array(days)[:, None] + shift) % _WEEK] = True
        used, after_hours = used | set(days), True
    if not (after_hours and worked.any()):
        raise fault
    return worked, len(used)


def minutes_in(unit: str, hours: str | None = None) -> float:
    """Return the working minutes in a unit. A day is the mean working day, or else 24 hours."""
    if unit != "d" or hours is None:
        return MINUTES[unit]
    worked, days = _working_minutes(hours)
    return float(worked.sum() / days)


class Calendar:
    """One week of working hours for the whole shop, repeated. Work pauses outside them."""

    def __init__(self, start: Any, hours: str | None, unit: str) -> None:
        self.start, self.minutes = as_start(start), minutes_in(unit, hours)
        day = datetime.combine(self.start.date(), datetime.min.time())
        self._monday = day - timedelta(days=day.weekday())
        worked = np.ones(_WEEK, dtype=bool) if hours is None else _working_minutes(hours)[0]
        self._worked = np.flatnonzero(worked)
        self._before = np.concatenate([[0], np.cumsum(worked)])
        self._zero = self._minutes_to(self.start)

    def _minutes_to(self, moment: datetime) -> float:
        weeks, minute = divmod((moment - self._monday) / timedelta(minutes=1), _WEEK)
        at = int(minute)
        within = self._before[at] + (minute - at) * (self._before[at + 1] - self._before[at])
        return float(weeks * len(self._worked) + within)

    def time(self, moment: datetime) -> float:
        """Return the working time from the start to a moment. It is negative before the start."""
        return (self._minutes_to(moment) - self._zero) / self.minutes

    def moment(self, time: float, *, end: bool = False) -> datetime:
        """Return the date of a working time, to the second.

        At a pause, work that starts is dated after the pause, and work that has an `end` before it.
        """
        seconds = round(60 * (self._zero + time * self.minutes))
        before_pause = end and seconds != round(60 * self._zero)
        minute, second = divmod(seconds - before_pause, 60)
        weeks, minute = divmod(minute, len(self._worked))
        try:
            within = timedelta(minutes=int(self._worked[minute]), seconds=second + before_pause)
            return self._monday + timedelta(weeks=weeks) + within
        except OverflowError:
            raise InputError(f"the time {time:g} is past any date; is the unit right?") from None

    def text(self, time: float, *, end: bool = False) -> str:
        """Return the same to the minute, as "Mon 22 Mar 06:00". Another year is named."""
        moment = self.moment(time, end=end) + timedelta(seconds=30)
        year = "" if moment.year == self.start.year else f" {moment.year}"
        return f"{_day(moment)}{year} {moment:%H:%M}"

    def ticks(self, low: float, high: float, most: int) -> list[tuple[float, str]]:
        """Return at most `most` round moments between two working times, each with a label."""
        first, last = self.moment(low), self.moment(high, end=True)
        midnight = datetime.combine(first.date(), datetime.min.time())
        steps = itertools.chain((1, 5, 15, 30, 60, 120, 240, 360, 720), map(_days, range(30)))
        for step in (timedelta(minutes=minutes) for minutes in steps):
            numbers = range((first - midnight) // step, (last - midnight) // step + 1)
            if len(numbers) > 30 * most:
                continue
            times = dict.fromkeys(self.time(midnight + number * step) for number in numbers)
            inside = [time for time in times if low <= time < high]
            if np.diff(inside).min(initial=np.inf) >= (high - low) / most:
                break
        moments = [self.moment(time) for time in inside]
        new_day = [a.date() != b.date() for a, b in itertools.pairwise([datetime.min, *moments])]
        return [
            (time, f"{moment:%H:%M}" + f"\n{_day(moment)}" * new)
            for time, moment, new in zip(inside, moments, new_day, strict=True)
        ]


def _days(doublings: int) -> int:
    """One day, and then whole weeks."""
    return int(_WEEK * 2 ** (doublings - 1)) if doublings else _DAY


def _day(moment: datetime) -> str:
    """`strftime` would follow the locale, and mix languages."""
    return f"{_DAYS[moment.weekday()]} {moment.day} {_MONTHS[moment.month - 1]}"
