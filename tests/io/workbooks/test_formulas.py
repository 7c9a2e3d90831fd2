"""Formulas in workbooks."""

import io

import xlsxwriter
from tables import ROWS, TIMES


def with_formula(*stored):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        sheet.write_formula("C2", "=B2+3", None, *stored)
    return buffer.getvalue()


def test_a_formula_gives_its_stored_result(load):
    assert load(with_formula(8)).shop.times.tolist() == TIMES
