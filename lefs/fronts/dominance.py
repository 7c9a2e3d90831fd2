"""Dominance: one point dominates another if it is no worse in either objective."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lefs.model import Floats, Ints
from lefs.search import TOLERANCE


class Archive(NamedTuple):
    """Points of which none dominates another, by rising first value, each with a sequence.

    Values are compared exactly. Ties are settled once, at the end, so that they cannot add up.
    """

    values: Floats  # [point, objective]
    sequences: Ints

    def joined(self, values: Floats, sequences: Ints) -> "Archive":
        """Return the archive with these points offered. Of equal points, the older one stays."""
        if len(self.values):
            # Of the points that are no worse in the first value, the last is best in the second.
            rival = self.values[:, 0].searchsorted(values[:, 0], side="right") - 1
            new = (rival < 0) | (values[:, 1] < self.values[rival, 1])
            if not new.any():
                return self
            values, sequences = values[new], sequences[new]
        values = np.concatenate([self.values, values])
        sequences = np.concatenate([self.sequences, sequences])
        order = np.lexsort((values[:, 1], values[:, 0]))
        best_second = np.minimum.accumulate(values[order, 1])
        kept = order[np.append(True, best_second[1:] < best_second[:-1])]
        return Archive(values[kept], sequences[kept])


def distinct_points(values: Floats, rounding: Sequence[float]) -> list[int]:
    """Return the rows that no other dominates, by rising first value, with near values as ties.

    Values tie if they are equal to a relative `TOLERANCE`, or within their objective's `rounding`.
    """

    def tie(one: int, other: int, objective: int) -> bool:
        pair = values[one, objective], values[other, objective]
        return math.isclose(*pair, rel_tol=TOLERANCE, abs_tol=rounding[objective])

    kept: list[int] = []
    for row in np.lexsort((values[:, 1], values[:, 0])).tolist():
        if kept and (values[row, 1] > values[kept[-1], 1] or tie(row, kept[-1], 1)):
            continue
        while kept and tie(row, kept[-1], 0):
            kept.pop()
        kept.append(row)
    return kept
