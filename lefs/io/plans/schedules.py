"""A result's schedule as CSV, or as a workbook."""

import io
import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import pandas as pd

from lefs.io.notes import doubts, outcomes_among, routine_among
from lefs.io.plans.dates import dated_jobs, dated_operations
from lefs.io.plans.findings import findings, machine_use
from lefs.model import InputError
from lefs.search import Result
from lefs.store.files import csv_text

_SHEET_ROWS = 1_048_575  # what a sheet holds below its header
_CELL_LETTERS = 32_767
_FIRST_DATE = datetime(1900, 3, 1)  # that a sheet holds rightly
_FORMATS = {"weight": "General", "busy_share": "0%", "position": "0"}  # other numbers are times


def as_csv(result: Result) -> bytes:
    table = dated_operations(result)
    table = table.assign(unit=result.shop.unit) if result.shop.unit else table
    text = csv_text([list(table.columns), *table.itertuples(index=False)])
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def as_xlsx(result: Result, notes: Sequence[str]) -> bytes:
    import xlsxwriter

    longest = max(result.shop.jobs + result.shop.machines + result.shop.group_labels, key=len)
    if len(longest) > _CELL_LETTERS:
        raise InputError(
            f"the label {longest[:20]}… is longer than the {_CELL_LETTERS:,} letters that a "
            "workbook's cell holds; write a .csv file"
        )
    operations = dated_operations(result)
    sheets = {
        f"schedule {number}" if number > 1 else "schedule": operations[first : first + _SHEET_ROWS]
        for number, first in enumerate(range(0, len(operations), _SHEET_ROWS), 1)
    }
    lines = [*findings(result), *outcomes_among(notes), *doubts(notes), *routine_among(notes)]
    if len(sheets) > 1:
        lines.append(f"The schedule is too long for one sheet, and fills {len(sheets)} of them.")
    pieces = [
        line[first : first + _CELL_LETTERS]
        for line in lines
        for first in range(0, len(line) or 1, _CELL_LETTERS)
    ]
    sheets["jobs"] = dated_jobs(result)
    sheets["machines"] = machine_use(result).reset_index()
    sheets["summary"] = pd.DataFrame({"summary": pieces})
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, table in sheets.items():
            _write_sheet(book, name, table, result.shop.unit)
    return buffer.getvalue()


def _write_sheet(book: Any, name: str, table: pd.DataFrame, unit: str | None) -> None:
    sheet, time = book.add_worksheet(name), f'0.00 "{unit}"' if unit else "0.00"
    styles = [book.add_format({"num_format": _FORMATS.get(each, time)}) for each in table.columns]
    date = book.add_format({"num_format": "ddd yyyy-mm-dd hh:mm"})
    sheet.write_row(0, 0, table.columns, book.add_format({"bold": True}))
    for row, cells in enumerate(table.itertuples(index=False), 1):
        for column, cell in enumerate(cells):
            if cell is None or cell in (math.inf, -math.inf):  # the job has no deadline
                continue
            if isinstance(cell, datetime) and cell >= _FIRST_DATE:
                sheet.write_datetime(row, column, cell, date)
            elif isinstance(cell, str | datetime):  # never a formula or a link
                sheet.write_string(row, column, str(cell))
            else:
                sheet.write_number(row, column, cell, styles[column])
    sheet.freeze_panes(1, 0)
    sheet.autofit()
    for column, heading in enumerate(table.columns):  # autofit does not see formats
        if heading.endswith("_date") or table[heading].dtype == float:
            sheet.set_column(column, column, 21 if heading.endswith("_date") else 14)
