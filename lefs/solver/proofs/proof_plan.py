"""The order in which bounds and exact searches are tried, from the cheapest on.

First comes one path along each machine, then mixes of paths, then the LP. After that, ever wider
label searches take turns with branch and bound or, where jobs differ in what they cost, with the
time curves. On three machines, lag tables take over most of the work if the shop resists.
A part is left out where its assumption fails.
"""

import numpy as np

from lefs.kernels import Traits
from lefs.model import Floats
from lefs.model.laws.custom_law import Custom
from lefs.solver.bounds import time_bound
from lefs.solver.bounds.cost_bound import CostRelaxation
from lefs.solver.bounds.flow_bound import Certificate, Relaxation
from lefs.solver.bounds.flow_lp import Lp
from lefs.solver.labels.label_search import (
    DOMINANCE_NEEDS,
    LabelSearch,
    directions,
    next_width,
    widest,
)
from lefs.solver.proofs import branch_and_bound, enumeration
from lefs.solver.proofs.lag_bound import LagBound, has_lags
from lefs.solver.turns import Steps, for_a_while, interleave

_LARGEST_LP = 4000  # operations; beyond this a simplex solve does not repay its time
_BEFORE_LAGS = 500_000_000  # work; most shops are proved sooner
_LAG_MEMORY = 0.7  # share

# Each part's share of the work, where the label searches have 1.
_SHARE_OF_CURVES = 2
_SHARE_OF_LAGS = 10
_FEW_MACHINES = 5
_SHARE_OF_TREE_ON_FEW, _SHARE_OF_TREE_ON_MANY = 2.5, 0.5  # splitting pays with few machines


def _widen(
    relaxation: Relaxation, certificates: list[Certificate], memory: float, most: float
) -> Steps[None]:
    """Search the whole shop ever wider, from each end in turn where the law allows."""
    width, most = 8, int(min(most, widest(relaxation, memory)))
    # Under other objectives than the makespan, other parts find the schedules.
    bound_only = isinstance(relaxation, CostRelaxation) and not relaxation.silent
    while True:
        began = relaxation.search.share
        for backwards in directions(relaxation):
            labels = LabelSearch(relaxation, list(certificates), None, min(width, most), backwards)
            relaxation.report((yield from labels.run(bound_only=bound_only)))
            del labels  # its arrays must go before the next ones come
        if width >= most:
            return
        took = relaxation.search.share - began
        if bound_only:
            width = max(2 * width, next_width(relaxation.search, width, took))
        else:
            width *= 3


def _keep_ascending(relaxation: Relaxation, certificates: list[Certificate]) -> Steps[None]:
    for done in range(0, 300, 5):
        certificates[0] = yield from relaxation.ascend(certificates[0], range(done, done + 5))


def _suits_curves(relaxation: CostRelaxation) -> bool:
    worthwhile = relaxation.jobs_differ and relaxation.jobs <= time_bound.MOST_JOBS
    return worthwhile and relaxation.traits.allow(time_bound.NEEDS)


def _share_of_tree(relaxation: Relaxation) -> float:
    # Splitting cannot close a gap in the jobs' charges, and measured slower for any sum.
    if not (relaxation.traits.allow(branch_and_bound.NEEDS) and relaxation.only_last_job_counts):
        return 0
    few_machines = relaxation.machines <= _FEW_MACHINES
    return _SHARE_OF_TREE_ON_FEW if few_machines else _SHARE_OF_TREE_ON_MANY


def _must_try_all(relaxation: Relaxation) -> bool:
    """Under a user's law that lets no label dominate another, labels would fill the memory."""
    is_users = isinstance(relaxation.search.shop.law, Custom) and not relaxation.traits.allow(
        Traits.TIMES_BY_POSITION
    )
    is_small = relaxation.jobs <= enumeration.MOST_JOBS
    return is_users and is_small and not relaxation.traits.allow(DOMINANCE_NEEDS)


def prove(relaxation: Relaxation, flows: list[Floats], memory: float, width: float) -> Steps[None]:
    """Raise the bound, and offer the sequences met, until there is a proof or no more room."""
    search, certificates = relaxation.search, []
    for flow in flows:
        certificates.append((yield from relaxation.certify(flow)))
        relaxation.report(certificates[-1].bound)
    certificates.sort(key=lambda each: -each.bound)
    if _must_try_all(relaxation):
        yield from enumeration.try_every_sequence(relaxation)
        return
    if relaxation.silent:
        yield from _widen(relaxation, certificates[:1], memory, width)
        return
    lag_memory = _LAG_MEMORY * memory if has_lags(relaxation) else 0
    memory -= lag_memory
    parts = [(_widen(relaxation, certificates, 3 * memory / 4, width), 1.0)]
    if isinstance(relaxation, CostRelaxation) and _suits_curves(relaxation):
        parts.append((time_bound.raise_curves(relaxation), _SHARE_OF_CURVES))
    if relaxation.has_other_flows:
        certificates.insert(0, (yield from relaxation.ascend(certificates[0], range(10))))
        if search.shop.times.size > _LARGEST_LP:
            deepen = _keep_ascending(relaxation, certificates)
        else:
            lp, everything = Lp(relaxation), np.ones((relaxation.jobs,) * 2, dtype=bool)
            certificates[0] = yield from lp.certify(everything, certificates[0], report=True)
            deepen = branch_and_bound.Tree(lp, certificates, memory / 4, width).run()
        parts.append((deepen, _share_of_tree(relaxation)))
    if lag_memory:
        yield from for_a_while(search, parts, _BEFORE_LAGS)
        parts.append((LagBound(relaxation, certificates[0]).run(lag_memory, width), _SHARE_OF_LAGS))
    yield from interleave(search, parts)
