"""A shop's week, from text such as "Mon-Fri 06:00-14:00"."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lefs.model.arrays import Flags, frozen
from lefs.model.checks import InputError

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY, WEEK = 1440, 7 * 1440  # minutes
ALWAYS = ("always", "24/7")  # in place of hours
CLOCK = r"([01]?\d|2[0-4])(?:[:.]([0-5]\d))?"

_WEEKDAY = r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*"
_DAYS = re.compile(rf"{_WEEKDAY}(?:-{_WEEKDAY})?")
_HOURS = re.compile(rf"\b{CLOCK}([ap]m)?-{CLOCK}([ap]m)?\b")
_LONGEST_BREAK, _LONGEST_SHIFT = 3 * 60, 14 * 60
_NOON = 12 * 60
_LATEST_EVENING = 3 * 60  # until which a day's work may run on past midnight, unquestioned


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
    return "24:00" if minute == DAY else f"{minute % DAY // 60:02}:{minute % 60:02}"


def minute_of(hours: str, minutes: str | None, half: str | None = None) -> int:
    """Return a time of day in minutes. Its `half` may be "am" or "pm"."""
    minute = 60 * int(hours) + int(minutes or 0)
    return minute if half is None else minute % _NOON + _NOON * (half == "pm")


def _span_of(part: re.Match[str]) -> tuple[int, int]:
    begin, end = minute_of(*part.groups()[:3]), minute_of(*part.groups()[3:])
    if part[6] == "pm" and not part[3] and begin + _NOON < end:  # as in 1-5pm
        begin += _NOON
    return begin, end


def _tidied(hours: str) -> str:
    text = re.sub(r"(?<=\d)\s*([ap])\.?m\b\.?", r"\1m", hours.lower())
    return re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", text)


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
    for piece in re.findall(r"[^\s,;]+", _tidied(hours)):
        if part := _DAYS.fullmatch(piece):
            if not shifts or shifts[-1].spans:
                shifts.append(_Shift([], []))
            first, last = names.index(part[1]), names.index(part[2] or part[1])
            days = [(first + day) % 7 for day in range((last - first) % 7 + 1)]
            shifts[-1].days.extend(day for day in days if day not in shifts[-1].days)
        elif part := _HOURS.fullmatch(piece):
            begin, end = _span_of(part)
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


def _by_twelve_hours(hours: str) -> str:
    """Return the hours as they are meant if their clock has only twelve, as in 9:00-5:00."""
    text = _tidied(hours)
    shows_24 = any(int(each) > 12 for each in re.findall(r"(?<![\d:.])\d+", text))

    def meant(part: re.Match[str]) -> str:
        begin, end = _span_of(part)
        is_24_hours = part[4].startswith("0") and (end < _LATEST_EVENING or end == begin)
        if part[3] or part[6]:
            return part[0]
        if 60 <= end <= begin < _NOON + 60 and not is_24_hours:
            return f"{_as_clock(begin)}-{_as_clock(end + _NOON)}"
        if part[1] in ("1", "2", "3", "4") and not shows_24:
            return f"{_as_clock(begin + _NOON)}-{_as_clock(end + _NOON)}"
        return part[0]

    return _HOURS.sub(meant, text)


def _later_in_place_of_earlier(shifts: list[_Shift]) -> list[_Shift]:
    """Take from each shift the days for which a later one gives some of the same hours."""
    kept = []
    for number, shift in enumerate(shifts):
        minutes, replaced = shift.minutes(), set[int]()
        for later in shifts[number + 1 :]:
            if minutes & later.minutes() and not minutes <= later.minutes():
                replaced.update(later.days)
        kept.append(shift._replace(days=[day for day in shift.days if day not in replaced]))
    return [shift for shift in kept if shift.days]


def day_by_day(hours: str) -> str:
    """Spell the hours, taken to the letter, in a way that has one reading."""
    days_of: dict[tuple[tuple[int, int], ...], list[int]] = {}
    for day, worked in enumerate(week_of(hours).worked.reshape(7, DAY)):
        edges = np.flatnonzero(np.diff(worked, prepend=False, append=False)).tolist()
        days_of.setdefault(tuple(zip(edges[::2], edges[1::2], strict=True)), []).append(day)
    return "; ".join(str(_Shift(days, list(spans))) for spans, days in days_of.items() if spans)


def readings_of(hours: str) -> list[str]:
    """Return what the hours could mean, the likelier first; or nothing, if they are clear."""
    as_written = _shifts(hours)
    meant = _later_in_place_of_earlier(_shifts(_by_twelve_hours(hours)))
    return [] if meant == as_written else ["; ".join(map(str, meant)), day_by_day(hours)]


def replaces(later: str, earlier: str) -> bool:
    """Whether hours say anew what earlier ones said, and do not add to them."""
    days_then, days_now = (
        {day for shift in _shifts(hours) for day in shift.days} for hours in (earlier, later)
    )
    overlap = (week_of(earlier).worked & week_of(later).worked).any()
    return days_then <= days_now and bool(overlap or readings_of(earlier))


def check_clear(hours: str) -> None:
    """Refuse hours that are no hours, or that could mean two things."""
    if readings := readings_of(hours):
        raise InputError(
            f'the hours "{hours}" can be read two ways; write "{readings[0]}" or "{readings[1]}"'
        )
