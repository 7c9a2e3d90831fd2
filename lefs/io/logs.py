"""A log of finished work: a row for each lot on each machine."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from lefs import headings
from lefs.io.cells.dates import date_or_day_number, is_date, is_day_first
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, as_first_spelt, is_broken, label
from lefs.io.choices import Choices, Source
from lefs.io.notes import Note, ReadError, column_switch, decided, errors_of, left_out, listed
from lefs.io.products import names_products
from lefs.io.readers import tables_of
from lefs.io.tables.accounting import account_for, area
from lefs.io.tables.measures import marks_of, read_quantities, table_numbers, title_marks
from lefs.io.tables.roles import Roles, heading_role, holds_times
from lefs.io.tables.times import read_times
from lefs.model import Floats, check_choice

ROLES = ("product", "machine", "quantity", "time", "date", "made", "unit")
_NEEDED = ("product", "quantity", "time")


class Log(NamedTuple):
    """`lots` has a row for each lot, in the order of the work.

    Its columns are `row` (in the file), `product`, `machine`, `quantity`, `time`, and `before`:
    the pieces of that product which the machine had made.
    """

    lots: pd.DataFrame
    unit: str | None
    notes: list[Note]


def _holds_dates(grid: Grid, column: int) -> bool:
    sample = [cell for cell in grid.column(column)[:50] if cell != ""]
    if headings.has(grid.name(column), "date"):
        return bool(sample)
    return 2 * sum(map(is_date, sample)) > len(sample)


def _candidates(grid: Grid) -> dict[str, list[int]]:
    """Return the columns that could have each role, from the first kind that the table has."""
    columns = range(len(grid.cells[0]))
    dates = [c for c in columns if _holds_dates(grid, c)]
    said = {c: heading_role(grid, c) for c in columns if c not in dates}
    numeric = [c for c in said if holds_times(grid.column(c)[:200])]

    def having(role: str | None) -> list[int]:
        return [c for c in said if said[c] == role]

    worded = [c for c in numeric if headings.has(grid.name(c), "time") or marks_of(grid, c).unit]
    worded = [c for c in worded if said[c] not in ("setup", "due", "quantity")]
    actual = [c for c in worded if headings.has(grid.name(c), "actual")]
    timed = [c for c in having("time") if c in numeric]
    return {
        "product": [c for c in said if names_products(grid.name(c))][:1] or having("group")[:1],
        "machine": (having("machine") or having("step"))[:1],
        "quantity": having("quantity"),
        "time": actual or timed or worded or [c for c in having(None) if c in numeric],
        "date": dates[:1],
        "made": having("made")[:1],
        "unit": having("unit")[:1],
    }


def _columns(grid: Grid, named: Mapping[str, str]) -> dict[str, int]:
    if not grid.row_numbers[0]:
        raise ReadError("a log needs a header, such as Product, Machine, Quantity, Time")
    found = {role: grid.must_find(name, column_switch(role, name)) for role, name in named.items()}
    for role, candidates in _candidates(grid).items():
        free = [column for column in candidates if column not in found.values()]
        if role in found or not (free or role in _NEEDED):
            continue
        if len(free) != 1:
            names = listed([grid.name(c) for c in free or range(len(grid.cells[0]))], 20)
            fault = "could be under" if free else "is in none of the columns"
            raise ReadError(f"the {role} {fault} {names}; say which with ", column_switch(role))
        found[role] = free[0]
    return found


def _labels(grid: Grid, column: int, what: str) -> list[str]:
    cells = grid.column(column)
    if bad := [cell for cell in set(cells) if cell == "" or is_broken(cell)]:
        raise grid.misfit(min(map(cells.index, bad)) + 1, column, what)
    return as_first_spelt(list(map(label, cells)))


def _order_of_work(grid: Grid, column: int, choices: Choices, notes: list[Note]) -> list[int]:
    """Return the rows by date, counted from 0. Those of one date keep their order."""
    cells, numbers = grid.column(column), Numbers((), choices, [])
    distinct = list(dict.fromkeys(cells))
    day_first, seconds = is_day_first(distinct, choices.dates, notes), {}
    for cell in distinct:
        date = date_or_day_number(cell, day_first, numbers, grid.epoch)
        if date is None:
            raise grid.misfit(cells.index(cell) + 1, column, "date")
        offset = date.utcoffset()
        seconds[cell] = (date.replace(tzinfo=None) - datetime.min).total_seconds()
        seconds[cell] -= offset.total_seconds() if offset else 0
    return sorted(range(len(cells)), key=lambda row: seconds[cells[row]])


def _above_zero(grid: Grid, column: int, values: Floats, what: str) -> Floats:
    if (values <= 0).any():
        fault = f"the {what} of a lot must be above 0; correct the row, or delete it"
        raise grid.fault(int((values <= 0).argmax()) + 1, column, fault)
    return values


def _without_totals(grid: Grid, notes: list[Note]) -> Grid:
    firsts = {cell for row in grid.cells[1:] for cell in row[:2] if isinstance(cell, str)}
    totals = {cell for cell in firsts if not cell[:1].isdigit() and headings.is_total(cell)}
    rows = [r for r, row in enumerate(grid.cells) if r and not totals.isdisjoint(row[:2])]
    if rows:
        where = listed([f"row {grid.row_numbers[row]}" for row in rows])
        notes.append(left_out(f"Left out, as totals: {where}.", **grid.place_of_rows(rows)))
    return grid.rows(sorted(set(range(len(grid.cells))) - set(rows)))


def _read(grid: Grid, named: Mapping[str, str], choices: Choices, notes: list[Note]) -> Log:
    grid = _without_totals(grid, notes)
    column = _columns(grid, named)
    if len(grid.cells) < 2:
        raise ReadError("the log holds no lots")
    numbers = table_numbers(grid, [column["time"], column["quantity"]], choices, notes)
    quantity = read_quantities(grid, column["quantity"], numbers)
    _above_zero(grid, column["quantity"], quantity, "quantity")
    roles: Roles = {column[role]: role for role in ("time", "quantity", "unit") if role in column}
    if "" in (cells := grid.column(column["time"])):
        fault = "the lot has no time; fill it in, or delete the row"
        raise grid.fault(cells.index("") + 1, column["time"], fault)
    if choices.per_piece is None and not marks_of(grid, column["time"]).per_piece:
        choices = replace(choices, per_piece=bool(title_marks(grid).per_piece))
    times, unit = read_times(grid, roles, numbers, choices, notes)
    lots = pd.DataFrame(
        {
            "row": grid.row_numbers[1:],
            "product": _labels(grid, column["product"], "product"),
            "machine": _labels(grid, column["machine"], "machine") if "machine" in column else "M1",
            "quantity": quantity,
            "time": _above_zero(grid, column["time"], times[column["time"]], "time"),
        }
    )
    lots["made"] = np.nan
    if "made" in column:
        rows = [row for row, cell in enumerate(grid.column(column["made"]), 1) if cell != ""]
        given = read_quantities(grid.rows([0, *rows]), column["made"], numbers)
        lots.loc[[row - 1 for row in rows], "made"] = given
    if "date" in column:
        lots = lots.iloc[_order_of_work(grid, column["date"], choices, notes)]
    series = lots.groupby(["product", "machine"], sort=False)
    in_log = series["quantity"].cumsum() - lots["quantity"]
    # The first count that is given says how many were made before the log begins.
    earlier = (lots.pop("made") - in_log).groupby([lots["product"], lots["machine"]])
    lots["before"] = in_log + earlier.transform("first").fillna(0).clip(lower=0)
    headed = ", ".join(f"{role}={grid.name(column[role])[:40]}" for role in ROLES if role in column)
    order = "date" if "date" in column else "the order of the rows"
    notes.insert(0, decided(f"Columns: {headed}. The lots are taken by {order}."))
    if others := [c for c in range(len(grid.cells[0])) if c not in column.values()]:
        what = f"Left out: {listed([grid.name(c) for c in others], 20)}."
        notes.append(left_out(what, **grid.place_of(others)))
    account_for(grid, [area(grid, range(len(grid.cells)), column.values())], notes)
    return Log(lots.reset_index(drop=True), unit, notes)


def read_log(source: Source, columns: Mapping[str, str], choices: Choices) -> Log:
    """Read a log. In a workbook, it is the longest sheet with quantities."""
    for role in columns:
        check_choice("role in a log", role, ROLES)
    title = "DataFrame" if isinstance(source, pd.DataFrame) else Path(source)
    with errors_of(str(title)):
        tables = tables_of(source, choices)
        logs = [name for name, (grid, _) in tables.items() if _candidates(grid)["quantity"]]
        name = max(logs or tables, key=lambda name: len(tables[name][0].cells))
        grid, notes = tables.pop(name)
        notes += [left_out(f"Left out: sheet {other}.") for other in tables]
        return _read(grid, columns, choices, notes)
