"""Independent truth: plain loops and enumeration, which share no code with lefs."""

import itertools
import os
from pathlib import Path

import numpy as np
import pytest

import lefs

ROOT = Path(__file__).resolve().parent.parent
PUBLIC = ROOT.parent / "shared" / "data"
needs_public_data = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="the public data files are absent"
)
needs_posix = pytest.mark.skipif(os.name != "posix", reason="it uses make, signals or file modes")


def loop_makespan(times, sequence, actual):
    """`actual(job, machine, r, earlier jobs, start)` gives an operation's time."""
    finish = [0.0] * len(times[0])
    for place, job in enumerate(sequence):
        for machine in range(len(finish)):
            start = max(finish[machine], finish[machine - 1] if machine else 0.0)
            finish[machine] = start + actual(job, machine, place + 1, sequence[:place], start)
    return finish[-1]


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
