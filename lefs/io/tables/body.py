"""Which rows of a wide table are jobs, and which are totals or describe the machines."""

import re
from itertools import takewhile

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, is_value, label
from lefs.io.choices import Choices
from lefs.io.notes import Note, Switch, count_switch, listed, warning
from lefs.io.tables.machine_counts import counts_machines, counts_not_applied
from lefs.model import Floats


def _shape(name: str) -> str:
    """Return what the labels of one series share: "J" for J1 and J2, and "" for A, B or 7."""
    return re.sub(r"[\d\W]+", "", name) if len(name) > 1 else ""


def _equals(total: Floats, summed: Floats) -> bool:
    """Whether two or more numbers above 0 all match. One could do so by chance."""
    return len(total) > 1 and bool((abs(total - summed) < 1e-6 * total).all())


def _sum_rows(values: Floats, names: list[str]) -> tuple[list[int], list[int]]:
    """Return the rows that add up those before them: those that surely do, and those in doubt.

    A sum is sure if it has no label or says "total". Sums that close every part of a table are too,
    unless they are labelled like the jobs.
    """
    sure, likely, begin, values = list[int](), list[int](), 0, np.nan_to_num(values)
    running, everything = np.zeros((2, values.shape[1]))
    for row, name in enumerate(names):
        since, before = row - begin, row - len(sure) - len(likely)
        sums = [total for total, count in ((running, since), (everything, before)) if count > 1]
        matches = any(_equals(values[row], total) for total in sums)
        worded = headings.has(name, "total") and since > 0 and np.allclose(running, values[row])
        if worded or (matches and (not name or headings.has(name, "total"))):
            sure.append(row)
        elif matches and _shape(name) and _shape(name) != _shape(names[row - 1]):
            likely.append(row)
        else:
            running, everything = running + values[row], everything + values[row]
            continue
        begin, running = row + 1, 0 * running
    closed = len(names) - 1 in likely or (len(likely) > 1 and len(names) - 1 in sure)
    if closed:
        return sorted(sure + likely), []
    return sure, likely if values.shape[1] > 2 else []  # two numbers can add up by chance


def _says_total(grid: Grid, row: int) -> bool:
    """Whether a row's label says so, or any of its words if it has no label."""
    name, *cells = grid.cells[row]
    if name == "":
        return any(headings.has(cell, "total") for cell in cells[:50] if not is_value(cell))
    of_period = headings.has(name, "period") and headings.only(name, "total", "period filler")
    return headings.is_total(name) or of_period


def _at_edge(rows: list[int], names: list[str], out: set[int]) -> list[int]:
    """Return the first of `rows`, for as long as their labels could describe the machines."""
    left = (row for row in rows if row not in out)
    return list(takewhile(lambda row: headings.is_capacity(names[row]), left))


def _is_extreme(row: Floats, jobs: Floats) -> bool:
    """Whether a row is unlike a job: it is the greatest on every machine, or the least."""
    if len(jobs) < 2 or np.isnan(row).any():
        return len(jobs) > 1
    return bool((row >= jobs.max(axis=0)).all() or (row == jobs.min(axis=0)).all())


def _note_counts(
    grid: Grid, row: int, machines: list[int], numbers: Numbers, choices: Choices, notes: list[Note]
) -> None:
    """Refuse a row that gives a stage several machines, unless the user has counted them."""
    values = [numbers(grid.cells[row][c]) for c in machines]
    several = [c for c, value in zip(machines, values, strict=True) if value > 1]
    if not several:
        return
    name = label(grid.cells[row][0])
    stages = headings.without_units([grid.name(c) for c in machines])
    counts = {
        stage: int(value)
        for stage, value in zip(stages, values, strict=True)
        if float(value).is_integer()
    }
    if choices.counts is None:
        raise grid.fault(
            row,
            several[0],
            "this counts parallel machines; ",
            count_switch(counts),
            " plans with them, and ",
            Switch("ignore", name, quoted=True),
            " as if each stage had one",
        )
    notes.append(counts_not_applied(f"{name} counts parallel machines.", counts))


def job_rows(
    grid: Grid, machines: list[int], numbers: Numbers, choices: Choices, notes: list[Note]
) -> tuple[list[int], dict[int, str]]:
    """Return the rows of the jobs. Name the others by their numbers, but for rows of learning."""
    names = [label(row[0]) for row in grid.cells]
    keep, ignore = ({name.casefold() for name in each} for each in (choices.keep, choices.ignore))
    grid.check_known(Switch("keep"), choices.keep, grid.texts())
    grid.check_known(Switch("ignore"), choices.ignore, names)
    kept = [r for r in range(1, len(names)) if names[r].casefold() in keep]
    out = {r for r in range(1, len(names)) if names[r].casefold() in ignore}
    rows = [
        r
        for r in range(1, len(names))
        if r in kept or r in out or not headings.learning_kind(names[r])
    ]
    for row in rows:
        if row in out or row in kept or not counts_machines(names[row]):
            continue
        _note_counts(grid, row, machines, numbers, choices, notes)
        out.add(row)
    out |= {row for row in rows if _says_total(grid, row)}

    def values(wanted: list[int]) -> Floats:
        cells = [numbers(grid.cells[row][c]) for row in wanted for c in machines[:20]]
        return np.reshape(cells, (len(wanted), len(machines[:20])))

    about = [row for edge in (rows, rows[::-1]) for row in _at_edge(edge, names, out)]
    jobs = values([row for row in rows if row not in out and row not in about])
    for row in about:
        weak = headings.only(names[row], "perhaps") and row - 1 not in out
        if not weak or _is_extreme(values([row])[0], jobs):
            out.add(row)
    if grid.column_numbers[0]:
        rest = [r for r in rows if r not in out or _says_total(grid, r)]
        sure, doubtful = _sum_rows(values(rest), [names[row] for row in rest])
        out |= {rest[k] for k in sure}
        likely = [rest[k] for k in doubtful]
        likely += [r for r in rows if sure and r > rest[sure[-1]]]  # below the last total
        worded = [r for r in rest if headings.has(names[r], "total")]
        unsure = [r for r in dict.fromkeys(likely + worded) if r not in out and r not in kept]
        if unsure:
            others = values([row for row in rows if row not in out and row not in unsure])
            doubt = any(r in likely or _is_extreme(values([r])[0], others) for r in unsure)
            what = "read as a job, though it looks like a total or follows one: "
            advice = Switch("ignore"), " changes it."
            notes.append(
                warning(what, listed([names[r] for r in unsure]), "; ", *advice, doubt=doubt)
            )
    out -= set(kept)
    axis = "column" if grid.turned else "row"
    numbered = {grid.row_numbers[row]: names[row] for row in sorted(out)}
    left = {number: name or f"{axis} {number}" for number, name in numbered.items()}
    return [row for row in rows if row not in out], left


def is_sum_column(grid: Grid, machines: list[int], numbers: Numbers) -> bool:
    """Whether the last machine only adds up the others, under a name that could mean "total"."""
    name = label(grid.cells[0][machines[-1]])
    if len(machines) < 3 or not grid.row_numbers[0] or len(name) == 1 or re.search(r"\d", name):
        return False
    table = np.array([[numbers(cell) for cell in grid.column(c)[:200]] for c in machines])
    return _equals(table[-1], np.nansum(table[:-1], axis=0))
