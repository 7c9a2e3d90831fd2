"""Independent truth: plain loops and enumeration, which share no code with lefs."""

import itertools
import os
from pathlib import Path

import numpy as np
import pytest

import lefs

ROOT = Path(__file__).resolve().parent.parent
REFERENCE_SHOPS = ROOT / "tests" / "reference_shops.json"
# Other people's files, which we do not ship. With a wrong folder, the tests fail and do not skip.
PUBLIC = ROOT / Path(os.environ.get("LEFS_PUBLIC_DATA", "")).expanduser()
needs_public_data = pytest.mark.skipif(
    not os.environ.get("LEFS_PUBLIC_DATA"),
    reason="it reads public files: set LEFS_PUBLIC_DATA, as docs/reproducing.md explains",
)
needs_posix = pytest.mark.skipif(os.name != "posix", reason="it uses make, signals or file modes")


def loop_completions(times, sequence, actual, release=None):
    """`actual(job, machine, r, earlier jobs, start)` gives an operation's time."""
    finish, completions = [0.0] * len(times[0]), [0.0] * len(times)
    for place, job in enumerate(sequence):
        ready = 0.0 if release is None else release[job]
        for machine in range(len(finish)):
            start = max(finish[machine], ready)
            finish[machine] = ready = start + actual(
                job, machine, place + 1, sequence[:place], start
            )
        completions[job] = ready
    return completions


def loop_makespan(times, sequence, actual):
    return loop_completions(times, sequence, actual)[sequence[-1]]


def _tardiness(C, due):
    return [c - d if c - d > 1e-12 * abs(d) else 0 for c, d in zip(C, due, strict=True)]


def _common_due_date(C, early, late, done, date):
    return min(
        sum(early * max(d - c, 0) + late * max(c - d, 0) + done * c + date * d for c in C)
        for d in [0, *C]
    )


_OBJECTIVES = {
    "makespan": lambda C, d, w: max(C),
    "total-completion": lambda C, d, w: sum(C),
    "weighted-completion": lambda C, d, w: np.dot(C, w),
    "total-tardiness": lambda C, d, w: sum(_tardiness(C, d)),
    "weighted-tardiness": lambda C, d, w: np.dot(_tardiness(C, d), w),
    "max-lateness": lambda C, d, w: max(np.subtract(C, d)),
    "max-tardiness": lambda C, d, w: max(_tardiness(C, d)),
    "tardy-jobs": lambda C, d, w: np.count_nonzero(_tardiness(C, d)),
    "tadc": lambda C, d, w: sum(abs(one - other) for one in C for other in C),
    "common-due-date:earliness=1,tardiness=2,completion=0.5": lambda C, d, w: _common_due_date(
        C, 1, 2, 0.5, 0
    ),
    "common-due-date:earliness=3,tardiness=4,due_date=1": lambda C, d, w: _common_due_date(
        C, 3, 4, 0, 1
    ),
}
OBJECTIVES = [
    *_OBJECTIVES,
    "0.3*total-completion + 0.7*max-tardiness",
    "0.9*total-completion + 0.1*tadc",
    "2*makespan + 1*max-lateness + 3*weighted-tardiness",
    "1*tadc + 20*tardy-jobs + 2*max-lateness + 1*weighted-completion",
    "1*total-tardiness + 5*tardy-jobs",
]


def loop_value(objective, shop, completions):
    """Return the value of one of `OBJECTIVES`, given each job's completion time."""
    weights = [1] * len(completions) if shop.weights is None else shop.weights
    parts = [part.rpartition("*") for part in objective.split(" + ")]
    return sum(
        float(share or 1) * _OBJECTIVES[name](completions, shop.due, weights)
        for share, _, name in parts
    )


def power_makespan(times, indices, sequence):
    return loop_makespan(times, sequence, lambda i, j, r, *_: times[i][j] * r ** indices[i][j])


def power_optimum(times, indices):
    """Enumerate every order, with the recurrence applied to all orders at once."""
    orders = np.array(list(itertools.permutations(range(len(times)))))
    finish = np.zeros((len(orders), times.shape[1] + 1))
    for r, jobs in enumerate(orders.T, 1):
        for j in range(times.shape[1]):
            start = np.maximum(finish[:, j], finish[:, j + 1])
            finish[:, j + 1] = start + times[jobs, j] * float(r) ** indices[jobs, j]
    return finish[:, -1].min()


def awkward_shop(seed):
    """Return a small shop and its indices: zeros, ties, twins, fractions, ageing, odd scales."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 9), rng.integers(1, 7)
    times = rng.integers(0, rng.choice([2, 4, 50]), shape).astype(float)
    if seed % 4 == 0:
        times += rng.random(shape)
    if seed % 5 == 0:
        times[: len(times) // 2] = times[0]
    times *= [1, 1, 1e-6, 1e9, 1, 6, 0.1][seed % 7]
    low, high = [(0, 0), (-0.5, 0), (-0.3, 0.6)][seed % 3]
    indices = rng.uniform(low, high, shape) if seed % 11 else np.ones(shape)
    return lefs.Instance(times, indices), indices


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value
