"""`auto` against published records without learning, beside PyJobShop's CP-SAT.

The records are not ours to ship. Their folder must hold these. Each table of records has the
columns `instance` and `best`.

    taillard_flowtime.csv     with instances named as ta001; so have the next two
    taillard_blocking.csv
    taillard_nowait.csv
    vallada_tardiness/        best.csv, and a CSV for each instance with `due` and then the times
    orlib/                    wt40.txt, wt50.txt, and wt_best.csv with instances named as wt40_1
    sdst_taillard/            best.csv, and a JSON for each instance
    hybrid/                   best.csv, and a text file for each instance
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import lefs
from benchmarks import models
from benchmarks.rows import Rows

COLUMNS = ["suite", "instance", "solver", "jobs", "machines", "best_known", "value", "optimal"]


def best_known(path):
    return pd.read_csv(path, index_col="instance")["best"]


def taillards(path, of_each_size):
    """Yield each shop, its record, its seconds, and whether the peer runs too."""
    best = best_known(path)
    for number in (first + more for more in range(of_each_size) for first in range(1, 121, 10)):
        shop, name = lefs.taillard(number), f"ta{number:03}"
        shared = number % 10 == 1 and number < 90
        yield shop.with_name(name), best[name], 0.015 * shop.times.size, shared


def flowtime(folder):
    return taillards(folder / "taillard_flowtime.csv", of_each_size=3)


def tardiness(folder):
    for name, best in best_known(folder / "vallada_tardiness" / "best.csv").items():
        table = pd.read_csv(folder / "vallada_tardiness" / f"{name}.csv")
        due = table.pop("due").to_numpy()
        yield lefs.Instance(table, due=due, name=name), best, 0.015 * table.size, True


def one_machine(folder):
    best = best_known(folder / "orlib" / "wt_best.csv")
    for jobs in (40, 50):
        numbers = np.array((folder / "orlib" / f"wt{jobs}.txt").read_text().split(), dtype=int)
        for number, (times, weights, due) in enumerate(numbers.reshape(-1, 3, jobs), 1):
            name = f"wt{jobs}_{number}"
            shop = lefs.Instance(times[:, None], due=due, weights=weights, name=name)
            yield shop, best[name], 1, number % 5 == 1


SUITES = {
    "total-completion": flowtime,
    "total-tardiness": tardiness,
    "weighted-tardiness": one_machine,
}


def ours(shop, best, seconds, objective):
    result = lefs.solve(shop, objective=objective, time_limit=seconds)
    if result.interrupted:
        raise KeyboardInterrupt
    found = result.value, result.optimal, round(result.seconds, 2), " ".join(result.labels)
    return *shop.times.shape, best, *found


def peer(shop, best, seconds, objective):
    found = models.pyjobshop(shop, seconds, objective)
    return *shop.times.shape, best, found.value, found.optimal, round(found.seconds, 2), ""


def records_folder():
    if given := os.environ.get("LEFS_RECORDS"):
        return Path(os.environ.get("LEFS_CALLER", "")) / Path(given).expanduser()
    if public := os.environ.get("LEFS_PUBLIC_DATA"):
        return Path(public).expanduser() / "records"
    return None


def compare(folder, part, suites, common_objective=None):
    """Run each suite, which is named for its objective unless they have one in common."""
    if (records := records_folder()) is None:
        return "Left out: it reads published records. Set LEFS_PUBLIC_DATA, or RECORDS=folder"
    rows = Rows(folder, part, [*COLUMNS, "seconds", "sequence"], key=3)
    for title, suite in suites.items():
        objective = common_objective or title
        for shop, best, seconds, shared in suite(records):
            for name, solver in [("lefs", ours), ("CP-SAT", peer)][: 1 + shared]:
                rows.measure([title, shop.name, name], solver, shop, best, seconds, objective)
    table = rows.frame()
    table["matched"] = table["value"] <= table["best_known"]
    above = 100 * (table["value"] / table["best_known"] - 1)
    table["above"] = above.mask(table["value"] == table["best_known"], 0)
    summary = table.groupby(["suite", "solver"], sort=False).agg(
        shops=("instance", "size"),
        scheduled=("value", "count"),
        matched=("matched", "sum"),
        proved=("optimal", "sum"),
        mean_above=("above", "mean"),
        most_above=("above", "max"),
    )
    return summary.round(3).to_string()


def run(folder):
    return compare(folder, "records", SUITES)
