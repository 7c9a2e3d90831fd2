"""Random keys: a sequence held as one real number a job."""

from typing import Any

import numpy as np

from lefs.model._arrays import Floats, Ints
from lefs.search.search import Search


def decode(keys: Any) -> Ints:
    """Return the jobs in ascending order of their keys, for one row of keys or many.

    Each job's number rides in the last bits of its key. No two keys then tie, so every processor
    gives the same order, and a plain sort, much quicker than a stable argsort, does the work.
    """
    keys = np.asarray(keys, dtype=np.float64)
    jobs = keys.shape[-1]
    last_bits = (1 << (jobs - 1).bit_length()) - 1
    tagged: Ints = keys.view(np.int64) & ~last_bits
    tagged |= np.arange(jobs)
    tagged.view(np.float64).sort(axis=-1)
    tagged &= last_bits
    return np.ascontiguousarray(tagged)


def first_keys(search: Search, population: int) -> Floats:
    """Draw keys on (0, 1); the first row encodes the warm start, if there is one."""
    keys = search.rng.random((population, len(search.shop.jobs)))
    if search.start is not None:
        keys[0, search.start] = np.sort(keys[0])
    return keys
