"""Set this checkout's search of a plant beside that of an earlier commit, which gets more time.

Each search has one core. Two plants are measured at once, and both versions take turns on each.
"""

import argparse
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.plants import hybrid_records
from benchmarks.rows import CHECKOUT, Rows, release

COLUMNS = ["suite", "instance", "version", "limit", "value", "seconds", "mb"]
TARDINESS, SEEDS, FEW = "total-tardiness", range(101, 117), 4
PIECES = 'lefs.learning.Pieces("85%", steady=300)'
# It uses public names alone, so that any release can run it.
SEARCH = """
import json, resource, runpy, sys, time, lefs
shops, code, objective, seconds = sys.argv[1:]
plant = eval(code, runpy.run_path(shops))
lefs.solve(plant, objective=objective, evaluations=200)  # loads what is compiled
began = time.perf_counter()
value = lefs.solve(plant, objective=objective, time_limit=float(seconds)).value
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
print(json.dumps([value, round(time.perf_counter() - began, 2), peak]))
"""


def cases():
    """Yield a suite, a plant's name and code, the objective, our limit, and the other's limits."""
    for seed in SEEDS:
        is_long = seed in SEEDS[:FEW]
        yield "50 jobs", seed, f"workshop(50, 5, {seed})", TARDINESS, 3, [9, 30][: 1 + is_long]
        code = f"factory(200, 5, {seed}, {PIECES})"
        yield "200 jobs", seed, code, TARDINESS, 10, [30, 100][: 1 + is_long]
    for number, (path, _, limit) in hybrid_records().items():
        yield "hybrid", number, f"lefs.io.reading({str(path)!r}).plant", "makespan", limit, [limit]
    for law in ("None", "-0.1", PIECES):
        yield "1,000 orders", law, f"factory(1000, 20, 101, {law})", TARDINESS, 10, [10]


def search(folder, *arguments):
    shops = CHECKOUT / "benchmarks" / "plant_shops.py"
    command = [sys.executable, "-c", SEARCH, *map(str, (shops, *arguments))]
    return json.loads(
        subprocess.check_output(command, cwd=folder, env=os.environ | {"LEFS_QUIET": "1"})
    )


def summary(table):
    """Yield each comparison: of the sums, with its standard error, and on the worst plant."""
    ours = table[table["version"] == "this"].set_index(["suite", "instance"])["value"]
    table = table[table["version"] != "this"].join(ours.rename("ours"), on=["suite", "instance"])
    table["limit"] = table["limit"].where(table["suite"] != "hybrid", 0)
    for (suite, limit), rows in table.groupby(["suite", "limit"]):
        ratio = rows["ours"].sum() / rows["value"].sum()
        error = (rows["ours"] - ratio * rows["value"]).sem() / rows["value"].mean()
        worst = np.max(rows["ours"] / rows["value"]) - 1
        yield (
            f"{suite}, against {f'{limit:g} s' if limit else 'as long'}, {len(rows)} plants: "
            f"{ratio - 1:+.1%} ± {error:.1%}; at worst {worst:+.1%}"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--out", default="build/benchmarks")
    arguments = parser.parse_args()
    rows = Rows(arguments.out, "plant_versus", COLUMNS, key=4)

    def measure(suite, name, code, objective, limit, other_limits):
        rows.measure([suite, name, "this", limit], search, CHECKOUT, code, objective, limit)
        for each in other_limits:
            key = [suite, name, arguments.commit, each]
            rows.measure(key, search, earlier, code, objective, each)

    with release(arguments.commit) as earlier, ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda case: measure(*case), cases()))
    print(*summary(rows.frame()), sep="\n")


if __name__ == "__main__":
    main()
