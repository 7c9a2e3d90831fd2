"""Time this checkout's searches beside another's, and check that both find the same schedules."""

import argparse
import json
import statistics
import subprocess
import sys
from pathlib import Path

import pandas as pd

EXPERIENCE, DETERIORATING = "learning.Experience(-0.1)", "learning.Deteriorating(0.02, -0.1)"
CASES = [
    *(
        (f"{kind}(iterations=200)", jobs, 3, "'cell'")
        for kind in ("GA", "PSO")
        for jobs in (20, 100)
    ),
    *(("ACO(iterations=100)", jobs, 3, "'cell'") for jobs in (20, 100)),
    *(("SA()", jobs, 3, "'cell'") for jobs in (20, 100)),
    ("SA(move='keys')", 50, 3, "'cell'"),
    ("SA(iterations=30_000)", 50, 3, EXPERIENCE),
    ("GA(iterations=200)", 50, 3, DETERIORATING),
    ("NEH()", 500, 20, "'none'"),
    ("IG(iterations=100)", 50, 10, "'cell'"),
    ("IG(iterations=100)", 100, 20, "'none'"),
    ("Exact()", 20, 3, "'cell'"),
    ("Auto(evaluations=2_000_000)", 100, 3, "'cell'"),
    ("Auto(evaluations=500_000)", 50, 20, "'none'"),
    ("Auto(evaluations=300_000)", 20, 3, EXPERIENCE),
]
# The last two entries: the objective, and what happens between machines.
CASES = [(*case, "makespan", "free") for case in CASES] + [
    ("Auto(evaluations=200_000)", 50, 3, "'none'", "total-tardiness", "free"),
    ("Auto(evaluations=200_000)", 30, 5, "'cell'", "total-completion", "free"),
    ("Auto(evaluations=200_000)", 50, 5, "'cell'", "makespan", "blocking"),
    ("IG(iterations=30)", 30, 5, "'cell'", "weighted-tardiness", "no-wait"),
]
# It uses public names alone, so that any release can run it.
SERVER = """
import json, sys
from lefs import *
for line in sys.stdin:
    method, jobs, machines, law, objective, between = json.loads(line)
    shop = with_due_dates(generate(jobs, machines, eval(law), seed=9000), seed=0)
    result = solve(shop.replace(between=between), eval(method), objective=objective)
    print(json.dumps([result.seconds, result.labels, result.evaluations]), flush=True)
"""


def ask(server, case):
    print(json.dumps(case), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other checkout's folder")
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()
    if not (arguments.other / "lefs").is_dir():
        parser.error(f"{arguments.other} is not a checkout of lefs")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command, rows = [sys.executable, "-c", SERVER], []
    with (
        subprocess.Popen(command, cwd=arguments.other, **pipes) as other,
        subprocess.Popen(command, cwd=Path(__file__).parent.parent, **pipes) as this,
    ):
        for case in CASES:  # in turns, so that a busy moment of the machine slows both
            turns = [(ask(other, case), ask(this, case)) for _ in range(arguments.repeats)]
            theirs, ours = (min(side) for side in zip(*turns, strict=True))
            # A machine's speed can change for seconds on end, so only neighbours are compared.
            ratio = statistics.median(mine[0] / its[0] for its, mine in turns)
            rows.append([*case, theirs[0], ours[0], ratio, theirs[1:] == ours[1:]])
    columns = ["method", "jobs", "machines", "law", "objective", "between"]
    columns += ["other", "this", "ratio", "same"]
    print(pd.DataFrame(rows, columns=columns).round(4).to_string(index=False))


if __name__ == "__main__":
    main()
