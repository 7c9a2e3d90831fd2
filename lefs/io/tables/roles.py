"""Give each column one role. The user's word decides first, then the heading, then the cells."""

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import (
    Cell,
    is_broken,
    is_number,
    is_percentage,
    is_skip,
    is_value,
)
from lefs.io.choices import Choices
from lefs.io.notes import Note, Switch, column_switch, listed, warning

Roles = dict[int, str]  # by column
FIELDS = ("quantity", "due", "release", "weight", "group", "made")  # each has one column at most


def holds_times(cells: list[Cell]) -> bool:
    """Whether some cell is a time or a broken formula, and most could be times."""
    sample = [cell for cell in cells if cell != ""][:200]
    timed = any((is_number(cell) and not is_percentage(cell)) or is_broken(cell) for cell in cells)
    return timed and 2 * sum(is_value(cell) or is_skip(cell) for cell in sample) >= len(sample)


def named_roles(grid: Grid, choices: Choices) -> Roles:
    """Return the roles that --ignore and --column give."""
    roles = {column: "unused" for name in choices.ignore for column in grid.find(name)}
    for role, name in sorted(choices.columns.items(), key=lambda pair: pair[0] == "label"):
        roles[grid.must_find(name, Switch("columns", role=role))] = role
    return roles


def heading_role(grid: Grid, column: int) -> str | None:
    """Return the role that a column's heading gives, or else the heading above that one."""
    heading, context = str(grid.cells[0][column]), grid.context(column)
    role = headings.role(heading)
    if role in (None, "time") and getattr(grid.cells[0][column], "sheet", None):
        return "unused"  # the times are on another sheet
    if context and headings.marks(context).other_measure:
        return headings.role(f"{heading} {context}")
    above = headings.role(context) if role is None else None
    return above if above in ("unused", "setup", "learning") else role


def one_of_each(grid: Grid, roles: Roles, named: Roles, notes: list[Note]) -> None:
    """Where two columns claim one role, keep the user's, or else the first."""
    counts = [c for c in roles if roles[c] == "quantity"]
    done = [c for c in counts if c not in named and headings.counts_pieces_done(grid.name(c))]
    if len(done) < len(counts):  # beside the quantity that was ordered, they are progress
        roles |= dict.fromkeys(done, "unused")
    for role in FIELDS:
        first, *others = sorted(
            [c for c in roles if roles[c] == role] or [0], key=lambda c: c not in named
        )
        roles |= dict.fromkeys(others, "unused")
        if others and first not in named:
            names = listed([grid.name(c) for c in (first, *others)])
            notes.append(
                warning(
                    f"of {names}, the first was read as the {role}; ",
                    column_switch(role),
                    " changes it.",
                )
            )
