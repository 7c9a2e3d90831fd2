"""Tables of changeovers: by group and machine, or from group to group.

However such a table is laid out, each number has one or two groups and perhaps a machine. They
stand in its row's first cells or in its column's heading, and are known by their names.
"""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Rows, carried_on, spelling
from lefs.io.choices import Choices, Reading
from lefs.io.notes import Note, ReadError, Switch, column_switch, decided, left_out, listed
from lefs.io.tables.finding import find_table
from lefs.io.tables.roles import holds_times
from lefs.io.tables.times import measured, table_numbers, title_marks
from lefs.model import Floats, Instance
from lefs.model.rules import check_setups_size


class _Entry(NamedTuple):
    groups: tuple[str, ...]
    machine: str | None


def _machine_keys(shop: Instance) -> dict[str, str]:
    short = {spelling(headings.own_name(name, "run")): name for name in shop.machines}
    return short | {spelling(name): name for name in shop.machines}


def _entries(
    grid: Grid, shop: Instance, choices: Choices, notes: list[Note]
) -> dict[_Entry, float]:
    machine_of, columns = _machine_keys(shop), range(len(grid.cells[0]))

    def machine(name: str) -> str | None:
        return machine_of.get(spelling(name)) or machine_of.get(
            spelling(headings.own_name(name, "setup"))
        )

    def is_key(c: int) -> bool:
        named = headings.only(grid.name(c), "from to machine group", "job product identifier")
        texts = not holds_times(grid.column(c)) and headings.role(grid.name(c)) != "unused"
        return (
            c == 0 or (texts and "" not in grid.column(c)[:1]) or (named and len(grid.name(c)) > 1)
        )

    keys = list(itertools.takewhile(is_key, columns))[:3]
    values = [c for c in columns[len(keys) :] if holds_times(grid.column(c))]
    cells = [carried_on(grid.column(c)) for c in keys]
    by_machine = [
        k for k in keys if headings.names_machines(grid.name(k)) or all(map(machine, cells[k]))
    ][:1]
    by_group = sorted(set(keys) - set(by_machine), key=lambda k: headings.has(grid.name(k), "to"))
    across_machines = not by_machine and any(machine(grid.name(c)) for c in values)
    across_groups = not across_machines and (len(values) > 1 or not by_group)
    if not values or len(by_group) + across_groups > 2:
        raise ReadError("this is no table by group and machine, or from group to group")
    numbers, found = table_numbers(grid, values, choices, notes), dict[_Entry, float]()
    for c in values:
        column = measured(grid, c, numbers, blank_is_zero=True, what="setup")
        if shop.unit is None and (units := set(column.units) - {""}):
            notes.append(
                decided(
                    f"The times were taken to be in {min(units)}, as the setups are; see ",
                    Switch("unit"),
                    ".",
                )
            )
        times = column.converted(title_marks(grid).unit, shop.unit, choices)
        for row, time in enumerate(times):
            groups = tuple(spelling(cells[k][row]) for k in by_group)
            if across_groups:
                groups += (spelling(grid.name(c)),)
            name = grid.name(c) if across_machines else None
            if by_machine:
                name = cells[by_machine[0]][row]
            if name is not None and machine(name) is None:
                notes.append(
                    left_out(f"Left out of the setups, as no machine of the shop: {name[:40]}.")
                )
            elif grid.cells[row + 1][c] != "":
                entry = _Entry(groups, name and machine(name))
                if found.setdefault(entry, time) != time:
                    raise grid.fault(row + 1, c, "this setup is given twice, with two values")
    if across_groups and by_group:
        notes.append(
            decided("In the setups, a row is the group before and a column the group after.")
        )
    return found


def _grouped(found: Reading, known: set[str], notes: list[Note]) -> Reading:
    """Give a shop without groups the column that the setups name, unless they name its jobs."""
    shop = found.shop
    if shop.groups is None and not known >= set(map(spelling, shop.jobs)):
        for heading, names in found.texts.items():
            if known >= set(map(spelling, names)):
                notes.append(
                    decided(
                        f"The groups are under {heading}; ", column_switch("group"), " changes it."
                    )
                )
                roles = found.roles | {"group": heading}
                return replace(found, shop=shop.replace(groups=names), roles=roles)
    return found


def _as_setups(entries: dict[_Entry, float], shop: Instance, notes: list[Note]) -> Floats:
    groups, first = shop.group_labels, next(iter(entries))
    shape = (len(shop.machines), *[len(groups)] * len(first.groups))
    check_setups_size(shape)
    covered, setups = {entry.machine for entry in entries}, np.zeros(shape)
    if first.machine is None:
        notes.append(decided("The setups name no machine, so they hold on each."))
    elif without := [name for name in shop.machines if name not in covered]:
        notes.append(
            decided(f"No setups are given for {listed(without)}, so they take no time there.")
        )
    for j, machine in enumerate(shop.machines):
        name = first.machine and machine
        if name not in covered:
            continue
        for place in np.ndindex(shape[1:]):
            time = entries.get(_Entry(tuple(spelling(groups[k]) for k in place), name))
            if time is None and not (len(place) == 2 and place[0] == place[1]):
                which = " to ".join(groups[k] for k in place)
                which = f"from {which}" if len(place) == 2 else f"for {which}"
                where = f" on {name}" if name else ""
                raise ReadError(
                    f"there is no setup {which}{where}. Write 0 if there is none, or name the "
                    "jobs' groups with ",
                    column_switch("group"),
                )
            setups[j][place] = time or 0
    return setups if len(shape) == 3 else setups.T


def with_changeovers(found: Reading, rows: Rows, delimiter: str, choices: Choices) -> Reading:
    """Return the reading with the setups of a table."""
    notes: list[Note] = []
    plain = Choices(decimal=choices.decimal, durations=choices.durations, hours=choices.hours)
    grid = find_table(rows, plain, notes, delimiter)
    if not grid.row_numbers[0]:
        raise ReadError("a table of setups needs a header, and labels in its first column")
    if not (entries := _entries(grid, found.shop, plain, notes)):
        raise ReadError(f"it names none of the machines {listed(found.shop.machines)}")
    found = _grouped(found, {group for entry in entries for group in entry.groups}, notes)
    shop = found.shop.replace(setups=_as_setups(entries, found.shop, notes))
    return replace(found, shop=shop, notes=found.notes + list(dict.fromkeys(notes)))
