"""`auto` on two threads, beside one thread in the same time and in twice the time.

Two processes that share nothing show how much more work the machine can do at all.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pandas as pd

import lefs
from benchmarks.plant_shops import workshop
from benchmarks.rows import Rows

COLUMNS = ["problem", "seed", "run", "value", "evaluations", "seconds"]
SECONDS, SEEDS = 1, range(1, 31)  # runs differ so much by chance that it takes many shops
SEEDS_OF_PROCESSES = SEEDS[:5]
RUNS = {"one": (1, SECONDS), "two": (2, SECONDS), "twice as long": (1, 2 * SECONDS)}


def with_setups(seed):
    return workshop(60, 5, seed).shop


def with_due_dates(seed):
    return lefs.with_due_dates(lefs.generate(100, 10, seed=seed), seed=seed, tardiness=0.7)


PROBLEMS = {
    "learning, 100 × 3": (lambda seed: lefs.generate(100, 3, seed=seed), "makespan"),
    "learning, 50 × 10": (lambda seed: lefs.generate(50, 10, seed=seed), "makespan"),
    "no learning, 50 × 20": (lambda seed: lefs.generate(50, 20, "none", seed=seed), "makespan"),
    "tardiness, 100 × 10": (with_due_dates, "total-tardiness"),
    "tardiness with setups, 60 × 5": (with_setups, "total-tardiness"),
    "a plant, 50 × 5": (lambda seed: workshop(50, 5, seed), "total-tardiness"),
}


def measure(problem, seed, threads, seconds):
    make, objective = PROBLEMS[problem]
    result = lefs.solve(make(seed), objective=objective, time_limit=seconds, threads=threads)
    if result.interrupted:
        raise KeyboardInterrupt
    return result.value, result.evaluations, round(result.seconds, 3)


def side_by_side(pool, problem, seed):
    other = pool.submit(measure, problem, seed, 1, SECONDS)
    values, evaluations, seconds = zip(
        measure(problem, seed, 1, SECONDS), other.result(), strict=True
    )
    return min(values), sum(evaluations), max(seconds)


def run(folder):
    rows = Rows(folder, "threads", COLUMNS, key=3)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for problem in PROBLEMS:
            measure(problem, 0, 2, SECONDS)  # compiles, or loads what is compiled
            side_by_side(pool, problem, 0)
            for seed in SEEDS:
                for name, settings in RUNS.items():
                    rows.measure([problem, seed, name], measure, problem, seed, *settings)
                if seed in SEEDS_OF_PROCESSES:
                    key = [problem, seed, "two processes"]
                    rows.measure(key, side_by_side, pool, problem, seed)
    table = rows.frame().set_index(["problem", "seed", "run"])
    pace = (table["evaluations"] / table["seconds"]).unstack(sort=False)
    value = table["value"].unstack(sort=False)
    work = pace[["two", "two processes"]].div(pace["one"], axis=0)
    gain = 100 - 100 * value[["two", "twice as long"]].div(value["one"], axis=0)
    by_problem = gain.groupby("problem", sort=False)
    parts = {
        "work": work.groupby("problem", sort=False).mean(),
        "% better": by_problem.mean(),
        "its standard error": by_problem.sem(),
        "better on": gain.gt(1e-7).groupby("problem", sort=False).sum(),
        "worse on": gain.lt(-1e-7).groupby("problem", sort=False).sum(),
    }
    return pd.concat(parts, axis=1).round(4).to_string()
