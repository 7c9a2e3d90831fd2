"""The assignment problem by shortest augmenting paths.

scipy's solver gives no prices, takes no warm start and cannot be paused; the bounds need all three.
"""

import numpy as np

from lefs.compiling import kernel
from lefs.model import Floats, Ints


@kernel
def assign(cost: Floats, price: Floats, job_at: Ints, position_of: Ints, budget: int) -> int:
    """Give jobs to the positions that have none (−1), for about `budget` steps.

    Each assigned position holds a job with the least `cost − price`; prices change to keep it so.
    Return the steps taken, or −1 if infinite costs leave no assignment.
    """
    jobs, steps = len(cost), 0
    distance = np.empty(jobs)
    reached_from = np.empty(jobs, np.int64)
    settled = np.empty(jobs, np.bool_)
    for start in range(jobs):
        if job_at[start] >= 0 or steps >= budget:
            continue
        distance[:], settled[:] = np.inf, False
        position, offset, least, nearest = start, 0.0, 0.0, 0
        while position >= 0:
            least, steps = np.inf, steps + jobs
            for job in range(jobs):
                if not settled[job]:
                    through = offset + cost[position, job] - price[job]
                    if through < distance[job]:
                        distance[job], reached_from[job] = through, position
                    if distance[job] < least or (distance[job] == least and position_of[job] < 0):
                        least, nearest = distance[job], job
            if least == np.inf:
                return -1
            settled[nearest], position = True, position_of[nearest]
            offset = least - (cost[position, nearest] - price[nearest])
        for job in range(jobs):
            if settled[job]:
                price[job] += distance[job] - least
        while position != start:
            position = reached_from[nearest]
            position_of[nearest] = position
            nearest, job_at[position] = job_at[position], nearest
    return steps
