"""The last step of reading a table: each of its cells is in the shop, or in a note."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, Rows, label
from lefs.io.choices import Choices, as_named
from lefs.io.notes import Note, ReadError, Switch, left_out, listed
from lefs.io.tables.machine_counts import SEARCHED, parallel_machines_in
from lefs.io.tables.roles import Roles
from lefs.model.arrays import Labels


class Area(NamedTuple):
    """Each of these rows in each of these columns, numbered as in the file."""

    rows: frozenset[int]
    columns: frozenset[int]


def area(grid: Grid, rows: Iterable[int], columns: Iterable[int]) -> Area:
    """Return where some rows and columns of a grid are in its file."""
    down = frozenset(grid.row_numbers[row] for row in rows)
    across = frozenset(grid.column_numbers[column] for column in columns)
    return Area(across, down) if grid.turned else Area(down, across)


def account_for(grid: Grid, used: list[Area], notes: list[Note]) -> None:
    """Name each cell that is not `used`, in the header or in a note. It is a doubt."""
    noted_rows = set(grid.header).union(*(note.rows for note in notes))
    noted_columns = set[int]().union(*(note.columns for note in notes))
    noted_cells = set[tuple[int, int]]().union(*(note.cells for note in notes))
    others = set(range(1, max(map(len, grid.source), default=0) + 1)) - noted_columns
    unused: dict[tuple[bool, ...], list[int]] = {}  # the columns, by the areas that a row is in
    missed = {}
    for row, cells in enumerate(grid.source, 1):
        if row in noted_rows or not cells:
            continue
        inside = tuple(row in each.rows for each in used)
        if inside not in unused:
            taken = (each.columns for each in used if row in each.rows)
            unused[inside] = sorted(others.difference(*taken))
        for column in unused[inside]:
            if (
                column <= len(cells)
                and cells[column - 1] != ""
                and (row, column) not in noted_cells
            ):
                missed[row, column] = label(cells[column - 1])
    if missed:
        places = [
            f"row {row} column {column} ({text[:16]})" for (row, column), text in missed.items()
        ]
        what = f"Left out, as of no use that lefs knows: {listed(places)}."
        notes.append(left_out(what, doubt=True, cells=missed))


def _left_out_cells(grid: Grid, used: list[Area], ignored: Iterable[str]) -> Rows:
    """Return the top of the grid's sheet, with blanks for what is used or was ignored by name."""
    names = {name.casefold() for name in ignored}

    def is_left(row: int, column: int, cell: Cell) -> bool:
        heads = row in grid.header and any(column in each.columns for each in used)
        in_use = any(row in each.rows and column in each.columns for each in used)
        return not (heads or in_use or str(cell).casefold() in names)

    return [
        [cell if is_left(r, c, cell) else "" for c, cell in enumerate(cells[:SEARCHED], 1)]
        for r, cells in enumerate(grid.source[:SEARCHED], 1)
    ]


def _check_names(grid: Grid, roles: Roles, choices: Choices) -> None:
    """Refuse a name in `ignore` or `keep` that means nothing here."""
    if not (choices.ignore or choices.keep):
        return
    of_rows = [c for c in roles if roles[c] in ("label", "machine", "status")]
    cells = [cell for c in of_rows for cell in grid.column(c)]
    cells += [cell for number in grid.header for cell in grid.source[number - 1]]
    known = {as_named(label(cell)) for cell in cells} | choices.elsewhere
    for switch, names in (("ignore", choices.ignore), ("keep", choices.keep)):
        for name in names:
            is_place = re.fullmatch(r"(row|column) \d+", name)
            if not (as_named(name) in known or is_place or grid.find(name)):
                fault = f" names {name!r}, which is no heading and no row's label"
                raise ReadError(Switch(switch), fault)


def close_account(
    grid: Grid, roles: Roles, used: list[Area], stages: Labels, choices: Choices, notes: list[Note]
) -> dict[str, int]:
    """Account for a table of times. Return the counts of machines that stand around it."""
    _check_names(grid, roles, choices)
    account_for(grid, used, notes)
    around = _left_out_cells(grid, used, choices.ignore)
    return parallel_machines_in(around, stages, None, choices, notes)
