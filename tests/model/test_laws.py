"""Each law against its formula in a plain loop, and the solver against enumeration under each."""

from itertools import permutations

import numpy as np
import pytest
from effort import sparing_the_compiler
from hypothesis import given, settings
from hypothesis import strategies as st
from laws import NAMES, OPAQUE, cases
from oracle import loop_makespan

import lefs
from lefs import kernels, learning
from lefs.kernels import timing_of
from lefs.learning import Custom, Deteriorating, Experience, FixedGain, Linear


@pytest.mark.parametrize("name", NAMES)
def test_law_equals_its_formula_and_exact_equals_enumeration(name):
    for seed in range(2 if name in OPAQUE else 8):
        times, laws = cases(seed, machines=1 + seed % 4)
        law, formula = laws[name]
        shop, orders = lefs.Instance(times, law), list(permutations(range(6)))
        truth = [loop_makespan(times, order, formula) for order in orders]
        assert lefs.makespan(shop, orders) == pytest.approx(truth, rel=1e-10)
        result = lefs.solve(shop, "exact")
        assert result.optimal
        assert result.makespan == pytest.approx(min(truth), rel=1e-9)
        for cut in (lefs.Exact(width=2), lefs.Auto(evaluations=30)):
            result = lefs.solve(shop, cut)
            assert (result.lower_bound or 0) <= min(truth) * (1 + 1e-9)
            assert (result.lower_bound is None) == (name in OPAQUE and not result.optimal)


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 8), st.integers(1, 4), st.sampled_from([1, 4, 5, 30]))
def test_the_model_and_the_kernels_agree(name, seed, jobs, machines, count):
    times, laws = cases(seed, jobs, machines)
    shop = lefs.Instance(times, laws[name][0])
    orders = np.random.default_rng(seed).random((count, jobs)).argsort()
    model = lefs.makespan(shop, orders)
    assert model == pytest.approx(kernels.evaluate(kernels.timing_of(shop), orders), rel=1e-12)
    assert model.tolist() == [lefs.makespan(shop, order) for order in orders]


@pytest.mark.filterwarnings("ignore:the law .* runs as Python")
def test_the_model_catches_a_fault_in_the_kernels(monkeypatch):
    shop, other = (lefs.generate(5, 2, seed=seed) for seed in (0, 1))
    monkeypatch.setattr("lefs.search.search.timing_of", lambda *_: timing_of(other))
    with pytest.raises(RuntimeError, match="the model gives"):
        lefs.solve(shop, "random", iterations=1)


@pytest.mark.parametrize("name", NAMES)
def test_no_time_is_outside_its_range(name):
    for seed in range(6):
        times, laws = cases(seed)
        shop = lefs.Instance(times, laws[name][0])
        least, most = (
            np.broadcast_to(shop.law.extreme_times(shop.times, most=m), (6, 6, 3))
            for m in (False, True)
        )
        for order in np.random.default_rng(seed).random((8, 6)).argsort():
            actual = lefs.schedule(shop, order).eval("finish - start").to_numpy().reshape(6, 3)
            assert (least[range(6), order] - 1e-9 <= actual).all()
            assert (actual <= most[range(6), order] + 1e-9).all()


@pytest.mark.parametrize("name", ["linear", "experience", "deteriorating", "weighted"])
@pytest.mark.parametrize("method", ["ga", "sa", "aco", "pso", "random", "neh", "ig", "auto"])
@sparing_the_compiler()
def test_every_method_works_with_every_mechanism(method, name):
    times, laws = cases(1)
    law, formula = laws[name]
    result = lefs.solve(
        lefs.Instance(times, law), method, evaluations=600 if method != "auto" else 30_000
    )
    assert result.makespan == pytest.approx(loop_makespan(times, result.sequence.tolist(), formula))
    assert result.makespan < loop_makespan(times, list(range(6)), formula)


@pytest.mark.parametrize("name", [name for name in NAMES if name not in OPAQUE])
def test_twelve_jobs_are_proved_and_the_law_survives_a_file(name, tmp_path):
    times, laws = cases(2, jobs=12)
    shop = lefs.Instance(times, laws[name][0])
    lefs.write(shop, tmp_path / "shop.json")
    again = lefs.read(tmp_path / "shop.json")
    result = lefs.solve(again, "exact")
    assert again == shop
    assert result.optimal
    assert result.makespan == lefs.makespan(shop, result.sequence)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (Linear(1, 0.6), "job A on machine M1 in position 2 would get a negative time"),
        (FixedGain(1.5), "job B on machine M1 in position 2 would get a negative"),
        (learning.Table(-np.ones((3, 3, 1))), "job A .* position 1 would get a negative"),
        (learning.Table(np.ones((3, 1))), "positions × jobs × machines"),
        (Experience(-0.1, -1), "job A .* position 1 .* negative"),
        (Experience(400), "job A .* position 3 .* overflows"),
        (Experience(-0.1, [1, 2]), "offset by position must be 3"),
        (Deteriorating(-0.5), "job B .* position 2 could get a negative"),
        (Deteriorating(1e200), "position 3 .* overflows"),
        (Custom(lambda x, y: x), "a law is a function of"),
        (Custom(lambda p, r: p - 2 * r), "job B on machine M1 in position 2 the time -2"),
        (Custom(lambda p, W: p / W), "job A .* position 1 no time"),
    ],
)
def test_bad_parameters_name_the_job_and_position(law, message):
    with pytest.raises(ValueError, match=message):
        lefs.makespan(lefs.Instance([[9], [2], [7]], law, jobs="ABC"), [0, 1, 2])


def test_files_refuse_a_law_that_they_cannot_hold(tmp_path):
    with pytest.raises(ValueError, match=r"to a \.json file"):
        lefs.write(lefs.Instance([[1]], Experience(-0.1)), tmp_path / "shop.csv")
    with pytest.raises(ValueError, match="Python function"):
        lefs.write(lefs.Instance([[1]], Custom(lambda p: p)), tmp_path / "shop.json")
    assert not list(tmp_path.iterdir())
