"""The constraints that assign jobs to positions, and time them by the shop's rules.

x[r, i] is 1 if job i is in position r, and C[r, j] is when that position ends on machine j.
"""

from typing import Any

import numpy as np

from lefs.io.mip.program import Program
from lefs.model import Floats, Instance


def horizon_of(shop: Instance, table: Floats) -> float:
    """Return a time by which every sequence has ended. `table` holds the times by position."""
    horizon = shop.latest_release + table.max(axis=0).sum()
    if shop.setups is not None:
        longest = shop.setups.max(axis=0) if shop.setups.ndim == 2 else shop.setups.max(axis=(1, 2))
        horizon += len(shop.jobs) * longest.sum()
    return float(horizon)


def _setups(program: Program, shop: Instance, x: Any, r: int) -> list[Any]:
    """Return the setup before position r on each machine. They are exact once x is whole."""
    machines, groups = range(len(shop.machines)), range(len(shop.group_labels))
    if shop.setups is None or (r == 0 and shop.setups.ndim == 3):
        return [0 for _ in machines]
    if r == 0:
        return [(shop.setups[shop.rules.group, j] * x[0]).sum() for j in machines]
    before = [x[r - 1][shop.rules.group == g].sum() for g in groups]
    now = [x[r][shop.rules.group == g].sum() for g in groups]

    if shop.setups.ndim == 2:
        change = program.variables(f"change_{r + 1}", len(groups))  # to group g from another
        for g in groups:
            program.require(f"change_if_{r + 1}_{g + 1}", change[g] >= now[g] - before[g])
            program.require(f"change_to_{r + 1}_{g + 1}", change[g] <= now[g])
            program.require(f"change_from_{r + 1}_{g + 1}", change[g] + before[g] <= 1)
        return [(shop.setups[:, j] * change).sum() for j in machines]

    pair = program.variables(f"pair_{r + 1}", len(groups), len(groups))  # group g, and then h
    for g in groups:
        program.require(f"pair_from_{r + 1}_{g + 1}", pair[g].sum() == before[g])
        program.require(f"pair_to_{r + 1}_{g + 1}", pair[:, g].sum() == now[g])
    return [(shop.setups[j] * pair).sum() for j in machines]


def _forbid_delay(program: Program, place: str, waits: list[Any], horizon: float) -> None:
    """Make one of the waits 0, so that the start is the maximum of its lower bounds."""
    binding = program.variables(f"binding_{place}", len(waits), binary=True)
    program.require(f"one_binding_{place}", binding.sum() == 1)
    for k, wait in enumerate(waits):
        program.require(f"no_delay_{place}_{k + 1}", wait <= horizon * (1 - binding[k]))


def add_timing(
    program: Program, shop: Instance, table: Floats, horizon: float, *, delays: bool
) -> tuple[Any, Any]:
    """Add x and C with their constraints, and return them.

    With `delays`, an operation may start later than it could. That needs no further binary
    variables, and leaves the optimum of a regular objective as it is.
    """
    jobs, machines = shop.times.shape
    times = np.broadcast_to(table, (jobs, jobs, machines))
    x = program.variables("x", jobs, jobs, binary=True)
    C = program.variables("C", jobs, machines)

    left: list[Any] = []  # when the previous position left each machine
    for r in range(jobs):
        program.require(f"position_{r + 1}", x[r].sum() == 1)
        program.require(f"job_{r + 1}", x[:, r].sum() == 1)
        starts = [C[r, j] - (times[r, :, j] * x[r]).sum() for j in range(machines)]
        setups = _setups(program, shop, x, r)

        waits: list[Any] = []
        for j, start in enumerate(starts):
            place = f"{r + 1}_{j + 1}"
            earliest = {}
            if r > 0:
                earliest["machine"] = left[j] + setups[j]
            elif j == 0 or shop.setups is not None:
                earliest["machine"] = setups[j]
            if j == 0 and shop.release is not None:
                earliest["release"] = (shop.release * x[r]).sum()
            if j > 0 and shop.between != "no-wait":
                earliest["route"] = C[r, j - 1]
            for reason, time in earliest.items():
                program.require(f"{reason}_{place}", start >= time)
            if j > 0 and shop.between == "no-wait":
                program.require(f"route_{place}", start == C[r, j - 1])

            if not delays:
                waits += [start - time for time in earliest.values()]
                # Under no-wait a job's operations move as one, so one bound holds them all back.
                if shop.between != "no-wait" or j == machines - 1:
                    _forbid_delay(program, place, waits, horizon)
                    waits = []

        left = [*starts[1:], C[r, -1]] if shop.between == "blocking" else list(C[r])
    return x, C
