"""The model: a flow shop in which a job gets quicker the later it comes.

An *order* lists the jobs from first to last. Jobs are numbered from 0, as rows are in numpy.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

MOST_ACTUAL_TIMES = 50_000_000  # 400 MB, or about 4,000 jobs on three machines


@dataclass(frozen=True, eq=False)
class Shop:
    """The normal times p and the learning indices ζ, with a row a job and a column a machine.

    Equal indices along a row give eq 19, and along a column eq 20. Free ones give eq 21.
    """

    times: Floats
    indices: Floats

    def __post_init__(self) -> None:
        for name in ("times", "indices"):
            try:
                table = np.array(getattr(self, name), dtype=float)
            except (TypeError, ValueError):
                raise ValueError(f"{name} must be numbers, in rows of equal length") from None
            if table.ndim != 2 or table.size == 0:
                raise ValueError(f"{name} must have the shape jobs × machines, not {table.shape}")
            if not np.isfinite(table).all():
                raise ValueError(f"{name} must be finite, and none may be missing")
            table.flags.writeable = False  # or `actual_times` could go out of date
            object.__setattr__(self, name, table)
        if self.indices.shape != self.times.shape:
            raise ValueError(f"times has the shape {self.times.shape}, and so must indices")
        for job, machine in np.argwhere(self.times < 0):
            raise ValueError(f"job {job} has a negative time on machine {machine}, counting from 0")

    @cached_property
    def actual_times(self) -> Floats:
        """Eq 22: in position r, job i takes p(i, j) · r^ζ(i, j) on machine j.

        Each machine has a table, with a row for each position and a column for each job.
        """
        jobs = len(self.times)
        if jobs * self.times.size > MOST_ACTUAL_TIMES:
            raise ValueError("this shop is too large for lefs.paper; use lefs.Instance")
        p, zeta = self.times.T[:, None, :], self.indices.T[:, None, :]
        r = np.arange(1, jobs + 1)[:, None]
        # float_power, unlike **, gives the same last bit on every processor.
        return np.ascontiguousarray(p * np.float_power(r, zeta))


def random_shop(
    jobs: int, machines: int, seed: int | np.random.Generator, strength: float = 0.2
) -> Shop:
    """Draw times from the whole numbers 1 to 50, and indices uniformly from (−strength, 0)."""
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 51, size=(jobs, machines))
    indices = -strength * rng.random((jobs, machines))
    return Shop(times.astype(float), indices)


def makespan(shop: Shop, orders: ArrayLike) -> Any:
    """Return when the last job leaves the last machine, for one order or for each row of many.

    An operation starts once its machine is free and its job has left the machine before, which
    is the first eq 17. For many orders, each number in the loop is a vector that holds them all.
    """
    jobs = len(shop.times)
    orders = as_orders(orders, jobs)
    is_single = orders.ndim == 1  # then plain Python is quicker than numpy
    later: Any = _later if is_single else np.maximum
    places = np.ascontiguousarray((jobs * np.arange(jobs) + orders).T)  # in a machine's table

    job_done = [0.0] * jobs
    for table in shop.actual_times:
        times = table.take(places)
        machine_free = 0.0
        for position, time in enumerate(times.tolist() if is_single else times):
            machine_free = later(machine_free, job_done[position]) + time
            job_done[position] = machine_free
    return job_done[-1]


def _later(one: float, other: float) -> float:
    return one if one > other else other


def as_orders(given: ArrayLike, jobs: int) -> Ints:
    """Return one order or many as an array, if each holds every job once."""
    rule = f"an order must be a permutation of the whole numbers 0 to {jobs - 1}"
    try:
        orders = np.asarray(given)
    except ValueError:
        raise ValueError(f"{rule}, but these differ in length") from None
    if orders.dtype.kind not in "iu" or orders.ndim not in (1, 2) or orders.shape[-1] != jobs:
        raise ValueError(f"{rule}, not {orders}")
    is_wrong = np.sort(orders) != np.arange(jobs)
    if is_wrong.any():
        raise ValueError(f"{rule}, not {orders[is_wrong.any(axis=-1)][0]}")
    return orders.astype(np.int64, copy=False)
