"""One run from start to end, and the model's check of what it found."""

import math
import warnings
from collections.abc import Callable
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import replace
from typing import Any

from lefs.kernels import WithCosts
from lefs.kernels.custom import seconds_for_table
from lefs.model import MAKESPAN, Instance, Ints, Objective, as_sequences
from lefs.model.arrays import frozen
from lefs.model.evaluation import job_completions
from lefs.model.laws.custom_law import Custom
from lefs.model.laws.position_laws import FixedGain, Linear, Power
from lefs.paper.run import Watcher, seeded_globals
from lefs.progress import working
from lefs.search.interrupts import on_interrupt
from lefs.search.method import Method, is_users_method
from lefs.search.result import Result
from lefs.search.search import TOLERANCE, Search

_UNNOTICED_SECONDS = 0.5
_LARGEST_TABLE = 25_000_000  # times, or 200 MB


def run(
    shop: Instance,
    objective: Objective,
    method: Method,
    seed: int,
    start: Ints | None,
    progress: bool,
    watch: Watcher | None = None,
) -> Result:
    """Run a method, under its default budget if it has no other."""
    shop.ask_law_anew()
    method.check_shop(shop)
    if not (method.iterations or method.evaluations or method.time_limit):
        method = replace(method, **method.budget_for(shop, objective))
    searched = shop if method.needs_table else _in_little_memory(shop)
    search = Search(in_time(searched, method.time_limit), method, seed, start, objective)
    search.watch = watch
    stopped = carry_out(search, lambda: run_method(method, search), method.title(), progress)
    return _checked(shop, search, method.title(), stopped)


def _in_little_memory(shop: Instance) -> Instance:
    """Return the shop, but without a table of its law if that would be large."""
    is_large = len(shop.jobs) * shop.times.size > _LARGEST_TABLE
    if is_large and isinstance(shop.learning, Power | Linear | FixedGain):
        return shop.with_learning(shop.learning.without_table())
    return shop


def run_method(method: Method, search: Search) -> None:
    """Run a method. The user's own may draw from `random` or `np.random`, so those are seeded."""
    with seeded_globals(search.seed) if is_users_method(method) else nullcontext():
        method.run(search)


def table_overrun(shop: Instance, time_limit: float | None) -> str:
    """Say how long the table of a user's law by position takes, if it would use up the limit."""
    if time_limit is None or not (isinstance(shop.law, Custom) and shop.law.is_by_position):
        return ""
    seconds = seconds_for_table(shop)
    if seconds < max(time_limit / 2, _UNNOTICED_SECONDS):
        return ""
    return f"this law cannot be compiled, and Python takes about {seconds:.0f} s to tabulate it"


def in_time(shop: Instance, time_limit: float | None) -> Instance:
    """Return the shop, but without a table of its law if there is no time to fill one."""
    if not (overrun := table_overrun(shop, time_limit)):
        return shop
    assert isinstance(shop.law, Custom)
    warnings.warn(
        f"{overrun}. To keep the time limit, the search does without the table: it is far slower, "
        "and has no bound",
        stacklevel=2,
    )
    return shop.with_learning(shop.law.without_table())


def carry_out(search: Search, work: Callable[[], None], title: str, progress: bool) -> str:
    """Do a run's work, with its warm start, its progress and Ctrl-C. Return why it stopped."""
    finished = False
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        stack.enter_context(on_interrupt(lambda: search.stop("interrupted")))
        stack.enter_context(working(lambda: _best_so_far(title, search)))
        if progress:
            from tqdm import tqdm

            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
            bar = tqdm(total=100, desc=title, bar_format=layout, leave=False)
            search._bar = stack.enter_context(bar)
        if search.start is not None:
            search.evaluate(search.start)
        work()
        finished = True
    return (search._stopped or "finished") if finished else "interrupted"


def _best_so_far(title: str, search: Search) -> str:
    if math.isinf(search.best_value):
        return title
    return f"{title} has reached a {search.objective.title()} of {search.best_value:.6g}"


def _rounding(search: Search, end: float) -> float:
    """Return how far rounding can move a value in which terms cancel."""
    if search.objective == MAKESPAN:
        return 1e-14 * float(search.shop.times.sum())
    if not isinstance(search.timing, WithCosts):
        return 0.0  # the model itself gave the value
    return search.timing.terms.rounding(end + search.shop.times.sum())


def _checked(shop: Instance, search: Search, title: str, stopped: str) -> Result:
    """Trust no kernel and no method: the model evaluates the best sequence again."""
    sequence = frozen(as_sequences(shop, search.best, many=False))
    completions = job_completions(shop, sequence)
    true, end = float(search.objective.formula(completions, shop)), completions[sequence[-1]]
    found = concluded(search, true, _rounding(search, end), stopped)
    return Result(shop, title, sequence, float(end), **found).settled()


def concluded(search: Search, true: float, rounding: float, stopped: str) -> dict[str, Any]:
    """Hold a run's claims against the `true` value, and return what its result says of the run."""
    claimed, bound = search.best_value, search._bound
    proved = search._proved()  # near 0, the model may round to the other side of the bound
    search.best_value = true
    agrees = math.isclose(true, claimed, rel_tol=TOLERANCE / 10, abs_tol=rounding)
    if search._points and not agrees and stopped != "interrupted":
        raise RuntimeError(f"the search found {claimed}, the model gives {true}")
    if bound is not None and bound > true + TOLERANCE * abs(true) + rounding:
        raise RuntimeError(f"the bound {bound} exceeds the {search.objective.title()} {true}")
    optimal = search._proved() or (proved and agrees)
    iterations, evaluations, seconds, _ = end = search._point()
    gains = [(*point[:3], max(point[3], true)) for point in search._points]
    return {
        "lower_bound": true if optimal else bound,
        "optimal": optimal,
        "stopped": "optimal" if optimal and stopped != "interrupted" else stopped,
        "iterations": iterations,
        "evaluations": evaluations,
        "seconds": seconds,
        "points": [*gains, end],
        "criterion": search.objective,
    }
