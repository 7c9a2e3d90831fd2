"""From columns of a table to each row's time on a machine, in one unit."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, Numbers, is_percentage, is_skip, label, rate_marks
from lefs.io.choices import Choices
from lefs.io.notes import (
    Message,
    Note,
    ReadError,
    Switch,
    column_switch,
    decided,
    guessed,
    listed,
    warning,
)
from lefs.model import Floats

UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}


class Measured(NamedTuple):
    """A column's numbers, and the unit of each: "" where nothing names one."""

    values: Floats
    units: list[str]

    def converted(self, bare: str | None, unit: str | None, choices: Choices) -> Floats:
        """Return the numbers in `unit`. Those that have none are in `bare`."""
        if unit is None:
            return self.values
        named = {each: choices.minutes_in(each or bare or unit) for each in set(self.units)}
        minutes, size = np.array([named[each] for each in self.units]), choices.minutes_in(unit)
        exact = np.where(minutes < 1, self.values / 60, self.values * minutes) / size
        return np.asarray(np.where(minutes == size, self.values, exact))


def marks_of(grid: Grid, column: int) -> headings.Marks:
    """Return what a column's heading says of its numbers, or else the headings around it.

    Its first cells may say it too, as "30 s/pc" does.
    """
    in_cells = filter(None, (rate_marks(row[column]) for row in grid.cells[1:50]))
    sources = [
        next(in_cells, headings.Marks()),
        headings.marks(grid.name(column)),
        headings.marks(grid.context(column)),
    ]
    return headings.Marks(
        next((each.unit for each in sources if each.unit), None),
        next((each.per_piece for each in sources if each.per_piece), 0),
        any(each.speed for each in sources),
    )


def _check_one_kind(grid: Grid, column: int, amounts: list[Cell]) -> None:
    """Refuse a column in which only some cells are speeds, or times per piece."""
    marked = {cell: rate_marks(cell) for cell in amounts}
    if not any(marked.values()):
        return
    usual, headed = marks_of(grid, column), headings.marks(grid.name(column))
    for row, cell in enumerate(grid.column(column), 1):
        if cell in marked:
            own = marked[cell] or headed
            same_kind = (own.per_piece, own.speed) == (usual.per_piece, usual.speed)
            if not same_kind or (usual.speed and own.unit != usual.unit):
                raise grid.fault(row, column, f"{label(cell)} is not in the unit of its column")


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


def title_marks(grid: Grid) -> headings.Marks:
    """Read a title such as "Times in minutes", but not one such as "One shift is 8 hours"."""
    for phrase in re.split(r"[\n.;:,–]| - ", grid.title):
        found = headings.marks(phrase.strip()[:200])
        counts = re.search(r"\d\s*[^\W\d]", phrase) or headings.has(phrase, "due capacity setup")
        if (found.unit or found.per_piece) and not counts:
            return found
    return headings.Marks()


def table_numbers(grid: Grid, columns: list[int], choices: Choices, notes: list[Note]) -> Numbers:
    """Return the reader of these columns' cells. A heading may say that 1:30 is m:ss."""
    said = " ".join(grid.name(c) + grid.context(c) for c in columns[:50])
    if choices.durations is None and re.search(r"(?i)(?<![:\w])(m+|min):s", said):
        choices = replace(choices, durations="m:ss")
    cells = (row[c] for row in grid.cells[1:] for c in columns)
    return Numbers(cells, choices, notes, grid.delimiter)


def measured(
    grid: Grid, column: int, numbers: Numbers, *, blank_is_zero: bool, what: str = "time"
) -> Measured:
    """Read a column of times. A dash is 0."""
    cells, usual = grid.column(column), marks_of(grid, column).unit or ""
    found = {cell: numbers.measure(cell) for cell in set(cells)}
    for cell, (value, _) in found.items():
        if value != value and (is_skip(cell) or (blank_is_zero and cell == "")):
            found[cell] = 0.0, None
    _check_one_kind(grid, column, [cell for cell, (value, _) in found.items() if value > 0])
    values = np.array([found[cell][0] for cell in cells], dtype=float)
    percentages = {cell for cell in found if is_percentage(cell)}
    unfit = ~np.isfinite(values)
    if percentages:
        unfit |= [cell in percentages for cell in cells]
    if unfit.any():
        raise grid.misfit(int(unfit.argmax()) + 1, column, what)
    if what != "due date" and (values < 0).any():  # an order may be overdue from the start
        row = int((values < 0).argmax())
        raise grid.fault(row + 1, column, f"the {what} {label(cells[row])} is negative")
    return Measured(values, [found[cell][1] or usual for cell in cells])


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
        unit = choices.unit or titled or choices.usual_unit(notes)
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
            day = Message(f" A day is {hours:g} hours; ", Switch("hours"), " changes it.")
        others = " and ".join(UNIT_NAMES[each] for each in UNIT_NAMES if each in units - {unit})
        notes.append(decided(f"Times in {others} became {UNIT_NAMES[unit]}.", day))
    return bare, unit


def read_quantities(grid: Grid, column: int, numbers: Numbers) -> Floats:
    """Read whole columns of "10" or of "10 pcs"."""
    values = []
    for row, cell in enumerate(grid.column(column), 1):
        number, _, word = cell.rpartition(" ") if isinstance(cell, str) else ("", "", "")
        counted = number and headings.only(word, "piece")
        values.append(numbers(number) if counted else grid.number(row, column, numbers, "quantity"))
        if not 0 <= values[-1] < np.inf:
            raise grid.misfit(row, column, "quantity")
    return np.array(values)


def _is_our_own(grid: Grid) -> bool:
    """Whether `lefs.write` wrote the table, whose times are those of whole jobs."""
    return grid.cells[0][:2] == ["job", "machine"] and grid.cells[0][3:4] == ["learning_index"]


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
            notes.append(
                warning(
                    "the times are per piece, but no column gives a quantity, so each job is one "
                    "piece; ",
                    column_switch("quantity"),
                    " names one.",
                )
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
    elif not (all(marks_of(grid, c).speed for c in runs) or _is_our_own(grid)):
        notes.append(
            warning(
                "each time was read as that of the whole job. If it is per piece, ",
                Switch("per_piece"),
                f" multiplies it by {name}; if not, ",
                Switch("per_piece", False),
                " confirms it.",
                about="whole job",
            )
        )
    return marked


def read_times(
    grid: Grid, roles: dict[int, str], numbers: Numbers, choices: Choices, notes: list[Note]
) -> tuple[dict[int, Floats], str | None]:
    """Return the whole job's time in each column of times or setups, and their one unit."""
    runs = [c for c in roles if roles[c] == "time"]
    setups = [c for c in roles if roles[c] == "setup"]
    quantity = next((c for c in roles if roles[c] == "quantity"), None)
    units = next((c for c in roles if roles[c] == "unit"), None)
    found = {
        c: measured(grid, c, numbers, blank_is_zero=choices.skip_blanks or c in setups)
        for c in runs + setups
    }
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
    times = {c: each.converted(bare, unit, choices) for c, each in found.items()}
    if scaled and quantity is not None:
        count = read_quantities(grid, quantity, numbers)
        usual = title_marks(grid).per_piece or 1
        times |= {c: times[c] * count / (marks_of(grid, c).per_piece or usual) for c in scaled}
    return times, unit
