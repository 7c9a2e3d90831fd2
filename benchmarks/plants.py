"""Plants: `auto` beside PyJobShop's CP-SAT, against published records, and at a factory's size."""

import math
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import lefs
from benchmarks.hybrid_bound import lower_bound
from benchmarks.plant_model import pyjobshop
from benchmarks.plant_shops import factory, workshop
from benchmarks.records import best_known, records_folder
from benchmarks.rows import Rows

COLUMNS = [
    "suite",
    "instance",
    "solver",
    "limit",
    "value",
    "optimal",
    "seconds",
    "best_known",
    "mb",
]
TARDINESS = "total-tardiness"
LONGER = 20  # CP-SAT also gets so many times our limit
LAWS = {"none": None, "position": -0.1, "pieces": lefs.learning.Pieces("85%", steady=300)}


def ours(plant, seconds, objective, best=math.nan, method="auto"):
    lefs.solve(plant, method, objective=objective, evaluations=200)  # loads what is compiled
    began = time.perf_counter()
    result = lefs.solve(plant, method, objective=objective, time_limit=seconds)
    if result.interrupted:
        raise KeyboardInterrupt
    return result.value, result.optimal, round(time.perf_counter() - began, 2), best, math.nan


def peer(plant, seconds, objective, best=math.nan):
    found = pyjobshop(plant, seconds, objective)
    return found.value, found.optimal, round(found.seconds, 2), best, math.nan


def _large(law, method):
    plant = factory(1000, 20, seed=1, learning=LAWS[law])
    *found, _ = ours(plant, 10, TARDINESS, method=method)
    return *found, round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def large(law, method):
    """Measure in a process of its own, so that the peak of memory is this run's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_large, law, method).result()


def small_plants(rows):
    for seed in range(1, 21):
        plant = workshop(6, 4, seed)
        rows.measure(["6 jobs", plant.name, "lefs", 1], ours, plant, 1, TARDINESS)
        rows.measure(["6 jobs", plant.name, "CP-SAT", 300], peer, plant, 300, TARDINESS)


def middling_plants(rows):
    for jobs in (15, 50):
        for plant in (workshop(jobs, 5, seed) for seed in (1, 2, 3)):
            key = [f"{jobs} jobs", plant.name]
            rows.measure([*key, "lefs", 10], ours, plant, 10, TARDINESS)
            for limit in (10, 10 * LONGER):
                rows.measure([*key, "CP-SAT", limit], peer, plant, limit, TARDINESS)


def hybrid_records():
    """Return each hybrid shop's file, its published makespan, and its 15·n·m milliseconds."""
    if (records := records_folder()) is None:
        print("The hybrid shops are left out: set LEFS_PUBLIC_DATA, or RECORDS=folder")
        return {}
    found = {}
    for number, best in best_known(records / "hybrid" / "best.csv").items():
        path = (records / "hybrid" / f"{number}.txt").resolve()
        found[number] = path, best, round(0.015 * lefs.io.reading(path).shop.times.size, 2)
    return found


def bound(plant, best):
    """Return a lower bound if it proves the published makespan impossible, and else NaN."""
    return lower_bound(plant, best, round(1.1 * best)), False, math.nan, best, math.nan


def hybrid_shops(rows):
    for number, (path, best, limit) in hybrid_records().items():
        plant = lefs.io.reading(path).plant
        for name, solver in (("lefs", ours), ("CP-SAT", peer)):
            rows.measure(["hybrid", number, name, limit], solver, plant, limit, "makespan", best)
        if len(plant.jobs) == 50:  # on larger shops it takes long
            rows.measure(["hybrid", number, "bound", 0], bound, plant, best)


def factories(rows):
    for law in LAWS:
        for name, method in (("lefs", "auto"), ("EDD", "edd")):
            rows.measure(["1,000 orders", f"learning: {law}", name, 10], large, law, method)


def run(folder):
    rows = Rows(folder, "plants", COLUMNS, key=4)
    for suite in (small_plants, middling_plants, hybrid_shops, factories):
        suite(rows)
    table = rows.frame()
    is_long = (table["suite"] != "6 jobs") & (table["limit"] > 100)
    table["solver"] += is_long.map({True: f", {LONGER} times as long", False: ""})
    values = table.pivot_table("value", ["suite", "instance"], "solver", sort=False)
    return values.join(table.groupby(["suite", "instance"])["best_known"].first()).to_string()
