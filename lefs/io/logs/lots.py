"""From a log's rows to its lots: how many pieces each had, after how many, and in what time."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from lefs import headings
from lefs.io.cells.dates import EPOCH_1900, date_or_day_number, is_day_first
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import (
    Numbers,
    as_first_spelt,
    counts_up,
    is_broken,
    is_clock,
    is_number,
    is_skip,
    label,
)
from lefs.io.choices import Choices, Source
from lefs.io.logs.columns import COUNTS, NOTHING, ROLES, TIMES, candidates, columns_of
from lefs.io.notes import (
    Message,
    Note,
    Question,
    ReadError,
    Switch,
    column_switch,
    decided,
    errors_of,
    left_out,
    listed,
    plural,
)
from lefs.io.readers import tables_of
from lefs.io.sources import path_of
from lefs.io.tables.accounting import account_for, area
from lefs.io.tables.measures import marks_of, measured, read_quantities, table_numbers, title_marks
from lefs.io.tables.times import read_times
from lefs.model import Floats, check_choice
from lefs.model.dates.calendar import Calendar

SERIES = ["product", "machine"]  # the lots of one curve
_FEWEST_TO_RISE = 5  # so many steps up in a row are no chance
_MOST_LABELS = 30
_LONGEST_SHIFT = timedelta(hours=12)


class Log(NamedTuple):
    """`lots` has a row for each lot, in the order of the work.

    Its columns are `row` (in the file), `product`, `machine`, `quantity`, `time` (NaN if it was
    not taken), and `before`: the pieces of that product which the machine had made. The log
    `counts_earlier` pieces, or else is taken to begin with each product's first.
    """

    lots: pd.DataFrame
    counts_earlier: bool
    notes: list[Note]


def _labels(grid: Grid, column: int, what: str) -> list[str]:
    cells = grid.column(column)
    if bad := [cell for cell in set(cells) if cell == "" or is_broken(cell)]:
        raise grid.misfit(min(map(cells.index, bad)) + 1, column, what)
    return as_first_spelt(list(map(label, cells)))


def _without_totals(grid: Grid, notes: list[Note]) -> Grid:
    firsts = {cell for row in grid.cells[1:] for cell in row[:2] if isinstance(cell, str)}
    totals = {cell for cell in firsts if not cell[:1].isdigit() and headings.is_total(cell)}
    rows = [r for r, row in enumerate(grid.cells) if r and not totals.isdisjoint(row[:2])]
    if rows:
        where = listed([f"row {grid.row_numbers[row]}" for row in rows])
        notes.append(left_out(f"Left out, as totals: {where}.", **grid.place_of_rows(rows)))
    return grid.rows(sorted(set(range(len(grid.cells))) - set(rows)))


def _dates(grid: Grid, column: int, choices: Choices, notes: list[Note]) -> list[datetime | None]:
    """Read a column of dates, in UTC if they have zones. A time of day alone is on day 0."""
    cells, numbers = grid.column(column), Numbers((), choices, [])
    dates: dict[object, datetime | None] = {"": None}
    distinct = [cell for cell in dict.fromkeys(cells) if cell != ""]
    day_first, minutes = is_day_first(distinct, choices.dates, notes), Numbers((), Choices(), [])
    for cell in distinct:
        if is_clock(cell):
            dates[cell] = EPOCH_1900 + timedelta(minutes=minutes(cell))
            continue
        if (date := date_or_day_number(cell, day_first, numbers, grid.epoch)) is None:
            raise grid.misfit(cells.index(cell) + 1, column, "date")
        dates[cell] = date.replace(tzinfo=None) - (date.utcoffset() or timedelta(0))
    return [dates[cell] for cell in cells]


def _order_of_work(grid: Grid, column: int, choices: Choices, notes: list[Note]) -> list[int]:
    """Return the rows by date, counted from 0. Those of one date keep the log's direction."""
    dates = [date for date in _dates(grid, column, choices, notes) if date]
    if len(dates) < len(grid.cells) - 1:
        raise grid.misfit(grid.column(column).index("") + 1, column, "date")
    is_newest_first = dates[0] > dates[-1] and dates == sorted(dates, reverse=True)
    rows = range(len(dates))
    return sorted(reversed(rows) if is_newest_first else rows, key=dates.__getitem__)


