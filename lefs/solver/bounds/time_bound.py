"""A time-indexed bound, for objectives in which jobs differ by weight or due date.

Blend the machines into one, whose times are a weighted mean of theirs: no job can finish sooner
than on that one. Then drop the rule that each job runs exactly once, and give each job a *price*
for breaking it. This is a Lagrangian relaxation. Dynamic programming finds its cheapest way from
each (position, time) to the end, and no true sequence costs less. Prices rise for the jobs that
were left out, and fall for those that were repeated.

Times are rounded down to ticks.
"""

import math
from typing import NamedTuple

import numpy as np

from lefs.compiling import kernel, step
from lefs.kernels import Traits
from lefs.kernels.cost_moves import trace_slopes
from lefs.kernels.costs import COST_SUM, Terms, job_cost
from lefs.kernels.moves import new_scratch
from lefs.model import Floats
from lefs.solver.bounds.cost_bound import EARLY, CostRelaxation, Curve
from lefs.solver.bounds.flow_bound import ROUNDING
from lefs.solver.turns import Steps, interleave

NEEDS = Traits.REGULAR | Traits.LEAST_TIMES
MOST_JOBS = 200  # one round takes jobs² × ticks steps
_TICKS_A_JOB, _MOST_TICKS = 64, 2048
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


@step
def _try_job(
    machine: _Machine,
    position: int,
    job: int,
    price: float,
    ahead: Floats,
    here: Floats,
    first: int,
) -> None:
    """Lower `here` where the job is the best choice. This is `_cost`, in a form that vectorises."""
    terms, through, tick = machine.terms, machine.through[position, job], machine.tick
    slope = terms.by_position[position] + terms.by_job[job]
    slope += terms.makespan if position == len(machine.time) - 1 else 0.0
    weight, due, late_after = terms.tardiness[job], terms.due[job], terms.late_after[job]
    waiting = _cost(machine, position, job, first * tick) - price + ahead[first]
    for now in range(first):
        here[now] = waiting if waiting < here[now] else here[now]
    here, ahead, through = here[first:], ahead[first:], through + first * tick
    for now in range(len(here)):
        completion = EARLY * (np.int32(now) * tick + through)
        late = weight * (completion - due) + terms.tardy_job if completion > late_after else 0.0
        way = slope * completion + late - price + ahead[now]
        here[now] = way if way < here[now] else here[now]


@kernel
def _cheapest_ways(machine: _Machine, price: Floats, rest: Floats) -> Floats:
    """Fill `rest` from its last row. Return how often the cheapest way runs each job."""
    jobs, ticks = len(price), rest.shape[1]
    ahead, uses = np.empty(2 * ticks), np.zeros(jobs)
    for position in range(jobs - 1, -1, -1):
        for tick in range(ticks):  # assigning a slice would take seconds to compile
            ahead[tick], ahead[ticks + tick] = rest[position + 1, tick], rest[position + 1, -1]
        here = rest[position]
        here[:] = np.inf
        for job in range(jobs):
            first = int(min(machine.start[position, job] / machine.tick, ticks - 1))
            passed = int(min(machine.time[position, job] / machine.tick, ticks))
            _try_job(machine, position, job, price[job], ahead[passed:], here, first)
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


def _blended(relaxation: CostRelaxation, shares: Floats, ticks: int) -> _Machine:
    span = max(0.6 * relaxation.ceiling, 1e-290)  # a little more than the makespan
    tick = 2.0 ** math.ceil(math.log2(span / ticks))  # a power of 2 divides exactly
    starts = relaxation.earliest_starts()
    start = sum(share * each for share, each in zip(shares, starts, strict=False))
    square, table = np.zeros((relaxation.jobs,) * 2), relaxation.table
    time, through = (square + (table * each).sum(axis=2) for each in (shares, np.cumsum(shares)))
    return _Machine(relaxation.terms, tick, square + start, time, through)


def _raise_curve(relaxation: CostRelaxation, shares: Floats, price: Floats) -> Steps[None]:
    """Improve the prices of one blend's curve by subgradient steps, until those have shrunk."""
    search, jobs, curves = relaxation.search, relaxation.jobs, relaxation.curves
    ticks = min(_TICKS_A_JOB * jobs, _MOST_TICKS)
    machine, place = _blended(relaxation, shares, ticks), len(curves)
    rest = np.full((jobs + 1, ticks), relaxation.lateness_floor)
    direction, best, pace = np.zeros(jobs), -np.inf, 1.0
    while pace > 0.01:
        missing = 1 - _cheapest_ways(machine, price, rest)
        search.charge(overhead=40_000 + jobs * rest.size)
        doubt = ROUNDING * (relaxation.reach + jobs * np.abs(price).max())
        bound = price.sum() + rest[0, 0] - doubt
        pace = min(2, 1.05 * pace) if bound > best else 0.98 * pace
        if bound > best:
            best = bound
            curves[place : place + 1] = [Curve(shares / machine.tick, price, rest - doubt)]
            relaxation.report(best)
        yield
        if not missing.any():
            return  # it is a true sequence, so no prices do better
        direction = _MEMORY * direction + (1 - _MEMORY) * missing
        price = price + pace * (search.best_value - best) * direction / np.square(missing).sum()


def raise_curves(relaxation: CostRelaxation) -> Steps[None]:
    """Keep in `relaxation.curves` the best found for two blends of the machines.

    One leans on the busiest machines, and one on those that hold up the best schedule. A job's
    first price is what it costs there, with what it delays the others by.
    """
    relaxation.traits.require(NEEDS)
    order, machines = relaxation.search.best.copy(), relaxation.machines
    scratch = new_scratch(relaxation.timing)
    trace_slopes(relaxation.timing, order, scratch)
    slopes, table = scratch.tails[1:, :machines], relaxation.table
    times, price = table[np.arange(len(order)) % len(table), order], np.empty(len(order))
    price[order] = np.diff(scratch.heads[:, COST_SUM]) + (slopes * times).sum(axis=1)
    load = table.sum(axis=(0, 1))
    blends = [np.float_power(load / (load.max() or 1), 8) + 1e-9]
    if machines > 1 and slopes.any():
        blends.append(slopes.sum(axis=0))
    parts = [(_raise_curve(relaxation, each / each.sum(), price), 1.0) for each in blends]
    yield from interleave(relaxation.search, parts)
