"""Workbooks: a sheet a shop, or a sheet of learning for the shop before it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lefs.io import _words
from lefs.io._choices import Choices, ReadError, Reading
from lefs.io._grid import as_grid, label
from lefs.io._long import long_columns, read_long
from lefs.io._numbers import Numbers, is_number, is_percentage
from lefs.io._orientation import oriented
from lefs.io._source import Cell
from lefs.io._wide import read_wide
from lefs.model import Instance
from lefs.model.position_laws import Power

Rows = list[list[Cell]]


def read_table(rows: Rows, choices: Choices, delimiter: str = "") -> Reading:
    """Read one table, long or wide."""
    notes: list[str] = []
    grid = as_grid(rows, notes)
    if columns := long_columns(grid, notes):
        return read_long(grid, columns, choices, notes, delimiter)
    return read_wide(grid, choices, notes, delimiter)


def _holds_learning(name: str, rows: Rows) -> bool:
    """Whether a sheet's name says learning, or else its values do: rates, or indices below 0."""
    if _words.learning_kind(name):
        return True
    cells = [cell for row in rows for cell in row[1:] if is_number(cell)]
    numbers = Numbers(cells, Choices(), [])
    values = np.array([numbers(cell) / (100 if is_percentage(cell) else 1) for cell in cells])
    rates = ((values >= 0.5) & (values <= 1)).all() and (values < 1).any()
    return bool(rates or ((values <= 0).all() and (values < 0).any()))


def _with_learning(shop: Instance, name: str, rows: Rows, choices: Choices) -> Instance:
    grid = oriented(as_grid(rows, []), replace(choices, machines=None), [])
    kinds = map(_words.learning_kind, [*grid.cells[0], name])
    kind = next((each for each in kinds if each in ("rate", "index")), None)
    numbers = Numbers((cell for row in grid.cells[1:] for cell in row[1:]), choices, [])
    columns = [c for c in range(1, len(grid.cells[0])) if not _words.is_not_work(grid.cells[0][c])]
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


def read_sheets(sheets: dict[str, Rows], choices: Choices) -> list[Reading]:
    """Read each sheet that is a shop. A fault is an error in the fullest, and else a note."""
    counts = {
        name: sum(is_number(cell) for row in rows for cell in row) for name, rows in sheets.items()
    }
    filled = [name for name in sheets if counts[name]]
    if not filled:
        raise ReadError("the workbook holds no processing times")
    learning = [name for name in filled if len(filled) > 1 and _holds_learning(name, sheets[name])]
    shops = [name for name in filled if name not in learning] or [learning.pop(0)]
    readings, notes = (
        {},
        [f"Left out: sheet {name}." for name in sheets if sheets[name] and not counts[name]],
    )
    for name in [*sorted(shops, key=lambda name: -counts[name]), *learning]:
        try:
            if name in shops:
                readings[name] = read_table(sheets[name], choices)
                continue
            before = [each for each in filled[: filled.index(name)] if each in readings]
            owner = before[-1] if before else next(iter(readings))
            if readings[owner].shop.learning is not None:
                raise ReadError(f"sheet {owner} already has its learning")
            shop = _with_learning(readings[owner].shop, name, sheets[name], choices)
            layout = f"{readings[owner].layout}, with learning from sheet {name}"
            readings[owner] = replace(readings[owner], shop=shop, layout=layout)
        except ValueError as error:
            if name in learning or not readings:
                raise ReadError(f"sheet {name}, {error}") from None
            notes.append(f"Left out: sheet {name} ({error}).")
    return [
        Reading(each.shop.with_name(name * (len(readings) > 1)), each.layout, each.notes + notes)
        for name in shops
        if (each := readings.get(name))
    ]
