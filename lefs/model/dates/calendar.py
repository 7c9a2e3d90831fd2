"""A map between working time, which is all that a schedule knows, and dates."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from lefs.model.checks import InputError
from lefs.model.dates.opening import MINUTE, Opening, elapsed, monday_of
from lefs.model.dates.periods import changes_of
from lefs.model.dates.working_hours import DAYS, WEEK, week_of

MINUTES = {"s": 1 / 60, "min": 1.0, "h": 60.0, "d": 1440.0}
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class Dated:
    """A due date or a release on the calendar. It stays there if the start or the hours change."""

    moment: datetime


def as_moment(given: object, what: str = "the start") -> datetime:
    """Read a date with its time of day, and with its time zone if it has one."""
    if isinstance(given, datetime) and given.tzinfo:  # its text would lose the zone's rules
        return as_moment(given.replace(tzinfo=None), what).replace(tzinfo=given.tzinfo)
    text = given.isoformat() if isinstance(given, date) else str(given).strip()
    try:
        if named := re.fullmatch(r"(.*\d) ([A-Za-z]{3}[\w/+-]*)", text):
            return as_moment(named[1], what).replace(tzinfo=ZoneInfo(named[2]))
        return datetime.fromisoformat(re.sub(r" (\d:)", r" 0\1", text))
    except (ValueError, KeyError, OSError):
        raise InputError(
            f'{what} is written as "2027-03-22 06:00" or "2027-03-22 06:00 Europe/Berlin", '
            f"not {given!r}"
        ) from None


def start_text(start: datetime) -> str:
    """Write a start as a shop keeps it: with its zone, if that has a name."""
    zone = f" {start.tzinfo.key}" if isinstance(start.tzinfo, ZoneInfo) else ""
    return f"{start.replace(tzinfo=None)}{zone}"


def as_start(given: object) -> datetime:
    """Read the moment at which work can begin, on the shop's own clock."""
    return as_moment(given).replace(tzinfo=None)


def minutes_in(unit: str, hours: str | None = None) -> float:
    """Return the working minutes in a unit. A day is the mean working day, or else 24 hours."""
    if unit != "d" or hours is None:
        return MINUTES[unit]
    week = week_of(str(hours))
    return float(week.worked.sum() / week.days)


@lru_cache(maxsize=8)  # a shop is made anew for each thing that a reader adds to it
def _opening_around(
    start: datetime,
    hours: str | None,
    closed: tuple[str, ...],
    overtime: tuple[str, ...],
    zone: ZoneInfo | None,
) -> tuple[datetime, Opening]:
    """Return a Monday that is a usual week before the start and all changes, and the spans."""
    changes = changes_of(closed, overtime)
    first = monday_of(min([start, *(change.begin for change in changes)]))
    monday = first - min(timedelta(weeks=1), first - datetime.min)
    return monday, Opening(monday, 1.0, hours, changes, zone)


class Calendar:
    """A shop's working hours, as a map between dates and the working time since its start.

    Dates are as the shop's clocks show them. If the start names a `zone`, those change with it.
    """

    def __init__(
        self,
        start: object,
        hours: str | None,
        unit: str,
        closed: tuple[str, ...] | None = None,
        overtime: tuple[str, ...] | None = None,
    ) -> None:
        self.start, self.minutes = as_start(start), minutes_in(unit, hours)
        zone = as_moment(start).tzinfo
        self.zone = zone if isinstance(zone, ZoneInfo) else None
        self._monday, self._opening = _opening_around(
            self.start, hours and str(hours), closed or (), overtime or (), self.zone
        )
        self._zero = self._worked_until(self.start)

    def _worked_until(self, moment: datetime) -> float:
        clock = elapsed(self._monday, moment, self.zone)
        weeks = min(math.floor(clock / WEEK), 0)  # the first week repeats backwards
        return weeks * self._opening.weekly + self._opening.worked(clock - weeks * WEEK)

    def minutes_until(self, moment: datetime) -> float:
        """Return the minutes that pass from the start to a moment, worked or not."""
        return elapsed(self.start, moment, self.zone)

    def time(self, moment: datetime) -> float:
        """Return the working time from the start to a moment. It is negative before the start."""
        return (self._worked_until(moment) - self._zero) / self.minutes

    def moment(self, time: float, *, end: bool = False) -> datetime:
        """Return the date of a working time, to the second.

        At a pause, work that starts is dated after the pause, and work that has an `end` before it.
        """
        seconds = round(60 * (self._zero + time * self.minutes))
        back = 1 if end and seconds != round(60 * self._zero) else 0  # into the last working second
        worked = (seconds - back) / 60
        weeks = min(math.floor(worked / self._opening.weekly), 0)
        clock = weeks * WEEK + self._opening.begins(worked - weeks * self._opening.weekly)
        try:
            passed = timedelta(seconds=round(60 * clock) + back)
            if self.zone is None:
                return self._monday + passed
            moment = self._monday.replace(tzinfo=self.zone).astimezone(UTC) + passed
            return moment.astimezone(self.zone).replace(tzinfo=None)
        except OverflowError:
            raise InputError(f"the time {time:g} is past any date; is the unit right?") from None

    def words(self, moment: datetime, *, deadline: bool = False) -> str:
        """Write a moment to the minute, as "Mon 22 Mar 06:00". Another year is named.

        A `deadline` at midnight belongs to the day that it ends, as "Fri 26 Mar 24:00".
        """
        moment += min(timedelta(seconds=30), datetime.max - moment)
        clock = f"{moment.hour:02}:{moment.minute:02}"
        if deadline and clock == "00:00":
            moment, clock = moment - MINUTE, "24:00"
        year = "" if moment.year == self.start.year else f" {moment.year}"
        return f"{day_words(moment)}{year} {clock}"

    def text(self, time: float, *, end: bool = False) -> str:
        """Write the date of a working time."""
        return self.words(self.moment(time, end=end))


def day_words(day: date) -> str:
    """Write a day as "Mon 22 Mar". `strftime` would follow the locale, and mix languages."""
    return f"{DAYS[day.weekday()]} {day.day} {MONTHS[day.month - 1]}"