def _between(grid: Grid, column: dict[str, int], choices: Choices, notes: list[Note]) -> Floats:
    """Return the working minutes from each row's start to its end."""
    starts, ends = (_dates(grid, column[role], choices, notes) for role in ("start", "end"))
    is_time_of_day = any(map(is_clock, grid.column(column["end"])))
    days = _dates(grid, column["date"], choices, []) if "date" in column else starts
    first = min(filter(None, [*days, *starts]))
    calendar, minutes = Calendar(first, choices.hours, "min"), np.full(len(starts), np.nan)
    for row, (day, start, end) in enumerate(zip(days, starts, ends, strict=True)):
        if day and start and end and is_time_of_day:
            length = (end - start) % timedelta(days=1)
            start = datetime.combine(day.date(), start.time())
            end = start + length
        if start and end and choices.hours is None and end - start > _LONGEST_SHIFT:
            hours = Switch("hours", "Mon-Fri 08:00-16:00", quoted=True)
            always = Switch("hours", "00:00-24:00")
            raise Question(
                f"{grid.place_in_words(row + 1, column['end'])}: this lot lasts through a night.",
                answers={
                    Message("Give the working hours, as in ", hours): [],
                    "Work never pauses": [always],
                },
            )
        if start and end:
            is_dated = start.year > 1900
            minutes[row] = (
                calendar.time(end) - calendar.time(start)
                if is_dated
                else (end - start) / timedelta(minutes=1)
            )
    return minutes


def _times(grid: Grid, column: int, choices: Choices, notes: list[Note]) -> Floats:
    """Read a column of times. A blank, a dot or a dash is a time that was not taken."""
    untimed = {cell for cell in set(grid.column(column)) if cell in ("", ".", "?") or is_skip(cell)}
    rows = [row for row, cell in enumerate(grid.column(column), 1) if cell not in untimed]
    if not rows:
        raise ReadError(f"no lot has a time under {grid.name(column)}")
    timed, times = grid.rows([0, *rows]), np.full(len(grid.cells) - 1, np.nan)
    numbers = table_numbers(timed, [column], choices, notes)
    if marks_of(timed, column).speed:
        speeds = measured(timed, column, numbers, blank_is_zero=False).values
        found = np.divide(1, speeds, 0 * speeds, where=speeds > 0)
    else:
        as_they_stand = replace(choices, per_piece=False)
        found = read_times(timed, {column: "time"}, numbers, as_they_stand, notes)[0][column]
    times[np.subtract(rows, 1)] = found
    return times


def _only_rises(lots: pd.DataFrame, name: str) -> bool:
    steps = lots.dropna(subset=name).groupby(SERIES, sort=False)[name].diff().dropna()
    return len(steps) >= _FEWEST_TO_RISE and bool((steps > 0).all())


def _check_not_totals(
    grid: Grid, lots: pd.DataFrame, column: dict[str, int], named: Mapping[str, str]
) -> None:
    """Ask about numbers that only rise, since their heading has not said why."""
    meanings = {
        "quantity": {
            "number": "They are the pieces' numbers",
            "total-quantity": "They are running totals",
            "quantity": "Each lot was larger than the last",
        },
        "time": {"total-time": "They are running totals", "time": "Each lot took longer"},
    }
    for role, roles in meanings.items():
        if role in column and role not in named and _only_rises(lots, role):
            name, order = grid.name(column[role]), list(roles)
            if role == "quantity" and _only_rises(lots, "time"):
                order.sort(key=lambda each: each != "total-quantity")
            answers = {roles[each]: column_switch(each, name) for each in order}
            raise Question(f"the numbers under {name} only ever rise.", answers=answers)


