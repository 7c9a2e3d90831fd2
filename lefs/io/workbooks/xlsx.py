"""An xlsx workbook through openpyxl, with what its formats, formulas and hidden rows say."""

import datetime
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from lefs import headings
from lefs.io.cells.source import MAX_CELLS
from lefs.io.cells.values import Cell, Rows, Uncalculated, label, rate_marks
from lefs.io.choices import Choices
from lefs.io.notes import Note, guessed
from lefs.io.tables.extent import check_top
from lefs.io.workbooks.package import packed, workbook_and_sheets
from lefs.io.workbooks.values import Sheet, as_cell

# Only these are ever escaped. Some writers leave a label such as DOOR_x2100_OAK as it is.
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f]|0046|005[Ff]|FFF[EF])_")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_STALE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)\s([^>]*\bhidden=["'](?:1|true)[^>]*)>""")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)""")


class _Stored(NamedTuple):
    value: Any
    data_type: str
    number_format: str | None


class NotReadable(Exception):
    """openpyxl cannot read this workbook, though another library may."""


@contextmanager
def _in_openpyxl() -> Iterator[None]:
    """Wrap a call to openpyxl, which fails in many ways on other formats. Keep our code out."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of features that play no part
            yield
    except Exception as error:
        raise NotReadable from error


@lru_cache(maxsize=1000)
def _suffix(number_format: str) -> str:
    """Return the sign or unit that a format such as `0.0 "h"` shows beside a number."""
    first = number_format.split(";")[0]
    first = re.sub(r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].", r"\1", first)  # colours, padding
    # What is in quotes or after a backslash is shown as it is. The rest lays out the number.
    pieces = re.findall(r'(?i)"([^"]*)"|\\(.)|general|[0#?]+ ?/ ?[0-9#?]+|[0#?,.@]|(.)', first)
    text = "".join(map("".join, pieces)).strip()
    if text == "%":
        return "share" if any(bare == "%" for *_, bare in pieces) else "%"
    is_unit = headings.unit_named(text) or rate_marks(f"1 {text}")
    return text if is_unit or headings.only(text, "measure") else ""


def _shown(cell: _Stored, epoch: datetime.datetime) -> Cell:
    """Return an xlsx cell as its format shows it, with every digit."""
    value = cell.value
    if type(value) is str and "_x" in value:
        value = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), value)
        value = re.sub(r"\r\n?", "\n", value)
    elif type(value) in (int, float) and (suffix := _suffix(cell.number_format or "")):
        digits = np.format_float_positional(float(value), trim="-")
        return f"{100 * value:.15g}%" if suffix == "share" else f"{digits} {suffix}"
    return as_cell(value, epoch)


def _mark_uncalculated(
    rows: Rows, stored: list[list[_Stored]], formulas: list[list[_Stored]], stale: bool
) -> list[Note]:
    """Mark formulas without a result. Some writers store 0 for each, and ask to recalculate."""
    found = [
        (r, c, cell.value if isinstance(cell.value, str) else "=…", stored[r][c])
        for r, row in enumerate(formulas[: len(stored)])
        for c, cell in enumerate(row)
        if cell.data_type == "f"
    ]
    zeros = all(not cell.value or rows[r][c] == "0:00:00" for r, c, _, cell in found)
    for r, c, formula, cell in found:
        if (cell.value is None and cell.data_type != "str") or (zeros and stale):
            rows[r][c] = Uncalculated(formula)
    if zeros and not stale and any(cell.value == 0 for *_, cell in found):
        return [guessed("Every formula has the stored result 0. Was the workbook calculated?")]
    return []


def _fill_merged(rows: Rows, xml: bytes) -> None:
    """A cell that is merged downwards holds for each of its rows."""
    for reference in _MERGED.findall(xml)[:100_000]:
        column, top, last, bottom = range_boundaries(reference.decode())
        if column == last and top <= len(rows) and column <= len(rows[top - 1]):
            for row in rows[top : min(bottom, top + 1000)]:
                row += [""] * (column - len(row))
                row[column - 1] = rows[top - 1][column - 1]


def _without_hidden(rows: Rows, xml: bytes) -> tuple[list[str], Rows]:
    """Name the hidden rows and columns that hold anything, and return the rows without them."""
    left, columns, marks = [], set[int](), _HIDDEN.findall(xml)
    rows = [list(row) for row in rows] if marks else []
    for kind, attributes in marks:
        at = {key: int(n) for key, n in re.findall(rb"""\b(r|min|max)=["'](\d{1,9})""", attributes)}
        if kind == b"col":
            columns.update(range(at.get(b"min", 1) - 1, min(at.get(b"max", 0), 16_384)))
        elif 0 < at.get(b"r", 0) <= len(rows) and any(rows[at[b"r"] - 1]):
            left.append(f"row {at[b'r']} ({label(next(filter(None, rows[at[b'r'] - 1])))})")
            rows[at[b"r"] - 1] = []
    tops: dict[int, Cell] = {}
    for row in rows:
        for column in [c for c in columns.intersection(range(len(row))) if row[c] != ""]:
            tops.setdefault(column, row[column])
            row[column] = ""
    left += [f"column {column + 1} ({label(top)})" for column, top in sorted(tops.items())]
    return left, rows


def _first_rows(sheet: Any, most: int) -> Rows:
    with _in_openpyxl():
        values = list(sheet.iter_rows(max_row=most, values_only=True))
    return [list(map(as_cell, row)) for row in values]


def _stored_cells(sheet: Any, most: int) -> list[list[_Stored]]:
    rows, count = [], 0
    with _in_openpyxl():
        for row in sheet.iter_rows():
            rows.append([_Stored(cell.value, cell.data_type, cell.number_format) for cell in row])
            if (count := count + len(row)) > most:
                raise MemoryError  # calamine may still manage
    return rows


def xlsx_sheets(parts: dict[str, bytes], choices: Choices, *, of_shops: bool) -> dict[str, Sheet]:
    """Return each visible sheet, from the workbook's tidied parts.

    A sheet `of_shops` that has too many rows is refused before they are read.
    """
    with _in_openpyxl():
        file = packed(parts)
        book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        main, xml_of = workbook_and_sheets(parts)
        visible = [(each, xml_of[each.title]) for each in book.worksheets]
        visible = [(sheet, xml) for sheet, xml in visible if sheet.sheet_state == "visible"]
    if not visible:
        raise NotReadable
    with_formulas, found, cells_left = None, {}, MAX_CELLS
    for sheet, xml in visible:
        sheet.reset_dimensions()  # writers get them wrong
        if of_shops:
            count = sum(b"</v>" in row for row in xml.split(b"</row>"))
            check_top(count, partial(_first_rows, sheet), choices)
        stored = _stored_cells(sheet, cells_left)
        cells_left -= sum(map(len, stored))
        rows, notes = [[_shown(cell, book.epoch) for cell in row] for row in stored], []
        if _FORMULA.search(xml):
            with _in_openpyxl():
                with_formulas = with_formulas or load_workbook(file, read_only=True)
                with_formulas[sheet.title].reset_dimensions()
            formulas = _stored_cells(with_formulas[sheet.title], MAX_CELLS)
            notes += _mark_uncalculated(rows, stored, formulas, bool(_STALE.search(main)))
        _fill_merged(rows, xml)
        found[sheet.title] = Sheet(rows, notes, book.epoch, *_without_hidden(rows, xml))
    return found
