"""Tables of changeovers: by group and machine, or from group to group.

However such a table is laid out, each number has one or two groups and perhaps a machine. They
stand in its row's first cells or in its column's heading, and are known by their names.
"""

import itertools
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Rows, carried_on, spelling
from lefs.io.choices import Choices
from lefs.io.found import Reading
from lefs.io.layout.finding import find_table
from lefs.io.notes import (
    Note,
    Question,
    ReadError,
    Switch,
    column_switch,
    decided,
    guessed,
    left_out,
    listed,
    names_switch,
)
from lefs.io.tables.accounting import account_for, area
from lefs.io.tables.measures import measured, table_numbers, title_marks
from lefs.io.tables.roles import holds_times
from lefs.io.tables.unused import put_to_use
from lefs.model import Floats, Instance
from lefs.model.rules import check_setups_size


class _Entry(NamedTuple):
    groups: tuple[str, ...]
    machine: str | None


class _Given(NamedTuple):
    time: float
    groups: list[str]  # as they are spelt
    cells: list[tuple[int, int]]


def _machine_keys(shop: Instance) -> dict[str, str]:
    short = {spelling(headings.own_name(name, "run")): name for name in shop.machines}
    return short | {spelling(name): name for name in shop.machines}


def _entries(
    grid: Grid, shop: Instance, choices: Choices, notes: list[Note]
) -> dict[_Entry, _Given]:
    machine_of, columns = _machine_keys(shop), range(len(grid.cells[0]))

    def machine(name: str) -> str | None:
        short = headings.own_name(name, "setup")
        return machine_of.get(spelling(name)) or machine_of.get(spelling(short))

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
    numbers, found = table_numbers(grid, values, choices, notes), dict[_Entry, _Given]()
    unknown = defaultdict(list)  # the cells for each machine that the shop lacks
    for c in values:
        column = measured(grid, c, numbers, blank_is_zero=True, what="setup")
        if shop.unit is None and (units := set(column.units) - {""}):
            taken = f"The times were taken to be in {min(units)}, as the setups are; see "
            notes.append(guessed(taken, Switch("unit"), "."))
        times = column.converted(title_marks(grid).unit, shop.unit, choices)
        for row, time in enumerate(times):
            groups = [cells[k][row] for k in by_group]
            if across_groups:
                groups.append(grid.name(c))
            name = grid.name(c) if across_machines else None
            if by_machine:
                name = cells[by_machine[0]][row]
            place = grid.row_numbers[row + 1], grid.column_numbers[c]
            if name is not None and machine(name) is None:
                unknown[name].append(place)
            elif grid.cells[row + 1][c] != "":
                entry = _Entry(tuple(map(spelling, groups)), name and machine(name))
                given = found.setdefault(entry, _Given(time, groups, []))
                if given.time != time:
                    raise grid.fault(row + 1, c, "this setup is given twice, with two values")
                given.cells.append(place)
    for name, places in unknown.items():
        if not choices.ignores(name):
            answers = {
                "Spell it as the orders do": [],
                "It plays no part": [names_switch("ignore", name)],
            }
            raise Question(
                f"{name[:40]} is none of the machines {listed(shop.machines)}.", answers=answers
            )
        notes.append(left_out(f"Left out of the setups: {name[:40]}.", cells=places))
    if others := [c for c in columns if c not in keys + values]:
        what = f"Left out of the setups, as no times: {listed([grid.name(c) for c in others])}."
        notes.append(left_out(what, **grid.place_of(others)))
    account_for(grid, [area(grid, range(len(grid.cells)), keys + values)], notes)
    if across_groups and by_group:
        notes.append(
            decided("In the setups, a row is the group before and a column the group after.")
        )
    return found


def _grouped(found: Reading, known: set[str], is_named: bool, notes: list[Note]) -> Reading:
    """Group the jobs by the column that the setups name, unless they name the groups already."""
    shop = found.shop
    if not known >= set(map(spelling, shop.group_labels)) and not is_named:
        for heading, names in found.texts.items():
            if known >= set(map(spelling, names)):
                notes.append(
                    decided(
                        f"The groups are under {heading}; ", column_switch("group"), " changes it."
                    )
                )
                roles = found.roles | {"group": heading}
                texts = {name: each for name, each in found.texts.items() if name != heading}
                found = replace(found, notes=put_to_use(heading, found.notes), texts=texts)
                return replace(found, shop=shop.replace(groups=names), roles=roles)
    return found


def _as_setups(entries: dict[_Entry, _Given], shop: Instance, notes: list[Note]) -> Floats:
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
            given = entries.get(_Entry(tuple(spelling(groups[k]) for k in place), name))
            if given is None and not (len(place) == 2 and place[0] == place[1]):
                which = " to ".join(groups[k] for k in place)
                which = f"from {which}" if len(place) == 2 else f"for {which}"
                where = f" on {name}" if name else ""
                raise ReadError(
                    f"there is no setup {which}{where}. Write 0 if there is none, or name the "
                    "jobs' groups with ",
                    column_switch("group"),
                )
            setups[j][place] = given.time if given else 0
    return setups if len(shape) == 3 else setups.T


def _note_other_groups(
    entries: dict[_Entry, _Given], shop: Instance, choices: Choices, notes: list[Note]
) -> None:
    """Name the groups that no job has. One that only ever comes before is likely the start."""
    ours = set(map(spelling, shop.group_labels))
    places: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for given in entries.values():
        for group in (each for each in given.groups if spelling(each) not in ours):
            places[group] += given.cells
    ends = [{entry.groups[end] for entry in entries} for end in (0, -1)]
    one_sided = [name for name in places if not all(spelling(name) in end for end in ends)]
    if unsettled := [name for name in one_sided if not choices.ignores(name)]:
        raise Question(
            f"{listed(unsettled)} is no job's group. From group to group, a plan has no setup "
            "before the first job or after the last.",
            answers={"Plan without that": names_switch("ignore", *unsettled)},
        )
    if places:
        what = f"Left out of the setups, as no job's group: {listed(list(places))}."
        notes.append(left_out(what, cells=itertools.chain(*places.values())))


def with_changeovers(
    found: Reading, rows: Rows, delimiter: str, title: str, choices: Choices
) -> Reading:
    """Return the reading with the setups of a table. Its `title` may name their one machine."""
    notes: list[Note] = []
    plain = Choices(
        decimal=choices.decimal,
        durations=choices.durations,
        hours=choices.hours,
        ignore=choices.ignore,
    )
    grid = find_table(rows, plain, notes, delimiter)
    if not grid.row_numbers[0]:
        raise ReadError("a table of setups needs a header, and labels in its first column")
    if not (entries := _entries(grid, found.shop, plain, notes)):
        raise ReadError(f"it names none of the machines {listed(found.shop.machines)}")
    own = spelling(headings.own_name(title, "setup filler"))
    if machine := _machine_keys(found.shop).get(own):
        entries = {
            each._replace(machine=each.machine or machine): entries[each] for each in entries
        }
    found = _grouped(
        found,
        {group for entry in entries for group in entry.groups},
        "group" in choices.columns,
        notes,
    )
    shop = found.shop.replace(setups=_as_setups(entries, found.shop, notes))
    _note_other_groups(entries, shop, plain, notes)
    return replace(found, shop=shop, notes=found.notes + list(dict.fromkeys(notes)))
