"""Counts of the machines in each stage. A plan has one, so they must not pass unsaid."""

import re

from lefs import headings
from lefs.io.cells.values import Cell, Rows, counts_up, whole
from lefs.io.notes import Note, warning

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


def parallel_machines_in(rows: Rows, stages: int, where: str) -> list[Note]:
    """Warn if cells that were left out give a stage several machines."""
    rows = [row[:SEARCHED] for row in rows[:SEARCHED]]
    for r, row in enumerate(rows):
        for c in (c for c in range(len(row)) if _heads_counts(row, c)):
            below = [each[c] for each in rows[r + 1 :] if c < len(each)]
            numbered = headings.names_machines(row[c]) and not any(row[max(c - 1, 0) : c])
            if any(_several_a_stage(cells, stages, numbered) for cells in (row[c + 1 :], below)):
                what = f"{str(row[c])[:40]}, {where}, seems to count parallel machines."
                return [warning(what, " The plan has one machine a stage.")]
    return []
