"""A bound for objectives in which jobs differ by weight or due date: one machine, tick by tick.

Watch one machine, and let the others never be in the way. Let any job run in any position, even
twice or never, but pay it a *price* each time and charge every price once. The cheapest way from
each (position, time) to the end then follows by dynamic programming, and no true sequence costs
less. Prices rise for the jobs left out and fall for those repeated: a Lagrangian relaxation.

It assumes a regular objective, and no time below the law's least. Times are rounded down to ticks.
"""

import math
from typing import NamedTuple

import numpy as np

from lefs.kernels import kernel, step
from lefs.kernels.costs import Terms, job_cost
from lefs.model import Floats
from lefs.solver._cost_bound import EARLY, CostRelaxation, Curve
from lefs.solver._flow_bound import ROUNDING
from lefs.solver._turns import Steps, interleave

MOST_JOBS = 200  # the work of one round grows with the cube
_MACHINES = 3
_TICKS_A_JOB = 32
_PATIENCE = 15  # rounds without a gain, after which the steps are halved
_MEMORY = 0.7  # the share of the last direction that the next one keeps


class _Machine(NamedTuple):
    """Its tables are by `[position, job]`."""

    terms: Terms
    tick: float
    start: Floats  # the earliest
    time: Floats
    through: Floats  # from the start here to the job's completion


@step
def _cost(machine: _Machine, position: int, job: int, start: float) -> float:
    completion = EARLY * (start + machine.through[position, job])
    last = machine.terms.makespan if position == len(machine.time) - 1 else 0.0
    return float(job_cost(machine.terms, position, job, completion) + last * completion)


@kernel
def _cheapest_ways(machine: _Machine, price: Floats, rest: Floats) -> Floats:
    """Fill `rest` from its last row. Return how often the cheapest way runs each job."""
    jobs, ticks = len(price), rest.shape[1]
    ahead, uses = np.empty(2 * ticks), np.zeros(jobs)
    for position in range(jobs - 1, -1, -1):
        ahead[:ticks], ahead[ticks:] = rest[position + 1], rest[position + 1, -1]
        here = rest[position]
        here[:] = np.inf
        for job in range(jobs):
            first = int(min(machine.start[position, job] / machine.tick, ticks - 1))
            passed = int(min(machine.time[position, job] / machine.tick, ticks))
            for tick in range(ticks):
                start = max(tick, first)
                way = _cost(machine, position, job, start * machine.tick) - price[job]
                here[tick] = min(here[tick], way + ahead[np.uint64(start + passed)])
    now = 0
    for position in range(jobs):
        least, chosen, then = np.inf, 0, 0
        for job in range(jobs):
            start = max(now, int(min(machine.start[position, job] / machine.tick, ticks - 1)))
            end = int(min(start + machine.time[position, job] / machine.tick, ticks - 1))
            way = _cost(machine, position, job, start * machine.tick) - price[job]
            if way + rest[position + 1, end] < least:
                least, chosen, then = way + rest[position + 1, end], job, end
        uses[chosen], now = uses[chosen] + 1, then
    return uses


def _raise_curve(relaxation: CostRelaxation, number: int) -> Steps[None]:
    """Improve the prices of one machine's curve by subgradient steps, until they have shrunk."""
    search, jobs, index = relaxation.search, relaxation.jobs, int(relaxation.busiest[number])
    span = 0.6 * relaxation.ceiling or 1.0  # a little more than the makespan
    tick = 2.0 ** math.floor(
        math.log2(span / (_TICKS_A_JOB * jobs))
    )  # a power of 2 divides exactly
    tick, square = max(tick, 1e-300), np.zeros((jobs, jobs))
    time, through = relaxation.table[:, :, index], relaxation.table[:, :, index:].sum(axis=2)
    machine = _Machine(
        relaxation.terms, tick, relaxation.earliest_start(index), time + square, through + square
    )
    rest = np.full((jobs + 1, int(span / tick) + 1), relaxation.lateness_floor)
    price, direction, best, pace, idle = np.zeros(jobs), np.zeros(jobs), -np.inf, 1.0, 0
    while pace > 1e-3:
        missing = 1 - _cheapest_ways(machine, price, rest)
        search.charge(overhead=40_000 + jobs * rest.size // 2)
        doubt = ROUNDING * (relaxation.reach + jobs * np.abs(price).max())
        bound, idle = price.sum() + rest[0, 0] - doubt, idle + 1
        if bound > best:
            curve = Curve(index, 1 / tick, price, rest - doubt)
            relaxation.curves[:] = [each for each in relaxation.curves if each.machine != index] + [
                curve
            ]
            relaxation.report(bound)
            best, idle = bound, 0
        elif idle >= _PATIENCE:
            pace, idle = pace / 2, 0
        yield
        if not missing.any():
            return  # it is a true sequence, so no prices do better
        direction = _MEMORY * direction + (1 - _MEMORY) * missing
        price = price + pace * (search.best_value - bound) * direction / max(
            direction @ direction, 1
        )


def raise_curves(relaxation: CostRelaxation) -> Steps[None]:
    """Keep `relaxation.curves` at the best found for each of the busiest machines."""
    numbers = range(min(_MACHINES, len(relaxation.busiest)))
    return interleave(relaxation.search, [(_raise_curve(relaxation, each), 1) for each in numbers])
