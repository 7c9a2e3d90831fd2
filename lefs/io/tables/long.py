"""Long tables: a row an operation, with its job, machine and time."""

import itertools
from dataclasses import replace

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, as_first_spelt, counts_up, is_broken, is_number, label
from lefs.io.choices import Choices, Reading
from lefs.io.notes import Note, ReadError, Switch, column_switch, decided, listed
from lefs.io.tables.fields import Work, by_job, job_fields, text_columns
from lefs.io.tables.roles import (
    Roles,
    heading_role,
    holds_times,
    named_roles,
    note_unused,
    one_of_each,
)
from lefs.io.tables.route import Operations, route_of
from lefs.io.tables.times import read_times, table_numbers
from lefs.model import Instance
from lefs.model.limits import check_size


def _are_pairs(grid: Grid, a: int, b: int) -> bool:
    """Whether two columns list the pairs of two sets of labels."""
    first, second = (list(dict.fromkeys(grid.column(c))) for c in (a, b))
    pairs, rows = len({(row[a], row[b]) for row in grid.cells[1:]}), len(grid.cells) - 1
    if min(len(first), len(second)) < 2 or headings.is_a_machine(grid.cells[0][b]):
        return False
    if any(map(is_number, second)):
        counted = counts_up(second) and (counts_up(first) or not any(map(is_number, first)))
        full = pairs == rows and pairs >= len(first) * len(second) - (rows > 5)
        return (a, b) == (0, 1) and len(grid.cells[0]) <= 5 and counted and full
    few = max(len(first), len(second)) <= 0.7 * rows
    return few and pairs >= 0.7 * max(len(first) * len(second), rows * 1.3)


def _keys(
    grid: Grid, said: dict[int, str | None], named: Roles, notes: list[Note]
) -> tuple[int, int] | None:
    """Return the columns of job and machine, or None if the table is not long."""

    def having(role: str) -> list[int]:
        chosen = [c for c in named if named[c] == role]
        return chosen or [c for c in said if said[c] == role and c not in named]

    def distinct(column: int) -> int:
        return len(set(grid.column(column)))

    rows, header = len(grid.cells) - 1, grid.cells[0]
    jobs = [c for c in having("label") if c in named or headings.names_jobs(header[c])]
    steps = sorted(having("step"), key=lambda c: holds_times(grid.column(c)))
    machine = next(iter(having("machine") + steps), None)
    # Of an order and its product, the job is the one that tells more rows apart.
    job = max(jobs, key=distinct, default=None)
    unknown = [c for c in said if said[c] is None and holds_times(grid.column(c))]
    timed = bool(having("time")) and len(unknown) < 2
    if job is not None and machine is not None:
        repeats = distinct(job) <= 0.7 * rows and max(distinct(job), distinct(machine)) < rows
        one_job = distinct(job) == 1 and len(str(header[machine])) > 1
        if timed or machine in named or one_job or (repeats and len(str(header[machine])) > 1):
            return job, machine
    if job is not None and distinct(job) == rows:
        return None  # a row a job, whatever else is beside it
    free = [c for c in list(said)[:5] if said[c] in (None, "label", "machine", "step", "time")]
    free = [c for c in free if said[c] != "time" or not holds_times(grid.column(c))]
    few_numbers = len(unknown) < 2 or len(header) <= 5
    if len(header) < 3 or not few_numbers:
        return None
    for a, b in itertools.combinations(free, 2):
        if _are_pairs(grid, a, b):
            swapped = machine == a or job == b or all(map(headings.is_a_machine, grid.column(a)))
            job, machine = (b, a) if swapped else (a, b)
            notes.append(
                decided(
                    f"Column {grid.column_numbers[job]} was read as the job and column "
                    f"{grid.column_numbers[machine]} as the machine; ",
                    Switch("transpose"),
                    " changes it.",
                )
            )
            return job, machine
    return None


def _time_column(grid: Grid, said: dict[int, str | None]) -> int | None:
    """Prefer a heading such as "Run time" to "Time", and that to an unknown one. Refuse a tie."""
    free = [c for c in said if said[c] in (None, "time") and holds_times(grid.column(c))]
    timed = [c for c in free if said[c] == "time"]
    worded = [c for c in free if headings.has(grid.name(c), "time min h")]
    runs = [c for c in timed if headings.has(grid.name(c), "run each")]
    found = runs or timed or worded or free
    if len(found) > 1:
        raise ReadError(
            f"the times could be under {listed([grid.name(c) for c in found])}; say which with ",
            column_switch("time"),
        )
    return next(iter(found), None)


