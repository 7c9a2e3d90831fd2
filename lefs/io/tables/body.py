"""Which rows of a wide table are jobs, and which are totals or describe the machines."""

import re
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, is_value, label, whole
from lefs.io.choices import Choices
from lefs.io.notes import Note, Question, decided, listed, names_switch
from lefs.io.tables.machine_counts import counts_machines, notes_on_counts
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


def _counts_in(grid: Grid, row: int, machines: list[int]) -> dict[str, int]:
    """Read a row that counts each stage's machines. A blank is one."""
    filled = [c for c in machines if grid.cells[row][c] != ""]
    counts = {c: whole(grid.cells[row][c]) or 0 for c in filled}
    if unfit := [c for c in filled if counts[c] < 1]:
        raise grid.misfit(row, unfit[0], "count of machines")
    return {grid.name(c): count for c, count in counts.items()}


class Body(NamedTuple):
    jobs: list[int]  # their rows
    others: dict[int, str]  # the names of the rows that are no jobs, by their numbers in the file
    counts: dict[str, int]  # of each stage's machines
    of_counts: list[int]  # the row that gives them, if any does


def job_rows(
    grid: Grid, machines: list[int], numbers: Numbers, choices: Choices, notes: list[Note]
) -> Body:
    """Tell the jobs from the other rows. Rows of learning are in neither."""
    names = [label(row[0]) for row in grid.cells]
    kept = [r for r in range(1, len(names)) if choices.keep and choices.keeps(names[r])]
    out = {r for r in range(1, len(names)) if choices.ignore and choices.ignores(names[r])}
    rows = [
        r
        for r in range(1, len(names))
        if r in kept or r in out or not headings.learning_kind(names[r])
    ]
    counting = [r for r in rows if r not in out and r not in kept and counts_machines(names[r])]
    counts = _counts_in(grid, counting[0], machines) if counting else {}
    if counting:
        notes += notes_on_counts(names[counting[0]], counts)
    out.update(counting)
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
            labels = [names[r] for r in unsure]
            if any(r in likely or _is_extreme(values([r])[0], others) for r in unsure):
                answers = {
                    "No job": names_switch("ignore", *labels),
                    "A job": names_switch("keep", *labels),
                }
                what = f"{listed(labels)} looks like a total, or follows one."
                raise Question(what, answers=answers)
            notes.append(
                decided(f"Read as a job, though it is named like a total: {listed(labels)}.")
            )
    out -= set(kept)
    axis = "column" if grid.turned else "row"
    numbered = {grid.row_numbers[row]: names[row] for row in sorted(out.difference(counting[:1]))}
    left = {number: name or f"{axis} {number}" for number, name in numbered.items()}
    return Body([row for row in rows if row not in out], left, counts, counting[:1])


def is_sum_column(grid: Grid, machines: list[int], numbers: Numbers) -> bool:
    """Whether the last machine only adds up the others, under a name that could mean "total"."""
    name = label(grid.cells[0][machines[-1]])
    if len(machines) < 3 or not grid.row_numbers[0] or len(name) == 1 or re.search(r"\d", name):
        return False
    table = np.array([[numbers(cell) for cell in grid.column(c)[:200]] for c in machines])
    return _equals(table[-1], np.nansum(table[:-1], axis=0))
