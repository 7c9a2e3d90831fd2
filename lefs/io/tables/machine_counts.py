"""Counts of the machines in each stage. A line has one, so they must not pass unsaid."""

import re

from lefs import headings
from lefs.io.cells.values import Cell, Rows, counts_up, spelling, whole
from lefs.io.notes import Note, count_switch, warning
from lefs.model.arrays import Labels

SEARCHED = 200  # rows and columns
_MOST_PARALLEL = 20


def counts_machines(name: str) -> bool:
    """Whether a label such as "No. of machines" could give how many a stage has."""
    counted = headings.only(name, "machine", "identifier quantity piece filler parallel capacity")
    is_plain = len(name) > 2 and not re.search(r"\d", name)
    return is_plain and (counted or headings.has(name, "parallel"))


def _heads_counts(row: list[Cell], column: int) -> bool:
    """Whether a cell counts machines by its own words, or as "Qty" does after "Machine"."""
    cell = row[column]
    if not isinstance(cell, str) or cell == "":
        return False
    if counts_machines(cell):
        return True
    is_count = (
        headings.only(cell, "quantity piece", "identifier filler") or cell.lower() == "number"
    )
    return is_count and any(map(headings.names_machines, row[max(column - 2, 0) : column]))


def lists_machines(rows: Rows) -> bool:
    """Whether a sheet has a row for each machine, and nothing but its count."""
    top = [cell for cell in next((row for row in rows if any(row)), []) if cell != ""]
    return len(top) == 2 and headings.names_machines(top[0]) and _heads_counts(top, 1)


def _several_a_stage(cells: list[Cell], stages: int, numbered: bool) -> bool:
    """Whether these are counts of machines: not their numbers, and not that of the stages."""
    filled = [cell for cell in cells if cell != ""]
    counts = [count for count in map(whole, filled) if count and count <= _MOST_PARALLEL]
    if not counts or len(counts) < len(filled):
        return False
    return max(counts) > 1 and counts != [stages] and not (numbered and counts_up(filled))


def _counts_by_stage(rows: Rows, column: int, stages: Labels) -> dict[str, int]:
    """Read a column of counts by the stages' names before them, or in order if there are none."""
    names = headings.without_units(stages)
    known = dict(zip(map(spelling, [*stages, *names]), 2 * names, strict=True))
    counted = [(row, count) for row in rows if column < len(row) and (count := whole(row[column]))]
    if len(counted) == len(names) and not any(any(row[:column]) for row, _ in counted):
        return {name: count for name, (_, count) in zip(names, counted, strict=True)}
    counts = {}
    for row, count in counted:
        for cell in row[:column]:
            if isinstance(cell, str) and spelling(cell) in known:
                counts[known[spelling(cell)]] = count
    return counts


def counts_not_applied(what: str, counts: dict[str, int]) -> Note:
    """Warn of counts that the plan lacks, with the switch that applies them."""
    advice = " The plan has one machine a stage; ", count_switch(counts), " gives it more."
    return warning(what, *advice, about="counts")


def parallel_machines_in(rows: Rows, stages: Labels, where: str) -> list[Note]:
    """Warn if cells that were left out give a stage several machines."""
    rows = [row[:SEARCHED] for row in rows[:SEARCHED]]
    for r, row in enumerate(rows):
        for c in (c for c in range(len(row)) if _heads_counts(row, c)):
            below = [each[c] for each in rows[r + 1 :] if c < len(each)]
            numbered = headings.names_machines(row[c]) and not any(row[max(c - 1, 0) : c])
            what = f"{str(row[c])[:40]}, {where}, seems to count parallel machines."
            if _several_a_stage(below, len(stages), numbered):
                return [counts_not_applied(what, _counts_by_stage(rows[r + 1 :], c, stages))]
            if _several_a_stage(row[c + 1 :], len(stages), numbered):
                return [counts_not_applied(what, {})]
    return []
