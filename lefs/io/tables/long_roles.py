"""Whether a table is long, with a row for each operation, and the roles in it if so."""

import itertools
from dataclasses import replace

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import counts_up, is_number, whole
from lefs.io.choices import Choices
from lefs.io.notes import Note, Question, ReadError, Switch, column_switch, guessed, listed
from lefs.io.tables.cycles import keys_by_shape, numbers_the_machines, tell_rows_apart
from lefs.io.tables.roles import (
    Roles,
    heading_role,
    holds_times,
    named_roles,
    one_of_each,
)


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


def _is_key(grid: Grid, job: int, others: list[int], named: Roles) -> bool:
    """Whether a column of labels can stand: one of products cannot, if two orders share one."""
    each_once = len(set(grid.column(job))) in (1, len(grid.cells) - 1)
    return job in named or each_once or any(tell_rows_apart(grid, job, c) for c in others)


def _by_shape(
    grid: Grid, said: dict[int, str | None], named: Roles, jobs: list[int], notes: list[Note]
) -> tuple[int, int] | None:
    """Return the columns of job and machine that the table's shape shows. A step joins `said`."""
    keys = keys_by_shape(grid, {c: said[c] for c in said if named.get(c) != "unused"}, jobs)
    if keys is None:
        return None
    if keys.step is not None:
        said[keys.step] = "step"
    job, machine = grid.name(keys.job), grid.name(keys.machine)
    read = f"Read as a long table, with a row for each operation: {job} is the job, and {machine} "
    switches = column_switch("label"), " and ", column_switch("machine")
    notes.append(guessed(read, "the machine; ", *switches, " change it."))
    return keys.job, keys.machine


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
    by_heading = [c for c in having("machine") if len(grid.name(c)) > 1]
    if by_heading and (job is None or not _is_key(grid, job, by_heading + steps, named)):
        shaped = _by_shape(grid, said, named, jobs, notes)
        if shaped:
            return shaped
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
    if len(header) < 3:
        return None
    for a, b in itertools.combinations(free, 2):
        if few_numbers and _are_pairs(grid, a, b):
            swapped = machine == a or job == b or all(map(headings.is_a_machine, grid.column(a)))
            job, machine = (b, a) if swapped else (a, b)
            notes.append(
                guessed(
                    f"Column {grid.column_numbers[job]} was read as the job and column "
                    f"{grid.column_numbers[machine]} as the machine; ",
                    Switch("transpose"),
                    " changes it.",
                )
            )
            return job, machine
    return _by_shape(grid, said, named, jobs, notes)


def _time_column(grid: Grid, said: dict[int, str | None]) -> int | None:
    """Prefer a heading such as "Run time" to "Time", and that to an unknown one. Refuse a tie."""
    free = [c for c in said if said[c] in (None, "time") and holds_times(grid.column(c))]
    timed = [c for c in free if said[c] == "time"]
    worded = [c for c in free if headings.has(grid.name(c), "time min h")]
    runs = [c for c in timed if headings.has(grid.name(c), "run each")]
    found = runs or timed or worded or free
    if len(found) > 1:
        names = [grid.name(c) for c in found]
        answers = {f"Under {name}": column_switch("time", name) for name in names[:8]}
        raise Question(f"the times could be under {listed(names)}.", answers=answers)
    return next(iter(found), None)


def _check_has_jobs(grid: Grid, said: dict[int, str | None]) -> None:
    """Refuse a table that lists operations by machine and time, but whose jobs were not found."""
    machines = [c for c in said if said[c] == "machine" and len(grid.name(c)) > 1]
    labelled = any(said[c] == "label" for c in said)
    if machines and "time" in said.values() and not labelled:
        cells = grid.column(machines[0])
        if 1 < len(set(cells)) < len(cells):
            what = "this has a row for each operation, but no column is known to name the job; "
            raise ReadError(what, "say which with ", column_switch("label"))


def _names_of_steps(grid: Grid, said: dict[int, str | None], steps: int) -> int | None:
    """Return a column such as "Operation type", which names the work of steps that are numbers."""
    if said[steps] == "machine" or not all(map(is_number, grid.column(steps))):
        return None
    for column in said:
        is_worded = headings.has(grid.name(column), "step machine") and said[column] != "label"
        is_text = not any(cell == "" or is_number(cell) for cell in grid.column(column))
        if is_worded and is_text and 1 < len(set(grid.column(column))) < len(grid.cells) - 1:
            return column
    return None


def _is_another_order(grid: Grid, column: int) -> bool:
    numbers = [whole(cell) or 0 for cell in dict.fromkeys(grid.column(column))]
    return numbers != sorted(numbers)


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
        _check_has_jobs(grid, said)
        return None
    named_roles(grid, choices)  # refuses a heading that is not there
    job, machine = reversed(keys) if choices.transpose else keys
    if machine not in named and (worded := _names_of_steps(grid, said, machine)) is not None:
        said[machine], machine = "step", worded
    rest = {c: role for c, role in said.items() if c not in (job, machine)}
    last = grid.column(columns[-1])
    if grid.cells[0][3:] == [""] and all(str(c)[:1] in "-0" or "%" in str(c) for c in last):
        rest[columns[-1]] = "learning"
    chosen = [c for c in named if named[c] == "time"]
    unknown = [c for c in rest if rest[c] is None and holds_times(grid.column(c))]
    steps = [c for c in unknown if numbers_the_machines(grid, machine, c)]
    could_be_times = {c: rest[c] for c in rest if c not in steps or steps == unknown}
    time = chosen[0] if chosen else _time_column(grid, could_be_times)
    if time is None:
        return None
    steps = [c for c in steps if c != time and _is_another_order(grid, c)]
    if steps and "step" not in rest.values() and not choices.machines:
        name = grid.name(steps[0])
        answers = {
            f"The route follows {name}": column_switch("step", name),
            "It follows the rows": grid.switch("ignore", steps[0]),
        }
        raise Question(
            f"{name} numbers the machines in another order than the rows.", answers=answers
        )
    others = (None, "label", "machine", "time")
    roles = {c: "unused" if role in others else str(role) for c, role in rest.items()}
    for role in ("step", "learning", "unit"):
        found = sorted((c for c in roles if roles[c] == role), key=lambda c: c not in named)
        roles |= dict.fromkeys(found[1:], "unused")
    roles |= {c: "unused" for c in roles if roles[c] == "setup" and not holds_times(grid.column(c))}
    one_of_each(grid, roles, named, choices)
    return dict(sorted((roles | {job: "label", machine: "machine", time: "time"}).items()))
