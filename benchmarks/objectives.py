"""Proofs under each objective, with learning, beside HiGHS; and time limits on a large shop."""

import lefs
from benchmarks import models, scale
from benchmarks.rows import Rows
from lefs.objectives import NAMES

# objective, jobs, seconds, shops, and on how many of them HiGHS runs too
CASES = [
    ("total-completion", 20, 10, 20, 3),
    ("total-completion", 30, 10, 10, 2),
    ("total-completion", 50, 10, 10, 2),
    *((name, 15, 10, 10, 2) for name in NAMES),
    *((name, 20, 60, 4, 0) for name in NAMES if name != "total-completion"),
]
LARGE = [*NAMES, "tadc", "common-due-date:earliness=1,tardiness=2"]


def one(solver, objective, jobs, number, seconds):
    shop = lefs.with_due_dates(lefs.generate(jobs, 3, seed=9000 + number), seed=9000 + number)
    found = solver(shop, seconds, objective=objective)
    return found.value, found.lower_bound, found.optimal, round(found.seconds, 3)


def run(folder):
    key = ["objective", "jobs", "solver", "shop"]
    rows = Rows(folder, "objectives", [*key, "value", "lower_bound", "optimal", "seconds"], key=4)
    for objective, jobs, seconds, shops, shared in CASES:
        for name, solver, count in (("lefs", models.ours, shops), ("HiGHS", models.highs, shared)):
            for number in range(count):
                case = solver, objective, jobs, number, seconds
                rows.measure([objective, jobs, name, number], one, *case)
    table = rows.frame()
    table["gap"] = (100 * (table["value"] / table["lower_bound"] - 1)).mask(table["optimal"], 0)
    summary = table.groupby(key[:3], sort=False).agg(
        shops=("shop", "size"),
        proved=("optimal", "sum"),
        median=("seconds", "median"),
        slowest=("seconds", "max"),
        mean_gap=("gap", "mean"),
        widest_gap=("gap", "max"),
    )
    columns = ["objective", "seconds", "peak_mb", "value", "gap"]
    large = Rows(folder, "objectives_large", columns, key=1)
    for objective in LARGE:
        large.measure([objective], scale.in_new_process, scale.one, "auto", 1000, 20, objective)
    return f"{summary.round(2).to_string()}\n{large.frame().to_string(index=False)}"
