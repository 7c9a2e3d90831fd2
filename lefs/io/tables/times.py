"""From columns of a table to each row's time on a machine, in one unit."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import (
    Numbers,
    carried_on,
    is_skip,
    label,
)
from lefs.io.choices import Choices
from lefs.io.notes import (
    Message,
    Note,
    Question,
    ReadError,
    Switch,
    column_switch,
    decided,
    guessed,
    listed,
    message_of,
    plural,
)
from lefs.io.tables.measures import (
    UNIT_NAMES,
    Measured,
    marks_of,
    measured,
    read_quantities,
    title_marks,
)
from lefs.model import Floats


def _note_skips(grid: Grid, columns: list[int], choices: Choices, notes: list[Note]) -> None:
    """A dash is a skipped machine. So is "n/a", but that could also be a time that is not known."""
    places = defaultdict(list)
    for column in columns:
        cells = grid.column(column)
        if marks := set(filter(is_skip, set(cells))):
            for row in (row for row, cell in enumerate(cells, 1) if cell in marks):
                places[label(cells[row - 1])].append(grid.place_in_words(row, column))
    for mark, where in places.items():
        read = f'"{mark}" was read as a machine that the job skips: {listed(where, 4, width=80)}.'
        if choices.skip_blanks or not any(map(str.isalpha, mark)) or "skip" in mark.lower():
            notes.append(decided(read))
        else:
            advice = " If the time is only unknown, fill it in; "
            notes.append(guessed(read, advice, Switch("skip_blanks"), " confirms the skips."))


def _with_unit_column(grid: Grid, column: int, found: Measured) -> Measured:
    units = {cell: headings.marks(f"({cell})").unit for cell in grid.column(column)}
    own = [units[cell] or each for cell, each in zip(grid.column(column), found.units, strict=True)]
    return Measured(found.values, own)


def one_unit(
    grid: Grid, found: dict[int, Measured], choices: Choices, notes: list[Note]
) -> tuple[str | None, str | None]:
    """Return the unit of the bare numbers, and that of the shop. Mixed units become minutes."""
    used = {
        c: {unit for unit, value in zip(each.units, each.values, strict=True) if unit or value}
        for c, each in found.items()
    }
    named, titled = set().union(*used.values()) - {""}, title_marks(grid).unit
    unmarked = [grid.name(c) for c in used if "" in used[c]]
    if not named:
        unit = choices.unit or titled or choices.usual_unit()
        if titled and not choices.unit:
            notes.append(
                decided(
                    f"The title says that times are {UNIT_NAMES[titled]}; ",
                    Switch("unit"),
                    " changes it.",
                )
            )
        return unit, unit
    first = next(iter(used.values()))
    leads = len(named) == 1 and first == named  # as in "Saw (h), Drill, Paint"
    bare = choices.unit or titled or (min(named) if leads else "min")
    if unmarked and not (choices.unit or titled or leads) and bare not in named:
        likely = [*sorted(named), bare]
        answers = {UNIT_NAMES[each].capitalize(): Switch("unit", each) for each in likely}
        raise Question(f"the numbers under {listed(unmarked)} have no unit.", answers=answers)
    if unmarked and not choices.unit:
        notes.append(
            guessed(
                f"Numbers with no unit, under {listed(unmarked)}, were read as "
                f"{UNIT_NAMES[bare]}; ",
                Switch("unit"),
                " changes it.",
            )
        )
    units = named | ({bare} if unmarked else set())
    unit = choices.unit or (min(units) if len(units) == 1 else "min")
    if units != {unit}:
        day = ""
        if "d" in units:
            hours = choices.minutes_in("d") / 60
            day = Message(
                f" A day is {hours:g} hours, unless its machine has its own ", Switch("hours"), "."
            )
        others = " and ".join(UNIT_NAMES[each] for each in UNIT_NAMES if each in units - {unit})
        notes.append(decided(f"Times in {others} became {UNIT_NAMES[unit]}.", day))
    return bare, unit


def _is_our_own(grid: Grid) -> bool:
    """Whether `lefs.write` wrote the table, whose times are those of whole jobs."""
    return grid.cells[0][:2] == ["job", "machine"] and grid.cells[0][3:4] == ["learning_index"]


def _is_whole_time(grid: Grid, column: int) -> bool:
    """Whether a heading or the title says "per order" or "total", or the numbers are speeds."""
    said = f"{grid.name(column)} {grid.context(column)} {grid.title[:200]}"
    found = headings.words(re.sub(r"[()\[\]]", " ", said).replace("/", " per "))
    per_job = any(headings.has(a, "per") and headings.has(b, "job") for a, b in pairwise(found))
    return per_job or headings.has(grid.name(column), "total") or marks_of(grid, column).speed


def _could_be_per_piece(grid: Grid, runs: list[int], quantity: int) -> bool:
    if _is_our_own(grid) or all(_is_whole_time(grid, column) for column in runs):
        return False
    return any(label(cell) != "1" for cell in grid.column(quantity))


def _per_piece(
    grid: Grid, runs: list[int], quantity: int | None, choices: Choices, notes: list[Note]
) -> list[int]:
    """Return the columns whose times are for one piece, and say what that means for the shop."""
    titled = title_marks(grid).per_piece
    marked = [c for c in runs if titled or marks_of(grid, c).per_piece]
    if quantity is None:
        if choices.per_piece:
            raise ReadError(
                Switch("per_piece"), " needs quantities: name them with ", column_switch("quantity")
            )
        if marked and choices.per_piece is None:
            name_it = Message("Add a column Qty, or name one with ", column_switch("quantity"))
            raise Question(
                "the times are per piece, but no column gives a quantity.",
                answers={name_it: [], "Each job is one piece": Switch("per_piece", False)},
            )
        return []
    name = grid.name(quantity)
    if choices.per_piece is not None:
        return runs if choices.per_piece else []
    if marked:
        which = "The times" if marked == runs else listed([grid.name(c) for c in marked])
        count = marks_of(grid, marked[0]).per_piece or titled
        each = f"{count} pieces" if count > 1 else "piece"
        notes.append(
            decided(
                f"{which} are per {each}, and were multiplied by {name}; see ",
                Switch("per_piece", False),
                ".",
            )
        )
    elif _could_be_per_piece(grid, runs, quantity):
        answers = {
            f"Each is for one piece, and is multiplied by {name}": Switch("per_piece"),
            "Each is for the whole order": Switch("per_piece", False),
        }
        what = f"there are quantities under {name}, and the times do not say what they are for."
        raise Question(what, answers=answers)
    return marked


def _check_no_blanks(grid: Grid, runs: list[int]) -> None:
    blanks = [(r, c) for r, row in enumerate(grid.cells[1:], 1) for c in runs if row[c] == ""]
    if blanks:
        more = f" So it is in {len(blanks) - 1} more {plural('cell', len(blanks) - 1)}."
        raise Question(
            message_of(grid.misfit(*blanks[0], "time")),
            "." + (more if blanks[1:] else ""),
            answers={"An empty cell is a skipped machine": Switch("skip_blanks"), "Fill it in": []},
        )


def _measured_columns(grid: Grid, columns: list[int], numbers: Numbers) -> dict[int, Measured]:
    """Read columns of times, and name the bad cells of them all at once."""
    found, faults = {}, list[str]()
    for column in columns:
        try:
            found[column] = measured(grid, column, numbers, blank_is_zero=True)
        except ReadError as error:
            faults += ["\n" * bool(faults), message_of(error)]
    if faults:
        raise ReadError(*faults[:16])
    return found


def read_times(
    grid: Grid, roles: dict[int, str], numbers: Numbers, choices: Choices, notes: list[Note]
) -> tuple[dict[int, Floats], str | None]:
    """Return the whole job's time in each column of times or setups, and their one unit."""
    runs = [c for c in roles if roles[c] == "time"]
    setups = [c for c in roles if roles[c] == "setup"]
    quantity = next((c for c in roles if roles[c] == "quantity"), None)
    units = next((c for c in roles if roles[c] == "unit"), None)
    found = _measured_columns(grid, runs + setups, numbers)
    if not choices.skip_blanks:
        _check_no_blanks(grid, runs)
    _note_skips(grid, runs, choices, notes)
    if units is not None:
        found = {c: _with_unit_column(grid, units, each) for c, each in found.items()}
    scaled = _per_piece(grid, runs, quantity, choices, notes)
    for c in (c for c in runs if marks_of(grid, c).speed):
        if quantity is None:
            raise grid.fault(
                0,
                c,
                f"{grid.name(c)} is a speed, and a time needs ",
                column_switch("quantity"),
                " too",
            )
        speeds = found[c].values
        each = np.divide(
            choices.minutes_in(found[c].units[0]), speeds, 0 * speeds, where=speeds > 0
        )
        found[c], scaled = Measured(each, ["min"] * len(each)), [*{*scaled, c}]
        notes.append(
            decided(f"{grid.name(c)} is a speed: a job's time is its quantity divided by it.")
        )
    bare, unit = one_unit(grid, found, choices, notes)
    times, named = {}, [c for c in roles if roles[c] == "machine"]
    for c, column in found.items():
        machines = [grid.name(c)] * len(column.units)
        if named:
            machines = carried_on(grid.column(named[0]))
        times[c] = column.converted(bare, unit, choices, machines)
    if scaled and quantity is not None:
        count = read_quantities(grid, quantity, numbers)
        usual = title_marks(grid).per_piece or 1
        times |= {c: times[c] * count / (marks_of(grid, c).per_piece or usual) for c in scaled}
    return times, unit
