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
from lefs.io.notes import Question, Switch, column_switch

Roles = dict[int, str]  # by column
FIELDS = ("quantity", "due", "release", "weight", "group", "made")  # each has one column at most
_NOUNS = {"quantity": "quantity", "due": "due date", "release": "release date", "weight": "weight"}


def holds_times(cells: list[Cell]) -> bool:
    """Whether some cell is a time or a broken formula, and most could be times."""
    sample = [cell for cell in cells if cell != ""][:200]
    timed = any((is_number(cell) and not is_percentage(cell)) or is_broken(cell) for cell in cells)
    return timed and 2 * sum(is_value(cell) or is_skip(cell) for cell in sample) >= len(sample)


def named_roles(grid: Grid, choices: Choices) -> Roles:
    """Return the roles that --ignore and --column give."""
    roles = dict.fromkeys(grid.named(choices.ignore), "unused")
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


def _ask_which(grid: Grid, role: str, first: int, other: int) -> Question:
    names = grid.name(first), grid.name(other)
    answers = {f"{name} holds": [column_switch(role, name)] for name in names}
    if role == "quantity":
        answers[f"{names[1]} counts the pieces that are done"] = [column_switch("done", names[1])]
    return Question(f"both {names[0]} and {names[1]} could be the {_NOUNS[role]}.", answers=answers)


def one_of_each(grid: Grid, roles: Roles, named: Roles, choices: Choices) -> None:
    """Where two columns claim one role, keep the user's. If they differ and both count, ask."""
    counts = [c for c in roles if roles[c] == "quantity"]
    kinds = {c: headings.progress_kind(grid.name(c)) for c in counts if c not in named}
    has_total = any(kinds.get(c) is None for c in counts)
    for column, kind in kinds.items():
        if kind == "done" or (kind == "left" and has_total):  # alone, what is left is the order
            roles[column] = "unused"
    for role in FIELDS:
        claims = [c for c in roles if roles[c] == role]
        claims.sort(key=lambda c: (c not in named, not any(grid.column(c))))
        for other in claims[1:]:
            differs = any(grid.column(other)) and grid.column(other) != grid.column(claims[0])
            matters = role in _NOUNS and not (role == "quantity" and choices.per_piece is False)
            if differs and matters and claims[0] not in named:
                raise _ask_which(grid, role, claims[0], other)
            roles[other] = "unused"
