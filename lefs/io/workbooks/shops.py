"""Workbooks: a sheet is a shop, or else gives learning, orders or changeovers for one."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from lefs import headings
from lefs.io.cells.dates import is_date
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, Rows, is_number, is_percentage, is_value, label
from lefs.io.choices import Choices
from lefs.io.found import Reading
from lefs.io.layout.finding import find_table
from lefs.io.layout.orientation import oriented
from lefs.io.layout.shapes import check_shape
from lefs.io.notes import Message, Note, ReadError, Switch, decided, left_out, message_of
from lefs.io.tables.accounting import account_for, area
from lefs.io.tables.long import read_long
from lefs.io.tables.long_roles import long_roles
from lefs.io.tables.machine_counts import lists_machines, parallel_machines_in
from lefs.io.tables.wide import read_wide
from lefs.io.workbooks.orders import joined, key_columns
from lefs.io.workbooks.values import Sheet
from lefs.model import InputError, Instance
from lefs.model.arrays import Labels
from lefs.model.laws.position_laws import Power


def _read_grid(grid: Grid, choices: Choices, notes: list[Note]) -> Reading:
    check_shape(grid, notes)
    guesses: list[Note] = []
    if roles := long_roles(grid, choices, guesses):
        return replace(read_long(grid, roles, choices, notes + guesses), table=grid)
    return replace(read_wide(grid, choices, list(notes)), table=grid)


def read_table(rows: Rows, choices: Choices, delimiter: str = "") -> Reading:
    """Read one table, long or wide."""
    notes: list[Note] = []
    return _read_grid(find_table(rows, choices, notes, delimiter), choices, notes)


def _holds_learning(name: str, rows: Rows) -> bool:
    """Whether a sheet's name says learning, or else its values do: rates, or indices below 0."""
    if headings.learning_kind(name):
        return True
    cells = [cell for row in rows for cell in row[1:] if is_number(cell)]
    numbers = Numbers(cells, Choices(), [])
    values = np.array([numbers(cell) / (100 if is_percentage(cell) else 1) for cell in cells])
    rates = ((values >= 0.5) & (values <= 1)).all() and (values < 1).any()
    return bool(rates or ((values <= 0).all() and (values < 0).any()))


def _with_learning(
    shop: Instance, name: str, rows: Rows, choices: Choices, notes: list[Note]
) -> Instance:
    plain = Choices(transpose=choices.transpose)
    grid = oriented(find_table(rows, plain, notes), plain, [])
    kinds = map(headings.learning_kind, [*grid.cells[0], name])
    kind = next((each for each in kinds if each in ("rate", "index")), None)
    numbers = Numbers((cell for row in grid.cells[1:] for cell in row[1:]), choices, [])
    columns = [
        c
        for c in range(1, len(grid.cells[0]))
        if headings.role(grid.name(c)) in (None, "learning", "time", "machine")
    ]
    account_for(grid, [area(grid, range(len(grid.cells)), [0, *columns])], notes)
    indices = pd.DataFrame(
        [[grid.index(row, c, numbers, kind) for c in columns] for row in range(1, len(grid.cells))],
        index=list(map(label, grid.column(0))) if grid.column_numbers[0] else None,
        columns=[label(grid.cells[0][c]) for c in columns] if grid.row_numbers[0] else None,
    )
    if set(indices.index) == set(shop.machines) != set(shop.jobs):
        indices = indices.T
    if indices.size == 1:
        return shop.with_learning(indices.iat[0, 0])
    if indices.shape != shop.times.shape and indices.shape[1] == 1:
        return shop.with_learning(Power(job=indices.iloc[:, 0]))
    if indices.shape != shop.times.shape and len(indices) == 1:
        return shop.with_learning(Power(machine=indices.iloc[0]))
    return shop.with_learning(indices)


def _holds_changeovers(name: str, rows: Rows) -> bool:
    """Whether a sheet's name or its title says so, or its corner says "from" and "to"."""
    top = next((row for row in rows if any(row)), [""])
    first = [str(cell) for cell in top if cell != ""]
    titled = len(first) == 1 and headings.only(first[0], "setup", "time filler s min h group")
    pairs = headings.has(" ".join(first[:3]), "from") and headings.has(" ".join(first[:3]), "to")
    return headings.has(name, "setup") or titled or pairs


def _grids(
    sheets: dict[str, Sheet], choices: Choices
) -> dict[str, tuple[Grid, list[Note]] | ReadError]:
    """Find each sheet's table. A sheet of orders joins the sheet that has their times."""
    found: dict[str, tuple[Grid, list[Note]] | ReadError] = {}
    for name, sheet in sheets.items():
        try:
            notes = list(sheet.notes)
            grid = find_table(sheet.rows, choices, notes)
            found[name] = replace(grid, title=f"{grid.title}\n{name}", epoch=sheet.epoch), notes
        except ReadError as error:
            found[name] = error
    for name, other in itertools.permutations(list(found), 2):
        orders, times = found.get(name), found.get(other)
        if not (isinstance(orders, tuple) and isinstance(times, tuple)):
            continue
        if keys := key_columns(orders[0], times[0]):
            notes = [*orders[1], *times[1]]
            found[other] = joined(orders[0], times[0], keys, (name, other), notes), notes
            del found[name]
    return found


