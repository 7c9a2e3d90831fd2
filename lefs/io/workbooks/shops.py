"""Workbooks: a sheet is a shop, or else gives learning, orders or changeovers for one."""

import itertools
import re
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd

from lefs import headings
from lefs.io.cells.dates import date_in, is_date
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, Rows, is_number, is_percentage, is_value, label
from lefs.io.choices import Choices, as_named
from lefs.io.found import Reading
from lefs.io.layout.finding import find_table
from lefs.io.layout.orientation import oriented
from lefs.io.layout.shapes import check_shape
from lefs.io.layout.surroundings import bears_on_plan
from lefs.io.notes import (
    Message,
    Note,
    Question,
    ReadError,
    Switch,
    decided,
    errors_of,
    left_out,
    listed,
    message_of,
    names_switch,
)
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
    there = {as_named(label(cell)) for cell in (*grid.cells[0], *grid.column(0))}
    gone = choices.elsewhere - there  # such as a heading that a previous plan remembers
    columns = {
        role: name
        for role, name in choices.columns.items()
        if grid.find(name) or as_named(name) not in gone
    }
    choices = replace(choices, columns=columns)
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


def _check_plays_no_part(name: str, sheet: Sheet, stages: Labels, why: InputError | None) -> None:
    """Ask about a sheet that is not used, if it may be more orders, or may say when work stops."""
    cells = [cell for row in sheet.rows[:200] for cell in row[:50]]
    ignore = names_switch("ignore", name)
    if headings.has(name, "calendar"):
        days = [date for cell in cells if (date := date_in(cell, day_first=True))]
        answers: dict[str, list[Switch]] = {
            Message(
                "Give them as ", Switch("hours"), ", ", Switch("closed"), " or ", Switch("overtime")
            ): []
        }
        is_one_a_row = all(sum(map(is_date, row)) < 2 for row in sheet.rows[:200])
        is_plain = all(re.match(r"\d{4}-", str(cell)) for cell in cells if is_date(cell))
        if days and is_one_a_row and is_plain and headings.has(name, "holiday"):
            closed = Switch("closed", ", ".join(str(day.date()) for day in days), quoted=True)
            answers = {"The whole shop is closed on these days": [closed, ignore]}
        what = f"sheet {name} may say when the shop works."
        raise Question(what, answers=answers | {"It plays no part": [ignore]})
    if why is not None and (isinstance(why, Question) or bears_on_plan(cells, stages)):
        what = Message(f"sheet {name} is not used: ", Message(message_of(why)).split("\n")[0])
        raise Question(
            what.rstrip("."), ".", answers={"It plays no part": ignore, "Or mend it": []}
        )


def _shops(
    sheets: dict[str, Sheet], sizes: dict[str, int], choices: Choices
) -> tuple[dict[str, Reading], dict[str, InputError]]:
    """Read each sheet that is a shop, or the one that is asked for. The fullest must be one.

    Also return why each other sheet is none.
    """
    grids, readings, faults = _grids(sheets, choices), dict[str, Reading](), {}
    names = [str(choices.instance)] if choices.instance in grids else list(grids)
    for name in sorted(names, key=lambda name: -sizes[name]):
        try:
            with errors_of(f"sheet {name}") if not readings else nullcontext():
                if isinstance(table := grids[name], ReadError):
                    raise table
                readings[name] = _read_grid(table[0], choices, table[1])
        except InputError as error:
            if not readings:
                raise
            faults[name] = error
    return {name: readings[name] for name in sheets if name in readings}, faults


def _learnt(found: Reading, name: str, sheet: Sheet, choices: Choices) -> Reading:
    """Return a reading with the learning of another sheet."""
    said: list[Note] = []
    with errors_of(f"sheet {name}"):
        if found.shop.learning is not None:
            raise ReadError("the sheet of times already has its learning")
        shop = _with_learning(found.shop, name, sheet.rows, choices, said)
    found = replace(found, shop=shop, layout=f"{found.layout}, with learning from sheet {name}")
    return found.noting(*(decided(f"Sheet {name}: ", note, doubt=note.is_doubt) for note in said))


def changeover_sheet(book: dict[str, Sheet], choices: Choices) -> str | None:
    """Return the sheet that has the changeovers: the one that is asked for, or the only one."""
    asked = [name for name in book if name.casefold() == str(choices.setups).casefold()]
    if choices.setups is not None or len(book) < 2:
        return next(iter(asked), None)
    found = [
        name
        for name, sheet in book.items()
        if _holds_changeovers(name, sheet.rows) and _size(sheet) and not choices.ignores(name)
    ]
    if found[1:]:
        answers = {"Put them in one table, with a column Machine": list[Switch]()}
        answers |= {f"Only {name}": [Switch("setups", name, quoted=True)] for name in found}
        raise Question(f"the sheets {listed(found)} all hold changeovers.", answers=answers)
    return next(iter(found), None)


def _size(sheet: Sheet) -> int:
    return sum(is_value(cell) or is_date(cell) for row in sheet.rows for cell in row)


def read_sheets(book: dict[str, Sheet], choices: Choices) -> list[Reading]:
    """Read every shop of a workbook, as yet without its changeovers."""
    # A heading may have the name of the only sheet.
    sheets = {name: each for name, each in book.items() if not choices.ignores(name)} or book
    choices = choices.knowing(book)
    sizes = {name: _size(sheet) for name, sheet in sheets.items()}
    if not (filled := [name for name in sheets if sizes[name]]):
        raise ReadError("the workbook holds no processing times")
    setups = changeover_sheet(book, choices)
    rest = [n for n in filled if n != setups and not _holds_changeovers(n, sheets[n].rows)]
    if not rest and len(sheets) > 1:
        raise ReadError(f"sheet {filled[0]} holds changeovers, and no other has processing times")
    aside = [n for n in rest if lists_machines(sheets[n].rows) or headings.has(n, "calendar")]
    rest = [name for name in rest if name not in aside] or rest or filled
    learning = [name for name in rest if len(rest) > 1 and _holds_learning(name, sheets[name].rows)]
    shops = [name for name in rest if name not in learning] or [learning.pop(0)]
    readings, faults = _shops({name: sheets[name] for name in shops}, sizes, choices)
    for name in learning:
        before = [each for each in filled[: filled.index(name)] if each in shops]
        owner = before[-1] if before else max(shops, key=sizes.__getitem__)
        if owner in readings or choices.instance not in shops:
            owner = owner if owner in readings else max(readings, key=sizes.__getitem__)
            readings[owner] = _learnt(readings[owner], name, sheets[name], choices)
    used = {*shops, *learning, setups} - faults.keys()
    stages, counts, notes = (
        next(iter(readings.values())).shop.machines,
        dict[str, int](),
        list[Note](),
    )
    for name in (name for name in book if name not in used and any(map(any, book[name].rows))):
        if name in sheets:
            with errors_of(f"sheet {name}"):
                own = parallel_machines_in(sheets[name].rows, stages, name, choices, notes)
            if own:
                counts |= own
                continue
            if not (name in aside and lists_machines(sheets[name].rows)):
                _check_plays_no_part(name, sheets[name], stages, faults.get(name))
        notes.append(left_out(f"Left out: sheet {name}."))
    is_one_of_several = len(readings) > 1 or choices.instance in readings
    return [
        replace(each, shop=each.shop.with_name(name if is_one_of_several else ""), sheet=name)
        .noting(*notes)
        .counting(counts)
        for name, each in readings.items()
    ]
