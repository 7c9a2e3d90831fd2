"""Times in words: with their unit, or as dates."""

import math
from collections.abc import Mapping
from typing import Any

from lefs.model import Instance
from lefs.plots.amounts import with_unit


def when(shop: Instance, time: float, *, end: bool = False) -> str:
    """Return a moment as a date if the shop has a calendar. `end` is as for `Calendar.moment`."""
    return shop.calendar.text(time, end=end) if shop.calendar else with_unit(time, shop.unit)


def moment_in(shop: Instance, row: Mapping[Any, Any], name: str) -> str:
    """Return the moment under `name` in a row of `dated_jobs` or `dated_operations`."""
    if row[name] == math.inf:  # no deadline
        return ""
    if shop.calendar:
        return shop.calendar.words(row[f"{name}_date"], deadline=name == "due")
    return with_unit(row[name], shop.unit)
