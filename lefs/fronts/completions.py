"""The completion times of many sequences, from which both objectives are worked out."""

import numpy as np

from lefs.compiling import kernel, step
from lefs.kernels import BlackBox, Timing, advance, new_states
from lefs.model import Floats, Instance, Ints
from lefs.model.evaluation import job_completions
from lefs.model.laws.custom_law import Custom


@step
def _fill(timing: Timing, sequences: Ints, states: Floats, by_job: Floats) -> None:
    """`states[k]` is the state after k jobs. A row reuses the prefix it shares with the last."""
    jobs, last_machine = sequences.shape[1], timing.times.shape[1] - 1
    for row in range(len(sequences)):
        shared = 0
        while row > 0 and shared < jobs and sequences[row, shared] == sequences[row - 1, shared]:
            shared += 1
        for position in range(shared, jobs):
            job = sequences[row, position]
            advance(timing, states[position], position, job, states[position + 1])
        for position in range(jobs):
            by_job[row, sequences[row, position]] = states[position + 1, last_machine]


@kernel
def _by_kernel(timing: Timing, sequences: Ints, states: Floats) -> Floats:
    by_job = np.empty(sequences.shape)
    _fill(timing, sequences, states, by_job)
    return by_job


def by_model(shop: Instance, sequences: Ints) -> Floats:
    """Return each sequence's completion times, by job, without any kernel."""
    if isinstance(shop.law, Custom):  # it takes one sequence at a time
        return np.array([job_completions(shop, sequence) for sequence in sequences])
    return job_completions(shop, sequences)


def completions(shop: Instance, timing: Timing, sequences: Ints) -> Floats:
    """Return the same, by the kernels unless the law is a black box."""
    if isinstance(timing, BlackBox):
        return by_model(shop, sequences)
    by_job = _by_kernel(timing, sequences, new_states(timing, len(shop.jobs) + 1))
    if not np.isfinite(by_job).all():  # the model says what is wrong with the law
        return by_model(shop, sequences)
    return by_job
