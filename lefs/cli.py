"""The `lefs` command."""

import argparse
import json
import math
import os
import re
import sys
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TextIO

import lefs
from lefs.io import check_due_dates, findings, job_table
from lefs.model.rules import BETWEEN
from lefs.objectives import NAMES, as_objective
from lefs.solve import method_from_text

_BAD_INPUT, _FAILED, _INTERRUPTED = 2, 1, 130


def _count_or_text(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _role_and_heading(text: str) -> tuple[str, str]:
    role, _, heading = text.partition("=")
    if not heading:
        raise argparse.ArgumentTypeError(f"write ROLE=HEADING, such as due=Deadline, not {text!r}")
    return role.strip().lower(), heading


def _add_problem(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--objective",
        default="makespan",
        help=f"what to minimise: {', '.join(NAMES)}, tadc, "
        "common-due-date:earliness=1,tardiness=2, or a mix such as "
        "'0.3*total-completion + 0.7*max-tardiness'; by default, the makespan",
    )
    parser.add_argument(
        "--between",
        choices=BETWEEN,
        help="jobs can wait between machines (free), hold a machine until the next is ready "
        "(blocking), or may not wait at all (no-wait); by default, what the file says, or free",
    )


def _add_solve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a table, a workbook, a benchmark file or JSON")
    add(
        "--method",
        default="auto",
        help="auto (default), exact, ig, neh, ga, sa, aco, pso or random; "
        "the rule spt, wspt, edd, moore, johnson, palmer or cds; "
        "with settings, such as ga:population=100",
    )
    _add_problem(parser)
    add("--seed", type=int, default=0)
    add("--time-limit", type=float, metavar="SECONDS")
    add(
        "--instance",
        type=_count_or_text,
        metavar="K",
        help="in a file of several: its number from 1, or its name",
    )
    add(
        "--out",
        action="append",
        default=[],
        metavar="FILE",
        help=".csv, .xlsx, .html or .png; may be repeated",
    )
    add("--json", action="store_true", help="print one JSON object")
    add = (
        parser.add_argument_group("learning, in place of the file's")
        .add_mutually_exclusive_group()
        .add_argument
    )
    add("--learning-index", metavar="X", help="such as -0.152")
    add("--learning-rate", metavar="RATE", help="such as 90%%")
    add("--law", help="such as experience:index=-0.1")
    _add_reading(parser)
    parser.set_defaults(command=_solve)


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("dates and changeovers").add_argument
    add("--start", metavar="DATE", help="when work can begin, such as '2027-03-22 06:00'")
    add("--hours", help="the working hours, such as 'Mon-Fri 06:00-14:00'; by default, all")
    add("--setups", metavar="SHEET|FILE", help="a table of changeovers between groups")
    add = parser.add_argument_group("where a file can be read two ways").add_argument
    add(
        "--machines",
        type=_count_or_text,
        metavar="NAMES",
        help="their headings with commas between, or how many there are",
    )
    add(
        "--column",
        dest="columns",
        action="append",
        default=[],
        type=_role_and_heading,
        metavar="ROLE=HEADING",
        help="label, time, setup, quantity, due, release, weight, group, learning, machine, step "
        "or unit; may be repeated",
    )
    names: dict[str, Any] = {"action": "append", "metavar": "NAMES"}
    add("--ignore", **names, help="headings or row labels to leave out")
    add("--keep", **names, help="labels of rows that are jobs, though they look like totals")
    add("--hidden", action="store_true", help="read a workbook's hidden rows and columns")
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


def _add_study(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--profile",
        choices=("paper", "quick"),
        default="paper",
        help="1,200 runs (default), or 12 of them",
    )
    add(
        "--out",
        required=True,
        metavar="DIR",
        help="the study's folder; the same command carries on in it",
    )
    _add_problem(parser)
    add("--workers", type=int, metavar="N", help="default: one a core")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add = parser.add_argument_group("your own study, in place of the profile's").add_argument
    add("--sizes", type=int, nargs="+", metavar="JOBS")
    add("--machines", type=int, metavar="M")
    add("--count", type=int, metavar="N", help="instances of each size")
    add(
        "--learning",
        "--law",
        help="cell, job, machine, sum, none, or a law such as linear:beta=1,alpha=0.005",
    )
    add("--instances", dest="folder", metavar="DIR", help="a folder of your own shops")
    add(
        "--methods",
        nargs="+",
        metavar="METHOD",
        help="such as sa ga:population=100 my_file.py:my_function",
    )
    add("--runs", type=int, metavar="N")
    add("--seed", type=int)
    parser.set_defaults(command=_study)


def _say(text: str, file: TextIO | None = None) -> None:
    """Print, without letting a label steer the terminal."""
    print(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text), file=file, flush=True)


