"""Shapes that show a table to be no shop, whatever its words."""

import re

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, is_number, is_skip, label
from lefs.io.notes import Note, ReadError, Switch, unknown_layout, warning

_SAMPLE = 50  # rows or columns
_OPENS_A_LIST = re.compile(r"[\[({]\s*-?\d[\d.]*[,;]?$")
_IS_ASSIGNED = re.compile(r"\w\s*=\s*-?\d[\d.]*[,;]?$")


def _mostly(pattern: re.Pattern[str], cells: list[Cell]) -> str | None:
    """Return a cell that has the pattern, if most have."""
    found = [label(cell) for cell in cells if pattern.search(label(cell))]
    return found[0] if 2 * len(found) > len(cells) else None


def _check_not_code(grid: Grid) -> None:
    """A cell such as `[14,` or `row1=14` holds a time, and is no label."""
    columns = list(zip(*(row[:_SAMPLE] for row in grid.cells[1:_SAMPLE]), strict=True))
    for number, cells in enumerate(map(list, columns)):
        found = _mostly(_OPENS_A_LIST, cells)
        if number == 0:
            found = found or _mostly(_IS_ASSIGNED, cells)
        if found:
            raise unknown_layout(f"{found[:40]!r} is part of a list of numbers in program code")


def _check_not_changeovers(grid: Grid) -> None:
    def says(word: str, name: str) -> bool:
        return headings.only(name, word, "job product group identifier")

    names = [part for c in range(min(3, len(grid.cells[0]))) for part in grid.name(c).split("\\")]
    if names and headings.names_machines(names[0]):
        names = names[1:]
    corner = re.split(r"/|→|->", grid.name(0))
    if any(len(n) > 1 and says("from", n[0]) and says("to", n[1]) for n in (names, corner)):
        advice = "Give the file of times, and this one with ", Switch("setups")
        raise ReadError("this is a table of changeovers, with no processing times. ", *advice)


def _is_from_each_to_each(grid: Grid) -> bool:
    """Whether rows and columns have the same labels, and nothing stands where they meet."""
    row_of = {label(row[0]): row for row in grid.cells[1:]}
    across = list(map(label, grid.cells[0][1:]))
    diagonal = [row_of[name][c] for c, name in enumerate(across, 1) if name in row_of]
    nearly_all = max(len(row_of), len(across)) - 2  # there may be a row such as "Initial"
    if len(diagonal) < max(nearly_all, 3 if all(map(is_number, across)) else 2):
        return False
    return all(cell in ("", "0", 0.0) or is_skip(cell) for cell in diagonal)


def check_shape(grid: Grid, notes: list[Note]) -> None:
    """Refuse a table that is plainly something else, and warn of one that may be."""
    _check_not_code(grid)
    _check_not_changeovers(grid)
    if _is_from_each_to_each(grid):
        alike = (
            "the rows and the columns have the same labels. If these are changeovers, give them "
        )
        notes.append(warning(alike, "with ", Switch("setups"), ", beside a file of times."))


def check_not_ragged(grid: Grid, machines: list[int]) -> None:
    """Lines of unlike lengths under no header are no table with gaps."""
    if grid.row_numbers[0] and not all(is_number(grid.cells[0][c]) for c in machines):
        return
    lengths = [sum(row[c] != "" for c in machines) for row in grid.cells[1:]]
    if sum(2 * length <= len(machines) for length in lengths) > 1 and len(machines) > 2:
        raise unknown_layout(f"the lines hold from {min(lengths)} to {max(lengths)} numbers")
