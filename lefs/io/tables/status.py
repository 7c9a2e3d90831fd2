"""Orders whose status says that they need no plan."""

from functools import partial

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, is_number, label
from lefs.io.choices import Choices
from lefs.io.notes import Note, ReadError, Switch, column_switch, decided, guessed, left_out, listed
from lefs.io.tables.roles import Roles

_MOST_STATES = 20  # a column with more different cells holds no status


def _is_over(cell: Cell) -> bool:
    is_code = label(cell).isupper() and "TECO" in label(cell).split()  # SAP lists several
    return is_code or headings.only(cell, "done cancelled", "job")


def _is_ticked(cell: Cell) -> bool:
    return label(cell) in ("1", "✓", "✔") or headings.only(cell, "yes")


def _is_tick_box(grid: Grid, column: int) -> bool:
    """Whether a heading such as "Done" stands over cells of yes and no."""
    answers = set(grid.column(column)) - {""}
    unticked = {cell for cell in answers if label(cell) in ("0", "-") or headings.only(cell, "no")}
    return _is_over(grid.name(column)) and all(map(_is_ticked, answers - unticked))


def _may_be_progress(name: str, states: set[Cell]) -> bool:
    if headings.counts_pieces_done(name):
        return any(label(state) != "0" for state in states)
    return len(states) > 1 and headings.has(name, "status done progress")


def _for_a_plant(*parts: str | Switch) -> Note:
    """Note progress that a line cannot take. A plant takes it, and drops the note."""
    advice = (
        " With ",
        Switch("overtake"),
        " or ",
        Switch("previous"),
        ", only what is left is planned.",
    )
    return decided(*parts, *advice, doubt=True, about="progress")


def _status_columns(grid: Grid, roles: Roles, choices: Choices, notes: list[Note]) -> list[int]:
    """Return the columns with the orders' own status. "Material status" is none, and is a doubt."""
    ignored = {column for name in choices.ignore for column in grid.find(name)}
    found = [column for column in roles if roles[column] == "status"]
    for column in (c for c in roles if roles[c] == "unused" and c not in ignored):
        name, states = grid.name(column), set(grid.column(column)) - {""}
        is_own = headings.only(name, "status", "job step filler identifier")
        numeric = any(map(is_number, states))
        if _is_tick_box(grid, column) or (is_own and not numeric):
            found.append(column)
        elif numeric and _may_be_progress(name, states):
            planned = f"Every order is planned in full, whatever stands under {name}; "
            confirm = Switch("ignore", name, quoted=True), " confirms it."
            if headings.counts_pieces_done(name):
                notes.append(_for_a_plant(planned, *confirm))
            else:
                notes.append(guessed(planned, *confirm))
        elif len(states) <= _MOST_STATES:
            # Under another status, such as a material's, one word among several will do.
            says = partial(headings.has, concepts="done cancelled")
            test = says if headings.has(name, "status") else _is_over
            if over := sorted(label(state) for state in states if test(state)):
                planned = f"Orders with {listed(over)} under {name} are planned; "
                notes.append(guessed(planned, column_switch("status", name), " leaves them out."))
    return found


def finished_rows(
    grid: Grid,
    roles: Roles,
    job_of: dict[int, str],
    choices: Choices,
    notes: list[Note],
    *,
    row_a_job: bool,
) -> set[int]:
    """Return the rows of the jobs that are done or cancelled. `job_of` gives each row's label."""
    keep, over = {name.casefold() for name in choices.keep}, dict[int, str]()
    for column in _status_columns(grid, roles, choices, notes):
        roles[column], name = "status", grid.name(column)
        states = {row: label(grid.cells[row][column]) for row in job_of}
        if _is_tick_box(grid, column):
            states = {row: name for row, state in states.items() if _is_ticked(state)}
        states = {
            row: state
            for row, state in states.items()
            if state and keep.isdisjoint([state.casefold(), job_of[row].casefold()])
        }
        over |= {row: state for row, state in states.items() if _is_over(state)}
        others = {each for each in states.values() if not _is_over(each)}
        if unknown := sorted(each for each in others if not headings.only(each, "open")):
            planned = f"Orders whose {name} is {listed(unknown)} are planned in full; "
            advice = Switch("ignore", "LABEL"), " leaves one out, and ", Switch("keep", "STATUS")
            is_begun = all(headings.only(each, "running waiting unstarted") for each in unknown)
            about = "begun" if is_begun else ""
            notes.append(decided(planned, *advice, " confirms a status.", doubt=True, about=about))
    rows = set(over) if row_a_job else _whole_jobs(grid, roles, job_of, set(over), notes)
    if len(rows) == len(job_of):
        raise ReadError("every order is done or cancelled; ", Switch("keep", "LABEL"), " plans one")
    if rows:
        names = dict.fromkeys(f"{job_of[row][:24]} ({over[row]})" for row in over if row in rows)
        what = f"Left out, as done or cancelled: {listed(list(names), 25)}. "
        advice = Switch("keep", "LABEL"), " takes one back, and ", Switch("keep", "STATUS")
        notes.append(left_out(what, *advice, " all with a status.", **grid.place_of_rows(rows)))
    return rows


def _whole_jobs(
    grid: Grid, roles: Roles, job_of: dict[int, str], over: set[int], notes: list[Note]
) -> set[int]:
    """Return the rows of the jobs of a long table that have no operation left to do."""
    columns = [column for column in roles if roles[column] == "status"]
    has_boxes = any(_is_tick_box(grid, column) for column in columns)

    def is_open(row: int) -> bool:  # a status may stand in only one of a job's rows
        return row not in over and (has_boxes or any(grid.cells[row][c] != "" for c in columns))

    unfinished = {job for row, job in job_of.items() if is_open(row)}
    touched = list(dict.fromkeys(job_of[row] for row in sorted(over)))
    if begun := [job for job in touched if job in unfinished]:
        planned = f"Planned in full, though some operations are done: {listed(begun)}."
        notes.append(_for_a_plant(planned))
    finished = set(touched) - unfinished
    return {row for row, job in job_of.items() if job in finished}
