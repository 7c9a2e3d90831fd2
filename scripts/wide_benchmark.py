"""The records of the wide benchmark: `auto` on its 45 shops, with a budget of counted work.

Each result is saved as it comes. A stored sequence or bound gives way only to a better one.
"""

import argparse
import csv
from pathlib import Path

import lefs
from lefs.model import MAKESPAN
from lefs.paper.experiment import SEED, derive_seed
from lefs.search import TOLERANCE
from lefs.solver.local.ig import work_budget
from lefs.store.files import csv_text, write_whole
from lefs.study.collect import collect
from lefs.study.published import wide_instances

COLUMNS = [
    "instance", "jobs", "machines", "seed", "digest", "makespan", "lower_bound", "optimal",
    "sequence",
]  # fmt: skip
CHECKOUT = Path(__file__).resolve().parent.parent
STORED = CHECKOUT / "data" / "wide" / "best.csv"
WORK = 8  # for each shop, in seconds of counted work


def read(path):
    if not path.exists():
        return {}
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        row["makespan"], row["lower_bound"] = float(row["makespan"]), float(row["lower_bound"])
        row["optimal"] = row["optimal"] == "True"
    return {row["instance"]: row for row in rows}


def write(path, records):
    names = [shop.name for shop in wide_instances() if shop.name in records]
    rows = [[records[name][column] for column in COLUMNS] for name in names]
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, csv_text([COLUMNS, *rows]))


def solved(shop, work, seed):
    """Return the record of one run."""
    budget = work_budget(shop, MAKESPAN, work)
    result = lefs.solve(shop, "auto", seed=derive_seed(seed, shop.name), **budget)
    if result.interrupted:
        raise KeyboardInterrupt
    jobs, machines = shop.times.shape
    number = int(shop.name.rpartition("-")[2])
    return {
        "instance": shop.name,
        "jobs": jobs,
        "machines": machines,
        "seed": derive_seed(SEED, jobs, machines, number),  # the shop's, for `lefs.generate`
        "digest": shop.digest,
        "makespan": result.value,
        "lower_bound": result.lower_bound,
        "optimal": result.optimal,
        "sequence": " ".join(result.labels),
    }


def merged(stored, fresh):
    """Keep the better sequence and the better bound. A gain within rounding is no gain."""
    record = dict(stored)
    if fresh["makespan"] < stored["makespan"] * (1 - TOLERANCE):
        record.update(makespan=fresh["makespan"], sequence=fresh["sequence"])
    if fresh["lower_bound"] > stored["lower_bound"] * (1 + TOLERANCE):
        record["lower_bound"] = fresh["lower_bound"]
    if record["lower_bound"] > record["makespan"] * (1 + TOLERANCE):
        raise SystemExit(f"{stored['instance']}: a lower bound is above a schedule's makespan")
    if record["lower_bound"] >= record["makespan"] * (1 - TOLERANCE):
        record.update(lower_bound=record["makespan"], optimal=True)
    return record


def improve(shops, path, work, seed):
    """Run on each shop that is not proved, and keep the file at `path` up to date."""
    records = read(path)
    for shop in shops:
        stored = records.get(shop.name)
        if stored and stored["digest"] != shop.digest:
            raise SystemExit(f"{shop.name} is not the shop in {path}: the generator has changed")
        if stored and stored["optimal"]:
            continue
        fresh = solved(shop, work, seed)
        record = merged(stored, fresh) if stored else fresh
        if record != stored:
            records[shop.name] = record
            write(path, records)
        outcome = "new" if not stored else "kept" if record == stored else "improved"
        gap = 100 * (record["makespan"] / record["lower_bound"] - 1)
        print(f"{shop.name}: {record['makespan']:.2f}, gap {gap:.2f}%, {outcome}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="shops, such as 50x10-03; by default all")
    parser.add_argument("--work", type=float, default=WORK, help="seconds of counted work a shop")
    parser.add_argument("--seed", type=int, default=0, help="of the search, not of the shops")
    arguments = parser.parse_args()
    shops = {shop.name: shop for shop in wide_instances()}
    if unknown := set(arguments.names) - set(shops):
        parser.error(f"the wide benchmark has no shop called {min(unknown)}")
    chosen = [shops[name] for name in arguments.names or shops]
    try:
        improve(chosen, STORED, arguments.work, arguments.seed)
    finally:  # also after Ctrl-C, as rows are stored one by one
        collect(CHECKOUT)


if __name__ == "__main__":
    main()
