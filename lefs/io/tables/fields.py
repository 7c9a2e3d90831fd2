"""What a table says of each job: its due date, release date, weight and group."""

from dataclasses import replace
from typing import Any

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, as_first_spelt, is_broken, label
from lefs.io.choices import Choices
from lefs.io.notes import (
    Message,
    Note,
    Question,
    ReadError,
    column_switch,
    decided,
    guessed,
    left_out,
    listed,
    message_of,
)
from lefs.io.tables.deadlines import Work, read_dates
from lefs.io.tables.details import details_of
from lefs.io.tables.measures import read_quantities, table_numbers
from lefs.model import Floats

_WORDS = {
    "due": "due dates",
    "release": "release dates",
    "weight": "weights",
    "group": "groups",
    "quantity": "quantities",
}


def _groups(grid: Grid, column: int, notes: list[Note]) -> list[str]:
    for row, cell in enumerate(grid.column(column), 1):
        if cell == "" or is_broken(cell):
            raise grid.misfit(row, column, "group")
    written = list(map(label, grid.column(column)))
    groups = as_first_spelt(written)
    if others := sorted(set(written) - set(groups)):
        notes.append(decided(f"Read as another spelling of a group above it: {listed(others)}."))
    return groups


def _weights(grid: Grid, column: int, choices: Choices, notes: list[Note]) -> list[float]:
    numbers, name = table_numbers(grid, [column], choices, notes), grid.name(column)
    weights = [grid.number(row, column, numbers, "weight") for row in range(1, len(grid.cells))]
    if min(weights) < 0:
        raise grid.fault(int(np.argmin(weights)) + 1, column, "the weight is negative")
    if headings.has(name, "priority"):
        notes.append(
            guessed(
                f"{name} was read as a weight, so a higher number counts for more. If 1 is the "
                "most urgent, give weights in a column of their own, with ",
                column_switch("weight"),
                ".",
            )
        )
    return weights


def _counts(grid: Grid, column: int, choices: Choices, *, blank_is_zero: bool = False) -> Floats:
    if blank_is_zero:
        cells = [[*row[:column], row[column] or 0.0, *row[column + 1 :]] for row in grid.cells[1:]]
        grid = replace(grid, cells=[grid.cells[0], *cells])
    return read_quantities(grid, column, table_numbers(grid, [column], choices, []))


def pieces_made(
    grid: Grid, roles: dict[int, str], rows_of: list[list[int]], choices: Choices
) -> Floats | None:
    """Return the pieces of each job's product that were made before, with NaN for a blank."""
    column = next((c for c in roles if roles[c] == "made"), None)
    if column is None:
        return None
    grid = by_job(grid, column, rows_of)
    blank = np.array([cell == "" for cell in grid.column(column)])
    return np.where(blank, np.nan, _counts(grid, column, choices, blank_is_zero=True))


def _field(
    grid: Grid, column: int, role: str, work: Work, choices: Choices, notes: list[Note]
) -> dict[str, Any]:
    if role == "group":
        return {"groups": _groups(grid, column, notes)}
    if role == "quantity":
        return {"quantities": _counts(grid, column, choices)}
    if role == "weight":
        return {"weights": _weights(grid, column, choices, notes)}
    return read_dates(grid, column, role, work, choices, notes)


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

    Only a field that cannot change the plan is left out for a bad cell.
    """
    fields: dict[str, Any] = {"details": details_of(grid, roles, rows_of, work.jobs, choices)}
    used = {role: grid.name(c) for c, role in roles.items() if grid.column_numbers[c]}
    for role, words in _WORDS.items():
        named = role in choices.columns
        column = next((c for c in roles if roles[c] == role), None)
        column = grid.find(choices.columns[role])[0] if named else column
        if column is None:
            continue
        name = used[role] = grid.name(column)
        is_empty = not any(cell != "" for cell in grid.column(column))
        is_all_there = role == "release" and all(
            headings.only(e, "yes") for e in grid.column(column)
        )
        try:
            if not (is_empty or is_all_there):
                fields |= _field(by_job(grid, column, rows_of), column, role, work, choices, notes)
                continue
            note = left_out(f"Left out, as it says nothing: {name}.", **grid.place_of([column]))
        except Question as question:
            if role != "due" or named or choices.start:
                raise
            # Without a start, the plan has no dates that they could be held against.
            need = next(iter(question.answers.values()))[0]
            why = Message(f"Left out: the {words} under {name}; ", need, " puts them to use.")
            note = left_out(why, about=role, doubt=True, **grid.place_of([column]))
        except ReadError as error:
            if named:
                raise ReadError(f"the {words} under {name}: ", message_of(error)) from None
            if role not in ("quantity", "group"):  # setups and learning ask for these themselves
                answers = {
                    "Correct the file": [],
                    f"Plan without {words}": [grid.switch("ignore", column)],
                }
                raise Question(message_of(error), ".", answers=answers) from None
            why = Message(f"Left out: the {words} under {name}, since ", message_of(error), ".")
            note = left_out(why, about=role, **grid.place_of([column]))
        notes.append(note)
        del used[role]
    return fields, {role: name for role, name in used.items() if role not in ("time", "unused")}


def text_columns(
    grid: Grid, roles: dict[int, str], rows_of: list[list[int]]
) -> dict[str, list[str]]:
    """Return each job's text in the columns that could name its group."""
    spare = [c for c in roles if roles[c] in ("label", "unused") and grid.column_numbers[c]]
    return {grid.name(c): [label(grid.cells[rows[0]][c]) for rows in rows_of] for c in spare[:50]}
