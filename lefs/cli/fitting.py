"""`lefs fit`."""

import argparse
import io
import sys
from pathlib import Path
from typing import Any

from lefs.cli.options import role_and_heading
from lefs.cli.terminal import say
from lefs.store.files import write_whole

_FIGURES = (".png", ".svg", ".pdf")


def add_fit(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("log", metavar="LOG", help="a row for each lot: product, machine, quantity and time")
    add("--out", action="append", default=[], metavar="FILE", help="the figure: .png, .svg or .pdf")
    add(
        "--column",
        dest="columns",
        action="append",
        default=[],
        type=role_and_heading,
        metavar="ROLE=HEADING",
        help="such as time=Hours; docs/learning.md lists the roles; may be repeated",
    )
    add("--ignore", action="append", metavar="NAMES", help="headings to leave out")
    add("--per-piece", action="store_true", default=None, help="each time is for one piece")
    add("--dates", choices=("day-first", "month-first"), help="how to read 03/04/2027")
    add("--durations", choices=("h:mm", "m:ss"), help="how to read 1:30")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--unit", help="s, min, h or d: the unit of bare numbers")
    add("--hours", help="the working hours, if lots have a start and an end, or last for days")
    add("--encoding", help="such as cp1250")
    add(
        "--hidden",
        action=argparse.BooleanOptionalAction,
        help="read a workbook's hidden rows, as by default",
    )
    parser.set_defaults(command=_fit)


def _fit(log: str, out: list[str], columns: list[tuple[str, str]], **choices: Any) -> int:
    from lefs.fitting.rates import quiet_fit
    from lefs.io.notes import plural
    from lefs.io.plans.export import check_writable

    for path in out:
        check_writable(path, Path(log).expanduser(), _FIGURES)
    choices["ignore"] = choices["ignore"] and ",".join(choices["ignore"])
    fitted = quiet_fit(log, dict(columns), **choices)
    lots, (columns_read, *findings) = fitted.lots, fitted.notes
    products = lots["product"].nunique()
    counts = f"{len(lots):,} lots, of {products:,} {plural('product', products)}"
    say("\n".join([f"Read {Path(log).stem}: {counts}. {columns_read}", "", repr(fitted), ""]))
    say("\n".join([*fitted.meaning(), *findings]))
    for path in out:
        from matplotlib.figure import Figure

        buffer = io.BytesIO()
        fitted.plot(Figure(dpi=110)).savefig(buffer, format=Path(path).suffix[1:].lower())
        write_whole(path, buffer.getvalue())
        say(f"Wrote {path}.", sys.stderr)
    return 0
