"""The one way in to every method."""

from dataclasses import replace
from typing import Any

from lefs.heuristics import ACO, GA, PSO, SA, Heuristic, RandomSearch
from lefs.model._arrays import check_choice, check_whole
from lefs.model.evaluation import as_sequences
from lefs.model.instance import Instance
from lefs.search.method import Method
from lefs.search.result import Result
from lefs.search.search import Search
from lefs.solver import IG, NEH, Auto, Exact

_METHODS: dict[str, type[Method]] = {
    kind.name: kind for kind in (Auto, Exact, IG, NEH, GA, SA, ACO, PSO, RandomSearch)
}


def _as_method(method: Any) -> Method:
    if isinstance(method, Method):
        return method
    if isinstance(method, type) and issubclass(method, Method):
        return method()
    if callable(method):
        return Heuristic(method)
    name = method.lower() if isinstance(method, str) else method
    check_choice("method", name, list(_METHODS))
    return _METHODS[name]()


def solve(
    shop: Instance,
    method: Any = "auto",
    *,
    seed: int = 0,
    iterations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    start: Any = None,
    progress: bool = False,
) -> Result:
    """Search for a short schedule. Ctrl-C returns the best so far, marked as interrupted.

    Parameters
    ----------
    method
        "auto", "exact", "ig", "neh"; the paper's "ga", "sa", "aco", "pso"; "random";
        a settings object such as `GA(population=100)`; or a function, as for `Heuristic`.
    seed
        Without a time limit, one seed gives one result.
    iterations, evaluations, time_limit
        The first reached ends the run. With none, the method's default budget applies.
        Time is in seconds, and leaves out compiling.
    start
        A sequence to start from. The result is never worse.
    progress
        Show a bar on standard error.
    """
    if not isinstance(shop, Instance):
        raise ValueError(f"solve needs a lefs.Instance, not {type(shop).__name__}")
    check_whole("seed", seed, least=0)
    limits = {"iterations": iterations, "evaluations": evaluations, "time_limit": time_limit}
    given: dict[str, Any] = {name: limit for name, limit in limits.items() if limit is not None}
    settings = replace(_as_method(method), **given)
    first = None if start is None else as_sequences(shop, start, many=False)
    return Search(shop, settings, seed, first)._run(progress)
