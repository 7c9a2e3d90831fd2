"""The paper's four methods through `lefs.solve`, and in numpy alone."""

import time

import lefs
from benchmarks.rows import Rows
from lefs import paper
from lefs.paper.experiment import METHODS, SIZES

COLUMNS = ["repeat", "jobs", "method", "lefs", "numpy", "same"]
REPEATS = 3


def both_ways(method, jobs, seed):
    shop, plain_shop = lefs.generate(jobs, 3, seed=seed), paper.random_shop(jobs, 3, seed)
    lefs.solve(shop, method, iterations=2)  # loads the kernels
    began = time.perf_counter()
    compiled = lefs.solve(shop, method, seed=seed).sequence
    between = time.perf_counter()
    in_numpy = paper.solve(plain_shop, getattr(paper, method.upper())(), seed=seed).best
    seconds = round(between - began, 5), round(time.perf_counter() - between, 5)
    return [*seconds, compiled.tolist() == in_numpy.tolist()]


def run(folder):
    rows = Rows(folder, "paper", COLUMNS, key=3)
    for repeat in range(1, REPEATS + 1):
        for jobs in SIZES:
            for method in METHODS:
                rows.measure([repeat, jobs, method], both_ways, method, jobs, 9000 + repeat)
    runs = rows.frame()
    table = runs.groupby(["jobs", "method"])[["lefs", "numpy"]].median()
    table.loc[("all", "all"), :] = table.sum()
    table["numpy / lefs"] = table["numpy"] / table["lefs"]
    return f"{table.round(3).to_string()}\nThe same sequence: {runs['same'].sum()} of {len(runs)}"
