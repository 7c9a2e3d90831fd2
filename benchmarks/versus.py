"""Time this checkout's searches beside another's, and check that both find the same schedules."""

import argparse
import json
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
# It uses public names alone, so that any release can run it.
SERVER = """
import json, sys, lefs
for line in sys.stdin:
    method, jobs, machines, law = json.loads(line)
    shop = lefs.generate(jobs, machines, eval(law, vars(lefs)), seed=9000)
    result = lefs.solve(shop, eval(method, vars(lefs)))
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
            rows.append([*case, theirs[0], ours[0], ours[0] / theirs[0], theirs[1:] == ours[1:]])
    columns = ["method", "jobs", "machines", "law", "other", "this", "ratio", "same"]
    print(pd.DataFrame(rows, columns=columns).round(4).to_string(index=False))


if __name__ == "__main__":
    main()
