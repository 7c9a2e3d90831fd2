"""A shop and an objective as kernels take them: a `Timing`, of the simplest kind that will do."""

from functools import partial

import numpy as np

from lefs.kernels.costs import Costed, Judged, terms_of
from lefs.kernels.laws import ByFunction, ByPosition, ByStart, ByWork, LawTiming, law_timing
from lefs.model import MAKESPAN, Instance, Objective, evaluate
from lefs.model.objectives import Custom

Timing = LawTiming | Costed | Judged

_COST: dict[type, int] = {ByPosition: 1, ByStart: 2, ByWork: 12, ByFunction: 1500}


def timing_of(shop: Instance, objective: Objective = MAKESPAN) -> Timing:
    """Return the law alone for a plain shop's makespan, and otherwise the law in a wrapper."""
    law = shop.derived(law_timing)
    if any(isinstance(part, Custom) for part, _ in objective.parts()):
        return Judged(shop.times, law, partial(evaluate, shop, objective=objective))
    if objective == MAKESPAN and not shop.latest_release:
        return law
    release = np.zeros(len(shop.jobs)) if shop.release is None else shop.release.copy()
    return Costed(shop.times, law, release, terms_of(shop, objective))


def law_of(timing: Timing) -> LawTiming:
    """Return the part of a timing that gives the operations' times."""
    return timing.law if isinstance(timing, Costed | Judged) else timing


def cost_of(timing: Timing) -> int:
    """Return the rough cost of one operation, in table lookups. It sizes chunks and budgets."""
    return _COST[type(law_of(timing))] + {Costed: 1, Judged: 100}.get(type(timing), 0)
