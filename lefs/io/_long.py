"""Long tables: a row an operation, with its job, machine and time."""

import re
import unicodedata
from collections.abc import Callable
from itertools import groupby

from lefs.io import _words
from lefs.io._choices import Choices, ReadError, Reading, listed
from lefs.io._grid import Grid, label
from lefs.io._numbers import Numbers, counts_up, is_number
from lefs.io._source import Cell
from lefs.io._wide import chosen
from lefs.model import Instance
from lefs.model.instance import check_size


def _headed(
    grid: Grid, test: Callable[[Cell], object], taken: tuple[int | None, ...] = ()
) -> int | None:
    return next((c for c, cell in enumerate(grid.cells[0]) if c not in taken and test(cell)), None)


def _are_pairs(grid: Grid) -> bool:
    """Whether the first two columns list the pairs of two sets of labels."""
    first, second = (list(dict.fromkeys(grid.column(c))) for c in (0, 1))
    pairs, rows = len({(row[0], row[1]) for row in grid.cells[1:]}), len(grid.cells) - 1
    if min(len(first), len(second)) < 2 or _words.is_a_machine(grid.cells[0][1]):
        return False
    if any(map(is_number, second)):
        counted = counts_up(second) and (counts_up(first) or not any(map(is_number, first)))
        return counted and pairs == rows and pairs >= len(first) * len(second) - (rows > 5)
    return max(len(first), len(second)) <= 0.7 * rows and pairs >= 0.7 * len(first) * len(second)


def long_columns(grid: Grid, notes: list[str]) -> tuple[int, int, int] | None:
    """Return the columns of job, machine and time, or None if the table is not long."""
    header = grid.cells[0]
    job = _headed(grid, _words.names_jobs)
    machine = _headed(grid, _words.names_machines)
    machine = _headed(grid, _words.names_steps, (job,)) if machine is None else machine
    time = _headed(grid, _words.names_times)
    if job is not None and time is None and len(set(grid.column(job))) == len(grid.cells) - 1 > 1:
        return None  # a row a job, whatever else is beside it
    if job is None or machine is None or (time is None and len(str(header[machine])) == 1):
        if not (3 <= len(header) <= 5 and _are_pairs(grid)):
            return None
        swapped = machine == 0 or job == 1 or all(map(_words.is_a_machine, grid.column(0)))
        job, machine = (1, 0) if swapped else (0, 1)
        notes.append(
            f"Column {grid.column_numbers[job]} was read as the job and column "
            f"{grid.column_numbers[machine]} as the machine; --transpose changes it."
        )
    if time is None or time in (job, machine):
        others = (_words.is_not_work, _words.learning_kind, _words.names_steps, _words.names_rows)
        free = [c for c in range(len(header)) if c not in (job, machine)]
        free = [c for c in free if not any(test(header[c]) for test in others)]
        time = next((c for c in free if any(map(is_number, grid.column(c)))), None)
    return None if time is None else (job, machine, time)


def _natural(name: str) -> list[tuple[int, str]]:
    return [(len(part) * part.isdigit(), part) for part in re.split(r"(\d+)", name)]


def _route(
    grid: Grid, row_of: dict[tuple[str, str], int], step: int | None, notes: list[str]
) -> list[str]:
    """Return the machines in the order of the steps or else of the rows, alike for every job."""
    pairs = list(row_of)
    if step is not None:
        pairs.sort(key=lambda pair: _natural(label(grid.cells[row_of[pair]][step])))
    routes: dict[str, list[str]] = {}
    for job, machine in pairs:
        routes.setdefault(job, []).append(machine)
    first, route = next(iter(routes.items()))
    odd = next((job for job in routes if routes[job] != route), None)
    if odd and (step is not None or len(list(groupby(job for job, _ in pairs))) == len(routes)):
        raise ReadError(
            f"row {grid.row_numbers[row_of[odd, routes[odd][0]]]}: job {odd} "
            f"visits {listed(routes[odd])}, but job {first} "
            f"visits {listed(route)}. That is a job shop, and a flow shop has one route; "
            "if only the rows are out of order, give the route with --machines"
        )
    numbered = len({re.sub(r"\d+", "", name) for name in route}) == 1
    by_number = sorted(route, key=_natural) if numbered else route
    if odd or (step is None and route == sorted(route) != by_number):
        route = by_number if odd else route
        notes.append(f"The route was read as {listed(route)}; --machines changes it.")
    return route


def _names(grid: Grid, job: int, machine: int) -> list[list[str]]:
    """Return both columns of labels. Spellings that differ only in case are one, if pairs lack."""
    columns = [list(map(label, grid.column(c))) for c in (job, machine)]
    if len(set(columns[0])) * len(set(columns[1])) <= len(columns[0]):
        return columns
    spellings: list[dict[str, str]] = [{}, {}]
    return [
        [first.setdefault(unicodedata.normalize("NFKC", name).casefold(), name) for name in names]
        for first, names in zip(spellings, columns, strict=True)
    ]


def read_long(
    grid: Grid, columns: tuple[int, int, int], choices: Choices, notes: list[str], delimiter: str
) -> Reading:
    job, machine, time = columns
    job, machine = (machine, job) if choices.transpose else (job, machine)
    job_names, machine_names = _names(grid, job, machine)
    header, row_of, totals = grid.cells[0], dict[tuple[str, str], int](), []
    for row, pair in enumerate(zip(job_names, machine_names, strict=True), 1):
        if "" in pair and any(map(_words.is_total, pair)):
            totals.append(f"row {grid.row_numbers[row]}")
        elif "" in pair:
            raise grid.fault(row, (job, machine)[pair.index("")], "the label is missing")
        elif row_of.setdefault(pair, row) != row:
            earlier = grid.row_numbers[row_of[pair]]
            raise grid.fault(
                row, job, f"job {pair[0]} on machine {pair[1]} is repeated from row {earlier}"
            )
    jobs, machines = (list(dict.fromkeys(pair[k] for pair in row_of)) for k in (0, 1))
    check_size(len(jobs), len(machines))
    if choices.machines:
        machines = [machines[place] for place in chosen(machines, choices)]
    for name, skipped in ((j, m) for j in jobs for m in machines if (j, m) not in row_of):
        raise ReadError(
            f"job {name} has no row for machine {skipped}, among {listed(machines)}. Is the file "
            "cut off, or a name misspelt? A machine that a job skips takes the time 0"
        )
    step = _headed(grid, _words.names_steps, columns)
    machines = machines if choices.machines else _route(grid, row_of, step, notes)

    learning = _headed(grid, _words.learning_kind, columns)
    if (
        learning is None
        and header[3:] == [""]
        and all(str(c)[:1] in "-0" or "%" in str(c) for c in grid.column(3))
    ):
        learning = 3
    used = [time] if learning is None else [time, learning]
    numbers = Numbers((cell for c in used for cell in grid.column(c)), choices, notes, delimiter)
    unused = [c for c in range(len(header)) if c not in (*columns, learning, step)]
    if left := [f"column {label(header[c]) or grid.column_numbers[c]}" for c in unused] + totals:
        notes.append(f"Left out, as not work: {listed(left)}.")
    rows = [[row_of[j, m] for m in machines] for j in jobs]
    times, indices = [[grid.number(row, time, numbers) for row in each] for each in rows], None
    if learning is not None:
        kind = _words.learning_kind(header[learning])
        indices = [[grid.index(row, learning, numbers, kind) for row in each] for each in rows]
    shop = Instance(
        times, indices if indices and any(map(any, indices)) else None, jobs=jobs, machines=machines
    )
    return Reading(shop, "a long table with a row for each operation", notes)
