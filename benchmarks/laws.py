"""What each law costs in the kernels and in the model, beside a kernel for a table alone."""

import timeit

import numba
import numpy as np

import lefs
from benchmarks.rows import Rows
from lefs import learning
from lefs.kernels import evaluate, timing_of


def laws(jobs):
    rng = np.random.default_rng(0)
    index, share = rng.uniform(-0.2, 0, (jobs, 3)), rng.uniform(0.1, 1, (jobs, 3))
    return {
        "power": learning.Power(index),
        "power with a floor": learning.Power(index, floor=0.7),
        "linear": learning.Linear(1, 0.5 * share / jobs),
        "fixed gain": learning.FixedGain(share / jobs),
        "fixed gain with a plateau": learning.FixedGain(share / jobs, jobs // 2),
        "remaining work": learning.RemainingWork(1 + share, index),
        "experience": learning.Experience(index),
        "deteriorating": learning.Deteriorating(0.05 * share, index),
        "proportional": learning.Proportional(0.001 * share, index),
    }


@numba.njit
def table_alone(table, sequences):
    finish = np.zeros((len(sequences), table.shape[2]))
    for position in range(sequences.shape[1]):
        for row in range(len(sequences)):
            job, time = np.uint64(sequences[row, position]), 0.0
            for machine in range(table.shape[2]):
                ready = finish[row, machine]
                time = (time if time > ready else ready) + table[position, job, machine]
                finish[row, machine] = time
    return finish[:, -1].copy()


def nanoseconds(function, data):
    """Return the best time an operation, over a population of 500 at 100 × 3."""
    sequences = np.random.default_rng(0).random((500, 100)).argsort()
    best = min(timeit.repeat(lambda: function(data, sequences), number=10, repeat=60))
    return round(best / 10 / sequences.size / 3 * 1e9, 3)


def one(name):
    shop = lefs.generate(100, 3, laws(100).get(name, "cell"), seed=9000)
    if name not in laws(12):
        return nanoseconds(table_alone, timing_of(shop).table), "", "", ""
    proofs = [
        lefs.solve(lefs.generate(12, 3, laws(12)[name], seed=9000 + k), "exact") for k in range(10)
    ]
    slowest = round(max(proof.seconds for proof in proofs), 3)
    speeds = nanoseconds(evaluate, timing_of(shop)), nanoseconds(lefs.makespan, shop)
    return *speeds, sum(proof.optimal for proof in proofs), slowest


def run(folder):
    columns = ["law", "nanoseconds", "model_nanoseconds", "proved_of_10", "slowest_proof"]
    rows = Rows(folder, "laws", columns, key=1)
    for name in ["a kernel for a table alone", *laws(12)]:
        rows.measure([name], one, name)
    return rows.frame().to_string(index=False)
