"""Give each column one role. The user's word decides first, then the heading, then the cells."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import (
    Cell,
    Numbers,
    is_broken,
    is_clock,
    is_number,
    is_percentage,
    is_skip,
    is_value,
    whole,
)
from lefs.io.choices import Choices, first_machines
from lefs.io.notes import Message, Note, Switch, column_switch, left_out, listed, plural, warning
from lefs.io.tables.route import route_columns

Roles = dict[int, str]  # by column
FIELDS = ("quantity", "due", "release", "weight", "group")  # each has one column at most
_LETTERS = {"d": "due", "w": "weight", "r": "release", "q": "quantity"}  # as textbooks have them
_LARGE = "is far larger than the others"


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


def _by_headings(grid: Grid, columns: range) -> dict[int, str | None]:
    roles, names = {c: heading_role(grid, c) for c in columns}, list(map(grid.name, columns))
    letters = [name for name in names if len(name) == 1]
    if any(name[-1].isdigit() for name in names) and set(letters) <= set(_LETTERS):
        roles |= {c: _LETTERS[grid.name(c)] for c in columns if grid.name(c) in _LETTERS}
    # "Saw start" beside "Saw" or "Saw end" is no machine, though "Rough finish" is one.
    cores = {c: headings.own_name(grid.name(c), "aside run").casefold() for c in columns}
    uses = Counter(cores.values())
    for c in columns:
        if roles[c] is None and uses[cores[c]] > 1 and headings.has(grid.name(c), "aside"):
            roles[c] = "unused"
    return roles


def _is_last_step(grid: Grid, column: int, roles: Roles) -> bool:
    """Whether "Finish" is a machine: it follows one, and comes earlier than a job could end."""
    if grid.name(column).casefold() != "finish" or roles.get(column - 1) != "time":
        return False
    work = [c for c in roles if roles[c] == "time"]
    return holds_times(grid.column(column)) and any(
        (whole(row[column]) or 1e99) < sum(whole(row[c]) or 0 for c in work)
        for row in grid.cells[1:]
    )


def _sample(grid: Grid, column: int) -> list[float]:
    numbers = Numbers((), Choices(), [])
    return [numbers(cell) for cell in grid.column(column)[:50] if is_number(cell)] or [0.0]


def _is_no_amount(grid: Grid, column: int) -> bool:
    """Whether large numbers look like serial numbers, years or times of day."""
    sample = _sample(grid, column)
    close = min(sample) < max(sample) < 1.05 * min(sample)
    return close or min(sample) >= 10_000 or all(map(is_clock, grid.column(column)[:2]))


def _doubts(grid: Grid, machines: list[int]) -> dict[int, list[str]]:
    """Return what speaks against each column that is a machine only for its numbers."""

    def typical(column: int) -> float:
        return float(np.median(_sample(grid, column)))

    def marked(column: int) -> bool:
        return bool(headings.marks(f"{grid.name(column)} {grid.context(column)}").unit)

    numbered = [c for c in machines if headings.is_a_machine(grid.name(c))]
    with_unit, sizes = list(filter(marked, machines)), {c: typical(c) for c in machines}
    usual = float(np.median(list(sizes.values())))
    signs: dict[str, Callable[[int], bool]] = {
        "is not named like the others": lambda c: len(numbered) > 1,
        "has no unit": lambda c: c not in with_unit and 2 * len(with_unit) > len(machines),
        _LARGE: lambda c: sizes[c] > 20 * usual > 0 and not marked(c),
        "stands apart": lambda c: len(machines) > 2 and not {c - 1, c + 1} & set(machines),
        "names no machine": lambda c: len(machines) > 2 and headings.role(grid.name(c)) == "time",
    }
    spread = sum(b - a > 1 for a, b in pairwise(machines)) > 2
    if spread or len(machines) - sum(map(signs["stands apart"], machines)) < 2:
        del signs["stands apart"]  # other columns stand between all the machines
    return {
        c: found
        for c in machines
        if c not in numbered and (found := [sign for sign, holds in signs.items() if holds(c)])
    }


def _chosen_machines(grid: Grid, roles: Roles, choices: Choices) -> list[int]:
    found = [column for column in roles if roles[column] == "time"]
    if not isinstance(choices.machines, int):
        return [
            grid.must_find(str(name), Switch("machines")) for name in choices.machines or ()
        ] or found
    return first_machines(found, choices.machines)


def wide_roles(grid: Grid, choices: Choices, notes: list[Note]) -> tuple[Roles, list[int]]:
    """Return the roles in a table whose first column holds labels, and its machines in order."""
    columns, named, roles = range(1, len(grid.cells[0])), named_roles(grid, choices), Roles()
    for c, role in _by_headings(grid, columns).items():
        if role in (None, "time", "machine") or _is_last_step(grid, c, roles):
            timed = holds_times(grid.column(c)) or headings.is_a_machine(grid.cells[0][c])
            counts = grid.cells[0][c] == "" and grid.column_numbers[c] < grid.column_numbers[0]
            role = "time" if timed and not counts else "unused"
        roles[c] = named.get(c, "unused" if role in ("label", "step") else role)
    one_of_each(grid, roles, named, notes)
    roles |= dict.fromkeys(route_columns(grid, [c for c in columns if c not in named]), "unused")
    machines = _chosen_machines(grid, roles, choices)
    doubts = {} if choices.machines or not machines else _doubts(grid, machines)
    for c, signs in doubts.items():
        if c not in named and (
            "has no unit" in signs
            or (_LARGE in signs and (len(signs) > 1 or _is_no_amount(grid, c)))
        ):
            machines.remove(c)
    if kept := [
        f"{grid.name(c)} {doubts[c][0]}" for c in doubts if c in machines and c not in named
    ]:
        notes.append(
            warning(
                f"read as a machine, though {listed(kept)}; ",
                Switch("ignore"),
                " or ",
                Switch("machines"),
                " changes it.",
            )
        )
    roles = {c: "unused" if role == "time" else role for c, role in roles.items()}
    return roles | dict.fromkeys(machines, "time"), machines


def note_unused(
    grid: Grid, roles: Roles, rows: dict[int, str], switch: Switch, notes: list[Note]
) -> None:
    """Say what is left out: unused columns, and `rows` by their numbers in the file.

    `switch` is how to make a column of numbers count as work.
    """
    unused = [c for c in roles if roles[c] == "unused"]
    filled = [c for c in unused if any(grid.column(c))]
    columns = filled + [c for c in unused if c not in filled and grid.cells[0][c]]
    if columns:
        axis = plural("row" if grid.turned else "column", len(columns))
        names, advice = listed([grid.name(c) for c in columns], 20), ""
        if any(holds_times(grid.column(c)) for c in filled):
            advice = Message(" ", switch, " or ", column_switch("ROLE"), " puts one to use.")
        place = grid.place_of(columns)
        notes.append(left_out(f"Left out, as not work: {axis} {names}.", advice, **place))
    if rows:
        names, place = listed(list(rows.values())), {"columns" if grid.turned else "rows": rows}
        advice = Message(Switch("keep", "LABEL"), " takes one as a job.")
        notes.append(left_out(f"Left out, as no jobs: {names}. ", advice, **place))
