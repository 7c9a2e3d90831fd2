"""A column of due dates or release dates."""

from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from lefs import headings
from lefs.io.cells.dates import counted_date, date_in, is_date, is_day_first
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, is_clock, is_skip, label
from lefs.io.choices import Choices
from lefs.io.notes import (
    Note,
    ReadError,
    Switch,
    decided,
    guessed,
    listed,
    warning,
)
from lefs.io.tables.times import UNIT_NAMES, marks_of, measured, table_numbers
from lefs.model import Floats
from lefs.model.dates.calendar import Dated

_WORDS = {"due": "due date", "release": "release date"}


class Work(NamedTuple):
    """The jobs that were read, which the dates must fit."""

    jobs: list[str]
    times: Floats
    unit: str | None


def _day_numbers(grid: Grid, column: int, work: Work, choices: Choices) -> list[datetime] | None:
    """Return the dates of a spreadsheet's day numbers, unless they could as well be times."""
    values = np.array(list(map(Numbers((), choices, []), grid.column(column))))
    dates = [date for value in values if (date := counted_date(float(value), grid.epoch))]
    if marks_of(grid, column).unit or len(dates) < len(values):
        return None
    worded = headings.only(grid.name(column), "aside", "due release") or choices.start
    past_all_work = values.min() > 2 * work.times.sum()
    close_together = values.min() > 1e7 or np.ptp(values) < 1100  # digits, or within three years
    return dates if (worded or past_all_work) and close_together else None


def _moments(
    grid: Grid, column: int, work: Work, choices: Choices, notes: list[Note]
) -> list[datetime] | None:
    """Return the column's dates as they are written, or None if it holds amounts of time."""
    cells, name, numbers = grid.column(column), grid.name(column), Numbers((), choices, [])
    counted = _day_numbers(grid, column, work, choices)
    clock = all(is_clock(cell) and numbers(cell) < 1440 for cell in cells)
    if not (counted or clock or any(map(is_date, cells))):
        return None
    if choices.start is None:
        example = Switch("start", "2027-03-22 06:00", quoted=True)
        raise ReadError(f"{'times of day' if clock else 'dates'} need a start, such as ", example)
    if clock:
        notes.append(
            decided(f"{name} was read as times of day, on the day of ", Switch("start"), ".")
        )
        midnight = datetime.combine(choices.start.date(), time())
        return [midnight + timedelta(minutes=numbers(cell)) for cell in cells]
    if counted:
        example_read = f"{label(cells[0])} under {name} was read as {counted[0].date()}."
        notes.append(decided(f"{example_read} A unit in the heading makes it a time."))
        return counted
    day_first, moments = is_day_first(cells, choices.dates, notes), []
    for row, cell in enumerate(cells, 1):
        moment = date_in(cell, day_first)
        if moment is None:
            raise grid.misfit(row, column, "date")
        moments.append(moment)
    return moments


def _is_whole_day(moment: datetime) -> bool:
    return moment.time() == time() and moment.year < 9999


def _on_shop_clock(moment: datetime, start: datetime) -> datetime:
    if moment.tzinfo and start.tzinfo and 1 < moment.year < 9999 and not _is_whole_day(moment):
        moment = moment.astimezone(start.tzinfo)
    return moment.replace(tzinfo=None)


def _meant(written: datetime, role: str, start: datetime) -> Dated:
    """A due date with no time of day lasts until the end of that day."""
    moment = _on_shop_clock(written, start)
    if role == "due" and _is_whole_day(written):
        moment += timedelta(days=1)
    return Dated(moment)


def _from_amounts(
    grid: Grid, column: int, role: str, work: Work, choices: Choices, notes: list[Note]
) -> Floats:
    name, numbers = grid.name(column), table_numbers(grid, [column], choices, notes)
    found = measured(grid, column, numbers, blank_is_zero=False, what=_WORDS[role])
    units = set(found.units) - {""}
    if units and work.unit is None:
        if "d" in units or len(units) > 1:
            unlike = "they have a unit and the times have none; "
            raise ReadError(unlike, Switch("unit"), " gives that of the times")
        taken = f"The times were taken to be {UNIT_NAMES[min(units)]}, as {name} is; see "
        notes.append(guessed(taken, Switch("unit"), "."))
    if "d" in units and work.unit != "d":
        day = f"A day under {name} is {choices.minutes_in('d') / 60:g} working hours; "
        notes.append(decided(day, Switch("hours"), " changes it."))
    times = found.converted(work.unit, work.unit, choices)
    if role == "due" and not units and (times < work.times.sum(axis=1)).all():
        notes.append(
            warning(
                f"no job could meet its {name} even alone. It was read in the unit of the "
                f'times; if it is in days, head it "{name} (days)".'
            )
        )
    return times


def read_dates(
    grid: Grid, column: int, role: str, work: Work, choices: Choices, notes: list[Note]
) -> dict[str, Any]:
    """Return the shop's `due` or `release`. A blank is no deadline, or means available now."""
    given = np.array([cell != "" and not is_skip(cell) for cell in grid.column(column)])
    if not given.any():
        raise ReadError(f"no job has one, from {grid.place_in_words(1, column)} on")
    jobs, name = np.array(work.jobs, dtype=object), grid.name(column)
    grid = grid.rows([0, *(np.flatnonzero(given) + 1).tolist()])
    work = Work(jobs[given].tolist(), work.times[given], work.unit)
    times = np.full(len(given), np.inf if role == "due" else 0.0, dtype=object)
    fields = {}
    if written := _moments(grid, column, work, choices, notes):
        assert choices.start is not None
        times[given] = [_meant(each, role, choices.start) for each in written]
        fields["start"] = choices.start  # dates need it
        if choices.start.tzinfo is None and any(each.tzinfo for each in written):
            example = Switch("start", f"{choices.start:%Y-%m-%d %H:%M}+01:00", quoted=True)
            dropped = f"The time zones under {name} were dropped, since the start has none; "
            notes.append(guessed(dropped, "one as in ", example, " converts them."))
    else:
        times[given] = _from_amounts(grid, column, role, work, choices, notes)
    if not given.all():
        meaning = "no deadline" if role == "due" else "available from the start"
        notes.append(decided(f"No {name}, and so {meaning}: {listed(jobs[~given].tolist())}."))
    return {role: times.tolist(), **fields}
