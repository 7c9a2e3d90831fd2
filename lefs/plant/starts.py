"""Orders to start from, by the textbook's rules."""

from collections.abc import Iterator

import numpy as np

from lefs.model import Floats, Ints
from lefs.plant.plant import Plant


def _priorities(plant: Plant, release: Floats) -> Iterator[Floats]:
    """Yield a number for each job, by which the lowest goes first."""
    shop, work = plant.on_clock, plant.shop.times * plant.floor.to_do
    load = work / list(plant.counts.values())
    if shop.due is not None:
        due = np.full(len(work), np.inf)
        due[plant.floor.is_open] = shop.due
        yield due
        yield due - work.sum(axis=1)  # the least slack
    weights = 1 if plant.shop.weights is None else plant.shop.weights
    with np.errstate(all="ignore"):  # a job of no weight sorts last
        yield load.sum(axis=1) / weights
        yield load[:, load.sum(axis=0).argmax()] / weights  # at the bottleneck
    yield -(load * np.linspace(-1, 1, load.shape[1])).sum(axis=1)  # Palmer's slope
    yield release


def _batched(order: Ints, group: Ints, window: int) -> Ints:
    """Let the first job of a group bring along the others of it within so many places."""
    place_of_batch, began = np.empty(len(order)), dict[int, int]()
    for place, each in enumerate(group[order].tolist()):
        if place - began.get(each, -window) >= window:
            began[each] = place
        place_of_batch[place] = began[each]
    return order[np.argsort(place_of_batch, kind="stable")]


def starting_orders(plant: Plant, release: Floats) -> Iterator[Ints]:
    """Yield the shop's own order, and each rule's. Where groups matter, also those in batches."""
    shop = plant.shop
    orders = [np.argsort(keys, kind="stable") for keys in _priorities(plant, release)]
    yield from [*orders, np.arange(len(shop.jobs))]
    if shop.groups and (shop.setups is not None or shop.law.restarts):
        for order in orders:
            for doublings in range(2, len(order).bit_length() + 1):
                yield _batched(order, shop.rules.group, 2**doublings)
