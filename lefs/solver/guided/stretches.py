"""Improve a sequence by ordering one stretch of it anew, again and again, with a narrow beam.

The jobs before and after the stretch stay where they are, so this gives no bound.
"""

import math

import numpy as np

from lefs.solver.guided.two_sided_beam import TwoSidedBeam
from lefs.solver.turns import Steps

_LENGTHS = 0.3, 0.65  # shares of the jobs
_WIDTHS = 150, 600
_IDLE_WEIGHTS = 0.03, 0.15
_TEMPERATURE = 0.08  # in mean operations


def rebuild_stretches(beam: TwoSidedBeam, widest: float) -> Steps[None]:
    """Go on for ever, moving to any better sequence that another part finds."""
    search, rng, jobs, record = beam.search, beam.search.rng, beam.relaxation.jobs, math.inf
    while True:
        if beam.best < record:
            current, makespan = search.best.copy(), beam.best
        record = beam.best
        length = math.ceil(jobs * rng.uniform(*_LENGTHS))
        # Stretches that overhang are pushed back, or the ends would seldom change.
        first = rng.integers(-(jobs // 10), jobs - length + jobs // 10 + 1).clip(0, jobs - length)
        worsening = int(_TEMPERATURE * beam.mean_time * rng.exponential())
        built = yield from beam.build(
            np.split(current, [first, first + length]),
            below=makespan + worsening + 1,
            width=int(min(widest, int(rng.integers(*_WIDTHS)))),
            idle_weight=rng.uniform(*_IDLE_WEIGHTS),
        )
        if built.sequence is not None:
            current, makespan = built.sequence, built.makespan
            beam.relaxation.offer(current)
            record = min(record, makespan)
