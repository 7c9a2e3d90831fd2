"""The paper's four methods in numpy alone and through `lefs.solve`, in turns with a release's."""

import json
import subprocess
import sys

from benchmarks.rows import CHECKOUT, Rows, release
from lefs.paper.experiment import METHODS, SIZES

RELEASE = "8ac0732"
COLUMNS = ["repeat", "jobs", "method", "release", "lefs", "numpy", "same"]
REPEATS = 3
SERVER = """
import json, sys, time, lefs
for line in sys.stdin:
    in_numpy, method, jobs, seed = json.loads(line)
    if in_numpy:
        shop, method = lefs.paper.random_shop(jobs, 3, seed), getattr(lefs.paper, method.upper())()
    else:
        shop = lefs.generate(jobs, 3, seed=seed)
        lefs.solve(lefs.generate(jobs, 3, seed=0), method, iterations=2)  # loads the kernels
    began = time.perf_counter()
    if in_numpy:
        order = lefs.paper.solve(shop, method, seed=seed).best
    else:
        order = lefs.solve(shop, method, seed=seed).sequence
    print(json.dumps([round(time.perf_counter() - began, 5), order.tolist()]), flush=True)
"""


def ask(server, *question):
    print(json.dumps(question), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def in_turns(released, this, *case):
    """Take the best of three turns, since a machine's speed can change from second to second."""
    turns = [[ask(released, False, *case), ask(this, False, *case)] for _ in range(3)]
    answers = [*map(min, zip(*turns, strict=True)), ask(this, True, *case)]
    seconds, orders = zip(*answers, strict=True)
    return [*seconds, orders[0] == orders[1] == orders[2]]


def run(folder):
    rows = Rows(folder, "paper", COLUMNS, key=3)
    command = [sys.executable, "-c", SERVER]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        release(RELEASE) as earlier,
        subprocess.Popen(command, cwd=earlier, **pipes) as released,
        subprocess.Popen(command, cwd=CHECKOUT, **pipes) as this,
    ):
        for repeat in range(1, REPEATS + 1):
            for jobs in SIZES:
                for method in METHODS:
                    case = method, jobs, 9000 + repeat
                    rows.measure([repeat, jobs, method], in_turns, released, this, *case)
    table = rows.frame().groupby(["jobs", "method"])[["release", "lefs", "numpy"]].median()
    table.loc[("all", "all"), :] = table.sum()
    ratios = table[["lefs", "numpy"]].div(table["release"], axis=0).add_suffix(" / release")
    same = f"The same sequence in all three: {rows.frame()['same'].sum()} of {len(rows.frame())}"
    return f"{table.join(ratios).round(3).to_string()}\n{same}"
