"""Say which rows and columns of a table are left out, and ask about those that may matter."""

from collections.abc import Iterable, Mapping

from lefs import headings
from lefs.io.cells.dates import have_passed, holds_dates
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import (
    is_number,
    label,
)
from lefs.io.choices import Choices
from lefs.io.notes import (
    Kind,
    Message,
    Note,
    Question,
    Switch,
    column_switch,
    left_out,
    listed,
    plural,
)
from lefs.io.tables.deadlines import which_dates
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


def _check_dates(grid: Grid, column: int, roles: Roles, choices: Choices) -> None:
    """Dates that have all passed hold nothing up, unless a blank among them means "not yet"."""
    name, cells = grid.name(column), grid.column(column)
    if headings.has(name, "recorded") or headings.role(name) in choices.columns:
        return
    if choices.start is not None and not have_passed(cells, choices.start, choices.dates):
        is_past = "" in cells and headings.has(name, "actual")
        usual = "ignore" if "due" in roles.values() else "due"
        raise which_dates(grid, column, "status" if is_past else usual)


def check_spare_columns(grid: Grid, roles: Roles, jobs: list[str], choices: Choices) -> None:
    """Ask about each unused column that could change the plan."""
    for column in sorted({c for c in roles if roles[c] == "unused"} - grid.named(choices.ignore)):
        name, cells = grid.name(column), grid.column(column)
        texts = {label(cell) for cell in cells} - {""}
        no_part = {"It plays no part": [grid.switch("ignore", column)]}
        if not texts:
            continue
        if holds_dates(cells):
            _check_dates(grid, column, roles, choices)
        elif headings.has(name, "period") and headings.has(name, "due delivery"):
            if "due" not in roles.values():
                answers = {"Give each order's date in a column Due": [], **no_part}
                raise Question(f"{name} gives no dates that lefs can read.", answers=answers)
        elif headings.only(name, "delivery") and holds_times(cells) and "due" not in roles.values():
            uses = {
                "A machine": [grid.switch("keep", column)],
                "Due dates": [column_switch("due", name)],
            }
            raise Question(f"the numbers under {name} could be two things.", answers=uses | no_part)
        elif headings.has(name, "wait") and holds_times(cells) and texts != {"0"}:
            answers = {"Give each wait a row, as an operation of its own": [], **no_part}
            raise Question(f"{name} seems to be a wait between operations.", answers=answers)
        elif texts <= set(jobs) and not any(map(is_number, texts)) and "" in cells:
            what = f"{name} names other orders, and a plan cannot make one wait for another."
            raise Question(what, answers={"Give the later one a release date": [], **no_part})


def note_unused(
    grid: Grid,
    roles: Roles,
    rows: dict[int, str],
    switch: Switch,
    notes: list[Note],
) -> None:
    """Say what is left out: unused columns, and `rows` by their numbers in the file.

    `switch` is how to make a column of numbers count as work.
    """
    unused = [c for c in roles if roles[c] == "unused"]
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
