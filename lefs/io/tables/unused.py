"""Say which rows and columns of a table are left out."""

from collections.abc import Iterable, Mapping

from lefs.io.cells.dates import is_date
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import (
    Cell,
)
from lefs.io.choices import Choices
from lefs.io.notes import Kind, Message, Note, Switch, column_switch, left_out, listed, plural
from lefs.io.tables.roles import Roles, holds_times


class _NotWork(Note):
    """The note that lists unused columns. A later step may still find a use for one."""

    kind = Kind.LEFT_OUT
    axis: str
    names: list[str]


def _not_work(axis: str, names: list[str], advice: str, place: Mapping[str, Iterable[int]]) -> Note:
    said = f"Left out, as not work: {plural(axis, len(names))} {listed(names, 20)}."
    note = _NotWork(said, advice)
    note.axis, note.names = axis, names
    note.rows, note.columns = (frozenset(place.get(each, ())) for each in ("rows", "columns"))
    return note


def put_to_use(name: str, notes: list[Note]) -> list[Note]:
    """Return the notes, with a column taken off the list of those that are left out."""
    kept = []
    for note in notes:
        if not isinstance(note, _NotWork):
            kept.append(note)
        elif rest := [each for each in note.names if each != name]:
            place = {"rows": note.rows, "columns": note.columns}
            kept.append(_not_work(note.axis, rest, Message(*note.parts[1:]), place))
    return kept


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
        axis, advice = "row" if grid.turned else "column", ""
        if any(holds_times(grid.column(c)) for c in filled):
            advice = Message(" ", switch, " or ", column_switch("ROLE"), " puts one to use.")
        notes.append(_not_work(axis, list(map(grid.name, columns)), advice, grid.place_of(columns)))
    if rows:
        names, place = listed(list(rows.values())), {"columns" if grid.turned else "rows": rows}
        advice = Message(Switch("keep", "LABEL"), " takes one as a job.")
        notes.append(left_out(f"Left out, as no jobs: {names}. ", advice, **place))
