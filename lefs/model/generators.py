"""Random shops, drawn as in the paper."""

import numpy as np

from lefs.model.checks import check_choice, check_range, check_whole
from lefs.model.instance import Instance, check_size
from lefs.model.law import Law
from lefs.model.position_laws import Power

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
    times = rng.integers(1, 51, size=(jobs, machines))
    if isinstance(learning, Law):
        return Instance(times, learning, name=name)
    check_choice("kind of learning", learning, KINDS)
    cell, job, machine = (-strength * rng.random(size) for size in (times.shape, jobs, machines))
    laws = {
        "cell": Power(cell),
        "job": Power(job=job),
        "machine": Power(machine=machine),
        "sum": Power(job=job, machine=machine),
        "none": None,
    }
    return Instance(times, laws[learning], name=name)
