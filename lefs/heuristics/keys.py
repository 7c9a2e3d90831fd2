"""Random keys: a sequence held as one real number a job."""

from typing import Any

import numpy as np

from lefs.kernels import quick_argsort
from lefs.model import Floats, Ints
from lefs.search import Search


def decode(keys: Any) -> Ints:
    """Return the jobs in ascending order of their keys, for one row of keys or many."""
    return quick_argsort(np.asarray(keys, dtype=np.float64))


def first_keys(search: Search, population: int) -> Floats:
    """Draw keys on (0, 1); the first row encodes the warm start, if there is one."""
    keys = search.rng.random((population, len(search.shop.jobs)))
    if search.start is not None:
        keys[0, search.start] = np.sort(keys[0])
    return keys
