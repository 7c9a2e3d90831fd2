"""Benchmark files: a line of sizes, then a matrix; any number of times, with prose between."""

import re
from itertools import takewhile

from lefs.io.benchmarks.extra_blocks import (
    ExtraBlock,
    blocks_after,
    captioned_before,
    line_before,
    with_blocks,
)
from lefs.io.benchmarks.hybrid import notes_on_first_job, read_hybrid
from lefs.io.benchmarks.numeric_lines import Line, lines_taken, numeric_lines, values_of
from lefs.io.benchmarks.other_layouts import check_not_flexible
from lefs.io.cells.values import counts_up, whole
from lefs.io.choices import Choices
from lefs.io.found import Reading
from lefs.io.notes import Note, ReadError, Switch, guessed, warning
from lefs.model import Floats, Instance
from lefs.model.arrays import first_true
from lefs.model.limits import check_size

_MOST_FACTORIES = 20


def _check_routes(routes: Floats, lines: list[Line]) -> None:
    if place := first_true(routes != routes[0]):
        row, column = place
        raise ReadError(
            f"row {lines[row].number}: operation {column + 1} is on machine "
            f"{routes[row, column]:g}, but on {routes[0, column]:g} for the first job. "
            "That is a job shop, and a flow shop has one route"
        )


def _are_routes(routes: Floats) -> bool:
    return all(counts_up(sorted(route)) for route in routes.tolist())


def _jobs_first(matrix: Floats, head: Line, choices: Choices, notes: list[Note]) -> bool:
    """Decide whether a plain matrix has a row a job."""
    rows, columns = map(int, matrix.shape)
    said = re.findall(r"job|machine", head.prose.lower().rpartition("\n")[2])
    if isinstance(choices.machines, int) and rows != columns:
        return columns == choices.machines
    if rows != columns and (len(set(said)) == 2 or len(head.cells) == 5):
        return (rows == whole(head.cells[0])) == (said[:1] != ["machine"])
    if len(head.cells) == 5:  # Taillard's own header
        return False
    if not choices.transpose:
        rule = "the matrix is square, so rows were" if rows == columns else "the larger size was"
        notes.append(
            guessed(
                f"Nothing says which are the jobs: {rule} read as jobs; ",
                Switch("transpose"),
                " changes it.",
            )
        )
    return rows >= columns


def _instance(
    head: Line, sizes: tuple[int, int], body: list[Line], choices: Choices
) -> tuple[Reading, int] | None:
    """Read the matrix that fits the sizes, and return it with the number of lines it takes."""
    notes: list[Note] = []
    orders = (sizes[::-1], sizes) if len(head.cells) == 5 else (sizes, sizes[::-1])
    shapes = [(a, 2 * b, "pairs") for a, b in orders]
    shapes += [(a, b + 1, "numbered") for a, b in orders if a > b or len(body) == a]
    shapes += [(a, b, form) for form in ("plain", "wrapped") for a, b in orders]
    for rows, columns, form in shapes:
        if not (taken := lines_taken(body, rows, columns, form == "wrapped")):
            continue
        matrix = values_of(body[:taken]).reshape(rows, columns)
        if form == "pairs" and _are_routes(matrix[:, ::2]):
            _check_routes(matrix[:, ::2], body)
            times, layout = matrix[:, 1::2], "a row for each job, of machine and time pairs"
        elif form in ("plain", "wrapped") or (
            form == "numbered" and counts_up(matrix[:, 0].tolist())
        ):
            if form == "numbered":
                matrix = matrix[:, 1:]
            by_job = _jobs_first(matrix, head, choices, notes) != choices.transpose
            times = matrix if by_job else matrix.T
            layout = f"a row for each {'job' if by_job else 'machine'}"
            if "machine" in "".join(line.prose for line in body[taken : taken + 1]).lower()[:12]:
                routes = body[taken : 2 * taken]  # Taillard's job shops list the machines next
                if lines_taken(routes, rows, columns, False):
                    _check_routes(values_of(routes).reshape(rows, columns), routes)
                    times, layout, taken = matrix, "a row for each job", 2 * taken
        else:
            continue
        name = re.findall(r"(?im)^\W*instance:?\s+(\S+)\s*$", head.prose)
        shop = Instance(times, name=name[-1] if name else "")
        return Reading(shop, f"a benchmark with {layout}", notes), taken
    return None


