"""The experiment: 20 shops of each of three sizes, and five runs of each method on each shop.

The paper gives no shops and no seeds. Ours all derive from one number, and so the runs here are
the ones that are stored in `data/results`.
"""

import hashlib
import json
from collections.abc import Iterator, Sequence

from lefs.paper.aco import ACO
from lefs.paper.ga import GA
from lefs.paper.method import solve
from lefs.paper.model import random_shop
from lefs.paper.pso import PSO
from lefs.paper.run import Run
from lefs.paper.sa import SA

SIZES = (20, 50, 100)
MACHINES = 3
SHOPS = 20
RUNS = 5
METHODS = {"aco": ACO(), "ga": GA(), "pso": PSO(), "sa": SA()}
SEED = 2013


def derive_seed(*parts: str | int) -> int:
    """Hash names and numbers to a seed, short enough to survive a spreadsheet."""
    return int.from_bytes(hashlib.sha256(json.dumps(parts).encode()).digest()[:6], "big")


def shop_name(jobs: int, machines: int, number: int) -> str:
    """Name a shop, such as "20x3-01"."""
    return f"{jobs}x{machines}-{number:02}"


def repeated_runs(jobs: int, number: int, method: str, runs: int = RUNS) -> Iterator[Run]:
    """Run one of `METHODS` on the shop of this size and number, with a new seed each time."""
    shop = random_shop(jobs, MACHINES, derive_seed(SEED, jobs, MACHINES, number))
    for repeat in range(1, runs + 1):
        seed = derive_seed(SEED, shop_name(jobs, MACHINES, number), method, repeat)
        yield solve(shop, METHODS[method], seed=seed)


def table_heading(jobs: int) -> str:
    """Return the top of the paper's table for one size."""
    methods = "".join(f"{name.upper():>17}" for name in METHODS)
    return f"{f'{jobs} jobs':9}{methods}\n{'':9}" + f"{'Mean':>9}{'Min':>8}" * len(METHODS)


def table_row(number: int, makespans: Sequence[Sequence[float]]) -> str:
    """Return a shop's row of that table: the Mean and the Min of each method's makespans."""
    cells = "".join(f"{sum(each) / len(each):9.1f}{min(each):8.1f}" for each in makespans)
    return f"{f'Exp. {number}':9}{cells}"