def long_roles(grid: Grid, choices: Choices, notes: list[Note]) -> Roles | None:
    """Return the roles in a long table, or None if the table is not long."""
    machines = [] if isinstance(choices.machines, int) else list(map(str, choices.machines or ()))
    headed = machines and grid.row_numbers[0] and not any(map(str.isdecimal, machines))
    if headed and all(map(grid.find, machines)):
        return None
    columns = range(len(grid.cells[0]))
    present = {role: name for role, name in choices.columns.items() if grid.find(name)}
    named = named_roles(grid, replace(choices, columns=present))
    said = {c: named.get(c) or heading_role(grid, c) for c in columns}
    for c in (c for c in columns if said[c] is None and len(grid.name(c)) == 1):
        letter = grid.name(c)
        tests = {
            "label": headings.names_jobs,
            "machine": headings.names_machines,
            "time": headings.names_times,
        }
        said[c] = next((role for role, test in tests.items() if test(letter)), None)
    if (keys := _keys(grid, said, named, notes)) is None:
        return None
    named_roles(grid, choices)  # refuses a heading that is not there
    job, machine = reversed(keys) if choices.transpose else keys
    rest = {c: role for c, role in said.items() if c not in keys}
    last = grid.column(columns[-1])
    if grid.cells[0][3:] == [""] and all(str(c)[:1] in "-0" or "%" in str(c) for c in last):
        rest[columns[-1]] = "learning"
    chosen = [c for c in named if named[c] == "time"]
    time = chosen[0] if chosen else _time_column(grid, rest)
    if time is None:
        return None
    others = (None, "label", "machine", "time")
    roles = {c: "unused" if role in others else str(role) for c, role in rest.items()}
    for role in ("step", "learning", "unit"):
        found = sorted((c for c in roles if roles[c] == role), key=lambda c: c not in named)
        roles |= dict.fromkeys(found[1:], "unused")
    roles |= {c: "unused" for c in roles if roles[c] == "setup" and not holds_times(grid.column(c))}
    one_of_each(grid, roles, named, notes)
    return dict(sorted((roles | {job: "label", machine: "machine", time: "time"}).items()))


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
    grid.check_known(Switch("ignore"), choices.ignore, known)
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
            raise grid.fault(
                row, keys[0], f"job {pair[0]} on machine {pair[1]} is repeated from row {earlier}"
            )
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
    jobs = list(dict.fromkeys(job for job, _ in row_of))
    check_size(len(jobs), len({machine for _, machine in row_of}))
    machines = route_of(grid, row_of, column.get("step"), choices, notes)
    note_unused(grid, roles, left, column_switch("time"), notes)

    rows = np.array([[row_of.get((job, machine), 0) for machine in machines] for job in jobs])
    visited = rows > 0
    if not visited.any(axis=1).all():
        job = jobs[visited.any(axis=1).argmin()]
        raise ReadError(f"job {job} visits none of {listed(machines)}; see ", Switch("ignore"))
    ends = np.cumsum(visited.sum(axis=1))
    rows_of = [each.tolist() for each in np.split(np.arange(1, ends[-1] + 1), ends[:-1])]
    grid = grid.rows([0, *rows[visited].tolist()])
    grid = _with_quantities(grid, column.get("quantity"), rows_of)
    columns, unit = read_times(grid, roles, numbers, choices, notes)
    if setups := [grid.name(c) for c in roles if roles[c] == "setup"]:
        notes.append(
            decided(
                f"Added to each operation's time: {listed(setups)}. ",
                Switch("ignore"),
                " leaves it out.",
            )
        )
    times, indices = np.zeros((2, *rows.shape))
    times[visited] = sum(columns.values())
    if (c := column.get("learning")) is not None:
        kind = headings.learning_kind(grid.name(c))
        indices[visited] = [grid.index(r, c, numbers, kind) for r in range(1, len(grid.cells))]
    fields, used = job_fields(grid, roles, rows_of, Work(times, unit), choices, notes)
    learning = indices if indices.any() else None
    shop = Instance(times, learning, **fields, jobs=jobs, machines=machines, unit=unit)
    used["time"] = grid.name(column["time"])
    layout = "a long table with a row for each operation"
    return Reading(
        shop, layout, notes, used, texts=text_columns(grid, roles, rows_of), is_table=True
    )
