"""Dates as people write them. A column's other cells settle whether 03/04 is in March or April."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta

import pandas as pd

from lefs.io.cells.values import Cell, Numbers, whole
from lefs.io.notes import Note, Question, Switch, guessed
from lefs.model.dates.calendar import MONTHS

_CLOCK = r"\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[AaPp][Mm])?"
_TIME = rf"(?:[T ,]+(?P<time>{_CLOCK})(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?"
_WEEKDAY = r"(?:[^\W\d]{2,9}\.?,? )?"
_YEAR_FIRST = re.compile(rf"{_WEEKDAY}(\d{{4}})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[日.]?{_TIME}")
_YEAR_LAST = re.compile(rf"{_WEEKDAY}(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{{4}}|\d\d){_TIME}")
_RUN_TOGETHER = re.compile(r"(\d\d?)([A-Za-z]{3})(\d{4}|\d\d)(?:[: ](\d.*))?")  # as 04JAN2027
_DAY_AND_MONTH = r"\d\d?\w*\.?[- ][A-Za-z]{3,9}\.?|[A-Za-z]{3,9}\.? \d\d?\w*"
_IN_WORDS = re.compile(rf"{_WEEKDAY}({_DAY_AND_MONTH}),?[- ](\d{{4}}|\d\d){_TIME}")
# Day 0 of a spreadsheet. Workbooks that began on a Mac may count from 1904.
EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)


def _spaced(text: str) -> str:
    part = _RUN_TOGETHER.fullmatch(text)
    return " ".join(filter(None, part.groups())) if part and part[2].title() in MONTHS else text


def is_date(cell: Cell) -> bool:
    if not isinstance(cell, str) or len(cell) >= 60:
        return False
    return any(form.fullmatch(_spaced(cell)) for form in (_YEAR_FIRST, _YEAR_LAST, _IN_WORDS))


def with_year(cell: Cell, near: datetime) -> Cell:
    """Give a date such as "1 Mar" the year that brings it nearest to a moment."""
    if not re.fullmatch(f"{_WEEKDAY}(?:{_DAY_AND_MONTH})", str(cell)[:60]):
        return cell
    texts = (f"{cell} {year}" for year in range(near.year - 1, near.year + 2))
    dates = {text: date for text in texts if (date := date_in(text, day_first=True))}
    return min(dates, key=lambda text: abs(dates[text].date() - near.date()), default=cell)


def holds_dates(cells: list[Cell]) -> bool:
    """Whether most of the cells that are not empty are dates."""
    sample = [cell for cell in cells if cell != ""][:50]
    return 2 * sum(is_date(with_year(cell, EPOCH_1904)) for cell in sample) > len(sample)


def counted_date(value: float, epoch: datetime = EPOCH_1900) -> datetime | None:
    """Return the date of a spreadsheet's day number, or of digits such as 20270322."""
    if 40_000 <= value + (epoch - EPOCH_1900).days <= 60_000:
        return epoch + timedelta(seconds=round(86_400 * value))
    with suppress(ValueError):
        if 2009_01_01 <= (digits := whole(value) or 0) <= 2064_12_31:
            return datetime.strptime(str(digits), "%Y%m%d")
    return None


def is_day_first(cells: list[Cell], chosen: str | None, notes: list[Note]) -> bool:
    """Decide for a whole column. Only dots have a convention: the day comes first."""
    found = [part for cell in cells if (part := _YEAR_LAST.fullmatch(str(cell)))]
    if chosen or not (unsure := [part for part in found if int(part[1]) != int(part[2])]):
        return chosen != "month-first"
    if any(int(part[1]) > 12 or int(part[2]) > 12 for part in found):
        return any(int(part[1]) > 12 for part in found)
    if "." not in unsure[0][0][: unsure[0].start(3)]:
        answers = {
            "The day first": Switch("dates", "day-first"),
            "The month first": Switch("dates", "month-first"),
        }
        raise Question(f"the date {unsure[0][0]} can be read two ways.", answers=answers)
    notes.append(
        guessed(
            f"{unsure[0][0]} was read as day-first; ",
            Switch("dates", "month-first"),
            " changes it.",
        )
    )
    return True


def date_in(cell: Cell, day_first: bool) -> datetime | None:
    """Return a cell's date, at midnight if it has no time; or None if it holds no date.

    It keeps the time zone that the cell gives.
    """
    with suppress(ValueError, OverflowError):
        if part := _YEAR_FIRST.fullmatch(str(cell)):
            day = datetime(int(part[1]), int(part[2]), int(part[3]))
        elif part := _YEAR_LAST.fullmatch(str(cell)):
            a, b, year = map(int, part.groups()[:3])
            day = datetime(year + 2000 * (year < 100), b if day_first else a, a if day_first else b)
        elif is_date(cell) and (part := _IN_WORDS.fullmatch(_spaced(str(cell)))):
            day = pd.Timestamp(f"{part[1]} {'20' * (len(part[2]) == 2)}{part[2]}").to_pydatetime()
        else:
            return None
        if part["time"] in ("24:00", "24:00:00"):
            return day + timedelta(days=1)
        written = f"{day.date()} {part['time'] or ''} {part['zone'] or ''}"
        return pd.Timestamp(written).floor("us").to_pydatetime()
    return None


def have_passed(cells: Iterable[Cell], now: datetime, chosen: str | None) -> bool:
    """Whether all these cells are dates up to now, whichever way round they are read."""
    orders = [chosen == "day-first"] if chosen else [True, False]
    for cell in set(cells):
        dates = [date for first in orders if (date := date_in(with_year(cell, now), first))]
        if not dates or max(dates).replace(tzinfo=None) > now.replace(tzinfo=None):
            return False
    return True


def date_or_day_number(
    cell: Cell, day_first: bool, numbers: Numbers, epoch: datetime
) -> datetime | None:
    """Return the date in a column that is known to hold dates, even if it is only a number."""
    if isinstance(cell, str) and cell[4:5] == "-":
        with suppress(ValueError):
            return datetime.fromisoformat(cell)  # far quicker, in a long table
    return date_in(cell, day_first) or counted_date(numbers(cell), epoch)
