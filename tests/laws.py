"""Laws to test under, each with its formula written out as a plain function."""

import numpy as np

from lefs import learning
from lefs.learning import Custom, Deteriorating, Experience, FixedGain, Linear, RemainingWork


def cases(seed, jobs=6, machines=3):
    """Return times, and each law with its formula of (job, machine, r, earlier jobs, start)."""
    rng = np.random.default_rng(seed)
    p = rng.integers(1, 30, (jobs, machines)) * (rng.random((jobs, machines)) > 0.2 * (seed % 2))
    u, q = rng.uniform(0.1, 1, p.shape), rng.uniform(0, 9, jobs)
    z = rng.uniform(-0.4, 0.3 * (seed % 3 == 0), p.shape)
    table, gain = rng.uniform(0, 9, (jobs, *p.shape)), p * u / jobs

    def work(j, before):
        return sum(p[k, j] for k in before)

    def remaining(i, j, r, before, t):
        return (
            p[i, j]
            and p[i, j] * (1 - work(j, before) / p[:, j].sum()) ** (4 * z[i, j] + 1) * r**-0.1
        )

    def weighted(i, j, r, before, t):
        return p[i, j] * (1 + sum(q[k] * p[job, j] for k, job in enumerate(before))) ** z[i, j]

    return p, {
        "floor": (
            learning.Power(z, floor=0.8),
            lambda i, j, r, *_: p[i, j] * max(r ** z[i, j], 0.8),
        ),
        "linear": (Linear(1, u / jobs), lambda i, j, r, *_: p[i, j] * (1 - u[i, j] / jobs * r)),
        "gain": (FixedGain(gain), lambda i, j, r, *_: p[i, j] - gain[i, j] * r),
        "plateau": (FixedGain(gain, 2), lambda i, j, r, *_: p[i, j] - gain[i, j] * min(r - 1, 2)),
        "table": (learning.Table(table), lambda i, j, r, *_: table[r - 1, i, j]),
        "remaining": (RemainingWork(4 * z + 1, -0.1), remaining),
        "experience": (Experience(z), lambda i, j, r, b, t: p[i, j] * (1 + work(j, b)) ** z[i, j]),
        "no offset": (
            Experience(z, 0),
            lambda i, j, r, b, t: p[i, j] * float(work(j, b) or 1) ** z[i, j],
        ),
        "offsets": (
            Experience(z, q),
            lambda i, j, r, b, t: p[i, j] * (q[r - 1] + work(j, b)) ** z[i, j],
        ),
        "deteriorating": (
            Deteriorating(u / 5, z),
            lambda i, j, r, b, t: (p[i, j] + u[i, j] / 5 * t) * r ** z[i, j],
        ),
        "proportional": (
            learning.Proportional(learning.by_job(q / 900), z, beta=0.7, base=0.2),
            lambda i, j, r, b, t: p[i, j] * (0.2 + q[i] / 900 * t + 0.7 * r ** z[i, j]),
        ),
        "shortening": (
            learning.Proportional(-0.0005, z),
            lambda i, j, r, b, t: p[i, j] * (r ** z[i, j] - 0.0005 * t),
        ),
        "weighted": (
            Custom(lambda p, job, machine, W: p * (1 + W) ** z[job, machine], q),
            weighted,
        ),
        "later is sooner": (
            Custom(lambda time, i, j, position, done, start: time * (9 if start < 20 else 0.1)),
            lambda i, j, r, b, t: p[i, j] * (9 if t < 20 else 0.1),
        ),
    }


NAMES = list(cases(0)[1])
OPAQUE = ("weighted", "later is sooner")
EDGES = ["experience", "remaining", "power", "linear", "table", "deteriorating", "proportional"]


def edge_case(name, rng):
    """Return times, a law, and its formula. Times are in quarters, so sums cancel exactly."""
    jobs = rng.integers(1, 6)
    shape = jobs, rng.integers(1, 4)
    p = rng.choice([0, 0.25, 1, 1, 1.5, 2.5, 3, 40], shape)

    def pick(*values):
        return np.broadcast_to(rng.choice(values, [(), shape][rng.integers(2)]), shape)

    def work(j, before):
        return sum(p[k, j] for k in before)

    z, y = pick(-2, -1, -0.5, 0, 0.5, 1, 2), pick(-1, 0, 1)
    if name == "experience":
        least = np.sort(p, axis=0).cumsum(axis=0).min(axis=1)
        offset = rng.choice([0, 0, 0.25, 1], jobs) - np.append(0, least[:-1]) * rng.integers(2)
        return p, learning.Experience(z, offset), (
            lambda i, j, r, b, t: p[i, j] * float(offset[r - 1] + work(j, b) or 1) ** z[i, j]
        )  # fmt: skip
    if name == "remaining":
        return p, learning.RemainingWork(z, y), (
            lambda i, j, r, b, t:
            p[i, j] and p[i, j] * (1 - work(j, b) / p[:, j].sum()) ** z[i, j] * r ** float(y[i, j])
        )  # fmt: skip
    if name == "power":
        floor = pick(0, 0.5, 1)
        return p, learning.Power(z, floor=floor), (
            lambda i, j, r, *_: p[i, j] * max(r ** z[i, j], floor[i, j])
        )  # fmt: skip
    if name == "linear":
        alpha = pick(-1, 0, 1)
        return p, learning.Linear(jobs, alpha), (
            lambda i, j, r, *_: p[i, j] * (jobs - alpha[i, j] * r)
        )  # fmt: skip
    if name == "table":  # a huge time is how people forbid a position
        table = rng.choice([0, 1, 2, 2.1, 10.0 ** rng.choice([1, 9, 15, 30])], (jobs, *shape))
        return p, learning.Table(table), lambda i, j, r, *_: table[r - 1, i, j]
    rate = pick(-1, -1 / 64, 0, 0.5, 2)
    if name == "deteriorating":
        return p, learning.Deteriorating(rate, y), (
            lambda i, j, r, b, t: (p[i, j] + rate[i, j] * t) * r ** float(y[i, j])
        )  # fmt: skip
    beta, base = pick(-1, 0, 1), pick(0, 1, 8)
    return p, learning.Proportional(rate / 8, y, beta, base), (
        lambda i, j, r, b, t:
        p[i, j] * (base[i, j] + rate[i, j] / 8 * t + beta[i, j] * r ** float(y[i, j]))
    )  # fmt: skip
