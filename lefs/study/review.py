"""Test a claim about small shops against all of their orders, and explain a counterexample."""

import itertools
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from lefs.model import InputError, Instance, Ints, as_objective, evaluate, schedule
from lefs.search import TOLERANCE
from lefs.solving import solve

_MOST_JOBS = 9

Orders = Callable[[Instance], Any]  # one order, or several of which the best counts


@cache
def _all_orders(jobs: int) -> Ints:
    if jobs > _MOST_JOBS:
        raise InputError(f"{jobs} jobs have too many orders to try; the limit is {_MOST_JOBS}")
    return np.array(list(itertools.permutations(range(jobs))))


def all_orders(shop: Instance) -> Ints:
    """Return every order of the shop's jobs, one a row."""
    return _all_orders(len(shop.jobs)).copy()


def _best(shop: Instance, rule: str | Orders, objective: Any) -> tuple[Ints, float]:
    proposed = solve(shop, rule).sequence if isinstance(rule, str) else rule(shop)
    orders = np.atleast_2d(proposed)
    values = evaluate(shop, orders, objective)
    return orders[values.argmin()], float(values.min())


def fails(
    shop: Instance, rule: str | Orders, objective: Any = "makespan", among: Orders = all_orders
) -> bool:
    """Whether some order `among` the allowed ones beats the rule, by more than rounding."""
    ruled, least = (_best(shop, each, objective)[1] for each in (rule, among))
    return bool(ruled - least > TOLERANCE * (abs(least) + shop.times.sum()))


def first_failure(
    shops: Iterable[Instance], rule: str | Orders, objective: Any = "makespan"
) -> pd.DataFrame:
    """Find the first shop on which the rule fails. Work its order, and an optimal one, in full."""
    shop = next((each for each in shops if fails(each, rule, objective)), None)
    if shop is None:
        raise InputError("the rule is optimal on every one of these shops")
    fields = {
        name: shop.job_fields[name] for name in ("release", "due", "weights") if name in shop.extras
    }
    parts = {}
    for name, each in (("the rule", rule), ("the optimum", all_orders)):
        order, value = _best(shop, each, objective)
        table = schedule(shop, order)
        table.insert(3, "normal time", shop.times[order].ravel())
        table.insert(4, "actual time", table["finish"] - table["start"])
        for field, values in fields.items():
            table[field] = values[order].repeat(len(shop.machines))
        heading = f"{name}: {as_objective(objective).title()} {value:.5g}"
        index = ["position", "job", "machine"] if len(shop.machines) > 1 else ["position", "job"]
        parts[heading] = table.set_index(index).select_dtypes("number").round(3)
    return pd.concat(parts).rename(columns={"weights": "weight"})


class Ledger:
    """The verdicts so far, in the order in which they were reached."""

    def __init__(self) -> None:
        self._rows: dict[str, tuple[int, int, str]] = {}
        self._shown = 0

    def add(self, statement: str, failures: Iterable[bool], *, argued: bool = False) -> None:
        """Record whether the statement failed on each shop. `argued` says that it has a proof."""
        outcomes = list(failures)
        shops, failed = len(outcomes), int(sum(outcomes))
        if argued and failed:
            raise AssertionError(f"{statement!r} has a proof, but fails on {failed} shops")
        if not shops:
            verdict = "not testable"
        elif failed:
            verdict = "false: a counterexample"
        else:
            verdict = "true: proved" if argued else f"no counterexample in {shops} shops"
        self._rows[statement] = shops, failed, verdict

    def table(self) -> pd.DataFrame:
        """Return all the verdicts."""
        return pd.DataFrame.from_dict(self._rows, "index", columns=["shops", "fails", "verdict"])

    def news(self) -> pd.DataFrame:
        """Return the verdicts added since this was last called."""
        first, self._shown = self._shown, len(self._rows)
        return self.table().iloc[first:]
