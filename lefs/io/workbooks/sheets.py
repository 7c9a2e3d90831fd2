"""From a workbook or a DataFrame to rows of cells that keep their meaning."""

import datetime
import io
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

from lefs import headings
from lefs.io.cells.source import MAX_CELLS
from lefs.io.cells.values import Cell, Rows, Uncalculated, heading, label
from lefs.io.choices import Choices, ReadError, listed
from lefs.io.tables.extent import check_top

MAX_UNPACKED_BYTES = 300_000_000
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)\s([^>]*\bhidden=["'](?:1|true)[^>]*)>""")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)""")
_VALUES_ONLY = (
    "Only the values of this workbook were read: percentages, units in number formats, errors "
    "and hidden rows cannot be told apart in it. Save it as .xlsx if it has any."
)


@dataclass
class Sheet:
    """Rows from the first on, and what has to be said of them."""

    rows: Rows
    notes: list[str] = field(default_factory=list)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _span(xml: bytes) -> int:
    """Return how many cells a sheet spans: the reader allocates even the empty ones."""
    places = re.findall(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d{1,9})["'][^>]*(?<!/)>""", xml)
    if places:  # xlsx
        letters = max({column for column, _ in places}, key=lambda column: (len(column), column))
        columns = sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))
        return int(columns * max(int(row) for _, row in places))
    used = xml[: xml.rfind(b"office:value-type") + 1]  # ods, up to its last value
    rows = sum(map(int, re.findall(rb'number-rows-repeated="(\d{1,18})"', used)))
    columns = max(
        map(int, re.findall(rb'number-columns-repeated="(\d{1,18})"(?!/>)', used)), default=1
    )
    return (rows + 1) * max(columns, 20)


def _check_unpacked(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ReadError(
                f"the workbook unpacks past the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
            )
        for part in archive.infolist():
            with archive.open(part) as file:  # a part larger than it claims fails its checksum
                if _span(file.read(part.file_size + 1)) > MAX_CELLS:
                    raise ReadError(f"a sheet spans more than the limit of {MAX_CELLS:,} cells")


def _cell(value: Any) -> Cell:
    if value is None or type(value) is str:
        return (value or "").strip()
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:06.3f}".removesuffix(".000")
    number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
    return float(value) if number else str(value).strip()


@lru_cache(maxsize=1000)
def _suffix(number_format: str) -> str:
    """Return the sign or unit that a format such as `0.0 "h"` shows beside a number."""
    first = re.sub(r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].", r"\1", number_format.split(";")[0])
    text = re.sub(r'(?i)general|[0#?,.\\"@]', "", first).strip()
    if text == "%":
        return "%" if re.search(r'["\\] ?%', first) else "share"
    return text if headings.unit_named(text) or headings.only(text, "measure") else ""


def _shown(cell: Any, epoch: datetime.datetime) -> Cell:
    """Return an xlsx cell as its format shows it, with every digit."""
    from openpyxl.utils.datetime import to_excel

    value = cell.value
    if isinstance(value, datetime.datetime) and value < epoch + datetime.timedelta(days=1000):
        value = datetime.timedelta(days=to_excel(value, epoch))  # h:mm, past 24 hours
    elif type(value) in (int, float) and (suffix := _suffix(cell.number_format or "")):
        digits = np.format_float_positional(float(value), trim="-")
        return f"{100 * value:.15g}%" if suffix == "share" else f"{digits} {suffix}"
    return _cell(value)


def _mark_uncalculated(rows: Rows, stored: list[Any], formulas: Any, stale: bool) -> list[str]:
    """Mark formulas without a result. Some writers store 0 for each, and ask to recalculate."""
    found = [
        (r, c, cell.value if isinstance(cell.value, str) else "=…", stored[r][c])
        for r, row in enumerate(formulas.iter_rows(max_row=len(stored)))
        for c, cell in enumerate(row)
        if cell.data_type == "f"
    ]
    zeros = all(not cell.value or rows[r][c] == "0:00:00" for r, c, _, cell in found)
    for r, c, formula, cell in found:
        if (cell.value is None and cell.data_type != "str") or (zeros and stale):
            rows[r][c] = Uncalculated(formula)
    doubt = zeros and not stale and any(cell.value == 0 for *_, cell in found)
    return ["Every formula has the stored result 0. Was the workbook calculated?"] * doubt


def _fill_merged(rows: Rows, xml: bytes) -> None:
    """A cell that is merged downwards holds for each of its rows."""
    from openpyxl.utils import range_boundaries

    for reference in _MERGED.findall(xml)[:100_000]:
        column, top, last, bottom = range_boundaries(reference.decode())
        if column == last and top <= len(rows) and column <= len(rows[top - 1]):
            for row in rows[top : min(bottom, top + 1000)]:
                row += [""] * (column - len(row))
                row[column - 1] = rows[top - 1][column - 1]


