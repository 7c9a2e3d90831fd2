"""Which searches `auto` runs on a plant."""

import numpy as np

from lefs.plant.run import PlantSearch
from lefs.search import Method


def auto(search: PlantSearch, method: Method) -> None:
    search.evaluate(np.argsort(search.rng.random((20, len(search.best)))))
