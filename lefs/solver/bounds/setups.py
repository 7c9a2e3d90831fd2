"""The setups that every sequence must pay, whatever its order."""

from typing import NamedTuple

import numpy as np

from lefs.model import Floats, Instance


class LeastSetups(NamedTuple):
    first: Floats  # [job, machine]: the setup before the job, if it comes first
    later: Floats  # [job, machine]: the least, if it does not
    in_all: Floats  # [machine]: the least sum of those between jobs


def least_setups(shop: Instance, ceiling: float) -> LeastSetups:
    """The first job of a group follows another group. The others may also follow their own."""
    assert shop.setups is not None
    setups, group = shop.setups, shop.rules.group
    sizes = np.bincount(group)[:, None]
    if setups.ndim == 2:
        first, entering, staying = setups, setups, np.zeros_like(setups)
    else:
        entering = setups.min(axis=1, where=~np.eye(len(sizes), dtype=bool), initial=ceiling).T
        first, staying = np.zeros_like(entering), setups.diagonal(axis1=1, axis2=2).T
    first, entering = np.minimum(first, ceiling), np.minimum(entering, ceiling)
    later = np.where(sizes > 1, np.minimum(entering, staying), entering)
    # One group opens the sequence. Leave out the dearest without subtracting, which would round.
    in_all = np.sort(entering, axis=0)[:-1].sum(axis=0) + ((sizes - 1) * later).sum(axis=0)
    return LeastSetups(first[group], np.ascontiguousarray(later[group]), in_all)


def pair_setups(shop: Instance, machine: int) -> Floats | float:
    """Return the setup on one machine between each `[previous job, next job]`."""
    group = shop.rules.group
    if shop.setups is None:
        return 0.0
    if shop.setups.ndim == 2:
        return np.asarray(shop.setups[group, machine] * (group[:, None] != group))
    return np.asarray(shop.setups[machine][np.ix_(group, group)])
