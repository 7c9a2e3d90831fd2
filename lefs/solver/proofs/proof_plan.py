"""The order in which bounds and exact searches are tried, from the cheapest on.

First comes one path along each machine, then mixes of paths, then the LP. After that, ever wider
label searches take turns with branch and bound or, where jobs differ in what they cost, with the
time curves. On three machines, lag tables take over most of the work if the shop resists.
A part is left out where its assumption fails.
"""

import math

import numpy as np

from lefs.model import Floats
from lefs.solver.bounds.cost_bound import CostRelaxation
from lefs.solver.bounds.flow_bound import ENUMERABLE, Certificate, Relaxation
from lefs.solver.bounds.flow_lp import Lp
from lefs.solver.bounds.time_bound import MOST_JOBS, raise_curves
from lefs.solver.labels.label_search import LabelSearch, next_width, widest
from lefs.solver.proofs.branch_and_bound import Tree
from lefs.solver.proofs.lag_bound import LagBound, has_lags
from lefs.solver.turns import Steps, for_a_while, interleave

_LARGEST_LP = 4000  # operations; beyond this a simplex solve does not repay its time
_BEFORE_LAGS = 500_000_000  # work; most shops are proved sooner
_LAG_MEMORY = 0.7  # share


def _widen(
    relaxation: Relaxation, certificates: list[Certificate], memory: float, most: float
) -> Steps[None]:
    """Search the whole shop ever wider, from each end in turn where the law allows."""
    width, most = 8, int(min(most, widest(relaxation, memory)))
    if relaxation.opaque and relaxation.jobs <= ENUMERABLE:  # narrower passes would be wasted
        width = math.factorial(relaxation.jobs)
    # Under other objectives than the makespan, other parts find the schedules.
    bound_only = isinstance(relaxation, CostRelaxation) and not relaxation.silent
    while True:
        began = relaxation.search.share
        for backwards in relaxation.backwards:
            labels = LabelSearch(relaxation, list(certificates), None, min(width, most), backwards)
            relaxation.report((yield from labels.run(bound_only=bound_only)))
            del labels  # its arrays must go before the next ones come
        if width >= most:
            return
        took = relaxation.search.share - began
        width = (
            max(2 * width, next_width(relaxation.search, width, took)) if bound_only else 3 * width
        )


def _keep_ascending(relaxation: Relaxation, certificates: list[Certificate]) -> Steps[None]:
    for done in range(0, 300, 5):
        certificates[0] = yield from relaxation.ascend(certificates[0], range(done, done + 5))


def prove(relaxation: Relaxation, flows: list[Floats], memory: float, width: float) -> Steps[None]:
    """Raise the bound, and offer the sequences met, until there is a proof or no more room."""
    search, certificates = relaxation.search, []
    for flow in flows:
        certificates.append((yield from relaxation.certify(flow)))
        relaxation.report(certificates[-1].bound)
    certificates.sort(key=lambda each: -each.bound)
    if relaxation.silent:
        yield from _widen(relaxation, certificates[:1], memory, width)
        return
    lag_memory = _LAG_MEMORY * memory * has_lags(relaxation)
    memory -= lag_memory
    parts = [(_widen(relaxation, certificates, 3 * memory / 4, width), 1.0)]
    if (
        isinstance(relaxation, CostRelaxation)
        and relaxation.by_job
        and relaxation.jobs <= MOST_JOBS
    ):
        parts.append((raise_curves(relaxation), 2))
    if relaxation.has_other_flows:
        certificates.insert(0, (yield from relaxation.ascend(certificates[0], range(10))))
        if search.shop.times.size > _LARGEST_LP:
            deepen = _keep_ascending(relaxation, certificates)
        else:
            lp, everything = Lp(relaxation), np.ones((relaxation.jobs,) * 2, dtype=bool)
            certificates[0] = yield from lp.certify(everything, certificates[0], report=True)
            deepen = Tree(lp, certificates, memory / 4, width).run()
        # Splitting pays with few machines.
        parts.append((deepen, (2.5 if relaxation.machines <= 5 else 0.5) * relaxation.splits))
    if lag_memory:
        yield from for_a_while(search, parts, _BEFORE_LAGS)
        parts.append((LagBound(relaxation, certificates[0]).run(lag_memory, width), 10))
    yield from interleave(search, parts)
