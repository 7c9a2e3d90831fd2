"""A beam for the total completion time, and for shops with rules: a label search not after a proof.

The highest bound comes from a flow that runs along few machines, and is blind to the others. A flow
spread over all of them bounds less well, but ranks prefixes far better, since time that any machine
spends idle, blocked or on a setup then counts against a prefix.
"""

import itertools

import numpy as np

from lefs.kernels import Traits
from lefs.solver.bounds.flow_bound import Relaxation
from lefs.solver.labels.label_search import LabelSearch, next_width, widest
from lefs.solver.turns import Steps

NEEDS = Traits.LEAST_TIMES
_MIXES = 100  # between two passes


def sweep(relaxation: Relaxation, memory: float, most: float) -> Steps[None]:
    """Make ever wider passes, and size the last so that it ends within the budget."""
    relaxation.traits.require(NEEDS)
    search, width = relaxation.search, 8
    most = int(min(most, widest(relaxation, memory)))
    even = np.outer(relaxation.supply, np.linspace(0, 1, relaxation.machines + 1))
    certificate = yield from relaxation.certify(relaxation.as_flow(even))
    for passes in itertools.count(1):
        began, width = search.share, min(width, most)
        labels = LabelSearch(relaxation, [certificate], None, width, backwards=False)
        relaxation.report((yield from labels.run()))
        del labels  # its arrays must go before the next ones come
        if width == most:
            return
        took = search.share - began
        mixes = _MIXES if search.traits.allow(Traits.PLAIN_SHOP) else 0  # paths ignore the rules
        for number in range(passes * mixes, (passes + 1) * mixes):
            certificate = yield from relaxation.mix(certificate, number)
            relaxation.report(certificate.bound)
        width = next_width(search, width, took)
