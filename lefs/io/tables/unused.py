"""Say which rows and columns of a table are left out."""

from lefs.io.cells.dates import is_date
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import (
    Cell,
)
from lefs.io.choices import Choices
from lefs.io.notes import Message, Note, Switch, column_switch, left_out, listed, plural
from lefs.io.tables.roles import Roles, holds_times


def _dates_left_out(grid: Grid, column: int, roles: Roles, choices: Choices) -> Note:
    name = grid.name(column)
    advice = Message(column_switch("release", name), " makes them release dates")
    if "due" not in roles.values():
        advice = Message(advice, ", and ", column_switch("due", name), " due dates")
    if choices.start is None:
        advice = Message(advice, ", with a ", Switch("start"))
    what, confirm = f"Left out: the dates under {name}. ", Switch("ignore", name, quoted=True)
    parts = what, advice, "; ", confirm, " confirms that they play no part."
    return left_out(*parts, doubt=True, **grid.place_of([column]))


def _holds_dates(cells: list[Cell]) -> bool:
    sample = [cell for cell in cells if cell != ""][:50]
    return 2 * sum(map(is_date, sample)) > len(sample)


def note_unused(
    grid: Grid,
    roles: Roles,
    rows: dict[int, str],
    switch: Switch,
    choices: Choices,
    notes: list[Note],
) -> None:
    """Say what is left out: unused columns, and `rows` by their numbers in the file.

    `switch` is how to make a column of numbers count as work.
    """
    unused = [c for c in roles if roles[c] == "unused"]
    ignored = {column for name in choices.ignore for column in grid.find(name)}
    for column in [c for c in unused if c not in ignored and _holds_dates(grid.column(c))]:
        notes.append(_dates_left_out(grid, column, roles, choices))
        unused.remove(column)
    filled = [c for c in unused if any(cell != "" for cell in grid.column(c))]
    columns = filled + [c for c in unused if c not in filled and grid.cells[0][c]]
    if columns:
        axis = plural("row" if grid.turned else "column", len(columns))
        names, advice = listed([grid.name(c) for c in columns], 20), ""
        if any(holds_times(grid.column(c)) for c in filled):
            advice = Message(" ", switch, " or ", column_switch("ROLE"), " puts one to use.")
        place = grid.place_of(columns)
        notes.append(left_out(f"Left out, as not work: {axis} {names}.", advice, **place))
    if rows:
        names, place = listed(list(rows.values())), {"columns" if grid.turned else "rows": rows}
        advice = Message(Switch("keep", "LABEL"), " takes one as a job.")
        notes.append(left_out(f"Left out, as no jobs: {names}. ", advice, **place))