def _job_records(
    sizes: tuple[int, int], body: list[Line]
) -> tuple[Reading, list[ExtraBlock], int] | None:
    """Read a layout in which each job has its number, a due date and its times on three lines."""
    jobs, machines = sizes
    if [len(line.cells) for line in body[: 3 * jobs]] != [1, 1, machines] * min(jobs, len(body)):
        return None
    records = values_of(body[: 3 * jobs]).reshape(jobs, -1)
    if not counts_up(records[:, 0].tolist()):
        return None
    found = Reading(Instance(records[:, 2:]), "a benchmark with three lines for each job")
    return found, [ExtraBlock("due", records[:, 1], body[1].number, is_guess=True)], 3 * jobs


def _dated_rows(
    sizes: tuple[int, int], body: list[Line]
) -> tuple[Reading, list[ExtraBlock], int] | None:
    """Read a row for each job that ends in one number more, too large for a time: its due date."""
    jobs, machines = sizes
    for paired in (False, True):  # each time may follow the number of its machine
        width = 2 * machines + 1 if paired else machines + 1
        if jobs <= 2 or not lines_taken(body, jobs, width, wrapped=False):
            continue
        rows = values_of(body[:jobs]).reshape(jobs, width)
        times, due = rows[:, 1:-1:2] if paired else rows[:, :-1], rows[:, -1]
        routes = rows[:, :-1:2]
        if (due >= times.sum(axis=1)).all() and (not paired or _are_routes(routes)):
            if paired:
                _check_routes(routes, body)
            found = Reading(Instance(times), "a benchmark with a row for each job")
            return found, [ExtraBlock("due", due, body[0].number, is_guess=True)], jobs
    return None


def _misfit(head: Line, sizes: tuple[int, int], body: list[Line]) -> ReadError:
    """Only a file with too few numbers is called truncated."""
    check_size(max(sizes), min(sizes))
    check_not_flexible([line.cells for line in body[: sizes[0]]])
    promise = f"row {head.number} announces {sizes[0]} × {sizes[1]} times"
    count = sizes[0] * sizes[1]
    widths = [len(line.cells) for line in body[: max(sizes)]]
    width = next((w for w in widths if w in (*sizes, 2 * sizes[1], 2 * sizes[0])), None)
    needed = count * (2 if width not in (*sizes, None) else 1)
    short = sum(len(line.cells) for line in body) < needed
    why = ". A row is damaged, or lefs does not know this layout"
    if short:
        why = "; is the file truncated?"
    for line in body[: sizes[1] if width == sizes[0] else sizes[0]]:
        if len(line.cells) != width:
            return ReadError(f"row {line.number} has {len(line.cells)} numbers, but {promise}{why}")
    return ReadError(f"{promise}, but {len(body)} rows follow{why}")


def _head(lines: list[Line]) -> tuple[list[str], int]:
    """Return the sizes and what comes with them, and count their lines: each may have one."""
    widths = [len(line.cells) for line in lines[:4]]
    lone = len(list(takewhile(lambda width: width == 1, widths)))  # lines of a single number
    one_machine = lone == 4 and whole(lines[1].cells[0]) == 1  # its times follow, one a line
    own = 2 if one_machine else min(max(lone, 1), 3)
    return [cell for line in lines[:own] for cell in line.cells], own


def _check_factories(cells: list[str], head: Line, body: list[Line], notes: list[Note]) -> None:
    third = whole(cells[2]) if len(cells) == 3 else None
    said = "factor" in f"{head.prose} {body[0].prose}".lower()
    rows_follow = len(body) > 1 and len(body[1].cells) > 2
    on_its_own_line = len(cells) == 2 and len(body[0].cells) == 1 and rows_follow
    if said or on_its_own_line:
        third = third or whole(body[0].cells[0])
        if third and 1 < third <= _MOST_FACTORIES:
            raise ReadError(
                f"after the sizes in row {head.number}, {third} counts factories. "
                "lefs plans one factory, and does not take this layout"
            )
    elif third and 1 < third <= _MOST_FACTORIES:
        notes.append(
            warning(
                f"the third size, {third}, is left out. If it counts factories, lefs does not "
                "take this layout: the plan is for one factory."
            )
        )


