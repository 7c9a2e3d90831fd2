"""Among a line's optimal schedules, look for one that ends sooner."""

from dataclasses import replace

from lefs.model import MAKESPAN, InputError, evaluate
from lefs.model.objectives import Mix, is_built_in
from lefs.search import TOLERANCE, Result
from lefs.search.running import run
from lefs.solver.exact import Auto
from lefs.solver.local.ig import work_budget

_SECONDS = 0.5  # of work, for each weight
# On the objective, against 1 on the makespan. A light one lets a search pass through worse values.
_WEIGHTS = 1e6, 10.0


def finish_sooner(result: Result, *, seed: int = 0, time_limit: float | None = None) -> Result:
    """Return an equally good result that ends sooner, if the objective cannot improve.

    Any other result comes back as it is. So does a plant's, for which `auto` has done this itself.
    `time_limit` counts from the start of the run that gave the result.
    """
    shop, objective, best = result.shop, result.criterion, result
    applies = result.optimal and objective != MAKESPAN and is_built_in(objective)
    if type(result) is not Result or not applies or result.interrupted:
        return result
    if evaluate(shop, result.sequence, objective) != result.value:
        raise InputError("the shop's law has changed since this result was found; solve it again")
    # A count of late jobs is no time: let one count as much as a job's share of the makespan.
    scale = result.makespan / len(shop.jobs) if "tardy-jobs" in str(objective) else 1.0
    ceiling = result.value + TOLERANCE / 100 * abs(result.value)
    for weight in _WEIGHTS:
        left = None if time_limit is None else time_limit - best.seconds
        if left is not None and left <= 0:
            break
        mix = Mix({objective: weight * max(scale, 1.0), MAKESPAN: 1.0})
        method = Auto(**work_budget(shop, mix, _SECONDS), time_limit=left)
        found = run(shop, mix, method, seed, best.sequence, progress=False)
        best = replace(best, seconds=best.seconds + found.seconds)
        is_as_good = evaluate(shop, found.sequence, objective) <= ceiling
        if is_as_good and found.makespan < best.makespan * (1 - TOLERANCE):
            best = replace(best, sequence=found.sequence, makespan=found.makespan)
        if found.interrupted:
            return replace(best, stopped="interrupted").settled()
        if is_as_good and found.optimal:
            break
    return best.settled()
