"""Whether a run computed here agrees with a stored one.

Maths libraries differ in the last bit of `pow`. That can break a tie between two schedules the
other way, and from there a search takes another path, as if it had another seed. So runs must be
identical where the arithmetic is the one they were stored with. Elsewhere a run may *diverge*,
if it ends close to the stored one and its method still gives the stored *witness*.

The witness is a short run under a law that needs no powers, and so catches a broken method. A run
that diverges must also have made as many evaluations, if its budget is fixed. Its value must be
within 5% of the stored one, or within twice the widest spread of its method's stored runs on one
shop. If it gives a bound, then value and bound must be within 1%, or within a quarter of the stored
distance between them, and neither run's schedule may beat the other's bound.

To see runs diverge on Linux, set `GLIBC_TUNABLES=glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2`.
"""

import hashlib
import json
import math
import platform
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from lefs.learning import Linear
from lefs.model import MAKESPAN, Objective
from lefs.model.generators import generate, with_due_dates
from lefs.model.objectives import is_built_in
from lefs.search import TOLERANCE, Method
from lefs.search.method import is_users_method
from lefs.solving import solve
from lefs.study.manifest import packages
from lefs.study.records import Record

# How far apart, relatively, two paths of one run may end.
HEURISTICS_APART = 0.05
CERTIFICATES_APART = 0.01
_WITNESS_EVALUATIONS = 20_000


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]


@cache
def arithmetic() -> str:
    """Fingerprint what decides the last bits: the maths library, the platform and the packages."""
    probes = [(1 + k / 7, -k / 20_011) for k in range(20_000)]
    values = [(math.pow(x, y), math.exp(y), math.log(x)) for x, y in probes]
    return _digest([values, platform.system(), platform.machine(), packages()])


def checksum(records: Iterable[Record]) -> str:
    """Digest the rows of a `runs.csv`, whatever their order and line ends."""
    return _digest(sorted(record.row(bounds=True) for record in records))


def witness(method: Method, objective: Objective = MAKESPAN) -> str | None:
    """Digest a short run under a law with no `pow`, which is the same on every machine."""
    own = is_users_method(method) or not is_built_in(objective)
    if method.time_limit is not None or own:
        return None  # the clock, or the user's code, may decide the path
    jobs = 12 if method.gives_bound else 30
    law = Linear(beta=1, alpha=1 / 64)
    shops = (with_due_dates(generate(jobs, count, law, seed=0), seed=0) for count in (3, 2, 1))
    shop = next(each for each in shops if method.suits(each))
    if method.gives_bound:  # the linear programs may round otherwise; a proved optimum may not
        result = solve(shop, type(method)(), objective=objective)
        return _digest([round(result.value, 6), result.optimal])
    budget = min(method.evaluations or _WITNESS_EVALUATIONS, _WITNESS_EVALUATIONS)
    result = solve(shop, replace(method, evaluations=budget), objective=objective)
    return _digest([result.labels, result.history["evaluations"].tolist()])


def identical(stored: Record, fresh: Record) -> bool:
    """Whether two runs took the same path."""
    pairs = (stored.value, fresh.value), (stored.lower_bound or 0, fresh.lower_bound or 0)
    exact = ("sequence", "evaluations", "optimal")
    return all(math.isclose(*pair, rel_tol=TOLERANCE) for pair in pairs) and all(
        getattr(stored, field) == getattr(fresh, field) for field in exact
    )


def widest_spread(records: Iterable[Record]) -> float:
    """Return how far apart, relatively, two of these runs on one shop ever are."""
    values = defaultdict(list)
    for record in records:
        values[record.key[0]].append(record.value)
    return max(
        (float(np.ptp(each) / np.abs(each).max()) for each in values.values() if any(each)),
        default=0,
    )


def close(stored: Record, fresh: Record, spread: float = 0.0) -> bool:
    """Whether two paths of one run end near each other, and neither refutes the other's bound.

    A method whose stored runs are `spread` apart from seed to seed is allowed twice that.
    """
    if stored.lower_bound is None or fresh.lower_bound is None:
        allowed = max(HEURISTICS_APART, 2 * spread)
        return stored.lower_bound == fresh.lower_bound and math.isclose(
            stored.value, fresh.value, rel_tol=allowed
        )
    bounds, values = (stored.lower_bound, fresh.lower_bound), (stored.value, fresh.value)
    open_by = (stored.value - stored.lower_bound) / 4  # a loose certificate pins down less
    return max(bounds) <= min(values) + abs(min(values)) * TOLERANCE and all(
        math.isclose(*pair, rel_tol=CERTIFICATES_APART, abs_tol=open_by)
        for pair in (bounds, values)
    )
