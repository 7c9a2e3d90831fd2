"""Refuse a table that is past the limits by its first rows, without reading the rest."""

from collections.abc import Callable

from lefs.io.cells.values import Rows
from lefs.io.choices import Choices
from lefs.io.layout.finding import find_table
from lefs.io.layout.lines import check_extent
from lefs.io.notes import ReadError
from lefs.io.tables.long_roles import long_roles
from lefs.model.limits import MAX_JOBS, MAX_MACHINES

_SPARE = 100  # rows or columns that are not work


def check_top(count: int, first: Callable[[int], Rows], choices: Choices) -> None:
    """Check a table that has `count` rows of numbers. `first` gives as many rows as it is asked."""
    if count <= MAX_MACHINES + _SPARE:
        return
    width = max(len(row) - row.count("") for row in first(10) or [[]])
    if width > MAX_MACHINES + _SPARE:
        raise ReadError(
            f"a table of {count:,} × {width:,} is past the limit of {MAX_MACHINES:,} machines"
        )
    if count > 2 * MAX_JOBS:  # only a long table can have this many rows
        top = find_table(first(2000), choices, [])
        one_machine = len({str(row[1:2]) for row in top.cells[1:]} - {"[]"}) == 1
        if not (one_machine or long_roles(top, choices, [])):
            check_extent(count, "rows")
