"""Which column of a wide table holds the labels, and whether its rows are jobs or machines."""

from collections.abc import Callable
from itertools import pairwise

from lefs import headings
from lefs.io.cells.dates import is_date
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, counts_up, is_number, is_skip, is_value, label, whole
from lefs.io.choices import Choices
from lefs.io.notes import Note, Switch, guessed, listed


def _are_job_numbers(grid: Grid, values: list[int]) -> bool:
    """Whether the whole numbers under an unknown heading are labels, by their pattern."""
    steps = {b - a for a, b in pairwise(values)}
    rising, count = min(steps, default=0) > 0, len(values)
    if count > 1 and counts_up(map(float, values if count < 4 else sorted(values))):
        return True
    if len(set(values)) < count:
        return False
    largest_time = max(whole(cell) or 0 for row in grid.cells[1:] for cell in row[1:])
    evenly_spaced = rising and len(steps) == 1 and count > 3
    far_above = min(values) > max(99, largest_time) * (1 if rising and count > 2 else 10)
    beside_machines = all(map(headings.is_a_machine, grid.cells[0][1:3]))
    return evenly_spaced or far_above or beside_machines


def _looks_numbered(grid: Grid, notes: list[Note]) -> bool:
    """Whether a first column of numbers holds labels, though no known heading says so."""
    heading, headed = grid.cells[0][0], grid.row_numbers[0] > 0
    cells = list(filter(is_number, grid.column(0)))
    values = [value for value in map(whole, cells) if value is not None]
    if headed and heading == "":
        return True
    if (
        not values
        or len(values) < len(cells)
        or headings.is_a_machine(heading)
        or headings.is_a_job(heading)
        or headings.role(str(heading)) in ("quantity", "due", "release", "weight", "group")
    ):
        return False
    padded = any(isinstance(cell, str) and cell[0] == "0" and len(cell) > 1 for cell in cells)
    if padded or (
        _are_job_numbers(grid, values) if headed else len(cells) > 2 and counts_up(cells)
    ):
        notes.append(
            guessed(
                "The first column was read as labels, not times; ",
                Switch("machines"),
                " changes it.",
            )
        )
        return True
    if headed and len(values) > 2 and all(a < b for a, b in pairwise(values)):
        notes.append(
            guessed(
                f"The first column, {label(heading)}, was read as times; see ",
                Switch("machines"),
                ".",
            )
        )
    return False


def _label_column(grid: Grid, choices: Choices, notes: list[Note]) -> int | None:
    header = grid.cells[0]
    if isinstance(choices.machines, int):
        first_is_machine = choices.machines == len(header)
    else:
        named = [str(name).casefold() for name in choices.machines or ()]
        first_is_machine = (label(header[0]).casefold() or "1") in named
    if len(header) == 1 or first_is_machine:
        return None
    for column, heading in enumerate(header):
        # Further in, a lone "J" or "M", or a "Machine" of numbers, is more likely a machine's name.
        named_so = len(str(heading)) > 1 and (
            headings.names_jobs(heading) or _is_text(grid, column)
        )
        if headings.corner_says(heading) and (column == 0 or named_so):
            return column
    textual = _is_text(grid, 0) and not headings.is_a_machine(header[0])
    if headings.names_rows(header[0]) or textual or _looks_numbered(grid, notes):
        return 0
    return None


def _labels_of(grid: Grid, column: int) -> list[Cell]:
    """Return a column's cells, but for those in rows of totals or of learning."""
    return [
        row[column]
        for row in grid.cells[1:]
        if row[column] != "" and not (headings.learning_kind(row[0]) or headings.is_total(row[0]))
    ]


def _is_text(grid: Grid, column: int) -> bool:
    cells = _labels_of(grid, column)[:200]
    return 2 * sum(not (is_value(cell) or is_skip(cell)) for cell in cells) > len(cells)


def _best_labels(grid: Grid, choices: Choices, notes: list[Note]) -> int | None:
    """Take the user's column. Where the usual one repeats itself, take one that does not."""
    if "label" in choices.columns:
        return grid.must_find(choices.columns["label"], Switch("columns", role="label"))
    first = _label_column(grid, choices, notes)
    if first is None or headings.corner_says(grid.cells[0][first]) == "machines":
        return first
    cells, ignored = _labels_of(grid, first), [c for n in choices.ignore for c in grid.find(n)]
    unfit = headings.role(grid.name(first)) in ("due", "release", "group") or any(
        map(is_date, cells[:1])
    )
    if len(set(cells)) == len(cells) and first not in ignored and not unfit:
        return first
    for column in range(min(len(grid.cells[0]), 20)):
        others, role = _labels_of(grid, column), headings.role(grid.name(column))
        fits = role == "label" or (role is None and _is_text(grid, column))
        unique = len(set(others)) == len(others) >= len(cells) and not any(map(is_date, others[:1]))
        if column not in (first, *ignored) and fits and unique:
            return column
    return None if first in ignored else first


