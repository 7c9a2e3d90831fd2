"""Counts of the machines in each stage. Where a file gives them, the shop is a plant."""

import re
from collections.abc import Mapping

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, Rows, counts_up, spelling, whole
from lefs.io.choices import Choices
from lefs.io.notes import Message, Note, Question, count_switch, decided, names_switch
from lefs.io.tables.roles import Roles
from lefs.model.arrays import Labels

SEARCHED = 200  # rows and columns
_MOST_PARALLEL = 20


def counts_machines(name: str) -> bool:
    """Whether a label such as "No. of machines" could give how many a stage has."""
    beside = "identifier quantity piece filler parallel capacity arriving"
    counted = headings.only(name, "machine", beside)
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
    known = dict(zip(map(spelling, [*stages, *names]), 2 * stages, strict=True))
    counted = [(row, count) for row in rows if column < len(row) and (count := whole(row[column]))]
    if len(counted) == len(names) and not any(any(row[:column]) for row, _ in counted):
        return {stage: count for stage, (_, count) in zip(stages, counted, strict=True)}
    counts = {}
    for row, count in counted:
        for cell in row[:column]:
            if isinstance(cell, str) and spelling(cell) in known:
                counts[known[spelling(cell)]] = count
    return counts


def notes_on_counts(heading: str, counts: Mapping[str, int]) -> list[Note]:
    """Say that a file's counts are used, if any stage has several machines."""
    if max(counts.values(), default=1) == 1:
        return []
    undo = names_switch("ignore", heading), " plans with one machine a stage."
    return [decided(f"{heading[:40]} gives the parallel machines; ", *undo, about="plant")]


def _is_plainly_a_count(heading: str) -> bool:
    """ "No. of machines" and "Machines" are. "Machine no." may as well name one."""
    return not (headings.names_machines(heading) and "machines" not in headings.words(heading))


def parallel_machines_in(
    rows: Rows, stages: Labels, source: str | None, choices: Choices, notes: list[Note]
) -> dict[str, int]:
    """Return the counts among cells that hold no times. `source` is their sheet or their key."""
    rows = [row[:SEARCHED] for row in rows[:SEARCHED]]
    for r, row in enumerate(rows):
        for c in (c for c in range(len(row)) if _heads_counts(row, c)):
            below = [each[c] for each in rows[r + 1 :] if c < len(each)]
            numbered = headings.names_machines(row[c]) and not any(row[max(c - 1, 0) : c])
            is_column = _several_a_stage(below, len(stages), numbered)
            if not (is_column or _several_a_stage(row[c + 1 :], len(stages), numbered)):
                continue
            heading, counts = str(row[c]), _counts_by_stage(rows[r + 1 :], c, stages)
            is_whole = len(counts) == len(below) - below.count("")
            if is_column and is_whole and (_is_plainly_a_count(heading) or not numbered):
                notes += notes_on_counts(source or heading, counts)
                return counts
            if choices.counts is None and not choices.ignores(source or heading):
                give = Message("Give each stage's count, as in ", count_switch({stages[0]: 2}))
                one_each = names_switch("ignore", source or heading)
                raise Question(
                    f"{heading[:40]} seems to count parallel machines, but names no stages.",
                    answers={give: [], "Each stage has one": one_each},
                )
    return {}


def counts_by_machine(
    grid: Grid, roles: Roles, machine_of: list[str], choices: Choices, notes: list[Note]
) -> dict[str, int]:
    """Read a long table's column of counts, given each row's machine."""
    spare = [c for c in roles if roles[c] == "unused" and c not in grid.named(choices.ignore)]
    for column in spare:
        name, counts = grid.name(column), dict[str, int]()
        if not (counts_machines(name) and _is_plainly_a_count(name)):
            continue
        for row, (machine, cell) in enumerate(zip(machine_of, grid.column(column), strict=True), 1):
            if cell != "" and not whole(cell):
                raise grid.misfit(row, column, "count of machines")
            if (count := whole(cell)) and counts.setdefault(machine, count) != count:
                raise grid.fault(row, column, f"{machine} has {counts[machine]} in another row")
        roles[column] = "count"
        notes += notes_on_counts(name, counts)
        return counts
    return {}
