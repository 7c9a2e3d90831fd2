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
    Switch,
    guessed,
    listed,
    warning,
)
from lefs.io.tables.roles import Roles, heading_role, holds_times, named_roles, one_of_each
from lefs.io.tables.route import route_columns

_LETTERS = {"d": "due", "w": "weight", "r": "release", "q": "quantity"}  # as textbooks have them
_TEXTBOOK_TIME = re.compile(r"p_?[({]?[ij][)}]?")
_LARGE = "is far larger than the others"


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
        "may give a machine's number": lambda c: _heads_machine_numbers(grid.name(c)),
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


def _is_one_time_and_attributes(grid: Grid, machines: list[int]) -> bool:
    """Whether the first column only says "time", and the others say nothing of times at all."""
    first, *others = map(grid.name, machines)
    is_time = headings.role(first) == "time" or _TEXTBOOK_TIME.fullmatch(first)
    unknown = not any(
        headings.role(name) or headings.is_a_machine(name) or headings.marks(name).unit
        for name in others
    )
    return bool(is_time and others and unknown)


def _without_unlike(grid: Grid, machines: list[int], named: Roles, notes: list[Note]) -> list[int]:
    """Leave out the columns that are too unlike machines, and warn of those that are a little."""
    if _is_one_time_and_attributes(grid, machines):
        time = grid.name(machines[0])
        others = listed([grid.name(c) for c in machines[1:] if c not in named])
        if _TEXTBOOK_TIME.fullmatch(time) or headings.marks(time).unit:
            read = f"{time} was read as the one machine's time, and {others} as no times; "
            notes.append(guessed(read, Switch("machines"), " changes it."))
            return [c for c in machines if c == machines[0] or c in named]
        read = f"read as machines beside {time}: {others}. If they are not, give "
        notes.append(warning(read, Switch("machines", time, quoted=True), "."))
        return machines
    signs = {c: found for c, found in _signs_against(grid, machines).items() if c not in named}
    dropped = {c: found[0] for c, found in signs.items() if _is_decisive(grid, c, found)}
    kept = {c: found[0] for c, found in signs.items() if c not in dropped}
    if dropped:
        why = listed([f"{grid.name(c)} {sign}" for c, sign in dropped.items()], width=80)
        notes.append(
            guessed(f"Read as no machine, since {why}; ", Switch("machines"), " changes it.")
        )
    if kept:
        why = listed([f"{grid.name(c)} {sign}" for c, sign in kept.items()], width=80)
        switches = Switch("ignore"), " or ", Switch("machines")
        notes.append(warning(f"read as a machine, though {why}; ", *switches, " changes it."))
    return [c for c in machines if c not in dropped]


def _is_decisive(grid: Grid, column: int, signs: list[str]) -> bool:
    large = _LARGE in signs and (len(signs) > 1 or _is_no_amount(grid, column))
    return large or "has no unit" in signs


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
    if not choices.machines and machines:
        machines = _without_unlike(grid, machines, named, notes)
    roles = {c: "unused" if role == "time" else role for c, role in roles.items()}
    return roles | dict.fromkeys(machines, "time"), machines
