"""A shop and an objective as kernels take them: a `Timing`, of the simplest kind that will do."""

from functools import partial

import numpy as np

from lefs.kernels.costs import Costed, Judged, terms_of
from lefs.kernels.laws import ByFunction, ByPosition, ByStart, ByWork, LawTiming, law_timing
from lefs.kernels.rules import Ruled, has_rules, with_rules
from lefs.model import MAKESPAN, Instance, Objective, evaluate
from lefs.model.objectives import Custom

Timing = LawTiming | Ruled | Costed | Judged

_COST: dict[type, int] = {ByPosition: 1, ByStart: 2, ByWork: 12, ByFunction: 1500}


def timing_of(shop: Instance, objective: Objective = MAKESPAN) -> Timing:
    """Return the law alone for a plain shop's makespan, and otherwise the law in wrappers."""
    law = shop.derived(law_timing)
    if any(isinstance(part, Custom) for part, _ in objective.parts()):
        return Judged(shop.times, law, partial(evaluate, shop, objective=objective))
    ruled = shop.rules.hold_jobs_up or shop.law.restarts
    inner = shop.derived(with_rules) if ruled else law
    reversible = isinstance(law, ByPosition) and not shop.law.restarts
    if objective == MAKESPAN and not shop.latest_release and (reversible or not ruled):
        return inner
    release = np.zeros(len(shop.jobs)) if shop.release is None else shop.release.copy()
    return Costed(shop.times, inner, release, terms_of(shop, objective))


def law_of(timing: Timing) -> LawTiming:
    """Return the part of a timing that gives the operations' times."""
    return law_of(timing.law) if isinstance(timing, Ruled | Costed | Judged) else timing


def cost_of(timing: Timing) -> int:
    """Return the rough cost of one operation, in table lookups. It sizes chunks and budgets."""
    wrappers = {Costed: 1, Judged: 100}.get(type(timing), 0) + 2 * has_rules(timing)
    return _COST[type(law_of(timing))] + wrappers
