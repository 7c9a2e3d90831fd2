"""Times in words: with their unit, or as dates."""

import math
from collections.abc import Mapping
from typing import Any

from lefs.model import Instance


def amount(value: float) -> str:
    """Show a time with enough digits, and no exponent at ordinary sizes."""
    return f"{value:.2f}".rstrip("0").rstrip(".") if 10 <= abs(value) < 1e15 else f"{value:.4g}"


def with_unit(value: float, unit: str | None) -> str:
    """Such as "12.5 min", or "12.5" if the unit is not known."""
    return f"{amount(value)} {unit}" if unit else amount(value)


def when(shop: Instance, time: float, *, end: bool = False) -> str:
    """Return a moment as a date if the shop has a calendar. `end` is as for `Calendar.moment`."""
    return shop.calendar.text(time, end=end) if shop.calendar else with_unit(time, shop.unit)


def moment_in(shop: Instance, row: Mapping[Any, Any], name: str) -> str:
    """Return the moment under `name` in a row of `dated_jobs` or `dated_operations`."""
    if row[name] == math.inf:  # no deadline
        return ""
    if shop.calendar:
        return shop.calendar.words(row[f"{name}_date"])
    return with_unit(row[name], shop.unit)
