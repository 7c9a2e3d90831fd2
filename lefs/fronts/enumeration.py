"""The complete front, by trying every order.

Nothing is pruned, so this assumes nothing of the law, the shop's rules or the objectives.
"""

from itertools import permutations

import numpy as np

from lefs.fronts.run import Run

MOST_JOBS = 10
_TAIL = 7  # all orders of the last jobs make one batch


def try_every_order(run: Run) -> None:
    """Evaluate the orders lexicographically, so that each shares a long prefix with the last."""
    jobs = range(run.jobs)
    tail = min(_TAIL, run.jobs)
    head = run.jobs - tail
    tail_orders = np.array(list(permutations(range(tail))))
    batch = np.empty((len(tail_orders), run.jobs), dtype=np.int64)
    for first_jobs in permutations(jobs, head):
        other_jobs = np.array([job for job in jobs if job not in first_jobs])
        batch[:, :head] = first_jobs
        batch[:, head:] = other_jobs[tail_orders]
        run.visit(batch)
