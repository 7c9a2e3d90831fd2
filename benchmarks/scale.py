"""Time and memory of every method as shops grow, each in a fresh process (memory: Linux)."""

import re
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import lefs
from benchmarks.rows import Rows

# A fixed number of iterations shows how the work grows; the certifying methods get a time limit.
BUDGETS = {
    "ga": {"iterations": 20},
    "sa": {"iterations": 10_000},
    "aco": {"iterations": 5},
    "pso": {"iterations": 20},
    "random": {"iterations": 20},
    "neh": {},
    "ig": {"iterations": 1},
    "exact": {"time_limit": 3},
    "auto": {"time_limit": 10},
}


def peak_mb():
    """Return this process's peak memory. Linux's ru_maxrss would include the parent's."""
    status = Path("/proc/self/status")
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0] if status.exists() else 0
    return round(int(kilobytes) / 1e3)


def one(method, jobs, machines, objective="makespan"):
    shop = lefs.with_due_dates(lefs.generate(jobs, machines, seed=9000), seed=9000, tardiness=0.7)
    result = lefs.solve(shop, method, objective=objective, **BUDGETS[method])
    return round(result.seconds, 3), peak_mb(), result.value, result.gap


def in_new_process(function, *case):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *case).result()


def run(folder):
    columns = ["method", "jobs", "machines", "seconds", "peak_mb", "makespan", "gap"]
    rows = Rows(folder, "scale", columns, key=3)
    sizes = [(method, jobs, 20) for method in BUDGETS for jobs in (100, 300, 1000)]
    for size in [*sizes, ("neh", 1000, 3), ("auto", 1000, 3)]:
        rows.measure(size, in_new_process, one, *size)
    return rows.frame().to_string(index=False)
