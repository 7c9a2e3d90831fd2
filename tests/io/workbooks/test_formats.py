"""What workbooks store beside their values."""

import io
import zipfile
from pathlib import Path

import pytest
from tables import ROWS, TIMES, workbook

from lefs.io import reading


def formatted(code):
    def edit(sheet):
        for (cell,) in sheet["C2:C3"]:
            cell.number_format = code

    return edit


@pytest.mark.parametrize(
    ("code", "times", "unit"),
    [
        ('0 "pcs/h"', [30, 120], "min"),
        ('0" s/pc"', [200, 300], "s"),
        ('# ?/?" h"', [20, 10], "h"),
        ('# ??/16 "min"', [20, 10], "min"),
        ("0.0\\ \\h", [20, 10], "h"),
        ("# ?/?", [20, 10], None),
    ],
)
def test_a_unit_in_a_number_format(load, code, times, unit):
    rows = [["Job", "Qty", "Saw"], ["A", 10, 20], ["B", 20 if "pcs" in code else 30, 10]]
    shop = load(workbook(formatted(code), Orders=rows), per_piece="pc" in code).shop
    assert (shop.times[:, 0].tolist(), shop.unit) == (times, unit)


def test_a_column_of_speeds_with_one_time_among_them_is_refused(load):
    with pytest.raises(ValueError, match=r"row 3, column 3 .*not in the unit of its column"):
        load("Job,Qty,Saw\nA,10,20 pcs/h\nB,5,30 min\n")


def rewritten(content, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return buffer.getvalue()


def test_an_escaped_carriage_return_in_a_heading(load):
    rows = [["Job", "Saw@(h)", "Due@date"], ["A", 1, 5], ["B", 2, 6]]
    shop = load(rewritten(workbook(Orders=rows), lambda xml: xml.replace(b"@", b"_x000D_\n"))).shop
    assert (shop.machines, shop.unit, shop.due.tolist()) == (("Saw\n(h)",), "h", [5, 6])


def test_bordered_empty_rows_are_never_handed_to_openpyxl(load, monkeypatch):
    monkeypatch.setattr("lefs.io.workbooks.xlsx.MAX_CELLS", 100)  # past this, formats are lost
    row = '<row r="{0}"><c r="A{0}" s="0"/><c r="B{0}" s="0"></c></row>'
    empty = "".join(map(row.format, range(6, 20_000))).encode() + b"</sheetData>"
    found = load(rewritten(workbook(Orders=ROWS), lambda xml: xml.replace(b"</sheetData>", empty)))
    assert found.shop.times.tolist() == TIMES and not found.notes


def test_durations_of_a_day_or_more_in_xls():
    """Its cells hold 1:30, 24:00 and 50:15, under the formats h:mm and [h]:mm."""
    shop = reading(Path(__file__).with_name("long_durations.xls")).shop
    assert shop.times.tolist() == [[90, 90], [1440, 1440], [3015, 3015]]
