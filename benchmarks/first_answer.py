"""The whole command's time with an empty cache, beside its time once all is compiled.

The joinery's plan comes first, and then variations of it, each with the cache so far.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.rows import CHECKOUT, Rows, write_bytecode

COLUMNS = ["repeat", "shop", "first", "again"]
REPEATS = 3
PLAN = ["--start", "2027-03-22 06:00", "--hours", "Mon-Fri 06:00-14:00"]
SHOPS = {
    "the joinery": [],
    "with learning by position": ["--learning-rate", "90%"],
    "with learning by work done": ["--law", "experience:index=-0.1"],
    "as a plant": ["--overtake", "--time-limit", "1"],
}


def timed(flags, folder):
    command = [sys.executable, "-m", "lefs", "solve", CHECKOUT / "data/examples/orders.xlsx"]
    command += [*PLAN, *flags, "--out", Path(folder, "plan.html")]
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    began = time.perf_counter()
    subprocess.run(command, cwd=CHECKOUT, env=environment, check=True, capture_output=True)
    return round(time.perf_counter() - began, 2)


def run(folder):
    rows = Rows(folder, "first_answer", COLUMNS, key=2)
    write_bytecode(CHECKOUT / "lefs")
    for repeat in range(1, REPEATS + 1):
        if (rows.frame()["repeat"] == repeat).sum() < len(SHOPS):
            with tempfile.TemporaryDirectory() as cache:
                for shop, flags in SHOPS.items():
                    rows.measure([repeat, shop], list, [timed(flags, cache), timed(flags, cache)])
    return rows.frame().groupby("shop", sort=False)[["first", "again"]].median().to_string()
