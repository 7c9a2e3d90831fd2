"""A column of due dates or release dates."""

import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from lefs import headings
from lefs.io.cells.dates import counted_date, date_in, holds_dates, is_date, is_day_first, with_year
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, is_clock, is_skip, label
from lefs.io.choices import Choices
from lefs.io.notes import (
    Message,
    Note,
    Question,
    Switch,
    column_switch,
    decided,
    guessed,
    listed,
)
from lefs.io.tables.measures import UNIT_NAMES, marks_of, measured, table_numbers, unfit_cells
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
    dates = [day for value in values if (day := counted_date(float(value), grid.epoch))]
    if marks_of(grid, column).unit or len(dates) < len(values):
        return None
    worded = headings.only(grid.name(column), "aside", "due release") or choices.start
    past_all_work = values.min() > 2 * work.times.sum()
    close_together = values.min() > 1e7 or np.ptp(values) < 1100  # digits, or within three years
    return dates if (worded or past_all_work) and close_together else None


def _moments(
    grid: Grid, column: int, role: str, work: Work, choices: Choices, notes: list[Note]
) -> list[datetime] | None:
    """Return the column's dates as they are written, or None if it holds amounts of time."""
    cells, name, numbers = grid.column(column), grid.name(column), Numbers((), choices, [])
    counted = _day_numbers(grid, column, work, choices)
    clock = all(is_clock(cell) and numbers(cell) < 1440 for cell in cells)
    if not (counted or clock or any(map(is_date, cells)) or holds_dates(cells)):
        return None
    if choices.start is None:
        example = Switch("start", "2027-03-22 06:00", quoted=True)
        if role == "release":  # its question ends in a command to paste
            example = replace(example, value=f"{date.today() + timedelta(days=1)} 08:00")
        raise Question(
            f"{name} holds {'times of day' if clock else 'dates'}, so the plan needs a start. ",
            "Give the working hours too, as in ",
            Switch("hours", "Mon-Fri 08:00-16:00", quoted=True),
            ".",
            answers={
                "If work begins then": example,
                "Without them": grid.switch("ignore", column),
            },
        )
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
    dated = [with_year(cell, choices.start) for cell in cells]
    if completed := [(cell, new) for cell, new in zip(cells, dated, strict=True) if cell != new]:
        notes.append(guessed("{} has no year, and was read as {}.".format(*completed[0])))
    if role == "due":  # a day lasts until then anyway
        dated = [re.sub(r"[T ,]+24:00(:00)?$", "", label(cell)) for cell in dated]
    day_first = is_day_first(dated, choices.dates, notes)
    moments = [date_in(cell, day_first) for cell in dated]
    if unfit := [row for row, moment in enumerate(moments, 1) if moment is None]:
        raise unfit_cells(grid, unfit, column, "date")
    return [moment for moment in moments if moment]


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
            answers = {"Minutes": Switch("unit", "min"), "Hours": Switch("unit", "h")}
            raise Question(f"{name} has a unit, and the times have none.", answers=answers)
        taken = f"The times were taken to be {UNIT_NAMES[min(units)]}, as {name} is; see "
        notes.append(guessed(taken, Switch("unit"), "."))
    if "d" in units and work.unit != "d":
        day = f"A day under {name} is {choices.minutes_in('d') / 60:g} working hours; "
        notes.append(decided(day, Switch("hours"), " changes it."))
    times = found.converted(work.unit, work.unit, choices)
    is_hopeless = role == "due" and not units and (times < work.times.sum(axis=1)).all()
    if is_hopeless and choices.start and role not in choices.columns:
        meanings = {
            f'If it is in days, head it "{name} (days)"': [],
            f"It is in {UNIT_NAMES[str(work.unit)]} from the start": [column_switch(role, name)],
            "It plays no part": [grid.switch("ignore", column)],
        }
        raise Question(f"no job could meet its {name} even alone.", answers=meanings)
    if is_hopeless and role not in choices.columns:
        read = f"No job could meet its {name} even alone. It was read in the unit of the times; "
        notes.append(guessed(read, f'if it is in days, head it "{name} (days)".'))
    return times


def _check_zones(written: list[datetime], name: str, start: datetime, notes: list[Note]) -> None:
    """A date with an offset is nearly always local time. One in UTC seldom is."""
    offsets = {each.utcoffset() for each in written} - {None}
    example = Switch("start", f"{start:%Y-%m-%d %H:%M} Europe/Berlin", quoted=True)
    if offsets == {timedelta(0)}:
        in_utc = Switch("start", f"{start:%Y-%m-%d %H:%M} UTC", quoted=True)
        answers = {Message("Name the shop's zone, as in ", example): [], "It keeps UTC": [in_utc]}
        raise Question(
            f"the dates under {name} are in UTC, and the start has no zone.", answers=answers
        )
    if offsets:
        read = f"The dates under {name} were taken as local time, whatever their zones; "
        notes.append(guessed(read, example, " converts them."))


def which_dates(grid: Grid, column: int, likeliest: str = "release") -> Question:
    """Ask what a column of dates is for."""
    name = grid.name(column)
    meanings = {
        "ignore": "They play no part",
        "due": "When an order is due",
        "release": "When it can start at the earliest",
        "status": "When it was done",
    }
    answers = {
        meanings[role]: grid.switch(role, column) if role == "ignore" else column_switch(role, name)
        for role in sorted(meanings, key=lambda role: role != likeliest)
    }
    return Question(f"the dates under {name} could change the plan.", answers=answers)


def read_dates(
    grid: Grid, column: int, role: str, work: Work, choices: Choices, notes: list[Note]
) -> dict[str, Any]:
    """Return the shop's `due` or `release`. A blank is no deadline, or means available now."""
    name = grid.name(column)
    is_dated = holds_dates(grid.column(column)) and role not in choices.columns
    if is_dated and headings.may_be_due_or_release(name):
        raise which_dates(grid, column)
    given = np.array([cell != "" and not is_skip(cell) for cell in grid.column(column)])
    if not given.any():
        notes.append(decided(f"No job has a {_WORDS[role]} under {name}."))
        return {}
    jobs = np.array(work.jobs, dtype=object)
    grid = grid.rows([0, *(np.flatnonzero(given) + 1).tolist()])
    work = Work(jobs[given].tolist(), work.times[given], work.unit)
    times = np.full(len(given), np.inf if role == "due" else 0.0, dtype=object)
    fields = {}
    if written := _moments(grid, column, role, work, choices, notes):
        assert choices.start is not None
        times[given] = [_meant(each, role, choices.start) for each in written]
        fields["start"] = choices.start  # dates need it
        if choices.start.tzinfo is None:
            _check_zones(written, name, choices.start, notes)
    else:
        times[given] = _from_amounts(grid, column, role, work, choices, notes)
    if not given.all():
        meaning = "no deadline" if role == "due" else "available from the start"
        notes.append(decided(f"No {name}, and so {meaning}: {listed(jobs[~given].tolist())}."))
    return {role: times.tolist(), **fields}
