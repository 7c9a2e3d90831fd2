"""Benchmark files: a line of sizes, then a matrix; any number of times, with prose between."""

import re
from typing import NamedTuple

import numpy as np

from lefs.io._choices import Choices, ReadError, Reading
from lefs.io._numbers import counts_up, is_number, whole
from lefs.model import Floats, Instance
from lefs.model.instance import check_size

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NAMED_SIZES = re.compile(r"(?i)((number of )?(jobs|machines|n|m) *[:=] *\d+[ ,;]*)+")


class _Line(NamedTuple):
    number: int
    cells: list[str]
    prose: str  # the text since the line of numbers before


def _numeric_lines(text: str) -> list[_Line]:
    """Return the lines that are mostly numbers; a stray word among them is found later."""
    lines, prose = [], list[str]()
    for number, line in enumerate(text.split("\n"), 1):
        content = re.split(r"#|//|^\s*%", line)[0].strip(" \t,;")
        cells = re.split(
            r"\s*[,;]\s+|\s+" if re.search(r"\w\s+\w", content) else r"\s*[,;]\s*", content
        )
        if _NAMED_SIZES.fullmatch(content):
            cells = re.findall(r"\d+", content)
            prose.append(content)
        count = sum(map(is_number, cells))
        one_slip = count >= max(2, len(cells) - 1) and (is_number(cells[0]) or len(cells) > 4)
        if content and (count == len(cells) or one_slip):
            lines.append(_Line(number, cells, "\n".join(prose)))
            prose = []
        elif line.strip():
            prose.append(line)
    return lines


def _values(lines: list[_Line]) -> Floats:
    for line in lines:
        for column, cell in enumerate(line.cells, 1):
            if not cell.isdecimal() and not _NUMBER.fullmatch(cell.replace(",", ".")):
                raise ReadError(f"row {line.number}, column {column}: {cell[:40]!r} is not a time")
            if cell.startswith("-"):
                raise ReadError(f"row {line.number}, column {column}: the time {cell} is negative")
    return np.array([float(cell.replace(",", ".")) for line in lines for cell in line.cells])


def _lines_taken(body: list[_Line], rows: int, columns: int, wrapped: bool) -> int:
    """Return how many lines make `rows` rows of `columns` numbers, or 0 if they do not."""
    if not wrapped:
        return rows * (
            len(body) >= rows and all(len(line.cells) == columns for line in body[:rows])
        )
    count = 0
    for taken, line in enumerate(body, 1):
        if count % columns + len(line.cells) > columns:
            break
        if (count := count + len(line.cells)) == rows * columns:
            return taken
    return 0


def _check_routes(routes: Floats, lines: list[_Line]) -> None:
    for row, column in np.argwhere(routes != routes[0])[:1]:
        raise ReadError(
            f"row {lines[row].number}: operation {column + 1} is on machine "
            f"{routes[row, column]:g}, but on {routes[0, column]:g} for the first job. "
            "That is a job shop, and a flow shop has one route"
        )


def _are_routes(routes: Floats) -> bool:
    return all(counts_up(sorted(route)) for route in routes.tolist())


def _jobs_first(matrix: Floats, head: _Line, choices: Choices, notes: list[str]) -> bool:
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
            f"Nothing says which are the jobs: {rule} read as jobs; --transpose changes it."
        )
    return rows >= columns


