"""What a table says of each job: its due date, release date, weight and group."""

from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from lefs import headings
from lefs.io.cells.dates import as_moment, counted_date, is_date, is_day_first
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, Numbers, as_first_spelt, is_broken, is_clock, is_skip, label
from lefs.io.choices import Choices
from lefs.io.notes import (
    Message,
    Note,
    ReadError,
    Switch,
    column_switch,
    decided,
    left_out,
    listed,
    message_of,
    warning,
)
from lefs.io.tables.times import UNIT_NAMES, marks_of, measured, table_numbers
from lefs.model import Floats

_FIELD = {"due": "due", "release": "release", "weight": "weights", "group": "groups"}
_WORDS = {"due": "due date", "release": "release date", "weight": "weight", "group": "group"}


class Work(NamedTuple):
    """The times that were read, which the dates must fit."""

    times: Floats
    unit: str | None


def _moments(
    grid: Grid, column: int, role: str, work: Work, choices: Choices, notes: list[Note]
) -> list[datetime] | None:
    """Return the column's dates, or None if it holds amounts of time."""
    cells, numbers = grid.column(column), Numbers((), choices, [])
    values = np.array([numbers(cell) for cell in cells])
    counted = [] if marks_of(grid, column).unit else [counted_date(float(v)) for v in values]
    # A spreadsheet's day numbers, unless they could as well be times in this shop.
    worded = headings.only(grid.name(column), "aside", "due release") or choices.start
    serial = bool(counted and all(counted)) and (worded or values.min() > 2 * work.times.sum())
    serial = serial and (values.min() > 1e7 or np.ptp(values) < 1100)
    clock = all(map(is_clock, cells)) and values.max() < 1440
    if not (serial or clock or any(map(is_date, cells))):
        return None
    if choices.start is None:
        kind = "times of day" if clock else "dates"
        raise ReadError(
            f"{kind} need a start, such as ", Switch("start", "2027-03-22 06:00", quoted=True)
        )
    if clock:
        notes.append(
            decided(
                f"{grid.name(column)} was read as times of day, on the day of ",
                Switch("start"),
                ".",
            )
        )
        midnight = datetime.combine(choices.start.date(), time())
        return [midnight + timedelta(minutes=value) for value in values]
    day_first = is_day_first(cells, choices.dates, notes)
    found = counted if serial else [as_moment(cell, day_first) for cell in cells]
    if None in found:
        raise grid.misfit(found.index(None) + 1, column, "date")
    moments = [moment for moment in found if moment]
    if serial:
        notes.append(
            decided(
                f"{label(cells[0])} under {grid.name(column)} was read as "
                f"{moments[0].date()}. A unit in the heading makes it a time."
            )
        )
    # A day with no time of its own lasts until its end.
    whole_day = timedelta(days=role == "due")
    return [m + whole_day * (m.time() == time() and m < datetime(9999, 1, 1)) for m in moments]


def _times(
    grid: Grid, column: int, role: str, work: Work, choices: Choices, notes: list[Note]
) -> Floats:
    """Read due or release dates as working time, in the shop's unit."""
    name, calendar = grid.name(column), choices.calendar(work.unit)
    if (moments := _moments(grid, column, role, work, choices, notes)) and calendar:
        times = np.array([calendar.time(moment) for moment in moments])
        return times if role == "due" else np.maximum(times, 0)
    numbers = table_numbers(grid, [column], choices, notes)
    if role == "due" and (undated := [k for k, c in enumerate(grid.column(column)) if is_skip(c)]):
        raise grid.misfit(undated[0] + 1, column, "due date")
    found = measured(grid, column, numbers, blank_is_zero=role == "release", what=_WORDS[role])
    units = set(found.units) - {""}
    if units and work.unit is None:
        if "d" in units or len(units) > 1:
            raise ReadError(
                "they have a unit and the times have none; ",
                Switch("unit"),
                " gives that of the times",
            )
        notes.append(
            decided(
                f"The times were taken to be {UNIT_NAMES[min(units)]}, as {name} is; see ",
                Switch("unit"),
                ".",
            )
        )
    if "d" in units and work.unit != "d":
        hours = choices.minutes_in("d") / 60
        notes.append(
            decided(
                f"A day under {name} is {hours:g} working hours; ", Switch("hours"), " changes it."
            )
        )
    times = found.converted(work.unit, work.unit, choices)
    if role == "due" and not units and (times < work.times.sum(axis=1)).all():
        notes.append(
            warning(
                f"no job could meet its {name} even alone. It was read in the unit of the "
                f'times; if it is in days, head it "{name} (days)".'
            )
        )
    return times