def _one_instance(lines: list[Line], choices: Choices) -> tuple[Reading, list[ExtraBlock], int]:
    """Read the instance that these lines begin with, and count the lines that it takes."""
    (cells, own), head, notes = _head(lines), lines[0], list[Note]()
    first, second = (whole(cell) or 0 for cell in [*cells, ""][:2])
    if len(cells) > 6 or not (first and second):
        raise ReadError(f"row {head.number} belongs to no instance, in any layout that lefs knows")
    sizes, body = (first, second), lines[own:]
    if not body:
        raise ReadError(
            f"row {head.number} gives sizes, but no times follow; is the file truncated?"
        )
    if records := _job_records(sizes, body) or _dated_rows(sizes, body):
        return records[0], records[1], own + records[2]
    _check_factories(cells, head, body, notes)
    blocks, taken = captioned_before(sizes, body)
    own, body = own + taken, body[taken:]
    if len(cells) == 2 and (hybrid := read_hybrid(sizes, body, choices)):
        return hybrid, blocks, own + 1 + sizes[0]
    found, before = _instance(head, sizes, body, choices), None
    rest = body[found[1] : found[1] + 2] if found else []
    # If just one more row follows the matrix, then either it or the first is no row of times.
    alike = [len(line.cells) == len(body[0].cells) and not line.prose for line in rest]
    next_sizes = len(rest) > 1 and len(rest[0].cells) == len(head.cells)
    spare = alike in ([True], [True, False]) and not next_sizes
    if (not found or spare) and (later := _instance(head, sizes, body[1:], choices)):
        before = line_before(body[0], later[0].shop, bool(found), choices, notes)
        found = found if before is None else later
    if not found:
        raise _misfit(head, sizes, body)
    if before is None and len(head.cells) == 1:
        notes += notes_on_first_job(body[0], found[0].shop)
    found[0].notes.extend(notes)
    return found[0], blocks + (before or []), own + (before is not None) + found[1]


def _begins_instance(lines: list[Line], choices: Choices) -> bool:
    try:
        return bool(_one_instance(lines, choices)) and not re.search(
            r"(?i)best|order|sequence", lines[0].prose[-30:]
        )
    except ReadError:
        return False


def _read_instances(lines: list[Line], choices: Choices) -> list[Reading]:
    readings = []
    while lines:
        found, blocks, taken = _one_instance(lines, choices)
        width, lines = len(lines[0].cells), lines[taken:]
        more, taken = blocks_after(
            found, lines, width, lambda rest: _begins_instance(rest, choices)
        )
        readings.append(with_blocks(found, blocks + more, choices))
        lines = lines[taken:]
    return readings


def read_benchmarks(text: str, choices: Choices, delimited: bool) -> list[Reading] | None:
    """Read every instance, or return None if the text is a table with no line of sizes."""
    start = numeric_lines(text[:20_000])
    if start and len(start[0].cells) == 3 and "." in start[0].cells[2]:  # machines an operation
        check_not_flexible([line.cells for line in start[1:]])
    if not start or len(start[0].cells) > 6 or not all(map(str.isdecimal, start[0].cells)):
        return None
    head, even = start[0], len({len(line.cells) for line in start}) == 1
    seeded = len(head.cells) > 2 and len(head.cells[2]) > 5
    if len(start) == 1:
        rest = text.split("\n", head.number)[head.number :]
        nothing_follows = not (delimited or re.search(r"\d", "".join(rest)))
        if nothing_follows and (seeded if head.prose else len(head.cells) == 2):
            raise ReadError(
                f"row {head.number} gives sizes, but no times follow; is the file truncated?"
            )
        return None
    worded = "job" in head.prose.lower() and bool(start[1].prose) and not delimited  # Taillard
    short = len(head.cells) <= 2 or len(head.cells) < len(start[1].cells) - 1
    if not (worded or seeded or (short and not (even and (delimited or len(head.cells) == 1)))):
        return None
    # No time dwarfs all the others a million times over; a false size does.
    sure = worded or (head.cells[1:] == ["2"] and len(head.cells[0]) > len(start[1].cells[0]) + 6)
    lines = numeric_lines(text)
    try:
        return _read_instances(lines, choices)
    except ReadError:
        # A first row that looks like all the others may be times after all.
        counted = head.cells == [str(len(lines) - 1)] and len(lines[1].cells) > 1
        if counted or (not sure and (delimited or len({len(line.cells) for line in lines}) == 1)):
            return None
        raise
