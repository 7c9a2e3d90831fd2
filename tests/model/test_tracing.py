"""A compiled law gives Python's very bits, or leaves the time to Python."""

import itertools
import math

import numpy as np
import pytest
from effort import ROUNDS
from hypothesis import given, settings
from hypothesis import strategies as st

import lefs
from lefs.compiling.numba_adapter import LAW
from lefs.compiling.traced_law import compiled, rounded
from lefs.kernels import cost_of, timing_of
from lefs.learning import Custom

pytestmark = pytest.mark.filterwarnings("error")  # a law that is left in Python warns

FACTORS = [1.0, 0.9, 0.85, 0.8, 0.75, 0.7]
RATES = {"saw": 0.3}


def guarded(p, W):
    try:
        return p * (1 + 1 / (W - 777))
    except ZeroDivisionError:
        return 2 * p


def halving(p, W):
    for threshold in (20, 45, 70):
        if threshold <= W:
            p /= 2
    return p


LAWS = {
    "rounding": lambda p, W: round(p * max(1 - W / 200, 0.5), 1),
    "two decimals": lambda p, W, r: round(p * 0.85 ** min(r, 3) + W / 1000, 2),
    "whole": lambda p, W: round(p * (1 + W) ** -0.5) + math.ceil(W / 7) + int(W / -9) ** 2,
    "remainders": lambda p, W, r: p + (W - 30) % 2.5 + abs((W - 30) // -0.3) + (r - 4) % 3,
    "negative powers": lambda p, W, job, r: p * 2**-job + r**-2 + (W / 200) ** 3 + W**2,
    "overflow": lambda p, W, job: p + ((job + 7) ** 40 % 5 if W == 777 else 0),
    "guarded": guarded,
    "halving": halving,
    "looking up": lambda p, W, r, machine: p * FACTORS[r - 1] ** (machine + RATES["saw"]) + W / 9,
    "functions": lambda p, W: math.log(2 + W, 10) + math.sqrt(p) * math.exp(-W / 7) + math.tanh(W),
    "more functions": lambda p, W: math.log1p(W) + math.log2(p) + math.log10(p) + math.expm1(1 / p),
}


@pytest.mark.parametrize("name", LAWS)
def test_the_compiled_law_has_the_bits_of_python(name):
    shop = lefs.generate(6, 2, Custom(LAWS[name]), seed=0)
    native, in_python = compiled(shop.law, 6, 2), shop.law.checked()
    code, rng, unsure = LAW(native.code.address), np.random.default_rng(0), 0
    for W in [*range(800), *rng.uniform(0, 200, 800)] * 4:
        p, job, machine, r = rng.integers([1, 0, 0, 1], [51, 6, 2, 7]).tolist()
        arguments = float(p), job, machine, r, float(W), 0.0, 0.0, 0.0
        found = code(native.floats.ctypes.data, *arguments)
        assert found == in_python(*arguments) or (W == 777 and math.isnan(found))
        unsure += math.isnan(found)
    assert unsure == (4 if name in ("overflow", "guarded") else 0)


@settings(max_examples=500)
@given(st.integers(-(10**6), 10**6), st.integers(0, 11), st.integers(-2, 2))
def test_rounding_near_a_tie(half_steps, digits, last_bits):
    value = (half_steps + 0.5) / 10**digits
    value += last_bits * math.ulp(value)
    assert rounded(value, 10.0**digits) == round(value, digits)


@pytest.mark.parametrize("name", ["rounding", "two decimals", "whole", "looking up"])
def test_a_proof_holds_in_python(name):
    orders = np.array(list(itertools.permutations(range(5))))
    for seed in range(9 * ROUNDS):
        shop = lefs.generate(5, 3, Custom(LAWS[name], falls=name == "rounding"), seed=seed)
        result = lefs.solve(shop, "exact")
        assert result.optimal
        assert result.makespan == pytest.approx(lefs.makespan(shop, orders).min(), rel=1e-9)


def test_python_is_asked_where_the_compiled_law_is_unsure():
    shop = lefs.Instance([[700], [77], *[[1]] * 30], Custom(guarded))
    order = [0, 1, *range(2, 32)]
    assert cost_of(timing_of(shop)) < 100
    found = lefs.solve(shop, lambda shop, search: order)
    assert found.schedule.eval("finish - start")[2] == pytest.approx(2)


def test_numpys_functions_are_compiled_where_no_last_bit_can_matter():
    indices = np.linspace(-0.3, -0.1, 12).reshape(6, 2)

    def law(p, W, job, machine):
        return np.maximum(
            p * np.power(1 + W, indices[job, machine]), indices[0, 0] ** 2 * np.exp(-W)
        )

    assert lefs.solve(lefs.generate(6, 2, Custom(law), seed=0), "exact").optimal
