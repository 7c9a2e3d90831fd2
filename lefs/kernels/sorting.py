"""A quick sort whose ties fall alike on every processor."""

import numpy as np

from lefs.model import Floats, Ints


def quick_argsort(values: Floats) -> Ints:
    """Argsort finite values along the last axis, alike on every processor.

    Each index rides in the last bits of its value, so values that differ only there count as equal.
    Nothing then ties, and a plain sort, much quicker than a stable argsort, does the work.
    """
    count = values.shape[-1]
    last_bits = (1 << (count - 1).bit_length()) - 1
    tagged: Ints = values.view(np.int64) & ~last_bits
    tagged |= np.arange(count)
    tagged.view(np.float64).sort(axis=-1)
    tagged &= last_bits
    return np.ascontiguousarray(tagged)
