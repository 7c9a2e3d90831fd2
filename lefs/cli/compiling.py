"""`lefs compile`: fill the cache for the usual kinds of shop, which the notebooks also use."""

import argparse
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import lefs
from lefs.cli.terminal import say
from lefs.compiling.jit import rehearsing
from lefs.kernels import new_states, timing_of, values
from lefs.model import as_objective

_UNTIL_LAGS_ARE_PRICED = 10_000_000  # evaluations, at 100 × 3


def add_compile(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Compile the searches for the usual kinds of shop, on every core. Without this, each kind "
        "is compiled when it is first solved."
    )
    parser.set_defaults(command=_compile)


def _by_work_done(p: float, W: float) -> float:
    return float(p * (1 + W) ** -0.1)


def _by_start(p: float, t: float) -> float:
    return p + t / 100


def _insert_one(_: lefs.Instance, search: lefs.Search) -> None:
    search.insertions([0, 1, 2, 3], 4)


def _small_shop(learning: Any = "cell", **fields: Any) -> lefs.Instance:
    return lefs.with_due_dates(lefs.generate(5, 3, learning, seed=0), seed=0).replace(**fields)


def _usual_lines() -> Iterator[tuple[lefs.Instance, str]]:
    laws = lefs.learning
    own = laws.Custom(_by_work_done, falls=True)
    for law in ("cell", "none", laws.Experience(-0.1), laws.Deteriorating(0.01), own):
        yield _small_shop(law), "makespan"
    with_setups = _small_shop(groups=list("ababc"), setups=np.ones((3, 3)))
    by_pieces = _small_shop(quantities=[5] * 5).with_learning(laws.Pieces(-0.1))
    yield with_setups, "makespan"
    for shop in (_small_shop(), with_setups, by_pieces):
        yield shop, "total-tardiness"


def _solve_each_kind() -> None:
    for shop, objective in _usual_lines():
        lefs.solve(shop, objective=objective, evaluations=1)
        timing = timing_of(shop, as_objective(objective))
        values(timing, new_states(timing, 1))  # only a long search comes to this
    for method in (lefs.GA(population=10), "sa", "aco"):
        lefs.solve(_small_shop(), method, evaluations=50)
    lefs.solve(_small_shop(lefs.learning.Experience(-0.1)), "sa", evaluations=2)
    lefs.solve(_small_shop(), "sa", objective="total-tardiness", evaluations=2)
    lefs.solve(_small_shop(), _insert_one)
    lefs.solve(lefs.Plant(_small_shop("none"), [1, 2, 1]), evaluations=1)


def _compile() -> int:
    from lefs.compiling.processes import side_by_side  # `lefs study` does without it

    began = time.perf_counter()
    with side_by_side() as make_ready:
        with rehearsing() as missing, np.errstate(all="ignore"):
            _solve_each_kind()
        make_ready(missing)
    # These come to their loops too late to be rehearsed as Python.
    lefs.solve(lefs.generate(100, 3, seed=0), evaluations=_UNTIL_LAGS_ARE_PRICED)
    lefs.solve(_small_shop(lefs.learning.Custom(_by_start)), "exact")
    for jobs in (5, 12):
        shop = lefs.with_due_dates(lefs.generate(jobs, 3, seed=0), seed=0)
        lefs.pareto(shop, ["makespan", "total-tardiness"])
    say(f"The usual kinds of shop are compiled. That took {time.perf_counter() - began:.0f} s.")
    return 0
