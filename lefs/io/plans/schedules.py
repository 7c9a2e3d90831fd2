"""A result's schedule as CSV, or as a workbook."""

import io
import math
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Any

import pandas as pd

from lefs.io.notes import doubts, outcomes_among, routine_among
from lefs.io.plans.dates import dated_jobs, dated_operations, due_dates
from lefs.io.plans.findings import findings
from lefs.io.plans.history import HEADING, history_cells
from lefs.io.plans.machines import bottleneck, machine_use
from lefs.io.plans.orders import groups_and_quantities
from lefs.io.plans.work_lists import plan_in_words, work_lists
from lefs.model import InputError
from lefs.plots.steps import plain_names
from lefs.search import Result
from lefs.store.files import csv_text

_SHEET_ROWS = 1_048_575  # what a sheet holds below its header
_CELL_LETTERS = 32_767
_WIDEST = 200  # letters in a column
_FIRST_DATE = datetime(1900, 3, 1)  # that a sheet holds rightly
_FORMATS = {  # other numbers are times
    "weight": "General",
    "quantity": "General",
    "busy_share": "0%",
    "position": "0",
    "no.": "0",
}


def _schedule(result: Result, notes: Sequence[str], *, with_unit: bool) -> pd.DataFrame:
    """Programs read these columns, and so does a plan that is made again."""
    shop, table = result.planned, dated_operations(result)
    if with_unit and shop.unit:
        table["unit"] = shop.unit
    for name, by_job in groups_and_quantities(shop).items():
        table[name] = pd.Series([by_job[job] for job in table["job"]], dtype=object)
    if shop.calendar is None:
        return table
    if shop.due is not None:
        table["due_date"] = pd.Series(due_dates(shop, table["job"]), dtype=object)
    history = history_cells(result, notes, len(table))
    if len(history) > len(table):
        table = table.astype(object).reindex(range(len(history)), fill_value="")
    return table.assign(**{HEADING: pd.Series(history, dtype=object)})


def _on_its_day(due: Any) -> Any:
    """A due date of a whole day lasts until midnight, which would show as the next day."""
    is_whole_day = isinstance(due, datetime) and due.time() == time() and due >= _FIRST_DATE
    return due - timedelta(seconds=1) if is_whole_day else due


def as_csv(result: Result, notes: Sequence[str] = ()) -> bytes:
    table = _schedule(result, notes, with_unit=True)
    if "due_date" in table:
        table["due_date"] = pd.Series(map(_on_its_day, table["due_date"]), dtype=object)
    text = csv_text([list(table.columns), *table.itertuples(index=False)])
    is_plain = text.isascii() and text.replace("\n", "").isprintable()
    return text.encode("utf-8" if is_plain else "utf-8-sig")  # Excel needs the mark


def _in_sheets(name: str, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {
        f"{name} {number}" if number > 1 else name: table[first : first + _SHEET_ROWS]
        for number, first in enumerate(range(0, len(table) or 1, _SHEET_ROWS), 1)
    }


def as_xlsx(result: Result, notes: Sequence[str]) -> bytes:
    import xlsxwriter

    longest = max(result.shop.jobs + result.shop.machines + result.shop.group_labels, key=len)
    if len(longest) > _CELL_LETTERS:
        raise InputError(
            f"the label {longest[:20]}… is longer than the {_CELL_LETTERS:,} letters that a "
            "workbook's cell holds; write a .csv file"
        )
    # A line's sheet has its unit in the cells' format alone.
    sheets = _in_sheets("schedule", _schedule(result, notes, with_unit=not result.is_line))
    lines = [
        f"{plan_in_words(result)}.",
        *findings(result),
        *bottleneck(result),
        *outcomes_among(notes),
    ]
    lines += [*doubts(notes), *routine_among(notes)]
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
    lists = pd.concat(
        work_lists(result), keys=plain_names(result.machines), names=["machine", None]
    )
    for_the_floor = _in_sheets("work lists", lists.reset_index("machine"))
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, table in (sheets | for_the_floor).items():
            _write_sheet(book, name, table, result.shop.unit)
        for name, table in for_the_floor.items():
            _page_by_machine(book.get_worksheet_by_name(name), table, plan_in_words(result))
    return buffer.getvalue()


def _page_by_machine(sheet: Any, table: pd.DataFrame, title: str) -> None:
    """Let a reader pick one machine's list, and print each on pages of its own."""
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    first_rows = table.reset_index(drop=True).drop_duplicates("machine").index
    sheet.set_h_pagebreaks([row + 1 for row in first_rows[1:]])
    sheet.repeat_rows(0)
    sheet.set_header(f"&L{title[-120:].replace('&', '&&')}")
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_sheet(book: Any, name: str, table: pd.DataFrame, unit: str | None) -> None:
    sheet, length = book.add_worksheet(name), f'0.00 "{unit}"' if unit else "0.00"
    headings, bold = list(table.columns), book.add_format({"bold": True})
    styles = [book.add_format({"num_format": _FORMATS.get(each, length)}) for each in headings]
    date = book.add_format({"num_format": "ddd yyyy-mm-dd hh:mm"})
    end_of_day = book.add_format({"num_format": 'ddd yyyy-mm-dd "24:00"'})
    for column, heading in enumerate(headings):
        sheet.write_string(0, column, heading, bold)
    for row, cells in enumerate(table.itertuples(index=False), 1):
        for column, cell in enumerate(cells):
            if cell is None or cell in (math.inf, -math.inf, ""):  # such as no deadline
                continue
            if isinstance(cell, datetime) and cell >= _FIRST_DATE:
                if headings[column] == "due_date" and cell.time() == time():
                    sheet.write_datetime(row, column, _on_its_day(cell), end_of_day)
                else:
                    sheet.write_datetime(row, column, cell, date)
            elif isinstance(cell, str | datetime):  # never a formula or a link
                sheet.write_string(row, column, str(cell))
            else:
                sheet.write_number(row, column, cell, styles[column])
    sheet.freeze_panes(1, 0)
    for column, heading in enumerate(headings):
        sheet.set_column(column, column, _width(heading, table[heading]))


def _width(heading: str, cells: pd.Series) -> int:
    """In letters. The writer's `autofit` is slow, and does not see formats."""
    if heading.endswith("_date") or heading == HEADING:
        return 21
    if cells.dtype == float:
        return 14
    longest = max(len(str(cell)) for cell in {heading, *cells.tolist()})
    return min(longest + 3, _WIDEST)
