"""`pareto`: check the request, choose the search, and have the model evaluate what it found."""

import math
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from lefs.fronts.completions import by_model, completions
from lefs.fronts.dominance import distinct_points
from lefs.fronts.enumeration import MOST_JOBS, try_every_order
from lefs.fronts.frame import Front
from lefs.fronts.local_search import LocalSearch, dispatching_orders
from lefs.fronts.run import Run, Stopped
from lefs.kernels import cost_of
from lefs.model import (
    Floats,
    InputError,
    Instance,
    Objective,
    as_objective,
    check_positive,
    check_whole,
)
from lefs.model.evaluation import as_line
from lefs.model.objectives import Named, is_built_in
from lefs.progress import working
from lefs.search import TOLERANCE
from lefs.search.interrupts import on_interrupt
from lefs.search.running import in_time
from lefs.solving import solve

_DEFAULT_WORK = 3_000_000_000  # in table lookups: a few seconds
_SHARE_OF_AN_END = 0.1  # of the budget, for each objective alone
_COST_OF_PYTHON = 100  # an operation this dear is taken to be uncompiled


def pareto(
    shop: Instance, objectives: Any, *, seed: int = 0, time_limit: float | None = None
) -> Front:
    """Return the Pareto front of two objectives. Ctrl-C returns the points found so far.

    Up to 10 jobs every order is tried. A larger shop gets an approximation, by local search.

    Parameters
    ----------
    objectives
        A list of two: names such as "total-tardiness", or objectives from `lefs.objectives`.
    seed
        Without a time limit, one seed gives one result.
    time_limit
        In seconds, leaving out compiling. Above 10 jobs, all of it is used.

    Returns
    -------
    A DataFrame with a row for each point, sorted by the first objective: a column for each
    objective, and a `sequence` of row numbers that has those values. `attrs["complete"]` says
    whether every order was tried.
    """
    if not isinstance(as_line(shop, "lefs.pareto"), Instance):
        raise InputError(f"pareto needs a lefs.Instance, not {type(shop).__name__}")
    pair = _two_objectives(objectives, shop)
    check_whole("seed", seed, least=0)
    if time_limit is not None:
        check_positive("time_limit", time_limit)
    shop.ask_law_anew()
    run = Run(in_time(shop, time_limit), pair, time_limit)
    stopped = "complete" if run.jobs <= MOST_JOBS else "budget"
    try:
        with (
            on_interrupt(lambda: run.stop("interrupted")),
            working(lambda: f"the front has {len(run.archive.values)} points so far"),
        ):
            run.visit(dispatching_orders(run.shop))
            if run.jobs <= MOST_JOBS:
                _enumerate(run, seed)
            else:
                _approximate(run, seed, time_limit)
    except (Stopped, KeyboardInterrupt):
        stopped = "time limit" if run.stopped == "time_limit" else "interrupted"
    return _checked(run, stopped)


def _two_objectives(given: Any, shop: Instance) -> list[Objective]:
    example = 'such as ["makespan", "total-tardiness"]'
    if isinstance(given, str | Set | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"pareto needs a list of two objectives, {example}, not {given!r}")
    pair = [as_objective(each) for each in given]
    if len(pair) != 2:
        raise InputError(f"pareto needs exactly two objectives, {example}, and got {len(pair)}")
    if pair[0].parts() == pair[1].parts():
        raise InputError(f"pareto needs two different objectives, and got {pair[0]} twice")
    for objective in pair:
        objective.check(shop)
    return pair


def _enumerate(run: Run, seed: int) -> None:
    # A short search comes first, so that a run that is cut short still has good points.
    LocalSearch(run, seed, evaluations=math.factorial(run.jobs) // 100).search()
    try_every_order(run)


def _approximate(run: Run, seed: int, time_limit: float | None) -> None:
    evaluations = min(300 * run.jobs**3, _DEFAULT_WORK // run.cost_of_sequence)
    limit: dict[str, Any] = {"evaluations": 1 + int(_SHARE_OF_AN_END * evaluations)}
    if time_limit is not None:
        limit = {"time_limit": _SHARE_OF_AN_END * time_limit}
    for objective in run.objectives:
        _find_end(run, objective, seed, limit)
    LocalSearch(run, seed, evaluations if time_limit is None else math.inf).search()


def _find_end(run: Run, objective: Objective, seed: int, limit: dict[str, Any]) -> None:
    """Minimise one objective by iterated greedy, whose speed tricks need compiled code."""
    if cost_of(run.timing) >= _COST_OF_PYTHON or not is_built_in(objective):
        return
    run.check_limits()
    end = solve(run.shop, "ig", objective=objective, seed=seed, **limit)
    run.visit(np.array([end.sequence], dtype=np.int64))


def _rounding(objective: Objective, by_job: Floats) -> float:
    """Return how far rounding can move a maximum lateness near 0, where no relative test helps."""
    weight = sum(share for part, share in objective.parts() if part == Named("max-lateness"))
    return weight * 1e-14 * float(by_job.max(axis=1).min())


def _checked(run: Run, stopped: str) -> Front:
    """Trust no kernel: the model evaluates each sequence of the archive again."""
    shop, sequences = run.shop, run.archive.sequences
    if not len(sequences):  # Ctrl-C came before the first evaluation
        sequences = np.arange(run.jobs)[None]
    by_job = by_model(shop, sequences)
    if stopped == "complete":
        with on_interrupt(lambda: None):
            claimed = completions(shop, run.timing, sequences)
        if not np.allclose(claimed, by_job, rtol=TOLERANCE, atol=1e-12 * shop.times.sum()):
            raise RuntimeError("the search and the model give different completion times")
    values = run.values_of(by_job)
    rows = distinct_points(values, [_rounding(each, by_job) for each in run.objectives])

    first, second = map(str, run.objectives)
    titles = [objective.title() for objective in run.objectives]
    if first == second:  # two functions of one name
        second, titles[1] = f"{second} (2)", f"{titles[1]} (2)"
    front = Front(
        {first: values[rows, 0], second: values[rows, 1], "sequence": sequences[rows].tolist()}
    )
    front.attrs = {
        "complete": stopped == "complete",
        "stopped": stopped,
        "evaluations": run.evaluations,
        "points": len(rows),
        "titles": {first: titles[0], second: titles[1]},
    }
    return front
