"""One compilation of a user's law serves every value of its floats."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import lefs
from lefs.compiling import traced_law
from lefs.kernels import evaluate, timing_of
from lefs.learning import Custom

pytestmark = pytest.mark.filterwarnings("error")  # a law that is left in Python warns

INDEX = -0.3
ORDERS = np.array(list(itertools.permutations(range(4))))


@pytest.fixture
def compilations(monkeypatch):
    """Gives the number of laws that have been compiled, from a fresh start."""
    traced_law._compile.cache_clear()
    monkeypatch.setitem(globals(), "INDEX", INDEX)
    return lambda: traced_law._compile.cache_info().misses


def shop_of(function):
    return lefs.Instance([[3, 8], [5, 1], [9, 4], [2, 7]], Custom(function))


def assert_kernels_agree_with_the_model(function):
    shop = shop_of(function)
    assert evaluate(timing_of(shop), ORDERS) == pytest.approx(lefs.makespan(shop, ORDERS))


def power(index, p, W):
    return p * (1 + W) ** index


def factor(W):
    return (1 + W) ** INDEX


def with_global(a, function=lambda p, W: p * (1 + W) ** INDEX):
    globals()["INDEX"] = a
    return function


def by_machine(indices):
    return lambda p, W, machine: p * (1 + W) ** indices[machine]


def by_cell(indices):
    return lambda p, W, job, machine: p * (1 + W) ** indices[job, machine]


def with_inner_function(a):
    return lambda p, W: p * sum([(k + W) ** a for k in range(1, 3)]) * (1 + a)


SWEEPS = {
    "closure": lambda a: lambda p, W: p * (1 + W) ** a,
    "dict": lambda a: (lambda given: lambda p, W: p * (1 + W) ** given["a"])({"a": a}),
    "helper": lambda a: with_global(a, lambda p, W: p * factor(W) * (1 + INDEX)),
    "inner function": with_inner_function,
    "global": with_global,
    "default": lambda a: lambda p, W, *, index=a: power(index, p, W),
    "partial": lambda a: partial(power, a),
    "list": lambda a: by_machine([a, -1]),
    "tuple": lambda a: by_machine((a, a / 2)),
    "array": lambda a: by_cell(a * np.arange(8).reshape(2, 4).T),
}


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_compiles_once(name, compilations):
    for a in (-0.3, 0.0, -0.1):
        assert_kernels_agree_with_the_model(SWEEPS[name](a))
    assert compilations() == 1


def test_a_value_that_picks_another_formula_is_seen_to_change():
    for a in (-0.3, -0.1, 0):
        assert_kernels_agree_with_the_model(
            lambda p, W, a=a: p / (1 + W) if a < -0.2 else p - a * W
        )


def test_threads_that_share_a_compilation_keep_their_own_values():
    shops = [shop_of(SWEEPS["closure"](a)) for a in (-0.1, -0.2, -0.3)]
    timings = [timing_of(shop) for shop in shops]
    with ThreadPoolExecutor(3) as threads:
        found = threads.map(evaluate, timings, [ORDERS] * 3)
    for shop, makespans in zip(shops, found, strict=True):
        assert makespans == pytest.approx(lefs.makespan(shop, ORDERS))


def test_a_law_may_not_read_beyond_its_array():
    with pytest.raises(IndexError):
        evaluate(timing_of(shop_of(by_machine([-0.1]))), ORDERS)
