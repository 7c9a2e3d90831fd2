"""Random shops, drawn as in the paper."""

import numpy as np

from lefs.model.checks import check_choice, check_range, check_whole
from lefs.model.instance import Instance
from lefs.model.laws.law import Law
from lefs.model.laws.position_laws import Power
from lefs.model.limits import check_size
from lefs.paper.model import random_shop

KINDS = ("cell", "job", "machine", "sum", "none")


def generate(
    jobs: int,
    machines: int,
    learning: str | Law = "cell",
    *,
    seed: int,
    strength: float = 0.2,
    name: str = "",
) -> Instance:
    """Draw times from the integers 1..50, and learning indices uniformly from (−strength, 0).

    Parameters
    ----------
    learning
        One index a "cell", a "job" or a "machine"; the "sum" of a job's and a machine's; "none";
        or a law to use as it is. One seed gives the same times under each.
    """
    check_whole("jobs", jobs)
    check_whole("machines", machines)
    check_whole("seed", seed, least=0)
    check_range("strength", strength)
    check_size(jobs, machines, learning=learning != "none")
    rng = np.random.default_rng(seed)
    drawn = random_shop(jobs, machines, rng, strength)
    if isinstance(learning, Law):
        return Instance(drawn.times, learning, name=name)
    check_choice("kind of learning", learning, KINDS)
    job, machine = -strength * rng.random(jobs), -strength * rng.random(machines)
    laws = {
        "cell": Power(drawn.indices),
        "job": Power(job=job),
        "machine": Power(machine=machine),
        "sum": Power(job=job, machine=machine),
        "none": None,
    }
    return Instance(drawn.times, laws[learning], name=name)


def with_due_dates(
    shop: Instance, *, seed: int, tardiness: float = 0.4, spread: float = 0.6
) -> Instance:
    """Return the shop with random whole due dates, and weights from 1 to 10.

    As in the OR-Library, due dates are uniform from P·(1 − T − R/2) to P·(1 − T + R/2), and at
    least 0. P is Taillard's lower bound on the makespan without learning.

    Parameters
    ----------
    tardiness, spread
        T, the tardiness factor, makes the dates earlier. R is the range over which they spread.
    """
    check_whole("seed", seed, least=0)
    check_range("tardiness", tardiness)
    check_range("spread", spread)
    p, done = shop.times, shop.times.cumsum(axis=1)
    on_machine = (done - p).min(axis=0) + p.sum(axis=0) + (done[:, -1:] - done).min(axis=0)
    P = max(on_machine.max(), done.max())
    rng = np.random.default_rng([seed, 1])  # another stream than that of the times
    due = P * (1 - tardiness + spread * (rng.random(len(p)) - 0.5))
    return shop.replace(due=due.round().clip(0), weights=rng.integers(1, 11, len(p)))
