"""`auto` on Taillard's 120 instances, for 15·n·m milliseconds each."""

import lefs
from benchmarks.rows import Rows

COLUMNS = [
    "instance",
    "jobs",
    "machines",
    "best_known",
    "makespan",
    "lower_bound",
    "optimal",
    "seconds",
    "sequence",
]


def one(number):
    shop = lefs.taillard(number)
    result = lefs.solve(shop, time_limit=0.015 * shop.times.size)
    if result.interrupted:
        raise KeyboardInterrupt
    found = result.makespan, result.lower_bound, result.optimal, round(result.seconds, 2)
    return *shop.times.shape, lefs.taillard_best_known(number), *found, " ".join(result.labels)


def run(folder):
    rows = Rows(folder, "taillard", COLUMNS, key=1)
    for number in range(1, 121):
        rows.measure([f"ta{number:03}"], one, number)
    table = rows.frame().eval("above = 100 * (makespan / best_known - 1)")
    table["matched"] = table["above"] <= 0
    how = {"above": "mean", "matched": "sum", "optimal": "sum", "seconds": "mean"}
    sizes = table.groupby(["jobs", "machines"]).agg(how).round(3)
    return f"{sizes}\nmean: {table['above'].mean():.3f}% above the best known"
