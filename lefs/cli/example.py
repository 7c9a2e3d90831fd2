"""`lefs example`: a workbook to paste one's own orders into."""

import argparse
import io
from pathlib import Path

from lefs.cli.terminal import say
from lefs.model import InputError
from lefs.store.files import write_whole

_ORDERS: list[list[str | int]] = [
    ["Order", "Family", "Saw (min)", "Drill (min)", "Paint (min)", "Due (min)"],
    ["Desk", "Oak", 30, 20, 45, 240],
    ["Shelf", "Pine", 15, 25, 0, 90],
    ["Table", "Oak", 40, 10, 50],
    ["Bench", "Pine", 20, 35, 30, 150],
]
_HELP = [
    "Replace the rows of the sheet Orders with your own, and run: lefs solve {name}",
    "Each row is an order. Each machine has a column, in the order in which the work visits them.",
    "Rename, add or delete those columns. Keep a unit in their headings: (s), (min) or (h).",
    "A time is for the whole order. For times per piece, write (min/pc) and add a column Qty.",
    "Write 0 where an order skips a machine. Leave Due empty where there is no deadline.",
    "Family and Due may be deleted. For due dates on the calendar, head the column Due, and give "
    'the command a start: --start "2027-03-22 06:00" --hours "Mon-Fri 06:00-14:00"',
]


def add_example(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", default="example.xlsx", metavar="FILE", help="by default, example.xlsx"
    )
    parser.set_defaults(command=_write_example)


def _write_example(file: str) -> int:
    import xlsxwriter

    path = Path(file).expanduser()
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"cannot write {file}: the name must end in .xlsx")
    if path.exists():
        raise InputError(f"{file} is there already, and may hold your orders; give another name")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        orders = book.add_worksheet("Orders")
        orders.write_row(0, 0, _ORDERS[0], book.add_format({"bold": True}))
        for number, row in enumerate(_ORDERS[1:], 1):
            orders.write_row(number, 0, row)
        orders.set_column(0, len(_ORDERS[0]), 14)
        orders.freeze_panes(1, 1)
        advice = book.add_worksheet("How to fill it in")
        for number, line in enumerate(_HELP):
            advice.write_string(number, 0, line.format(name=path.name))
    write_whole(path, buffer.getvalue())
    say(f"Wrote {file}. Paste your orders into it, and run: lefs solve {file}")
    return 0
