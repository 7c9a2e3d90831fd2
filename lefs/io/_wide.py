"""Wide tables: a row a job and a column a machine, or the other way round."""

import math

import numpy as np

from lefs.io import _words
from lefs.io._choices import Choices, ReadError, Reading, listed
from lefs.io._grid import Grid, label
from lefs.io._numbers import Numbers, is_number, is_percentage
from lefs.io._orientation import oriented
from lefs.model import Instance
from lefs.model.instance import check_size
from lefs.model.position_laws import Power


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
