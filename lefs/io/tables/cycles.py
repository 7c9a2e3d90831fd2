"""Know a long table by its shape: one column repeats each job, while others cycle through."""

from collections import defaultdict
from typing import NamedTuple

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, carried_on, is_number, whole
from lefs.io.tables.roles import holds_times

_SEARCHED = 20  # columns
_FULL = 0.7  # the least share of all pairs of job and machine that must be there
_NEARLY_ALL = 0.9  # of the rows; a few may be totals


class Keys(NamedTuple):
    """The columns that tell a long table's rows apart."""

    job: int
    machine: int
    step: int | None = None


def _by_job(grid: Grid, job: int, column: int) -> list[list[Cell]]:
    routes = defaultdict(list)
    for name, cell in zip(carried_on(grid.column(job)), grid.column(column), strict=True):
        routes[name].append(cell)
    return list(routes.values())


def tell_rows_apart(grid: Grid, job: int, column: int) -> bool:
    """Whether the job's label repeats, and the column does not repeat within a job."""
    routes, rows = _by_job(grid, job, column), len(grid.cells) - 1
    pairs = sum(len(set(route)) for route in routes)
    return 1 < len(routes) <= _FULL * rows and pairs >= _NEARLY_ALL * rows


def _keeps_order(route: list[Cell], longest: list[Cell]) -> bool:
    remaining = iter(longest)
    return all(cell in remaining for cell in route)


def _cycles(grid: Grid, job: int, column: int) -> bool:
    """Whether each job runs through nearly the same cells. Times hardly ever do."""
    routes, rows = _by_job(grid, job, column), len(grid.cells) - 1
    pairs = len(routes) * len(set(grid.column(column)))
    if not (tell_rows_apart(grid, job, column) and rows >= _FULL * pairs):
        return False
    longest = max(routes, key=len)
    in_one_order = all(_keeps_order(route, longest) for route in routes)
    return in_one_order or (rows == pairs and rows >= 9) or not holds_times(grid.column(column))


def _rises(grid: Grid, job: int, column: int) -> bool:
    routes = [[whole(cell) or 0 for cell in route] for route in _by_job(grid, job, column)]
    return all(route == sorted(set(route)) for route in routes)


def _could_name_machines(grid: Grid, said: dict[int, str | None], column: int) -> bool:
    name = grid.name(column)
    heads_times = headings.is_a_machine(name) or headings.marks(name).unit
    unknown = said[column] is None or (
        said[column] == "unused" and headings.has(name, "identifier")
    )
    return said[column] in ("machine", "step") or (unknown and not heads_times)


def _keys_beside(grid: Grid, said: dict[int, str | None], job: int) -> Keys | None:
    columns = [c for c in list(said)[:_SEARCHED] if c != job]
    timed = "time" in said.values()
    known = [c for c in columns if said[c] == "machine" and len(grid.name(c)) > 1]
    steps = [c for c in columns if said[c] == "step"]
    if timed and known and any(tell_rows_apart(grid, job, c) for c in known + steps):
        return Keys(job, known[0])
    if not timed:  # the last numbers are left to be the times
        numeric = [c for c in columns if said[c] is None and holds_times(grid.column(c))]
        columns = [c for c in columns if c not in numeric[-1:]] if len(grid.cells) > 6 else []
    cycling = [c for c in columns if _could_name_machines(grid, said, c) and _cycles(grid, job, c)]
    if not cycling:
        return None
    first = cycling[0]
    is_step = said[first] == "step" or (
        is_number(grid.cells[1][first]) and _rises(grid, job, first)
    )
    others = [c for c in cycling[1:] if said[c] != "step"]
    if known and known[0] in cycling:
        return Keys(job, known[0])
    return Keys(job, others[0], step=first) if is_step and others else Keys(job, first)


def numbers_the_machines(grid: Grid, machine: int, column: int) -> bool:
    """Whether a column gives each machine a number of its own, as the steps of a route do."""
    pairs = set(zip(grid.column(machine), grid.column(column), strict=True))
    one_each = len(pairs) == len(set(grid.column(machine))) == len(set(grid.column(column)))
    numbers = [whole(number) for _, number in pairs]
    return one_each and 1 < len(pairs) <= (len(grid.cells) - 1) / 2 and None not in numbers


def keys_by_shape(grid: Grid, said: dict[int, str | None], jobs: list[int]) -> Keys | None:
    """Return the keys of a long table, trying the columns `jobs` first; or None if it is wide."""
    if len(grid.cells) < 5:
        return None
    unknown = [c for c in list(said)[:_SEARCHED] if said[c] in (None, "label", "unused")]
    unknown = [c for c in unknown if not headings.has(grid.name(c), "never")]
    if "machine" not in said.values() and unknown:
        first = grid.column(unknown[0])
        if not holds_times(first) and len(set(first)) == len(first):
            return None  # each row has a name of its own
    candidates = [
        c for c in dict.fromkeys(jobs + unknown) if not headings.is_a_machine(grid.name(c))
    ]
    return next(filter(None, (_keys_beside(grid, said, job) for job in candidates)), None)
