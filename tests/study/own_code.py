"""The code of the studies in `version_3_own_code` and `version_4`."""

import random
from dataclasses import dataclass
from functools import partial

import lefs
from lefs.learning import Custom
from lefs.study import Study, instances

INDEX = -0.2


def law(p, W):
    return p * (1 + W) ** INDEX


def tries(shop, search, count=3):
    for _ in range(count):
        search.evaluate(search.rng.permutation(len(shop.jobs)))


def shuffled(shop, search):
    return random.sample(range(len(shop.jobs)), len(shop.jobs))


@dataclass(frozen=True, kw_only=True, repr=False)
class Brief(lefs.SA):
    def default_budget(self, shop):
        return {"iterations": 20}


def study():
    methods = [tries, partial(tries, count=5), shuffled, Brief()]
    return Study(instances([7], 2, 2, Custom(law, falls=True)), methods, runs=2)
