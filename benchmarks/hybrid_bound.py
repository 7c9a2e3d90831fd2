"""A lower bound on a hybrid flow shop's makespan, to check published records against.

It is the Lagrangian relaxation of the time-indexed model. Give each stage a price for each unit of
time. In any schedule within a horizon, the jobs together pay no more than all the machines' time is
worth. If even the jobs' cheapest ways through an empty shop cost more, there is no such schedule.
"""

import numba
import numpy as np

ROUNDS = 2500


@numba.njit
def _cheapest(times, prices, used):
    """Return what the jobs' cheapest ways cost, and count their operations into `used`."""
    stages, horizon = prices.shape
    paid = np.zeros((stages, horizon + 1))
    for stage in range(stages):
        paid[stage, 1:] = np.cumsum(prices[stage])
    least, total = np.zeros((stages + 1, horizon + 1)), 0.0  # to have left so many stages by then
    for job in times:
        earliest, slack = 0, horizon - job.sum()
        for stage, time in enumerate(job):
            best = np.inf
            for start in range(earliest, earliest + slack + 1):
                cost = least[stage, start] + paid[stage, start + time] - paid[stage, start]
                least[stage + 1, start + time] = best = min(best, cost)
            earliest += time
        total, end = total + least[stages, horizon], horizon
        for stage in range(stages - 1, -1, -1):
            while end > earliest and least[stage + 1, end - 1] == least[stage + 1, end]:
                end -= 1
            used[stage, end - job[stage] : end] += 1
            end, earliest = end - job[stage], earliest - job[stage]
    return total


def is_impossible(times, counts, horizon):
    """Whether some prices prove that no schedule of these whole times ends within the horizon."""
    if times.sum(axis=1).max() > horizon:
        return True
    counts, prices = np.reshape(counts, (-1, 1)), np.ones((times.shape[1], horizon))
    for done in range(ROUNDS):
        used = np.zeros(prices.shape)
        if _cheapest(times, prices, used) > (1 + 1e-9) * (counts * prices).sum():
            return True
        prices *= np.exp(0.3 * (used / counts - 1) / np.sqrt(1 + done / 5))
        prices /= prices.mean()
    return False


def lower_bound(plant, low, high):
    """Return one more than the longest horizon in this range that is proved impossible, or NaN."""
    times, counts = plant.shop.times.astype(np.int64), list(plant.counts.values())
    if not is_impossible(times, counts, low):
        return np.nan
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if is_impossible(times, counts, middle) else (low, middle)
    return low + 1
