"""The one way in to every method."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lefs.heuristics import ACO, GA, PSO, SA, Heuristic, RandomSearch
from lefs.heuristics.files import defined_in
from lefs.heuristics.presets import fitted, tuned
from lefs.heuristics.settings import with_settings
from lefs.heuristics.variants import for_any_shop
from lefs.model import InputError, Instance, as_objective, as_sequences, check_choice, check_whole
from lefs.paper.method import Method as PaperMethod
from lefs.paper.run import Watcher
from lefs.search import Method, Result
from lefs.search.running import run
from lefs.store.specs import settings_from_text

if TYPE_CHECKING:
    from lefs.plant import Plant

_PRESETS = {"tuned": tuned, "fitted": fitted}
_HEURISTICS: tuple[type[Method], ...] = GA, SA, ACO, PSO, RandomSearch


def _method_named(name: Any) -> Method:
    kinds = {kind.name: kind for kind in _HEURISTICS}
    if name not in list(kinds):
        from lefs import solver  # an extension, which the paper's methods do without

        every: list[type[Method]] = [*solver.SEARCHES, *_HEURISTICS, *solver.RULES]
        kinds = {kind.name: kind for kind in every}
    check_choice("method", name, list(kinds))
    return kinds[name]()


def as_method(method: Any) -> Method:
    """Turn anything that `solve` takes as a method into its settings."""
    if isinstance(method, Method):
        return method
    if isinstance(method, type) and issubclass(method, Method):
        return method()
    if isinstance(method, type) and issubclass(method, PaperMethod):
        method = method()
    if isinstance(method, PaperMethod):
        return for_any_shop(method)
    if callable(method):
        return Heuristic(method)
    return _method_named(method.lower() if isinstance(method, str) else method)


def method_from_text(text: str, base: Path = Path()) -> Method:
    """Read "ga", "ga:population=100", "ga:tuned" or "file.py:name", each with more settings."""
    if found := re.fullmatch(r"(.+\.py):(\w+)(?:[:,](.*))?", text):
        file, name, rest = found.groups(default="")
        method = as_method(defined_in(base / Path(file).expanduser(), name))
    else:
        name, _, rest = text.partition(":")
        method = as_method(name.strip())
        first_setting, _, later_settings = rest.partition(",")
        if preset := _PRESETS.get(first_setting.strip()):
            method, rest = preset(method.name), later_settings
    return with_settings(method, settings_from_text(rest))


def _line_of(plant: Any) -> Instance:
    from lefs.plant import Plant  # an extension

    if not isinstance(plant, Plant):
        raise InputError(f"solve needs a lefs.Instance or a lefs.Plant, not {type(plant).__name__}")
    return plant.shop


def _on_threads(method: Any, threads: int | None) -> Any:
    """Return a method on so many threads, with a limit on evaluations split among them."""
    if threads is not None:
        check_whole("threads", threads)
        if hasattr(method, "threads"):
            method = replace(method, threads=threads)
        elif threads > 1:
            raise InputError(f"only auto and exact take several threads, not {method.title()}")
    if (count := getattr(method, "threads", 1)) > 1 and method.evaluations:
        count = min(count, method.evaluations)
        return replace(method, threads=count, evaluations=method.evaluations // count)
    return method


def solve(
    shop: "Instance | Plant",
    method: Any = "auto",
    *,
    objective: Any = "makespan",
    seed: int = 0,
    iterations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    start: Any = None,
    progress: bool = False,
    threads: int | None = None,
    watch: Watcher | None = None,
) -> Result:
    """Search for a good schedule. Ctrl-C returns the best so far, marked as interrupted.

    A time limit is kept to about a second, apart from two steps. A law's table of times takes about
    0.3 s for 1,000 jobs on 20 machines, and grows with jobs² × machines. The check of the result
    takes 0.2 s for a million operations on a line, or 1.3 s under no-wait. On a plant it takes up
    to 0.5 s for 20,000, which the limit allows for. If a second table for the bounds would take
    over 1.5 s and half of the limit, the run does without a bound.

    "neh", "ig", "exact" and "auto" count a partly timed schedule as part of an evaluation, and may
    pass a limit on evaluations slightly.

    Parameters
    ----------
    shop
        A line, or a `Plant`. Of a plant's methods, only "auto" gives each stage its own order.
    method
        "auto", "exact", "ig", "neh"; the paper's "ga", "sa", "aco", "pso"; "random";
        the textbook's "spt", "wspt", "edd", "moore", "johnson", "palmer", "cds";
        a settings object such as `GA(population=100)`; a variant of one of `lefs.paper`'s
        methods; or a function, as for `Heuristic`.
    objective
        What to minimise: a name such as "total-tardiness", or an objective from `lefs.objectives`.
    seed
        Without a time limit, one seed gives one result.
    iterations, evaluations, time_limit
        The first reached ends the run. With none, the method's default budget applies.
        Time is in seconds, and leaves out compiling.
    start
        A sequence to start from. The result is never worse.
    progress
        Show a bar on standard error.
    threads
        For "auto" and "exact"; by default, 1. Without a time limit, one seed and one count of
        threads give one result.
    watch
        For the paper's four methods: called after each iteration with a dict of their state.
    """
    line = shop if isinstance(shop, Instance) else _line_of(shop)
    objective = as_objective(objective)
    objective.check(line)
    check_whole("seed", seed, least=0)
    limits = {"iterations": iterations, "evaluations": evaluations, "time_limit": time_limit}
    given: dict[str, Any] = {name: limit for name, limit in limits.items() if limit is not None}
    settings = replace(as_method(method), **given)
    settings = _on_threads(settings, threads)
    if watch is not None and not settings.shows_state:
        raise InputError(f"{settings.title()} has no state to watch; ga, sa, aco and pso have")
    first = None if start is None else as_sequences(line, start, many=False)
    if isinstance(shop, Instance):
        return run(shop, objective, settings, seed, first, progress, watch)
    from lefs.plant.solving import solve_plant

    return solve_plant(shop, objective, settings, seed, first, progress, watch)
