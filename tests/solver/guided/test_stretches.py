"""Ordering one stretch of a sequence anew, in a shop without learning."""

import itertools

import numpy as np
import pytest
from bounds import from_a_poor_start
from oracle import finish, power_makespan, power_optimum

import lefs
from lefs.solver.guided.stretches import rebuild_stretches
from lefs.solver.guided.two_sided_beam import TwoSidedBeam
from lefs.solver.turns import complete


def beam_for(times, evaluations=None):
    return TwoSidedBeam(from_a_poor_start(lefs.Instance(times), evaluations)[1])


def test_a_wide_beam_finds_the_best_order_of_a_stretch():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        times = rng.integers(0, 30, (rng.integers(5, 20), rng.integers(1, 7)))
        first, length = rng.integers(len(times) - 4), rng.integers(1, 6)
        front, middle, back = parts = np.split(rng.permutation(len(times)), [first, first + length])
        least = min(
            power_makespan(times, 0 * times, [*front, *order, *back])
            for order in itertools.permutations(middle)
        )
        beam = beam_for(times)
        units = round(least / beam.unit)
        built = finish(beam.build(parts, units + 1 + seed % 9, 200, 0.1))
        assert built.makespan == units
        assert power_makespan(times, 0 * times, built.sequence) == least
        assert sorted(built.sequence[first : first + length]) == sorted(middle)
        assert [*built.sequence[:first], *built.sequence[first + length :]] == [*front, *back]
        assert finish(beam.build(parts, units, 200, 0.1)).sequence is None


@pytest.mark.parametrize("scale", [1, np.pi])
def test_alone_it_finds_the_optimum_of_a_small_shop_and_claims_no_bound(scale):
    times = scale * np.random.default_rng(1).integers(1, 99, (8, 12))
    beam, optimum = beam_for(times, evaluations=1_000_000), power_optimum(times, 0 * times)
    assert beam.search.best_value > 1.01 * optimum
    complete(beam.search, rebuild_stretches(beam, np.inf))
    assert beam.search.best_value == pytest.approx(optimum, rel=1e-12)
    assert not beam.search._bound