def _labels_first(grid: Grid, choices: Choices, notes: list[Note]) -> Grid:
    """Move the column of labels to the front, or add an empty one."""
    first, columns = _best_labels(grid, choices, notes), grid.transposed()
    if first is None:
        return columns.with_header().transposed()
    others = [column for column in range(len(columns.cells)) if column != first]
    return columns.rows([first, *others]).transposed()


def _rows_are(grid: Grid) -> str | None:
    """Return "jobs" or "machines" if the labels say which the rows are."""

    def mostly(test: Callable[[Cell], bool], cells: list[Cell]) -> bool:
        return 2 * sum(map(test, cells)) > len(cells)

    rows, columns = grid.column(0), grid.cells[0][1:]
    # A corner may head its row and not its column, as in "Job, 1, 2, 3".
    fields = [row for row in rows[-5:] if headings.role(str(row)) in ("due", "release", "weight")]
    rest = rows[: len(rows) - len(fields)]
    jobs_across = mostly(headings.is_a_job, columns) or all(len(label(c)) < 3 for c in columns)
    machines_down = mostly(headings.is_a_machine, rest) or fields
    if jobs_across and machines_down and not mostly(headings.is_a_machine, columns):
        return "machines"
    if mostly(headings.is_a_job, rows) and mostly(headings.is_a_machine, columns):
        return "jobs"
    if said := headings.corner_says(grid.cells[0][0]):
        return said
    if above := headings.corner_says(grid.context(len(columns))):
        return "jobs" if above == "machines" else "machines"
    if mostly(headings.is_a_machine, columns) or mostly(headings.is_a_job, rows):
        return "jobs"
    if mostly(headings.is_a_job, columns) or mostly(headings.is_a_machine, rows):
        return "machines"
    return None


def _could_head_jobs(grid: Grid) -> bool:
    """Whether the header runs 1, 2, 3 or A, B, C, as textbooks print the jobs; or names orders."""
    top = [label(cell) for cell in grid.cells[0][1:] if not headings.role(str(cell))]
    down = list(map(label, grid.column(0)))
    if len(top) < 2 or not grid.row_numbers[0] or all(map(headings.is_a_job, down)):
        return False
    letters = all(len(name) == 1 and name.isalpha() for name in top)
    in_a_row = letters and all(ord(after) == ord(before) + 1 for before, after in pairwise(top))
    numbered = all(map(str.isdecimal, top)) or top[:2] == ["I", "II"]
    activities = 2 * sum(name.endswith("ing") for name in down) > len(down)
    sideways = activities and not any(name.endswith("ing") for name in top)
    return in_a_row or numbered or sideways or all(map(headings.is_a_job, top))


def oriented(grid: Grid, choices: Choices, notes: list[Note]) -> Grid:
    """Return the table with a header, a column of labels, and a row a job."""
    grid = _labels_first(grid, choices, notes)
    said = _rows_are(grid)
    unnamed = not grid.row_numbers[0] or all(map(is_number, grid.cells[0][1:]))
    if said is None and unnamed and not (choices.transpose or choices.machines):
        notes.append(
            guessed(
                "Nothing says what the rows are: they were read as jobs; ",
                Switch("transpose"),
                " changes it.",
            )
        )
    elif (
        said != "machines"
        and _could_head_jobs(grid)
        and not (choices.transpose or choices.machines)
    ):
        across = listed(list(map(label, grid.cells[0][1:])), 4)
        read = f"{across} were read as machines. If they are the jobs, give "
        notes.append(
            guessed(read, Switch("transpose"), "; if not, ", Switch("machines"), " confirms it.")
        )
    if not grid.row_numbers[0]:
        sizes = [whole(cell) or 0 for cell in grid.cells[1][1:]]
        if len(sizes) == min(sizes) == 2 and max(sizes) > len(grid.cells) - 2:
            notes.append(
                guessed(
                    "The first row was read as times; if it gives the sizes, the file is truncated."
                )
            )
        if len(grid.cells[0]) > 3 and counts_up(grid.cells[1][1:]):
            notes.append(
                guessed(
                    "The first row counts up, but was read as times; head it 'job' if it is a "
                    "header."
                )
            )
    return grid.transposed() if (said == "machines") != choices.transpose else grid