def _as_json(result: lefs.Result) -> str:
    shop, gap = result.shop, result.gap
    fields = {
        "name": shop.name,
        "jobs": len(shop.jobs),
        "machines": len(shop.machines),
        "sequence": result.labels,
        "objective": result.objective,
        "value": result.value,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "gap": None if gap == math.inf else gap,
        "optimal": result.optimal,
        "seconds": result.seconds,
    }
    fields |= {} if result.due_date is None else {"due_date": result.due_date}
    fields |= {} if shop.unit is None else {"unit": shop.unit}
    if shop.due is not None:
        fields["late"] = result.jobs.query("lateness > 0")["job"].tolist()
    return json.dumps(fields | ({"interrupted": True} if result.interrupted else {}))


def _solve(
    file: str, method: str, seed: int, time_limit: float | None, out: list[str], **options: Any
) -> int:
    as_json, settings = options.pop("json"), method_from_text(method)
    objective = as_objective(options.pop("objective"))
    for path in out:
        lefs.check_output(path, Path(file).expanduser())
    options |= {flag: ",".join(options[flag]) for flag in ("ignore", "keep") if options[flag]}
    shop, lines = lefs.intake(file, columns=dict(options.pop("columns")), **options)
    for line in lines:
        _say(line, sys.stderr if as_json or line.startswith("Warning") else sys.stdout)
    check_due_dates(shop, objective, lines)
    result = lefs.solve(
        shop,
        settings,
        objective=objective,
        seed=seed,
        time_limit=time_limit,
        progress=sys.stderr.isatty(),
    )
    if as_json:
        print(_as_json(result), flush=True)
    else:
        order = "Order: " + ", ".join(result.labels)
        width = 100 if sys.stdout.isatty() else sys.maxsize
        order = textwrap.fill(order, width, break_on_hyphens=False)
        jobs = [job_table(result).to_string(index=False), ""] if shop.calendar else []
        _say("\n".join(["", *jobs, order, *findings(result)]))
    for path in out:
        lefs.export(result, path, lines)
        _say(f"Wrote {path}.", sys.stderr)
    return _INTERRUPTED if result.interrupted else 0


def _study(
    profile: str, out: str, workers: int | None, scheduler: str | None, **design: Any
) -> int:
    given = {name: value for name, value in design.items() if value is not None}
    if "folder" in given and given.keys() & {"sizes", "machines", "count"}:
        raise ValueError("--instances takes the place of --sizes, --machines and --count")
    study = lefs.study.describe(**({"count": 1, "runs": 1} if profile == "quick" else {}) | given)
    carry_on = "Finished runs are saved, and the same command carries on."
    try:
        runs = lefs.study.run(study, out, workers=workers, scheduler=scheduler).runs
    except KeyboardInterrupt:
        _say(f"Interrupted. {carry_on}", sys.stderr)
        return _INTERRUPTED
    except OSError as error:
        _say(f"lefs: {_cause(error)}. {carry_on}", sys.stderr)
        return _FAILED
    gaps = lefs.study.tables.gaps(lefs.study.tables.summary(runs))
    measure = gaps.attrs["measure"].replace("the best", "each instance's best")
    measure += "" if "makespan" in runs else f" {study.objective.title()}"
    _say(f"{len(runs):,} runs are in {Path(out) / 'runs.csv'}. Mean {measure}:")
    _say(gaps.groupby("jobs").mean().round(2).to_string())
    return 0


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or "there is not enough memory"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser(prog="lefs", description="Flow shops with learning effects.")
    parser.add_argument("--version", action="version", version=f"lefs {lefs.__version__}")
    commands = parser.add_subparsers(required=True, metavar="{solve,study}")
    _add_solve(
        commands.add_parser("solve", help="schedule a shop, and say how good the schedule is")
    )
    _add_study(commands.add_parser("study", help="compare methods over many shops"))
    options = vars(parser.parse_args(arguments))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"Note: {message}", sys.stderr)
            return int(options.pop("command")(**options))
    except BrokenPipeError:  # the reader has gone, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except (ValueError, OSError, MemoryError) as error:
        _say(f"lefs: {_cause(error)}", sys.stderr)
        return _BAD_INPUT if isinstance(error, ValueError) else _FAILED
    except KeyboardInterrupt:
        _say("Interrupted.", sys.stderr)
        return _INTERRUPTED
