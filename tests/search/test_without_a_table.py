"""A large shop's law is worked out by formula, and gives what its table would."""

import numpy as np
import pytest

import lefs
from lefs.kernels import evaluate, timing_of
from lefs.learning import FixedGain, Linear, Power, by_machine

RNG = np.random.default_rng(0)
TIMES = RNG.uniform(20, 99, (9, 3))
LAWS = [
    Power(-0.2),
    Power(by_machine([-0.1, -0.3, 0.1]), floor=0.7),
    Power(RNG.uniform(-0.5, 0, TIMES.shape), floor=0.6),
    Linear(1, 0.05),
    FixedGain(1.5),
    FixedGain(RNG.uniform(0, 2, TIMES.shape), plateau=4),
]


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("fixed", [None, TIMES / 10])
def test_the_formula_gives_the_tables_very_times(law, fixed):
    shop = lefs.Instance(TIMES, law, fixed=fixed)
    light = shop.with_learning(shop.learning.without_table())
    by_table, by_formula = timing_of(shop), timing_of(light)
    assert type(by_table) is not type(by_formula)
    orders = np.random.default_rng(1).random((50, 9)).argsort()
    assert evaluate(by_formula, orders).tolist() == evaluate(by_table, orders).tolist()
