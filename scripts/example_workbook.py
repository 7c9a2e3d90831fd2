"""Write data/examples/orders.xlsx: an invented joinery's week, as its planner might keep it."""

from datetime import date, datetime

import xlsxwriter
from notebook_tools import ROOT

MACHINES = ["Saw", "Drill", "Sand", "Paint"]
# order, product, family, quantity, minutes a piece on each machine, and the day in March it is due
ORDERS = [
    ("SO-4101", "Bookcase", "Pine", 10, 14, 12, 16, 13, 25),
    ("SO-4102", "Desk", "Oak", 6, 28, 24, 22, 26, 24),
    ("SO-4103", "Stool", "Beech", 24, 4, 6, 5, 7, 23),
    ("SO-4104", "Wardrobe", "Pine", 4, 48, 40, 45, 55, 25),
    ("SO-4105", "Bench", "Oak", 8, 15, 11, 18, 14, 25),
    ("SO-4106", "Cabinet", "Oak", 5, 32, 44, 26, 30, 25),
    ("SO-4107", "Shelf", "Pine", 30, 3, 2, 5, 6, 23),
    ("SO-4108", "Table", "Oak", 5, 30, 15, 36, 29, 24),
    ("SO-4109", "Chair", "Beech", 16, 8, 14, 12, 8, 25),
    ("SO-4110", "Bed frame", "Pine", 4, 46, 34, 30, 22, 26),
    ("SO-4111", "Chest", "Beech", 6, 19, 28, 21, 30, 24),
    ("SO-4112", "Mirror frame", "Oak", 12, 6, 4, 10, 5, 22),
]
CHANGEOVERS = [("Pine", 10, 10, 15, 25), ("Oak", 20, 15, 15, 30), ("Beech", 15, 10, 15, 30)]

with xlsxwriter.Workbook(ROOT / "data" / "examples" / "orders.xlsx") as book:
    book.set_properties({"created": datetime(2027, 3, 19)})  # the same bytes each time
    bold, day = book.add_format({"bold": True}), book.add_format({"num_format": "ddd d mmm yyyy"})
    sheet = book.add_worksheet("Orders")
    sheet.write("A1", "Open orders, week 12", bold)
    per_piece = [f"{machine} (min/pc)" for machine in MACHINES]
    sheet.write_row("A3", ["Order", "Product", "Family", "Qty", *per_piece, "Due date"], bold)
    for row, (*cells, due) in enumerate(ORDERS, 3):
        sheet.write_row(row, 0, cells)
        sheet.write_datetime(row, len(cells), date(2027, 3, due), day)
    sheet.set_column("A:I", 16)
    sheet = book.add_worksheet("Changeovers")
    sheet.write_row("A1", ["Family", *(f"{machine} (min)" for machine in MACHINES)], bold)
    for row, cells in enumerate(CHANGEOVERS, 1):
        sheet.write_row(row, 0, cells)
    sheet.set_column("A:E", 12)