def _check_not_per_piece(lots: pd.DataFrame, name: str) -> None:
    """Ask about times that do not grow with the lot."""
    timed = lots.dropna(subset="time")
    logs = timed[["time", "quantity"]].apply(np.log)
    steps = logs.groupby([timed[each] for each in SERIES]).diff().dropna()
    as_lots = (steps["time"] - steps["quantity"]).abs().median()
    if len(steps) >= _FEWEST_TO_RISE and steps["time"].abs().median() < 0.4 * as_lots:
        answers = {
            "Each is for one piece": column_switch("piece-time", name),
            "Each is for the whole lot": column_switch("time", name),
        }
        raise Question(f"the times under {name} do not grow with the lots.", answers=answers)


def _check_not_split(
    grid: Grid, lots: pd.DataFrame, spare: list[int], column: dict[str, int]
) -> None:
    """Ask about an unused column of a few labels, which would part the lots into several curves."""
    for each in spare:
        name, cells = grid.name(each), pd.Series(map(label, grid.column(each)))[lots.index]
        labels = sorted(set(cells) - {""})
        is_other = headings.has(name, "never period status date nominal quantity piece time")
        are_names = not all(map(is_number, labels)) or counts_up(sorted(labels, key=len))
        if is_other or not are_names or not 1 < len(labels) <= min(_MOST_LABELS, len(lots) / 3):
            continue
        if cells.groupby([lots[part] for part in SERIES]).nunique().max() > 1:
            roles = {"line": "Lines, each with a curve of its own", "product": "Products"}
            answers = {
                roles[role]: column_switch(role, name) for role in roles if role not in column
            }
            answers["They play no part"] = grid.switch("ignore", each)
            raise Question(f"{name} parts the lots into {listed(labels, 4)}.", answers=answers)


def _counted(grid: Grid, lots: pd.DataFrame, column: dict[str, int]) -> pd.DataFrame:
    """Turn numbers and running totals into lots, and count the pieces before each."""
    for role, name in (("total-time", "time"), ("total-quantity", "quantity")):
        if role in column:
            totals = lots[name]
            is_average = not {"average", "avg"}.isdisjoint(headings.words(grid.name(column[role])))
            if name == "time" and is_average:
                totals = totals * lots["quantity"]
            earlier = totals.groupby([lots[each] for each in SERIES]).shift(fill_value=0)
            lots[name] = totals - earlier
            if (lots[name] < 0).any():
                row = lots.index[lots[name] < 0][0] + 1
                raise grid.fault(row, column[role], "a running total falls")
    if "number" in column:
        lots["made"], lots["quantity"] = lots["quantity"] - 1, 1.0
    series = lots.groupby(SERIES, sort=False)
    in_log = series["quantity"].cumsum() - lots["quantity"]
    # Each count that is given says how many pieces the log has missed until then.
    given = (lots.pop("made") - in_log).groupby([lots[each] for each in SERIES])
    missed = given.ffill().fillna(given.transform("first")).fillna(0).clip(lower=0)
    return lots.assign(before=in_log + missed.groupby([lots[each] for each in SERIES]).cummax())


def _rows(grid: Grid, column: dict[str, int], choices: Choices, notes: list[Note]) -> pd.DataFrame:
    """Return each row's cells by role, as they stand."""
    rows = pd.DataFrame({"row": grid.row_numbers[1:], "product": "all", "machine": "M1"})
    if "product" in column:
        rows["product"] = _labels(grid, column["product"], "product")
    if places := [
        _labels(grid, column[role], role) for role in ("machine", "line") if role in column
    ]:
        rows["machine"] = list(map(" ".join, zip(*places, strict=True)))
    count, time = (
        next((column[role] for role in kind if role in column), None) for kind in (COUNTS, TIMES)
    )
    rows["quantity"], rows["made"] = 1.0, np.nan
    if count is not None:
        rows["quantity"] = read_quantities(
            grid, count, table_numbers(grid, [count], choices, notes)
        )
    rows["time"] = (
        _between(grid, column, choices, notes)
        if time is None
        else _times(grid, time, choices, notes)
    )
    if "made" in column:
        given = [row for row, cell in enumerate(grid.column(column["made"]), 1) if cell != ""]
        numbers = table_numbers(grid, [column["made"]], choices, notes)
        rows.loc[np.subtract(given, 1), "made"] = read_quantities(
            grid.rows([0, *given]), column["made"], numbers
        )
    return rows


