"""Lengths of time and values of the objective, in words."""

from lefs.model.dates.calendar import MINUTES
from lefs.model.objectives import Named
from lefs.search import Result


def amount(value: float) -> str:
    """Show a time with enough digits, and no exponent at ordinary sizes."""
    return f"{value:.2f}".rstrip("0").rstrip(".") if 10 <= abs(value) < 1e15 else f"{value:.4g}"


def with_unit(value: float, unit: str | None) -> str:
    """Such as "12.5 min", or "12.5" if the unit is not known."""
    return f"{amount(value)} {unit}" if unit else amount(value)


def duration(value: float, unit: str | None) -> str:
    """Write working time to the minute, as "2 h 5 min", unless that would lose most of it.

    A working day has no fixed length, so days stay days.
    """
    if unit is None or unit == "d":
        return with_unit(value, unit)
    minutes = value * MINUTES[unit]
    if 0 < minutes < 1 or (unit == "s" and minutes < 60):
        return with_unit(60 * minutes, "s")
    hours, minutes = divmod(round(minutes), 60)
    if not hours:
        return f"{minutes} min"
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


def clock_duration(value: float, unit: str) -> str:
    """Write time on the clock: from a day up as "3 days 4 h", and otherwise as `duration`."""
    if value < 0:
        return f"-{clock_duration(-value, unit)}"
    minutes = value * MINUTES[unit]
    if round(minutes) < MINUTES["d"]:
        return duration(minutes, "min")
    days, hours = divmod(round(minutes / 60), 24)
    whole_days = "1 day" if days == 1 else f"{days} days"
    return f"{whole_days} {hours} h" if hours else whole_days


def value_words(result: Result, value: float) -> str:
    """Write a value of the objective. A count of jobs, a price and a mix have no unit."""
    unit, name = result.planned.unit, result.objective
    is_time = isinstance(result.criterion, Named) or name == "tadc"
    if unit is None or not is_time or name == "tardy-jobs":
        return amount(value)
    if "weighted" in name:
        return with_unit(value, f"weighted {unit}")
    return clock_duration(value, unit) if result.is_on_clock else with_unit(value, unit)
