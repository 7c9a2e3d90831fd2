"""What a user's law costs, beside the built-in law that gives the same times."""

import math
import statistics
import time

import lefs
from benchmarks.rows import Rows
from lefs.learning import Custom, Experience, Power

POWER, EXPERIENCE = Power(-0.1), Experience(-0.1)
CASES = {
    "by position": (Custom(lambda p, r: p * r**-0.1), POWER),
    "a power of W": (Custom(lambda p, W: p * (1 + W) ** -0.1, falls=True), EXPERIENCE),
    "truncated": (Custom(lambda p, W: p * max((1 + W) ** -0.1, 0.6), falls=True), EXPERIENCE),
    "forgetting": (
        Custom(lambda p, busy, idle: p * (1 + busy * math.exp(-idle / 20)) ** -0.1),
        EXPERIENCE,
    ),
}


def seconds(law):
    """Time GA with the paper's budget at 100 × 3, from the making of the shop."""
    began = time.perf_counter()
    lefs.solve(lefs.generate(100, 3, law, seed=9000), "ga")
    return time.perf_counter() - began


def one(name):
    _, *pairs = ([seconds(law) for law in CASES[name]] for _ in range(6))  # the first compiles
    own, built_in = map(statistics.median, zip(*pairs, strict=True))
    return CASES[name][1].name, round(own, 2), round(built_in, 2), round(own / built_in, 2)


def run(folder):
    columns = ["law", "beside", "seconds", "built_in_seconds", "ratio"]
    rows = Rows(folder, "own_laws", columns, key=1)
    for name in CASES:
        rows.measure([name], one, name)
    return rows.frame().to_string(index=False)
