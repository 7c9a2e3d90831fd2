"""Wide tables: a row a job and a column a machine, or the other way round."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from lefs.io import _words
from lefs.io._choices import Choices, ReadError, Reading, listed
from lefs.io._grid import Grid, label
from lefs.io._numbers import Numbers, counts_up, is_number, is_percentage, whole
from lefs.io._source import Cell
from lefs.model.instance import Instance, check_size
from lefs.model.position_laws import Power


def _looks_numbered(grid: Grid, notes: list[str]) -> bool:
    """Whether a first column of numbers holds job numbers, though no known heading says so."""
    heading, body = grid.cells[0][0], [row for row in grid.cells[1:] if is_number(row[0])]
    values = [value for row in body if (value := whole(row[0])) is not None]
    if len(values) < len(body) or _words.is_a_machine(heading) or _words.is_a_job(heading):
        return False
    others = [whole(cell) or 0 for row in body for cell in row[1:]]
    headed = grid.row_numbers[0] > 0
    consecutive = all(
        b - a == 1 for a, b in pairwise(sorted(values) if len(values) > 3 else values)
    )
    distinct = len(set(values)) == len(values)
    rising = len(values) > 2 and all(a < b for a, b in pairwise(values))
    numbered = (
        any(
            str(row[0]).startswith("0") and len(str(row[0])) > 1 and isinstance(row[0], str)
            for row in body
        )
        or (headed and heading == "")
        or (consecutive and len(values) > 2 - headed and (headed or min(values) <= 1))
        or (headed and rising and len(values) > 3 and len(set(np.diff(values))) == 1)
        or (headed and distinct and all(map(_words.is_a_machine, grid.cells[0][1:3])))
        or (headed and distinct and min(values) > max(99, *others) * (1 if rising else 10))
    )
    if numbered and (heading != "" or not headed):
        notes.append("The first column was read as labels, not times; --machines changes it.")
    elif rising and headed:
        notes.append(
            f"The first column, {label(heading)}, was read as times; --machines changes it."
        )
    return numbered


def _labels_first(grid: Grid, choices: Choices, notes: list[str]) -> Grid:
    """Move the column of labels to the front, or add an empty one."""
    header, columns = grid.cells[0], grid.transposed()
    everything = list(range(len(header)))
    named = [
        c
        for c in everything
        if _words.corner_says(header[c]) and (c == 0 or len(str(header[c])) > 1)
    ]
    named = named or [c for c in everything[:1] if _words.names_rows(header[c])]
    cells = [
        cell for cell in grid.column(0) if not (_words.learning_kind(cell) or _words.is_total(cell))
    ]
    texts = sum(cell != "" and not is_number(cell) for cell in cells)
    if isinstance(choices.machines, int):
        is_machine = choices.machines == len(header)
    else:
        is_machine = (label(header[0]).casefold() or "1") in [
            str(m).casefold() for m in choices.machines or ()
        ]
    textual = 2 * texts > len(cells) and not _words.is_a_machine(header[0])
    if (
        len(header) == 1
        or is_machine
        or not (named or textual or (cells and _looks_numbered(grid, notes)))
    ):
        return columns.with_header().transposed()
    first = named[0] if named else 0
    return columns.rows([first, *(c for c in everything if c != first)]).transposed()


def _rows_are(grid: Grid) -> str | None:
    """Return "jobs" or "machines" if the labels say which the rows are."""

    def mostly(test: Callable[[Cell], bool], cells: list[Cell]) -> bool:
        return 2 * sum(map(test, cells)) > len(cells)

    rows, columns = grid.column(0), grid.cells[0][1:]
    if said := _words.corner_says(grid.cells[0][0]):
        return said
    if mostly(_words.is_a_machine, columns) or mostly(_words.is_a_job, rows):
        return "jobs"
    return (
        "machines"
        if mostly(_words.is_a_job, columns) or mostly(_words.is_a_machine, rows)
        else None
    )


def _is_sum(grid: Grid, last: int, parts: list[int], across: list[int], numbers: Numbers) -> bool:
    """Whether row `last` adds up the rows `parts`, under a label that could mean "total"."""
    name = label(grid.cells[last][0])
    if len(parts) < 2 or len(across) < 2 or grid.column_numbers[0] == 0:
        return False
    if name and (len(name) < 2 or any(map(str.isdigit, name))):
        return False
    sums = (sum(numbers(grid.cells[row][c]) for row in parts) for c in across)
    return all(
        total > 0 and math.isclose(total, numbers(grid.cells[last][c]), rel_tol=1e-6)
        for total, c in zip(sums, across, strict=True)
    )


def chosen(names: list[str], choices: Choices) -> list[int]:
    """Return the places among `names` that --machines asks for, by name or as the first few."""
    if isinstance(choices.machines, int):
        if not 1 <= choices.machines <= len(names):
            raise ReadError(f"--machines asks for {choices.machines}, but there are {len(names)}")
        return list(range(choices.machines))
    folded = [name.casefold() for name in names]
    for name in choices.machines or ():
        if str(name).casefold() not in folded:
            raise ReadError(f"--machines names {name!r}, which is not among {listed(names)}")
    return [folded.index(str(name).casefold()) for name in choices.machines or names]


def _work_columns(grid: Grid, rows: list[int], choices: Choices) -> list[int]:
    header = grid.cells[0]
    if choices.machines is not None and not isinstance(choices.machines, int):
        names = [label(header[c]) or str(grid.column_numbers[c]) for c in range(1, len(header))]
        return [place + 1 for place in chosen(names, choices)]

    def is_work(c: int) -> bool:
        heading, cells = header[c], [grid.cells[row][c] for row in rows]
        other = bool(_words.is_not_work(heading) or _words.learning_kind(heading))
        other = other or (
            len(str(heading)) > 1
            and (
                _words.names_rows(heading)
                or _words.names_jobs(heading)
                or _words.names_steps(heading)
            )
        )
        timed = any(is_number(cell) and not is_percentage(cell) for cell in cells)
        return not other and (timed or _words.is_a_machine(heading))

    columns = list(filter(is_work, range(1, len(header))))
    return (
        [columns[k] for k in chosen([""] * len(columns), choices)] if choices.machines else columns
    )


def _labels(grid: Grid, rows: list[int], kind: str) -> list[str] | None:
    if grid.column_numbers[0] == 0:
        return None
    first_in: dict[str, int] = {}
    for row in rows:
        name = label(grid.cells[row][0])
        if not name:
            raise grid.fault(row, 0, f"the {kind} has no label")
        if first_in.setdefault(name, row) != row:
            axis = "column" if grid.turned else "row"
            earlier = grid.row_numbers[first_in[name]]
            raise grid.fault(row, 0, f"{kind} {name} is repeated from {axis} {earlier}")
    return list(first_in)


def _learning(grid: Grid, rows: list[int], columns: list[int], numbers: Numbers) -> Power | None:
    """Read learning by job from a column, by machine from a row, and for all from a short row."""
    header, by_job, by_machine = grid.cells[0], None, None
    found = [
        c for c in range(1, len(header)) if c not in columns and _words.learning_kind(header[c])
    ]
    indices = [
        [grid.index(r, c, numbers, _words.learning_kind(header[c])) for c in found] for r in rows
    ]
    if len(found) == len(columns) > 1:
        return Power(indices)
    if len(found) > 1:
        raise grid.fault(
            0, found[1], "a second column of learning; keep one, or one for each machine"
        )
    if found:
        by_job = [each[0] for each in indices]
    for row, cells in enumerate(grid.cells):
        if row and (kind := _words.learning_kind(cells[0])):
            if by_machine is not None:
                raise grid.fault(row, 0, "a second row of learning")
            filled = [c for c in range(1, len(cells)) if cells[c] != ""]
            sources = [1] * len(columns) if filled == [1] else columns
            by_machine = [grid.index(row, c, numbers, kind) for c in sources]
    return None if by_job is None and by_machine is None else Power(job=by_job, machine=by_machine)


def oriented(grid: Grid, choices: Choices, notes: list[str]) -> Grid:
    """Return the table with a header, a column of labels, and a row a job."""
    grid = _labels_first(grid, choices, notes)
    said = _rows_are(grid)
    unnamed = not grid.row_numbers[0] or all(map(is_number, grid.cells[0][1:]))
    if said is None and unnamed and not choices.transpose:
        notes.append(
            "Nothing says what the rows are: they were read as jobs; --transpose changes it."
        )
    if not grid.row_numbers[0]:
        sizes = [whole(cell) or 0 for cell in grid.cells[1][1:]]
        if len(sizes) == min(sizes) == 2 and max(sizes) > len(grid.cells) - 2:
            notes.append(
                "The first row was read as times; if it gives the sizes, the file is truncated."
            )
        if len(grid.cells[0]) > 3 and counts_up(grid.cells[1][1:]):
            notes.append(
                "The first row counts up, but was read as times; head it 'job' if it is a header."
            )
    return grid.transposed() if (said == "machines") != choices.transpose else grid


def read_wide(grid: Grid, choices: Choices, notes: list[str], delimiter: str) -> Reading:
    grid = oriented(grid, choices, notes)
    header, names = grid.cells[0], [row[0] for row in grid.cells]
    rows = [
        r
        for r in range(1, len(names))
        if not (_words.is_total(names[r]) or _words.learning_kind(names[r]))
    ]
    if (
        grid.column_numbers[0] == 0
    ):  # with no labels, a totals row names itself in a column of times
        rows = [r for r in rows if not _words.is_total(grid.cells[r][1])]
    columns = _work_columns(grid, rows, choices)
    if not (rows and columns):
        raise ReadError("the table holds no processing times")
    check_size(len(rows), len(columns))
    learning = [c for c in range(1, len(header)) if _words.learning_kind(header[c])]
    numbers = Numbers(
        (row[c] for row in grid.cells[1:] for c in columns + learning), choices, notes, delimiter
    )
    if _is_sum(grid, rows[-1], rows[:-1], columns, numbers):
        rows.pop()
    if not choices.machines and _is_sum(
        grid.transposed(), columns[-1], columns[:-1], rows, numbers
    ):
        columns.pop()

    axes = ("row", "column")[:: -1 if grid.turned else 1]
    unused = [
        (axes[1], header[c], grid.column_numbers[c])
        for c in range(1, len(header))
        if c not in columns
    ]
    unused += [
        (axes[0], names[r], grid.row_numbers[r])
        for r in sorted(set(range(1, len(names))) - set(rows))
    ]
    if left := [
        f"{axis} {label(name) or at}" for axis, name, at in unused if not _words.learning_kind(name)
    ]:
        notes.append(f"Left out, as not work: {listed(left)}. --machines names the machines.")
    unlike = [label(header[c]) for c in columns if not _words.is_a_machine(header[c])]
    if 0 < len(unlike) < len(columns) - 1 and not choices.machines:
        notes.append(
            f"Read as a machine, for its numbers: {listed(unlike)}; --machines changes it."
        )

    times = np.array([[grid.number(row, c, numbers) for c in columns] for row in rows])
    jobs, machines = _labels(grid, rows, "job"), _labels(grid.transposed(), columns, "machine")
    shop = Instance(times, _learning(grid, rows, columns, numbers), jobs=jobs, machines=machines)
    return Reading(
        shop, f"a table with a {axes[0]} for each job and a {axes[1]} for each machine", notes
    )
