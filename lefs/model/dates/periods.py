"""The dates on which a shop departs from its week: closures and overtime, from text."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from lefs.model.checks import InputError
from lefs.model.dates.named import named_entries
from lefs.model.dates.working_hours import CLOCK, minute_of

_DATE = r"(\d{4}-\d\d?-\d\d?)"
_PERIOD = re.compile(
    rf"{_DATE}(?:[ T]+{CLOCK})?(?:\s*(?:to|\.\.|[-–—])\s*(?:{_DATE}[ T]*)?(?:{CLOCK})?)?"
)
_LONGEST_NIGHT = timedelta(hours=12)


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
        begin += timedelta(minutes=minute_of(hour or "0", minute))
        end += timedelta(minutes=minute_of(last_hour or "24", last_minute))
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


def changes_by_name(closed: Sequence[str], overtime: Sequence[str]) -> dict[str, list[Change]]:
    """Read periods that may begin with the name of a stage or a machine."""
    changes: dict[str, list[Change]] = {}
    for opens, texts in ((False, closed), (True, overtime)):
        for name, text in named_entries(texts):
            changes.setdefault(name, []).append(change_of(text, opens=opens, name=name))
    return changes
