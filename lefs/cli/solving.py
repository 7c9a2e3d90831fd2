"""`lefs solve`."""

import argparse
import json
import math
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import lefs
from lefs.cli.options import add_plant, add_problem, add_reading, count_or_text, role_and_heading
from lefs.cli.terminal import INTERRUPTED, say
from lefs.model import InputError
from lefs.objectives import as_objective
from lefs.search import Method
from lefs.solving import method_from_text

if TYPE_CHECKING:
    _Intake = tuple[lefs.Instance | lefs.Plant, list[str], dict[str, lefs.Instance]]


def add_solve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a table, a workbook, a benchmark file or JSON")
    add(
        "--method",
        default="auto",
        help="auto (default), exact, ig, neh, ga, sa, aco, pso or random; "
        "the rule spt, wspt, edd, moore, johnson, palmer or cds; "
        "with settings, such as ga:population=100",
    )
    add_problem(parser, "the tardiness if the file has due dates, and otherwise the makespan")
    add("--seed", type=int, default=0)
    add("--time-limit", type=float, metavar="SECONDS")
    add(
        "--threads",
        type=int,
        metavar="N",
        help="for auto and exact; by default 1, or with --time-limit one for each core",
    )
    add(
        "--instance",
        type=count_or_text,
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
    learning = parser.add_argument_group("learning, in place of the file's")
    add = learning.add_mutually_exclusive_group().add_argument
    add("--learning-index", metavar="X", help="such as -0.152")
    add("--learning-rate", metavar="RATE", help="such as 90%%")
    add("--law", help="such as pieces:rate=80%%,steady=1000 or experience:index=-0.1")
    add("--log", metavar="FILE", help="learning by pieces, at the rates that this log shows")
    learning.add_argument(
        "--steady",
        type=float,
        metavar="PIECE",
        help="where the log has not reached it: the piece at which the file's times hold",
    )
    add = learning.add_argument
    pairs: dict[str, Any] = {"action": "append", "default": [], "type": role_and_heading}
    add("--log-column", dest="log_columns", **pairs, metavar="ROLE=HEADING", help="as for lefs fit")
    add("--log-ignore", action="append", metavar="NAMES", help="headings of the log to leave out")
    add_plant(parser)
    add_reading(parser)
    parser.epilog = "@week.txt stands for the flags in the file week.txt."
    parser.set_defaults(command=_solve)


def _as_json(result: lefs.Result, doubts: Sequence[str], ends: dict[str, lefs.Instance]) -> str:
    from lefs.io.plans.changes import changed_jobs  # `lefs study` does without these
    from lefs.plant import PlantResult

    shop, gap = result.shop, result.gap
    fields = {
        "name": shop.name,
        "jobs": len(result.sequence),
        "machines": len(result.machines),
        "sequence": result.labels,
        "objective": result.objective,
        "value": result.value,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "gap": None if gap == math.inf else gap,
        "optimal": result.optimal,
        "seconds": result.seconds,
    }
    if result.due_date is not None:
        fields["due_date"] = result.due_date
    if shop.unit is not None:
        fields["unit"] = shop.unit
    if shop.due is not None:
        jobs = result.jobs  # a plant's have no lateness if none that is open has a deadline
        fields["late"] = jobs.query("lateness > 0")["job"].tolist() if "lateness" in jobs else []
    if isinstance(result, PlantResult):
        fields["stages"] = len(result.plant.stages)
        fields["counts"] = result.plant.counts
        fields["schedule"] = result.schedule.to_dict("records")
    if result.follows_a_plan:
        fields["changes"] = changed_jobs(result)
    if ends:
        fields["at_rates"] = lefs.fitting.outcomes(result, ends)
    if doubts:
        fields["doubts"] = doubts
    if result.interrupted:
        fields["interrupted"] = True
    return json.dumps(fields)


def _as_text(result: lefs.Result, remarks: Sequence[str]) -> str:
    lines = [""]
    if result.shop.calendar:
        lines += [lefs.io.job_table(result).to_string(index=False), ""]
    width = 100 if sys.stdout.isatty() else sys.maxsize
    for order in lefs.io.order_lines(result):
        lines.append(textwrap.fill(order, width, break_on_hyphens=False))
    return "\n".join([*lines, *lefs.io.findings(result), *remarks])


def _intake(file: str, log: str | None, steady: float | None, **choices: Any) -> "_Intake":
    """Return the shop, what was read, and with a log the shop at each end of its intervals."""
    if log is None and steady is None and choices["previous"] is None:  # spares importing scipy
        return *lefs.intake(file, **choices), {}
    return lefs.fitting.intake_with_log(file, log, steady, **choices)


def _read(file: str, options: dict[str, Any]) -> "_Intake":
    for flag in ("ignore", "keep", "log_ignore"):
        if options[flag]:
            options[flag] = ",".join(options[flag])
    for flag in ("columns", "log_columns", "counts"):
        options[flag] = dict(options[flag])
    try:
        return _intake(file, **options)
    except InputError:
        raise
    except ValueError as error:  # `main` would show it as bad input
        raise RuntimeError(f"reading {file} met a fault in lefs, and not in the file") from error


def _threads(given: int | None, method: Method, time_limit: float | None) -> int | None:
    """A run that the clock stops does not repeat anyway, so it may as well use every core."""
    if given is not None or time_limit is None or getattr(method, "threads", None) != 1:
        return given
    from joblib import cpu_count  # it knows of a container's quota

    from lefs.solver.team import MOST_THREADS

    return min(int(cpu_count()), MOST_THREADS)


def _solve(
    file: str, method: str, seed: int, time_limit: float | None, out: list[str], **options: Any
) -> int:
    from lefs.io.notes import Kind, Note, doubts_among  # `lefs study` does without io

    as_json, settings = options.pop("json"), method_from_text(method)
    objective = (named := options.pop("objective")) and as_objective(named)
    if settings.name == "exact" and options["overtake"] is None:
        options["overtake"] = False  # it takes only a line
    threads = _threads(options.pop("threads"), settings, time_limit)
    for path in out:
        for source in filter(None, [file, *map(options.get, ("log", "previous", "progress"))]):
            lefs.check_output(path, Path(source).expanduser())
    shop, lines, ends = _read(file, options)
    for line in lines:
        is_warning = isinstance(line, Note) and line.kind is Kind.WARNING
        say(line, sys.stderr if as_json or is_warning else sys.stdout)
    objective = objective or lefs.io.usual_objective(shop)
    lefs.io.check_due_dates(shop, objective, lines)
    result = lefs.solve(
        shop,
        settings,
        objective=objective,
        seed=seed,
        time_limit=time_limit,
        progress=sys.stderr.isatty(),
        threads=threads,
    )
    if settings.gives_bound:  # any other method's schedule is shown as it is
        result = lefs.finish_sooner(result, seed=seed, time_limit=time_limit)
    at_ends = lefs.fitting.at_interval_ends(result, ends) if ends else []
    if as_json:
        print(_as_json(result, doubts_among(lines), ends), flush=True)
    else:
        say(_as_text(result, [*lefs.io.changes(result), *at_ends, *lefs.io.doubts(lines)]))
    for path in out:
        lefs.export(result, path, [*lines, *at_ends])
        say(f"Wrote {path}.", sys.stderr)
    return INTERRUPTED if result.interrupted else 0