def _instance(
    head: _Line, sizes: tuple[int, int], body: list[_Line], choices: Choices
) -> tuple[Reading, int] | None:
    """Read the matrix that fits the sizes, and return it with the number of lines it takes."""
    notes: list[str] = []
    orders = (sizes[::-1], sizes) if len(head.cells) == 5 else (sizes, sizes[::-1])
    shapes = [(a, 2 * b, "pairs") for a, b in orders]
    shapes += [(a, b + 1, "numbered") for a, b in orders if a > b or len(body) == a]
    shapes += [(a, b, form) for form in ("plain", "wrapped") for a, b in orders]
    for rows, columns, form in shapes:
        if not (taken := _lines_taken(body, rows, columns, form == "wrapped")):
            continue
        matrix = _values(body[:taken]).reshape(rows, columns)
        if form == "pairs" and _are_routes(matrix[:, ::2]):
            _check_routes(matrix[:, ::2], body)
            times, layout = matrix[:, 1::2], "a row for each job, of machine and time pairs"
        elif form in ("plain", "wrapped") or (
            form == "numbered" and counts_up(matrix[:, 0].tolist())
        ):
            matrix = matrix[:, form == "numbered" :]
            by_job = _jobs_first(matrix, head, choices, notes) != choices.transpose
            times, layout = (
                matrix if by_job else matrix.T,
                f"a row for each {'job' if by_job else 'machine'}",
            )
            if "machine" in "".join(line.prose for line in body[taken : taken + 1]).lower()[:12]:
                routes = body[taken : 2 * taken]  # Taillard's job shops list the machines next
                if _lines_taken(routes, rows, columns, False):
                    _check_routes(_values(routes).reshape(rows, columns), routes)
                    times, layout, taken = matrix, "a row for each job", 2 * taken
        else:
            continue
        name = re.findall(r"(?im)^\W*instance:?\s+(\S+)\s*$", head.prose)
        shop = Instance(times, name=name[-1] if name else "")
        return Reading(shop, f"a benchmark with {layout}", notes), taken
    return None


def _misfit(head: _Line, sizes: tuple[int, int], body: list[_Line]) -> ReadError:
    promise = f"row {head.number} announces {sizes[0]} × {sizes[1]} times"
    widths = [len(line.cells) for line in body[: max(sizes)]]
    width = next((w for w in widths if w in (*sizes, 2 * sizes[1], 2 * sizes[0])), None)
    for line in body[: sizes[1] if width == sizes[0] else sizes[0]]:
        if len(line.cells) != width:
            return ReadError(
                f"row {line.number} has {len(line.cells)} numbers, but {promise}; "
                "is the file truncated?"
            )
    return ReadError(f"{promise}, but {len(body)} rows follow; is the file truncated?")


def _read_instances(lines: list[_Line], choices: Choices) -> list[Reading]:
    at, readings = 0, list[Reading]()
    while at < len(lines):
        head = lines[at]
        # The sizes may each have a line of their own.
        own = next((k for k, line in enumerate(lines[at : at + 4]) if len(line.cells) > 1), 2) or 1
        cells, body = (
            [cell for line in lines[at : at + own] for cell in line.cells],
            lines[at + own :],
        )
        first, second = (whole(cell) or 0 for cell in [*cells, ""][:2])
        if readings and len(cells) == 1:
            readings[-1].notes.append(f"Left out: the lone number in row {head.number}.")
            at += 1
        elif len(cells) > 6 or not (first and second and body):
            raise ReadError(f"row {head.number} belongs to no instance; is the file truncated?")
        elif found := _instance(head, (first, second), body, choices):
            readings.append(found[0])
            at += own + found[1]
        else:
            check_size(max(first, second), min(first, second))
            raise _misfit(head, (first, second), body)
    return readings


def read_benchmarks(text: str, choices: Choices, delimited: bool) -> list[Reading] | None:
    """Read every instance, or return None if the text is a table with no line of sizes."""
    start = _numeric_lines(text[:20_000])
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
    worded = "job" in head.prose.lower() and bool(start[1].prose)  # as Taillard's files are
    short = len(head.cells) <= 2 or len(head.cells) < len(start[1].cells) - 1
    if not (worded or seeded or (short and not (even and (delimited or len(head.cells) == 1)))):
        return None
    # No time dwarfs all the others a million times over; a false size does.
    sure = worded or (head.cells[1:] == ["2"] and len(head.cells[0]) > len(start[1].cells[0]) + 6)
    lines = _numeric_lines(text)
    try:
        return _read_instances(lines, choices)
    except ReadError:
        # A first row that looks like all the others may be times after all.
        if not sure and (delimited or len({len(line.cells) for line in lines}) == 1):
            return None
        raise
