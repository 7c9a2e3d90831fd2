"""Lai and Wu (2013) in numpy: their model, their four heuristics and their experiment.

This folder is meant to be read beside the article. It needs numpy and nothing else of lefs.

1. Read `model.py` first. It has the shop, the law of learning (eq 22) and the makespan.
2. Then read `run` in `ga.py`, `sa.py`, `aco.py` and `pso.py`. Each is a loop of about a dozen
   lines, with the paper's numbers on its steps. The operators that it calls follow it.
3. `method.py` has what the four share, and `run.py` is all that they see of a run.
4. `experiment.py` makes the paper's tables, which `python -m lefs.paper` prints.

    shop = paper.random_shop(jobs=20, machines=3, seed=1)
    run = paper.solve(shop, paper.GA(), seed=0)
    print(run.best, run.best_value)

To try an idea, inherit from a method and override one operator. `lefs.solve` takes the same
class, and makes the same run more quickly. Use that for large shops, other laws and objectives,
limits on time, and studies.
"""

from lefs.paper.aco import ACO
from lefs.paper.ga import GA, crossover
from lefs.paper.method import decode, solve
from lefs.paper.model import Shop, makespan, random_shop
from lefs.paper.pso import PSO
from lefs.paper.run import Run
from lefs.paper.sa import SA

__all__ = [
    "ACO", "GA", "PSO", "SA", "Run", "Shop", "crossover", "decode", "makespan", "random_shop",
    "solve",
]  # fmt: skip
