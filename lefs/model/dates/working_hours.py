"""When a shop works, from text: its week, and the dates on which it departs from that."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from lefs.model.arrays import Flags, frozen
from lefs.model.checks import InputError

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY, WEEK = 1440, 7 * 1440  # minutes

_WEEKDAY = r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_CLOCK = r"([01]?\d|2[0-4])(?:[:.]([0-5]\d))?"
_DAYS = re.compile(rf"{_WEEKDAY}(?:-{_WEEKDAY})?")
_HOURS = re.compile(rf"{_CLOCK}-{_CLOCK}")
_DATE = r"(\d{4}-\d\d?-\d\d?)"
_PERIOD = re.compile(
    rf"{_DATE}(?:[ T]+{_CLOCK})?(?:\s*(?:to|\.\.|[-–—])\s*(?:{_DATE}[ T]*)?(?:{_CLOCK})?)?"
)
_LONGEST_BREAK, _LONGEST_SHIFT = 3 * 60, 14 * 60
_LONGEST_NIGHT = timedelta(hours=12)


class OverlappingHours(UserWarning):
    """Two parts of the working hours disagree about a day."""


class _Shift(NamedTuple):
    """Some days' hours, in minutes from each day's midnight. A night runs on past 1440."""

    days: list[int]
    spans: list[tuple[int, int]]

    def minutes(self) -> set[int]:
        return {minute for begin, end in self.spans for minute in range(begin, end)}

    def __str__(self) -> str:
        runs = np.split(sorted(self.days), np.flatnonzero(np.diff(sorted(self.days)) > 1) + 1)
        days = ["-".join(dict.fromkeys([DAYS[run[0]], DAYS[run[-1]]])) for run in runs]
        hours = [f"{_as_clock(begin)}-{_as_clock(end)}" for begin, end in self.spans]
        return f"{', '.join(days)} {', '.join(hours)}"


def _as_clock(minute: int) -> str:
    return f"{minute % DAY // 60:02}:{minute % 60:02}"


def _minute(hours: str, minutes: str | None) -> int:
    return 60 * int(hours) + int(minutes or 0)


def _next_span(spans: list[tuple[int, int]], begin: int, end: int) -> tuple[int, int]:
    """Place hours after `spans`. After a break in a night shift, they belong to the next day."""
    if end <= begin:
        end += DAY
    if spans:
        pause, shift = begin + DAY - spans[-1][1], end + DAY - spans[0][0]
        if 0 <= pause <= _LONGEST_BREAK and shift <= _LONGEST_SHIFT:
            return begin + DAY, end + DAY
    return begin, end


def _shifts(hours: str) -> list[_Shift]:
    fault = InputError(
        'working hours are written as "Mon-Fri 06:00-14:00", or as '
        f'"Mon-Fri 06:00-10:00, 10:30-14:00; Sat 06:00-12:00", not {hours!r}'
    )
    names, shifts = [name.lower() for name in DAYS], list[_Shift]()
    text = re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", hours.lower())
    for piece in re.findall(r"[^\s,;]+", text):
        if part := _DAYS.fullmatch(piece):
            if not shifts or shifts[-1].spans:
                shifts.append(_Shift([], []))
            first, last = names.index(part[1]), names.index(part[2] or part[1])
            days = [(first + day) % 7 for day in range((last - first) % 7 + 1)]
            shifts[-1].days.extend(day for day in days if day not in shifts[-1].days)
        elif part := _HOURS.fullmatch(piece):
            begin, end = _minute(part[1], part[2]), _minute(part[3], part[4])
            if max(begin, end) > DAY:
                raise fault
            shifts = shifts or [_Shift(list(range(7)), [])]
            shifts[-1].spans.append(_next_span(shifts[-1].spans, begin, end))
        else:
            raise fault
    if not shifts or not shifts[-1].spans:
        raise fault
    return shifts


class Week(NamedTuple):
    worked: Flags  # for each minute from Monday 00:00
    days: int  # on which a shift begins


@lru_cache(maxsize=100)
def week_of(hours: str | None) -> Week:
    """Read hours such as "Mon-Fri 06:00-14:00". Without any, work never pauses."""
    if hours is None:
        return Week(frozen(np.ones(WEEK, dtype=bool)), 7)
    worked, shifts = np.zeros(WEEK, dtype=bool), _shifts(hours)
    for shift in shifts:
        worked[(DAY * np.array(shift.days)[:, None] + list(shift.minutes())) % WEEK] = True
    return Week(frozen(worked), len({day for shift in shifts for day in shift.days}))


def overlap_in(hours: str) -> str | None:
    """Say so if later hours for a day may have been meant to replace earlier ones."""
    shifts = _shifts(hours)
    replaced = [
        [day for later in shifts[number + 1 :] for day in later.days if _clash(shift, later, day)]
        for number, shift in enumerate(shifts)
    ]
    if not any(replaced):
        return None
    day = next(days[0] for days in replaced if days)
    taken = _joined(sorted(span for shift in shifts if day in shift.days for span in shift.spans))
    others = [
        shift._replace(days=[each for each in shift.days if each not in days])
        for shift, days in zip(shifts, replaced, strict=True)
    ]
    meant = "; ".join(str(shift) for shift in others if shift.days)
    return (
        f"the hours name {DAYS[day]} twice, and all of them were taken: {_Shift([day], taken)}. "
        f'If the later ones are to replace the earlier, write "{meant}".'
    )


def _clash(earlier: _Shift, later: _Shift, day: int) -> bool:
    one, other = earlier.minutes(), later.minutes()
    return day in earlier.days and bool(one & other) and not one <= other


def _joined(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    joined = spans[:1]
    for begin, end in spans[1:]:
        if begin <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((begin, end))
    return joined


class Change(NamedTuple):
    """A closure, or overtime. It has `whole_days` if its text gives no times of day."""

    begin: datetime
    end: datetime
    whole_days: bool
    opens: bool
    text: str  # as the user would write it, with any name of a stage or a machine


def as_periods(given: Any) -> tuple[str, ...] | None:
    """Return the texts of one period or several. Commas or semicolons may stand between them."""
    if given is None:
        return None
    entries = given if isinstance(given, list | tuple | set) else [given]
    texts = [
        entry.isoformat()[:10] if isinstance(entry, date) else str(entry).strip()
        for entry in entries
    ]
    return tuple(part for text in texts for part in re.split(r"\s*[,;]\s*", text) if part) or None


def change_of(text: str, *, opens: bool, name: str = "") -> Change:
    """Read "2027-03-26", "2027-03-26 to 2027-03-29" or "2027-03-24 08:00 to 12:00"."""
    what, prefix = "overtime" if opens else "a closure", ""
    if name:
        what, prefix = f"{what} of {name}", f"{name}: "
    fault = InputError(
        f'{what} is written as "2027-03-26", "2027-03-26 to 2027-03-29" or '
        f'"2027-03-27 06:00 to 12:00"; not {text!r}'
    )
    if not (part := _PERIOD.fullmatch(text)):
        raise fault
    first_day, hour, minute, last_day, last_hour, last_minute = part.groups()
    try:
        begin = datetime.strptime(first_day, "%Y-%m-%d")
        end = datetime.strptime(last_day or first_day, "%Y-%m-%d")
        begin += timedelta(minutes=_minute(hour or "0", minute))
        end += timedelta(minutes=_minute(last_hour or "24", last_minute))
    except (ValueError, OverflowError):
        raise fault from None
    if not last_day and (hour is None) != (last_hour is None):
        raise fault
    if not last_day and timedelta(0) < end + timedelta(days=1) - begin <= _LONGEST_NIGHT:
        end += timedelta(days=1)
    if end <= begin:
        raise InputError(
            f"{what} {text!r} ends before it begins. If it ends on a later day, give that date"
        )
    whole_days = hour is None and last_hour is None
    if opens and whole_days:
        example = f'"{prefix}{begin.date()} 06:00 to 12:00"'
        raise InputError(f"{what} needs its hours, as {example}; not {text!r}")
    return Change(begin, end, whole_days, opens, prefix + text)


def changes_of(closed: Iterable[str] | None, overtime: Iterable[str] | None) -> tuple[Change, ...]:
    """Read the closures and the overtime of a whole shop."""
    closures = [change_of(text, opens=False) for text in closed or ()]
    return *closures, *(change_of(text, opens=True) for text in overtime or ())
