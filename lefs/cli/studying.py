"""`lefs study`."""

import argparse
import sys
from pathlib import Path
from typing import Any

import lefs
from lefs.cli.options import add_problem
from lefs.cli.terminal import FAILED, INTERRUPTED, cause, say
from lefs.model import InputError


def add_study(parser: argparse.ArgumentParser) -> None:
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
    add_problem(parser, "the makespan")
    parser.set_defaults(objective="makespan")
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
        help="such as sa ga:population=100 my_file.py:my_function my_file.py:MyClass,size=3",
    )
    add("--runs", type=int, metavar="N")
    add("--seed", type=int)
    parser.set_defaults(command=_study)


def _study(
    profile: str, out: str, workers: int | None, scheduler: str | None, **design: Any
) -> int:
    given = {name: value for name, value in design.items() if value is not None}
    if "folder" in given and given.keys() & {"sizes", "machines", "count"}:
        raise InputError("--instances takes the place of --sizes, --machines and --count")
    if profile == "quick":
        given = {"count": 1, "runs": 1} | given
    study = lefs.study.describe(**given)
    carry_on = "Finished runs are saved, and the same command carries on."
    try:
        runs = lefs.study.run(study, out, workers=workers, scheduler=scheduler).runs
    except KeyboardInterrupt:
        say(f"Interrupted. {carry_on}", sys.stderr)
        return INTERRUPTED
    except OSError as error:
        say(f"lefs: {cause(error)}. {carry_on}", sys.stderr)
        return FAILED
    gaps = lefs.study.tables.gaps(lefs.study.tables.summary(runs))
    measure = gaps.attrs["measure"].replace("the best", "each instance's best")
    if "makespan" not in runs:
        measure += f" {study.objective.title()}"
    say(f"{len(runs):,} runs are in {Path(out) / 'runs.csv'}. Mean {measure}:")
    say(gaps.groupby("jobs").mean().round(2).to_string())
    return 0
