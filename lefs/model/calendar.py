"""A map between working time, which is all that a schedule knows, and dates."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from lefs.model.checks import InputError
from lefs.model.working_hours import DAYS, WEEK, period_of, week_of

MINUTES = {"s": 1 / 60, "min": 1.0, "h": 60.0, "d": 1440.0}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MINUTE = timedelta(minutes=1)


def as_moment(given: Any, what: str = "the start") -> datetime:
    """Read a date with its time of day, and with its time zone if it has one."""
    if isinstance(given, datetime) and given.tzinfo:  # its text would lose the zone's rules
        return as_moment(given.replace(tzinfo=None), what).replace(tzinfo=given.tzinfo)
    try:
        text = given.isoformat() if isinstance(given, date) else str(given).strip()
        return datetime.fromisoformat(re.sub(r" (\d:)", r" 0\1", text))
    except ValueError:
        raise InputError(f'{what} is written as "2027-03-22 06:00", not {given!r}') from None


def as_start(given: Any) -> datetime:
    """Read the moment at which work can begin, on the shop's own clock."""
    return as_moment(given).replace(tzinfo=None)


def minutes_in(unit: str, hours: str | None = None) -> float:
    """Return the working minutes in a unit. A day is the mean working day, or else 24 hours."""
    if unit != "d" or hours is None:
        return MINUTES[unit]
    week = week_of(str(hours))
    return float(week.worked.sum() / week.days)


class _State(Enum):
    USUAL = auto()
    CLOSED = auto()
    OPEN = auto()


class _Stretch(NamedTuple):
    """From the minute `begin` until the next stretch, the shop is in one state."""

    begin: int
    state: _State
    worked_before: int


class Calendar:
    """One week of working hours for the whole shop, repeated, with closures and overtime.

    Work pauses outside them. Inside the class, a moment counts in minutes from a Monday.
    """

    def __init__(
        self,
        start: Any,
        hours: str | None,
        unit: str,
        closed: Sequence[str] | None = None,
        overtime: Sequence[str] | None = None,
    ) -> None:
        self.start, self.minutes = as_start(start), minutes_in(unit, hours)
        day = datetime.combine(self.start.date(), datetime.min.time())
        self._monday = day - timedelta(days=day.weekday())
        worked = week_of(hours and str(hours)).worked
        self._worked = np.flatnonzero(worked)
        self._before = np.concatenate([[0], np.cumsum(worked)])
        self._stretches = [_Stretch(0, _State.USUAL, 0)]  # the first also reaches back
        for begin, state in self._changes(closed or (), overtime or ()):
            worked_before = round(self._worked_within(self._stretches[-1], begin))
            self._stretches.append(_Stretch(begin, state, worked_before))
        self._zero = self._worked_until(self.start)

    def _changes(self, closed: Sequence[str], overtime: Sequence[str]) -> list[tuple[int, _State]]:
        """Overtime holds on a holiday, but not during a closure that has times of day."""
        closures = [period_of(text, "a closure") for text in closed]
        extras = [period_of(text, "overtime") for text in overtime]
        for text, period in zip(overtime, extras, strict=True):
            if period.whole_days:
                day = period.begin.date()
                raise InputError(
                    f'overtime needs its hours, as "{day} 06:00 to 12:00"; not {text!r}'
                )
        strongest_first = [
            *((each, _State.CLOSED) for each in closures if not each.whole_days),
            *((each, _State.OPEN) for each in extras),
            *((each, _State.CLOSED) for each in closures if each.whole_days),
        ]
        changes = []
        for edge in sorted({edge for each in closures + extras for edge in (each.begin, each.end)}):
            states = (state for each, state in strongest_first if each.begin <= edge < each.end)
            changes.append(((edge - self._monday) // _MINUTE, next(states, _State.USUAL)))
        return changes

    def _usually_worked(self, minute: float) -> float:
        """Return the working minutes up to a minute, if every week were the usual one."""
        weeks, minute = divmod(minute, WEEK)
        at = int(minute)
        within = self._before[at] + (minute - at) * (self._before[at + 1] - self._before[at])
        return float(weeks * len(self._worked) + within)

    def _worked_within(self, stretch: _Stretch, minute: float) -> float:
        if stretch.state is _State.CLOSED:
            return stretch.worked_before
        if stretch.state is _State.OPEN:
            return stretch.worked_before + minute - stretch.begin
        shift = stretch.worked_before - self._usually_worked(stretch.begin)
        return self._usually_worked(minute) + shift

    def _worked_until(self, moment: datetime) -> float:
        minute = (moment - self._monday) / _MINUTE
        after = bisect_right(self._stretches, minute, lo=1, key=lambda each: each.begin)
        return self._worked_within(self._stretches[after - 1], minute)

    def _working_minute(self, count: int) -> int:
        """Return the minute that is worked after `count` others."""
        after = bisect_right(self._stretches, count, lo=1, key=lambda each: each.worked_before)
        stretch = self._stretches[after - 1]  # a closed one has no minutes, and is never the last
        count -= stretch.worked_before
        if stretch.state is _State.OPEN:
            return stretch.begin + count
        count += round(self._usually_worked(stretch.begin))
        weeks, within = divmod(count, len(self._worked))
        return weeks * WEEK + int(self._worked[within])

    def time(self, moment: datetime) -> float:
        """Return the working time from the start to a moment. It is negative before the start."""
        return (self._worked_until(moment) - self._zero) / self.minutes

    def moment(self, time: float, *, end: bool = False) -> datetime:
        """Return the date of a working time, to the second.

        At a pause, work that starts is dated after the pause, and work that has an `end` before it.
        """
        seconds = round(60 * (self._zero + time * self.minutes))
        back = 1 if end and seconds != round(60 * self._zero) else 0  # into the last working second
        minutes, second = divmod(seconds - back, 60)
        try:
            since = timedelta(minutes=self._working_minute(minutes), seconds=second + back)
            return self._monday + since
        except OverflowError:
            raise InputError(f"the time {time:g} is past any date; is the unit right?") from None

    def last_working_moment(self, moment: datetime) -> datetime:
        """Return the end of the last whole minute of work up to a moment."""
        minute = self._working_minute(int(np.floor(self._worked_until(moment))) - 1)
        return self._monday + timedelta(minutes=minute + 1)

    def words(self, moment: datetime, *, deadline: bool = False) -> str:
        """Write a moment to the minute, as "Mon 22 Mar 06:00". Another year is named.

        A `deadline` at midnight belongs to the day that it ends, as "Fri 26 Mar 24:00".
        """
        moment += timedelta(seconds=30)
        clock = f"{moment.hour:02}:{moment.minute:02}"
        if deadline and clock == "00:00":
            moment, clock = moment - _MINUTE, "24:00"
        year = "" if moment.year == self.start.year else f" {moment.year}"
        return f"{day_words(moment)}{year} {clock}"

    def text(self, time: float, *, end: bool = False) -> str:
        """Write the date of a working time."""
        return self.words(self.moment(time, end=end))


def day_words(day: date) -> str:
    """Write a day as "Mon 22 Mar". `strftime` would follow the locale, and mix languages."""
    return f"{DAYS[day.weekday()]} {day.day} {_MONTHS[day.month - 1]}"