def _sheet_left_out(name: str, sheet: Sheet, stages: Labels, why: str | None) -> list[Note]:
    """Say that a sheet of numbers is no shop: `why`, or because it counts the machines."""
    confirm = Message(" ", Switch("ignore", name, quoted=True), " confirms that it plays no part.")
    if parallel := parallel_machines_in(sheet.rows, stages, f"on sheet {name}"):
        return [*parallel, left_out(f"Left out: sheet {name}.", confirm)]
    if why is None:
        return [left_out(f"Left out: sheet {name}.")]
    return [left_out(f"Left out: sheet {name} (", why, ").", confirm, doubt=True)]


def _shops(sheets: dict[str, Sheet], sizes: dict[str, int], choices: Choices) -> dict[str, Reading]:
    """Read each sheet that is a shop. A fault is an error in the fullest, and else a note."""
    grids, readings, notes = _grids(sheets, choices), dict[str, Reading](), []
    for name in sorted(grids, key=lambda name: -sizes[name]):
        try:
            if isinstance(table := grids[name], ReadError):
                raise table
            readings[name] = _read_grid(table[0], choices, table[1])
        except InputError as error:
            if not readings:
                hidden = _hidden(sheets[name])
                raise ReadError(f"sheet {name}, ", message_of(error), *hidden) from None
            stages = next(iter(readings.values())).shop.machines
            notes += _sheet_left_out(name, sheets[name], stages, message_of(error))
    return {
        name: replace(readings[name], notes=readings[name].notes + notes)
        for name in sheets
        if name in readings
    }


def _hidden(sheet: Sheet) -> list[str]:
    """Return what is to be added to an error, if hidden cells may be its cause."""
    return [Message(" (", note, ")") for note in sheet.notes if note.about == "hidden"]


def read_sheets(sheets: dict[str, Sheet], choices: Choices) -> list[Reading]:
    """Read every shop of a workbook."""
    ignored = [name for name in sheets if name.casefold() in map(str.casefold, choices.ignore)]
    if len(ignored) == len(sheets):
        ignored = []  # a heading may have the name of the only sheet
    folded = {name.casefold() for name in ignored}
    choices = replace(choices, ignore=[n for n in choices.ignore if n.casefold() not in folded])
    sheets = {
        name: each
        for name, each in sheets.items()
        if name not in ignored and (any(map(any, each.rows)) or each.notes)
    }
    sizes = {
        name: sum(is_value(cell) or is_date(cell) for row in sheet.rows for cell in row)
        for name, sheet in sheets.items()
    }
    if not (filled := [name for name in sheets if sizes[name]]):
        hidden = [note for sheet in sheets.values() for note in _hidden(sheet)]
        raise ReadError("the workbook holds no processing times", *hidden)
    asked = str(choices.setups).casefold()
    setups = [n for n in filled if n.casefold() == asked or _holds_changeovers(n, sheets[n].rows)]
    if setups == filled and len(sheets) > 1:
        raise ReadError(f"sheet {setups[0]} holds changeovers, and no other has processing times")
    setups = [] if setups == filled else setups
    rest = [name for name in filled if name not in setups]
    counts = [name for name in rest if lists_machines(sheets[name].rows)]
    counts = [] if counts == rest else counts
    rest = [name for name in rest if name not in counts]
    learning = [name for name in rest if len(rest) > 1 and _holds_learning(name, sheets[name].rows)]
    shops = [name for name in rest if name not in learning] or [learning.pop(0)]
    readings = _shops({name: sheets[name] for name in shops}, sizes, choices)
    for name in learning:
        before = [each for each in filled[: filled.index(name)] if each in readings]
        owner = before[-1] if before else max(readings, key=sizes.__getitem__)
        said: list[Note] = []
        try:
            if readings[owner].shop.learning is not None:
                raise ReadError(f"sheet {owner} already has its learning")
            shop = _with_learning(readings[owner].shop, name, sheets[name].rows, choices, said)
        except InputError as error:
            raise ReadError(f"sheet {name}, ", message_of(error)) from None
        layout = f"{readings[owner].layout}, with learning from sheet {name}"
        on_sheet = [decided(f"Sheet {name}: ", note, doubt=note.is_doubt) for note in said]
        readings[owner] = replace(
            readings[owner], shop=shop, layout=layout, notes=[*readings[owner].notes, *on_sheet]
        )
    notes = [
        left_out(f"Left out: sheet {name}.")
        for name in sheets
        if any(map(any, sheets[name].rows)) and not sizes[name]
    ]
    notes += [left_out(f"Left out: sheet {name}.") for name in ignored]
    for name in counts:
        stages = next(iter(readings.values())).shop.machines
        notes += _sheet_left_out(name, sheets[name], stages, why=None)
    notes += [
        left_out(
            f"Left out: the changeovers of sheet {name}, since they would alter the plan; ",
            Switch("setups", name, quoted=True),
            " applies them.",
            doubt=True,
        )
        for name in setups
        if name.casefold() != asked
    ]
    return [
        replace(
            each,
            shop=each.shop.with_name(name if len(readings) > 1 else ""),
            notes=each.notes + notes,
            sheet=name,
        )
        for name, each in readings.items()
    ]
