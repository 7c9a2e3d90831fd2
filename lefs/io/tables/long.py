"""Long tables: a row an operation, with its job, machine and time."""

from dataclasses import replace

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, as_first_spelt, is_broken, label
from lefs.io.choices import Choices
from lefs.io.found import Reading
from lefs.io.notes import Note, ReadError, Switch, column_switch, decided, listed
from lefs.io.progress.columns import progress_columns
from lefs.io.progress.in_orders import reports_in
from lefs.io.progress.status import closed_rows
from lefs.io.tables.accounting import area, close_account
from lefs.io.tables.deadlines import Work
from lefs.io.tables.fields import by_job, job_fields, pieces_made, text_columns
from lefs.io.tables.machine_counts import counts_by_machine
from lefs.io.tables.machines import counts_in_names
from lefs.io.tables.measures import table_numbers
from lefs.io.tables.roles import (
    Roles,
)
from lefs.io.tables.route import Operations, route_of
from lefs.io.tables.times import read_times
from lefs.io.tables.unused import check_spare_columns, note_unused
from lefs.model import Instance
from lefs.model.limits import check_size


def _names(grid: Grid, job: int, machine: int, notes: list[Note]) -> list[list[str]]:
    """Return both columns of labels. Spellings that differ only in case are one, if pairs lack."""
    jobs, machines = (list(map(label, grid.column(c))) for c in (job, machine))
    carried = [k for k in range(1, len(jobs)) if not jobs[k] and not headings.is_total(machines[k])]
    if carried := [k for k in carried if machines[k]]:
        notes.append(decided(f"An empty cell under {grid.name(job)} was read as the job above it."))
    for row in carried:
        jobs[row] = jobs[row - 1]
    if len(set(jobs)) * len(set(machines)) <= len(jobs):
        return [jobs, machines]
    return [as_first_spelt(jobs), as_first_spelt(machines)]


def _is_total(grid: Grid, row: int, names: list[list[str]], time: int, numbers: Numbers) -> bool:
    """Whether a row says "total", and lacks a label or adds up the rows of the other label."""
    pair = names[0][row - 1], names[1][row - 1]
    if "" in pair:
        return any(headings.has(cell, "total") for cell in grid.cells[row]) or pair == ("", "")
    for own in (k for k in (0, 1) if headings.is_total(pair[k])):
        rows = [r for r, name in enumerate(names[1 - own], 1) if name == pair[1 - own] and r != row]
        total = sum(numbers(grid.cells[r][time]) for r in rows)
        if len(rows) > 1 and total > 0 and np.isclose(total, numbers(grid.cells[row][time])):
            return True
    return False


def _operations(
    grid: Grid, column: dict[str, int], numbers: Numbers, choices: Choices, notes: list[Note]
) -> tuple[Operations, dict[int, str]]:
    """Return the row of each operation, and the names of the rows that are none."""
    keys = column["label"], column["machine"]
    names, row_of, left = _names(grid, *keys, notes), Operations(), {}
    known = {name.casefold(): name for name in {*names[0], *names[1]}}
    ignored = {known.get(name.casefold()) for name in choices.ignore}
    suspect = {name for name in known.values() if not name or headings.is_total(name)}
    suspect -= {known.get(name.casefold(), "-") for name in choices.keep}
    for row, pair in enumerate(zip(*names, strict=True), 1):
        total = not suspect.isdisjoint(pair) and _is_total(
            grid, row, names, column["time"], numbers
        )
        if total or not ignored.isdisjoint(pair):
            left[grid.row_numbers[row]] = f"row {grid.row_numbers[row]}"
        elif "" in pair:
            raise grid.fault(row, keys[pair.index("")], "the label is missing")
        elif broken := [c for c in keys if is_broken(grid.cells[row][c])]:
            raise grid.misfit(row, broken[0], "label")
        elif row_of.setdefault(pair, row) != row:
            earlier = grid.row_numbers[row_of[pair]]
            twice = f"job {pair[0]} on machine {pair[1]} is repeated from row {earlier}. "
            advice = "In a flow shop no job comes to a machine twice"
            raise grid.fault(row, keys[0], twice, advice)
    if not row_of:
        raise ReadError("the table holds no processing times")
    return row_of, left