def _pieces_a_time(grid: Grid, column: dict[str, int], choices: Choices) -> int | None:
    """Return how many pieces each time is for: 0 for its whole lot, and None if nothing says."""
    if "piece-time" in column or choices.per_piece:
        return 1
    if "time" in column and marks_of(grid, column["time"]).speed:
        return 1
    if "time" not in column or choices.per_piece is False:
        return 0
    return marks_of(grid, column["time"]).per_piece or title_marks(grid).per_piece or None


def _read(grid: Grid, named: Mapping[str, str], choices: Choices, notes: list[Note]) -> Log:
    grid = _without_totals(grid, notes)
    if len(grid.cells) < 2:
        raise ReadError("the log holds no lots")
    column = columns_of(grid, named, choices)
    lots = _rows(grid, column, choices, notes)
    by_date = column.get("date")
    if "start" in column and not any(map(is_clock, grid.column(column["start"]))):
        by_date = column["start"]
    if by_date is not None:
        lots = lots.iloc[_order_of_work(grid, by_date, choices, notes)].copy()
    others = [c for c in range(len(grid.cells[0])) if c not in column.values()]
    _check_not_split(grid, lots, [c for c in others if c not in grid.named(choices.ignore)], column)
    _check_not_totals(grid, lots, column, named)
    lots = _counted(grid, lots, column)
    if setups := int((lots["quantity"] == 0).sum()):
        notes.append(
            left_out(f"Left out, as setups: {setups} {plural('row', setups)} of 0 pieces.")
        )
        lots = lots[lots["quantity"] > 0]
    if (lots["time"] <= 0).any():
        where = next(column[role] for role in (*TIMES, "end") if role in column)
        fault = "the time of a lot must be above 0; an empty cell counts its pieces without one"
        raise grid.fault(lots.index[lots["time"] <= 0][0] + 1, where, fault)
    if pieces := _pieces_a_time(grid, column, choices):
        lots = lots.assign(time=lots["time"] * lots["quantity"] / pieces)
    elif pieces is None and "time" not in named:
        _check_not_per_piece(lots, grid.name(column["time"]))
    if untimed := int(lots["time"].isna().sum()):
        notes.append(
            decided(f"Counted, but not fitted: {untimed} {plural('lot', untimed)} without a time.")
        )
    if column.keys().isdisjoint(COUNTS):
        notes.append(decided("No column counts pieces, so each row is one piece."))
    headed = ", ".join(f"{role}={grid.name(column[role])[:40]}" for role in ROLES if role in column)
    order = "the order of the rows" if by_date is None else "date"
    notes.insert(0, decided(f"Columns: {headed}. The lots are taken by {order}."))
    if others:
        what = f"Left out: {listed([grid.name(c) for c in others], 20)}."
        notes.append(left_out(what, **grid.place_of(others)))
    account_for(grid, [area(grid, range(len(grid.cells)), column.values())], notes)
    counts_earlier = named.get("made") == NOTHING or not column.keys().isdisjoint(
        ["made", "number"]
    )
    return Log(lots.reset_index(drop=True), counts_earlier, list(dict.fromkeys(notes)))


def read_log(source: Source, columns: Mapping[str, str], choices: Choices) -> Log:
    """Read a log. In a workbook, it is the longest sheet with times."""
    for role in columns:
        check_choice("role in a log", role, ROLES)
    with errors_of(path_of(source)):
        tables = tables_of(source, choices)
        roles = {name: candidates(grid) for name, (grid, _) in tables.items() if len(tables) > 1}
        logs = [name for name in roles if any(roles[name].get(role) for role in (*TIMES, "end"))]
        name = max(logs or tables, key=lambda name: len(tables[name][0].cells))
        grid, notes = tables.pop(name)
        notes += [left_out(f"Left out: sheet {other}.") for other in tables]
        return _read(grid, columns, choices, notes)
