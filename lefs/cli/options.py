"""Groups of flags: those that state the problem, and those for reading a file."""

import argparse
from typing import Any

from lefs.model.rules import BETWEEN
from lefs.objectives import NAMES


def count_or_text(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def role_and_heading(text: str) -> tuple[str, str]:
    role, _, heading = text.partition("=")
    if not heading:
        raise argparse.ArgumentTypeError(f"write ROLE=HEADING, such as due=Deadline, not {text!r}")
    return role.strip().lower(), heading


def stage_and_count(text: str) -> tuple[str, int]:
    stage, _, count = (part.strip() for part in text.rpartition("="))
    if not (stage and count.removeprefix("-").isdecimal()):
        raise argparse.ArgumentTypeError(f"write STAGE=COUNT, such as CNC=2, not {text!r}")
    return stage, int(count)


def add_plant(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "a plant, in which each stage has its own order",
        "--hours, --closed and --overtime also make one if they begin with the name of a stage or "
        "a machine, as in 'Oven: always' or 'CNC 1: 2027-03-24 08:00 to 12:00'",
    ).add_argument
    add(
        "--count",
        dest="counts",
        action="append",
        default=[],
        type=stage_and_count,
        metavar="STAGE=COUNT",
        help="identical machines in a stage, such as CNC=2; may be repeated",
    )
    add(
        "--overtake",
        action=argparse.BooleanOptionalAction,
        help="plan a plant, or a line; by default, a plant if there is a start and a job skips",
    )
    add = parser.add_argument_group("planning again, with --start as now").add_argument
    add("--previous", metavar="PLAN", help="an exported .csv or .xlsx, taken as followed until now")
    add(
        "--progress",
        metavar="FILE",
        help="what really happened: a table of order, stage, and status, pieces done or time left",
    )
    add(
        "--freeze",
        metavar="TIME",
        help="such as 4h, or all: what the previous plan begins within that time stays first; "
        "0 looks for a better plan even if nothing is new",
    )


def add_problem(parser: argparse.ArgumentParser, usual: str) -> None:
    parser.add_argument(
        "--objective",
        help=f"what to minimise: {', '.join(NAMES)}, tadc, "
        "common-due-date:earliness=1,tardiness=2, or a mix such as "
        "'0.3*total-completion + 0.7*max-tardiness'; by default, " + usual,
    )
    parser.add_argument(
        "--between",
        choices=BETWEEN,
        help="jobs can wait between machines (free), hold a machine until the next is ready "
        "(blocking), or may not wait at all (no-wait); by default, what the file says, or free",
    )


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("dates and changeovers").add_argument
    add(
        "--start",
        metavar="DATE",
        help="when work can begin, such as '2027-03-22 06:00', or '2027-03-22 06:00 Europe/Berlin'",
    )
    repeated: dict[str, Any] = {"action": "append"}
    add("--hours", **repeated, help="such as 'Mon-Fri 06:00-14:00'; by default, all")
    add(
        "--closed",
        **repeated,
        metavar="WHEN",
        help="such as 2027-03-26, or '2027-03-24 08:00 to 12:00'; may be repeated",
    )
    add(
        "--overtime",
        **repeated,
        metavar="WHEN",
        help="such as '2027-03-27 06:00 to 12:00'; may be repeated",
    )
    add("--setups", metavar="SHEET|FILE", help="a table of changeovers between groups")
    add = parser.add_argument_group("where a file can be read two ways").add_argument
    add(
        "--machines",
        type=count_or_text,
        metavar="NAMES",
        help="their headings with commas between, or how many there are",
    )
    add(
        "--column",
        dest="columns",
        action="append",
        default=[],
        type=role_and_heading,
        metavar="ROLE=HEADING",
        help="label, time, setup, quantity, due, release, weight, group, learning, made, "
        "machine, step, unit, status, done or left; may be repeated",
    )
    names: dict[str, Any] = {"action": "append", "metavar": "NAMES"}
    add("--ignore", **names, help="headings, sheets, statuses or rows' labels to leave out")
    add("--keep", **names, help="headings, statuses or rows' labels to plan after all")
    add(
        "--hidden",
        action=argparse.BooleanOptionalAction,
        help="read a workbook's hidden rows and columns",
    )
    add("--skip-blanks", action="store_true", help="a missing time is a machine that is skipped")
    add(
        "--per-piece",
        action=argparse.BooleanOptionalAction,
        help="multiply the times by the quantity; by default, if their headings say so",
    )
    add("--unit", help="s, min, h or d: the unit of bare numbers, and of the plan")
    add("--dates", choices=("day-first", "month-first"), help="how to read 03/04/2027")
    add("--durations", choices=("h:mm", "m:ss"), help="how to read 1:30")
    add("--transpose", action="store_true", help="exchange jobs and machines")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", help="such as cp1250")
    add("--strict", action="store_true", help="stop at any guess that could change the plan")