def _field(
    grid: Grid, column: int, role: str, work: Work, choices: Choices, notes: list[Note]
) -> Any:
    rows, cells = range(1, len(grid.cells)), grid.column(column)
    if role in ("due", "release"):
        return _times(grid, column, role, work, choices, notes)
    if role == "group":
        for row, cell in enumerate(cells, 1):
            if cell == "" or is_broken(cell):
                raise grid.misfit(row, column, "group")
        groups = as_first_spelt(written := list(map(label, cells)))
        if others := sorted(set(written) - set(groups)):
            notes.append(
                decided(f"Read as another spelling of a group above it: {listed(others)}.")
            )
        return groups
    numbers = table_numbers(grid, [column], choices, notes)
    weights = [grid.number(row, column, numbers, "weight") for row in rows]
    if min(weights) < 0:
        raise grid.fault(int(np.argmin(weights)) + 1, column, "the weight is negative")
    return weights


def by_job(grid: Grid, column: int, rows_of: list[list[int]]) -> Grid:
    """Return a row for each job, given its rows. They must agree, though some may be empty."""
    chosen = []
    for rows in rows_of:
        first, *others = [row for row in rows if grid.cells[row][column] != ""] or rows[:1]
        cell: Cell = grid.cells[first][column]
        for row in others:
            if grid.cells[row][column] != cell:
                raise grid.fault(row, column, f"this job has {label(cell)} in another row")
        chosen.append(first)
    return grid.rows([0, *chosen])


def job_fields(
    grid: Grid,
    roles: dict[int, str],
    rows_of: list[list[int]],
    work: Work,
    choices: Choices,
    notes: list[Note],
) -> tuple[dict[str, Any], dict[str, str]]:
    """Return the shop's fields, and the heading of each role in use.

    A field that cannot be read is left out aloud, since the times are of use without it. One that
    the user has named is an error.
    """
    fields, used = {}, {role: grid.name(c) for c, role in roles.items() if grid.column_numbers[c]}
    for role, field in _FIELD.items():
        named = role in choices.columns
        column = next((c for c in roles if roles[c] == role), None)
        column = grid.find(choices.columns[role])[0] if named else column
        if column is None:
            continue
        name = used[role] = grid.name(column)
        what = f"the {_WORDS[role]}s under {name}"
        try:
            if role == "release" and not named:
                raise ReadError(
                    "they would alter the plan; ", column_switch("release", name), " applies them"
                )
            fields[field] = _field(
                by_job(grid, column, rows_of), column, role, work, choices, notes
            )
        except ReadError as error:
            if named:
                raise ReadError(f"{what}: ", message_of(error)) from None
            why = Message(f"Left out: {what}, since ", message_of(error), ".")
            notes.append(left_out(why, about=role, **grid.place_of([column])))
            del used[role]
    return fields, {role: name for role, name in used.items() if role not in ("time", "unused")}


def text_columns(
    grid: Grid, roles: dict[int, str], rows_of: list[list[int]]
) -> dict[str, list[str]]:
    """Return each job's text in the columns that could name its group."""
    spare = [c for c in roles if roles[c] in ("label", "unused") and grid.column_numbers[c]]
    return {grid.name(c): [label(grid.cells[rows[0]][c]) for rows in rows_of] for c in spare[:50]}