def _leave_out_hidden(rows: Rows, xml: bytes) -> list[str]:
    left, columns = [], set[int]()
    for kind, attributes in _HIDDEN.findall(xml):
        at = {key: int(n) for key, n in re.findall(rb"""\b(r|min|max)=["'](\d{1,9})""", attributes)}
        if kind == b"col":
            columns.update(range(at.get(b"min", 1) - 1, min(at.get(b"max", 0), 16_384)))
        elif 0 < at.get(b"r", 0) <= len(rows) and any(rows[at[b"r"] - 1]):
            left.append(f"row {at[b'r']} ({label(next(filter(None, rows[at[b'r'] - 1])))})")
            rows[at[b"r"] - 1] = []
    tops: dict[int, Cell] = {}
    for row in rows if columns else ():
        for column in (c for c, cell in enumerate(row) if cell != "" and c in columns):
            tops.setdefault(column, row[column])
            row[column] = ""
    left += [f"column {column + 1} ({label(top)})" for column, top in sorted(tops.items())]
    return [f"Left out, as hidden: {listed(left)}. --hidden reads them."] * bool(left)


def _first_rows(sheet: Any, most: int) -> Rows:
    return [list(map(_cell, row)) for row in sheet.iter_rows(max_row=most, values_only=True)]


def _xlsx_sheets(content: bytes, choices: Choices) -> dict[str, Sheet]:
    from openpyxl import load_workbook
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    reader.read()
    book, formulas, found, cells = reader.wb, None, {}, 0
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    stale = re.search(
        rb"""fullCalcOnLoad=["'](1|true)""", reader.archive.read(reader.parser.workbook_part_name)
    )
    for sheet in (each for each in book.worksheets if each.sheet_state == "visible"):
        xml = reader.archive.read(parts[sheet.title])
        sheet.reset_dimensions()  # writers get them wrong
        count = sum(b"</v>" in row for row in xml.split(b"</row>"))
        check_top(count, partial(_first_rows, sheet), choices)
        stored = []
        for row in sheet.iter_rows():
            stored.append(row)
            if (cells := cells + len(row)) > MAX_CELLS:
                raise MemoryError  # formats on empty cells; calamine passes over those
        rows, notes = [[_shown(cell, book.epoch) for cell in row] for row in stored], []
        if _FORMULA.search(xml):
            formulas = formulas or load_workbook(io.BytesIO(content), read_only=True)
            formulas[sheet.title].reset_dimensions()
            notes += _mark_uncalculated(rows, stored, formulas[sheet.title], bool(stale))
        _fill_merged(rows, xml)
        found[sheet.title] = Sheet(
            rows, notes + ([] if choices.hidden else _leave_out_hidden(rows, xml))
        )
    return found


def _value_sheets(content: bytes) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    shown = (SheetVisibleEnum.Visible, SheetTypeEnum.WorkSheet)
    names = [each.name for each in book.sheets_metadata if (each.visible, each.typ) == shown]
    values = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    return {
        name: Sheet([list(map(_cell, row)) for row in rows], [_VALUES_ONLY])
        for name, rows in values.items()
    }


def sheets(content: bytes, choices: Choices) -> dict[str, Sheet]:
    """Return each visible sheet. openpyxl reads xlsx, and calamine whatever that cannot."""
    try:
        if content.startswith(b"PK"):
            _check_unpacked(content)
            try:
                with warnings.catch_warnings(action="ignore"):  # of features that play no part
                    return _xlsx_sheets(content, choices)
            except ReadError:
                raise
            except Exception:  # it fails in many ways on other formats
                pass
        return _value_sheets(content)
    except (ReadError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the Rust reader's panics are no Exception
        raise ReadError(f"the workbook is damaged, truncated or locked ({error})") from None


def frame_rows(frame: pd.DataFrame) -> Rows:
    """Return a DataFrame's rows under its headings. An index of unnamed numbers is no label."""
    if frame.size > MAX_CELLS:
        raise ReadError(f"the table is past the limit of {MAX_CELLS:,} cells")
    headed = not isinstance(frame.columns, pd.RangeIndex)
    levels = [list(frame.columns.get_level_values(k)) for k in range(frame.columns.nlevels)]
    top: Rows = [[heading(label(_cell(name))) for name in level] for level in levels]
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        top = [[*(heading(str(name or "")) for name in frame.index.names), *row] for row in top]
        index = frame.index.to_frame().astype(object).to_numpy().tolist()
        body = [[*names, *row] for names, row in zip(index, body, strict=True)]
    return [*top * headed, *([_cell(each) for each in row] for row in body)]
