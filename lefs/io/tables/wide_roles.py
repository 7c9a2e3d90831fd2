"""The roles in a wide table: above all, which columns of numbers are machines."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import (
    Numbers,
    is_clock,
    is_number,
)
from lefs.io.choices import Choices, first_machines
from lefs.io.notes import (
    Note,
    Question,
    Switch,
    guessed,
    listed,
)
from lefs.io.tables.roles import Roles, heading_role, holds_times, named_roles, one_of_each
from lefs.io.tables.route import route_columns

_LETTERS = {"d": "due", "w": "weight", "r": "release", "q": "quantity"}  # as textbooks have them
_TEXTBOOK_TIME = re.compile(r"p_?[({]?[ij][)}]?")
_BESIDE = "aside done"
_LARGE, _UNTIMED = "is far larger than the others", "names neither a time nor a unit"
_UNLIKE, _APART = "is not named like the others", "stands apart"


def _by_headings(grid: Grid, columns: range) -> dict[int, str | None]:
    roles, names = {c: heading_role(grid, c) for c in columns}, list(map(grid.name, columns))
    letters = [name for name in names if len(name) == 1]
    if any(name[-1].isdigit() for name in names) and set(letters) <= set(_LETTERS):
        roles |= {c: _LETTERS[grid.name(c)] for c in columns if grid.name(c) in _LETTERS}
    # "Saw start" beside "Saw" or "Saw end" is no machine, though "Rough finish" is one.
    cores = {c: headings.own_name(grid.name(c), f"{_BESIDE} run").casefold() for c in columns}
    uses = Counter(cores.values())
    for c in columns:
        if roles[c] is None and uses[cores[c]] > 1 and headings.has(grid.name(c), _BESIDE):
            roles[c] = "unused"
    return roles


def _is_last_step(grid: Grid, column: int, roles: Roles) -> bool:
    """Whether "Finish" is a machine: its times are by the piece, or too short for a job's end."""
    name = grid.name(column)
    if headings.own_name(name).casefold() != "finish" or not holds_times(grid.column(column)):
        return False
    if headings.marks(name).per_piece:
        return True
    if roles.get(column - 1) != "time" or headings.has(name, "time"):
        return False
    numbers, work = Numbers((), Choices(), []), [c for c in roles if roles[c] == "time"]
    return any(
        0 < numbers(row[column]) < sum(numbers(row[c]) for c in work if is_number(row[c]))
        for row in grid.cells[1:]
        if is_number(row[column])
    )


def _is_a_wait(heading: str) -> bool:
    """A wait keeps its place in the route, and is asked about with the machines' names."""
    return headings.has(heading, "wait") and not headings.marks(heading).other_measure


def _sample(grid: Grid, column: int) -> list[float]:
    numbers = Numbers((), Choices(), [])
    return [numbers(cell) for cell in grid.column(column)[:50] if is_number(cell)] or [0.0]


def _is_no_amount(grid: Grid, column: int) -> bool:
    """Whether large numbers look like serial numbers, years or times of day."""
    sample = _sample(grid, column)
    close = min(sample) < max(sample) < 1.05 * min(sample)
    return close or min(sample) >= 10_000 or all(map(is_clock, grid.column(column)[:2]))


def _heads_machine_numbers(heading: str) -> bool:
    return headings.role(heading) == "machine" and headings.has(heading, "identifier")


