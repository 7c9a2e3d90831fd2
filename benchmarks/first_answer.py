"""The whole command's time with an empty cache, in turns with an earlier release's.

The joinery's plan comes first, and then variations of it, each with the cache so far.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.rows import CHECKOUT, Rows, release

EARLIER = "82def1c"
COLUMNS = ["repeat", "checkout", "shop", "seconds"]
REPEATS = 3
PLAN = ["--objective", "total-tardiness", "--start", "2027-03-22 06:00"]
PLAN += ["--hours", "Mon-Fri 06:00-14:00"]
SETUPS = ["--setups", "Changeovers"]
SHOPS = {
    "the joinery": SETUPS,
    "with learning": [*SETUPS, "--learning-rate", "90%"],
    "without setups": [],
    "with no-wait": [*SETUPS, "--between", "no-wait"],
    "with learning by work done": [*SETUPS, "--law", "experience:index=-0.1"],
    "no-wait, for the makespan": [*SETUPS, "--between", "no-wait", "--objective", "makespan"],
    "the joinery again": SETUPS,
}


def timed(checkout, flags, folder):
    command = [sys.executable, "-m", "lefs", "solve", CHECKOUT / "data/examples/orders.xlsx"]
    command += [*PLAN, *flags, "--out", Path(folder, "plan.html")]
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    began = time.perf_counter()
    subprocess.run(command, cwd=checkout, env=environment, check=True, capture_output=True)
    return round(time.perf_counter() - began, 2)


def run(folder):
    rows = Rows(folder, "first_answer", COLUMNS, key=3)
    with release(EARLIER) as earlier:
        for repeat in range(1, REPEATS + 1):
            for name, checkout in (EARLIER, earlier), ("this", CHECKOUT):
                if len(rows.frame().query("repeat == @repeat and checkout == @name")) == len(SHOPS):
                    continue
                with tempfile.TemporaryDirectory() as cache:
                    seconds = {shop: timed(checkout, flags, cache) for shop, flags in SHOPS.items()}
                for shop, each in seconds.items():
                    rows.measure([repeat, name, shop], list, [each])
    table = rows.frame().pivot_table("seconds", "shop", "checkout", "median", sort=False)
    return table.assign(share=(table["this"] / table[EARLIER]).round(2)).to_string()