def _with_quantities(grid: Grid, column: int | None, rows_of: list[list[int]]) -> Grid:
    """A job's quantity may stand in only one of its rows."""
    if column is None or "" not in grid.column(column):
        return grid
    cells = [list(row) for row in grid.cells]
    for rows, quantity in zip(rows_of, by_job(grid, column, rows_of).column(column), strict=True):
        for row in rows:
            cells[row][column] = quantity
    return replace(grid, cells=cells)


def read_long(grid: Grid, roles: Roles, choices: Choices, notes: list[Note]) -> Reading:
    column = {role: c for c, role in roles.items()}
    numeric = [c for c in roles if roles[c] in ("time", "setup", "learning")]
    numbers = table_numbers(grid, numeric, choices, notes)
    row_of, left = _operations(grid, column, numbers, choices, notes)
    job_of = {row: job for (job, _), row in row_of.items()}
    progress = progress_columns(grid, roles, (), choices)
    finished = closed_rows(grid, roles, progress, job_of, (), choices, notes)
    row_of = {pair: row for pair, row in row_of.items() if row not in finished}
    jobs = list(dict.fromkeys(job for job, _ in row_of))
    check_size(len(jobs), len({machine for _, machine in row_of}))
    machines = route_of(grid, row_of, column.get("step"), choices, notes)

    rows = np.array([[row_of.get((job, machine), 0) for machine in machines] for job in jobs])
    visited = rows > 0
    if not visited.any(axis=1).all():
        job = jobs[visited.any(axis=1).argmin()]
        raise ReadError(f"job {job} visits none of {listed(machines)}; see ", Switch("ignore"))
    ends = np.cumsum(visited.sum(axis=1))
    rows_of = [each.tolist() for each in np.split(np.arange(1, ends[-1] + 1), ends[:-1])]
    whole, grid = grid, grid.rows([0, *rows[visited].tolist()])
    operations = [(jobs[job], machines[machine]) for job, machine in np.argwhere(visited)]
    counts = counts_by_machine(grid, roles, [machine for _, machine in operations], choices, notes)
    check_spare_columns(grid, roles, jobs, choices)
    note_unused(whole, roles, left, column_switch("time"), notes)
    grid = _with_quantities(grid, column.get("quantity"), rows_of)
    columns, unit = read_times(grid, roles, numbers, choices, notes)
    if setups := [grid.name(c) for c in roles if roles[c] == "setup"]:
        notes.append(
            decided(
                f"Added to each operation's time: {listed(setups)}. It does not learn. ",
                Switch("ignore"),
                " leaves it out.",
            )
        )
    times, fixed, indices = np.zeros((3, *rows.shape))
    times[visited] = sum(columns.values())
    fixed[visited] = sum(columns[c] for c in columns if roles[c] == "setup")
    if (c := column.get("learning")) is not None:
        kind = headings.learning_kind(grid.name(c))
        indices[visited] = [grid.index(r, c, numbers, kind) for r in range(1, len(grid.cells))]
    fields, used = job_fields(grid, roles, rows_of, Work(jobs, times, unit), choices, notes)
    learning = indices if indices.any() else None
    shop = Instance(
        times,
        learning,
        **fields,
        fixed=np.minimum(fixed, times),
        jobs=jobs,
        machines=machines,
        unit=unit,
    )
    in_shop = area(grid, range(len(grid.cells)), [c for c in roles if roles[c] != "unused"])
    counts |= close_account(whole, roles, [in_shop], shop.machines, choices, notes)
    counts |= counts_in_names(shop, choices, notes)
    reports = reports_in(grid, progress, dict(enumerate(operations, 1)), shop, choices, notes)
    used["time"] = grid.name(column["time"])
    layout = "a long table with a row for each operation"
    texts = text_columns(grid, roles, rows_of)
    made = pieces_made(grid, roles, rows_of, choices)
    found = Reading(shop, layout, notes, used, texts=texts, made=made, reports=reports)
    return found.counting(counts)