def _signs_against(grid: Grid, machines: list[int]) -> dict[int, list[str]]:
    """Return what speaks against each column that is a machine only for its numbers."""

    def says_time(column: int) -> bool:
        heading = f"{grid.name(column)} {grid.context(column)}"
        return bool(headings.marks(heading).unit or headings.has(heading, "time each"))

    def says_only_time(column: int) -> bool:
        name = grid.name(column)
        return headings.role(name) == "time" or bool(_TEXTBOOK_TIME.fullmatch(name))

    numbered = [c for c in machines if headings.is_a_machine(grid.name(c))]
    timed = [c for c in machines if (len(grid.name(c)) > 1 and says_time(c)) or says_only_time(c)]
    is_the_rule = 2 * len(timed) > len(machines) or any(map(says_only_time, timed))
    sizes = {c: float(np.median(_sample(grid, c))) for c in machines}
    usual = float(np.median(list(sizes.values())))
    signs: dict[str, Callable[[int], bool]] = {
        _UNTIMED: lambda c: c not in timed and is_the_rule and not numbered,
        _LARGE: lambda c: sizes[c] > 20 * usual > 0 and c not in timed,
        "names no machine": lambda c: len(numbered) > 1 and says_only_time(c),
        "may give a machine's number": lambda c: _heads_machine_numbers(grid.name(c)),
        _UNLIKE: lambda c: len(numbered) > 1,
        _APART: lambda c: len(machines) > 2 and not {c - 1, c + 1} & set(machines),
    }
    spread = sum(b - a > 1 for a, b in pairwise(machines)) > 2
    if spread or len(machines) - sum(map(signs[_APART], machines)) < 2:
        del signs[_APART]  # other columns stand between all the machines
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


def _without_unlike(grid: Grid, machines: list[int], named: Roles, notes: list[Note]) -> list[int]:
    """Leave out the columns that are plainly no machines, and ask about those that may be none."""
    signs = {c: found for c, found in _signs_against(grid, machines).items() if c not in named}
    large = [c for c in signs if _LARGE in signs[c]]
    dropped = [c for c in large if len(signs[c]) > 1 or _is_no_amount(grid, c)]
    slight = [c for c in signs if set(signs[c]) <= {_UNLIKE, _APART}]

    def why(columns: list[int]) -> str:
        return listed([f"{grid.name(c)} {signs[c][0]}" for c in columns], width=80)

    if unsure := [c for c in signs if c not in dropped + slight]:
        answers = {
            "No machines": grid.switch("ignore", *unsure),
            "Machines": grid.switch("keep", *unsure),
        }
        raise Question(
            f"there are numbers that could be times, though {why(unsure)}.", answers=answers
        )
    if dropped:
        read = f"Read as no machine, since {why(dropped)}; "
        notes.append(guessed(read, grid.switch("keep", *dropped), " changes it."))
    if slight:
        read = f"Read as a machine, though {why(slight)}; "
        notes.append(guessed(read, grid.switch("ignore", *slight), " changes it."))
    return [c for c in machines if c not in dropped]


def wide_roles(grid: Grid, choices: Choices, notes: list[Note]) -> tuple[Roles, list[int]]:
    """Return the roles in a table whose first column holds labels, and its machines in order."""
    columns, named, roles = range(1, len(grid.cells[0])), named_roles(grid, choices), Roles()
    kept = [c for c in grid.named(choices.keep) if c and holds_times(grid.column(c))]
    named = dict.fromkeys(kept, "time") | named
    for c, role in _by_headings(grid, columns).items():
        if role == "unused" and _is_a_wait(grid.name(c)):
            role = None
        if role in (None, "time", "machine") or _is_last_step(grid, c, roles):
            timed = holds_times(grid.column(c)) or headings.is_a_machine(grid.cells[0][c])
            counts = grid.cells[0][c] == "" and grid.column_numbers[c] < grid.column_numbers[0]
            role = "time" if timed and not counts else "unused"
        roles[c] = named.get(c, "unused" if role in ("label", "step") else role)
    one_of_each(grid, roles, named, choices)
    roles |= dict.fromkeys(route_columns(grid, [c for c in columns if c not in named]), "unused")
    machines = _chosen_machines(grid, roles, choices)
    if not choices.machines and machines:
        machines = _without_unlike(grid, machines, named, notes)
    roles = {c: "unused" if role == "time" else role for c, role in roles.items()}
    return roles | dict.fromkeys(machines, "time"), machines
