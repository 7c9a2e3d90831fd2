"""A shortcut runs only where its needs are known to hold."""

import itertools
from dataclasses import dataclass

import numpy as np
import pytest
from bounds import from_a_poor_start
from laws import NAMES, cases
from oracle import finish

import lefs
from lefs import learning, objectives
from lefs.kernels import Traits, timing_of, traits_of
from lefs.kernels.laws import depends_on_set, is_reversible
from lefs.kernels.rules import has_rules
from lefs.model import as_objective
from lefs.model.laws.position_laws import PositionLaw
from lefs.search import Search
from lefs.solver import portfolio
from lefs.solver.bounds import pair_bound
from lefs.solver.bounds.flow_lp import Lp
from lefs.solver.guided import forward_beam, population, two_sided_beam
from lefs.solver.labels.label_search import LabelSearch
from lefs.solver.proofs.branch_and_bound import Tree
from lefs.solver.proofs.lag_bound import LagBound

ORDERS = np.array(list(itertools.permutations(range(6))))


@dataclass(frozen=True, eq=False, repr=False)
class Momentum(learning.Law):
    """A job is quicker after a longer one. No built-in law looks at the job before."""

    name = "momentum"
    gain: float

    @staticmethod
    def formula(p, r, gain):
        return p * np.where(np.roll(p, 1, axis=0) * (r > 1) > p, 1 - gain, 1)


class MomentumWithLimits(Momentum):
    def extreme_times(self, times, *, most=False):
        return times[None] * (1 if most else 1 - self.gain)


class DisguisedAsPower(learning.Power):
    @staticmethod
    def formula(p, r, index, floor):
        return Momentum.formula(p, r, index)


class DisguisedAsExperience(learning.Experience):
    @staticmethod
    def formula(p, experience, index, offset):
        return p * (1.5 + np.sin(experience))


@dataclass(frozen=True, eq=False, repr=False)
class Midday(PositionLaw):
    """Quickest in the middle of six positions, and the same at both ends."""

    name = "midday"
    depth: float

    @staticmethod
    def formula(p, r, depth):
        return p * (1 + depth * (r - 3.5) ** 2)


class Spread(objectives.Objective):
    def __str__(self):
        return "spread"

    def formula(self, C, shop):
        return C.std(axis=-1)


class LateBackwards(objectives.TADC):
    def formula(self, C, shop):
        return -C[..., 0]


def plain_momentum(times, order, gain):
    free, before = np.zeros(times.shape[1]), np.zeros(times.shape[1])
    for job in order:
        done = 0.0
        for machine, time in enumerate(times[job]):
            share = 1 - gain if before[machine] > time else 1
            done = free[machine] = max(done, free[machine]) + share * time
        before = times[job]
    return free[-1]


@pytest.mark.parametrize("law", [Momentum, MomentumWithLimits, DisguisedAsPower])
@pytest.mark.parametrize("seed", range(3))
def test_a_law_that_the_solver_has_never_heard_of_is_solved_without_shortcuts(law, seed):
    shop = lefs.generate(6, 3, law(0.6), seed=seed)
    assert traits_of(shop) == Traits.NONE
    optimum = min(plain_momentum(shop.times, order, 0.6) for order in ORDERS)
    for method in ("auto", "exact"):
        result = lefs.solve(shop, method)
        assert result.optimal and result.makespan == pytest.approx(optimum)
    for method in ("neh", "ig", "ga", "sa", "aco", "pso"):
        result = lefs.solve(shop, method, evaluations=600)
        assert result.makespan == pytest.approx(plain_momentum(shop.times, result.sequence, 0.6))


def test_an_unknown_law_gets_no_bound_and_no_file(tmp_path):
    shop = lefs.generate(12, 3, DisguisedAsExperience(-0.1), seed=0)
    result = lefs.solve(shop, evaluations=2000)
    assert result.lower_bound is None and not result.optimal
    with pytest.raises(ValueError, match="cannot be written"):
        lefs.write(shop, tmp_path / "shop.json")
    with pytest.raises(ValueError, match="by position alone"):
        lefs.parallel.solve(shop.with_learning(DisguisedAsPower(0.5)))


@pytest.mark.parametrize("objective", [Spread(), LateBackwards(), objectives.Mix({Spread(): 2})])
def test_an_unknown_objective_is_solved_without_shortcuts(objective):
    shop = lefs.generate(6, 3, seed=0)
    assert traits_of(shop, objective) == Traits.NONE
    result = lefs.solve(shop, objective=objective)
    assert result.optimal
    assert result.value == pytest.approx(lefs.evaluate(shop, ORDERS, objective).min())


def test_a_new_law_by_position_keeps_the_shortcuts_even_if_it_falls_and_rises():
    shop = lefs.generate(6, 3, Midday(0.3), seed=0)
    traits = traits_of(shop)
    assert traits.allow(Traits.REVERSIBLE) and not traits.allow(Traits.FIXED_TIMES)
    optimum = min(lefs.makespan(shop, order) for order in ORDERS)
    assert lefs.solve(shop).makespan == pytest.approx(optimum)


def problems():
    times, laws = cases(0)
    within_group = learning.Power(-0.1, within_group=True)
    for law, rules, release, objective in itertools.product(
        [None, within_group, *(laws[name][0] for name in NAMES)],
        [{}, {"between": "no-wait"}, {"setups": np.ones((2, 3))}],
        [None, np.arange(6)],
        ["makespan", "total-completion", "tardy-jobs", "tadc"],
    ):
        if "between" in rules and law is laws["later is sooner"][0]:
            continue  # no-wait cannot be met under it
        shop = lefs.Instance(times, law, 50, release=release, groups=[0, 1] * 3, **rules)
        yield Search(shop, lefs.Auto(), 0, None, as_objective(objective))


def test_what_kernels_ask_as_they_compile_agrees_with_the_traits():
    for search in problems():
        timing, has = timing_of(search.shop, search.objective), search.traits.allow
        assert is_reversible(timing) == has(Traits.REVERSIBLE)
        assert has_rules(timing) != has(Traits.PLAIN_SHOP)
        if hasattr(timing, "terms"):
            assert depends_on_set(timing.inner) == has(Traits.TIMES_BY_SET | Traits.PLAIN_SHOP)


NEEDS = {
    "enumeration": Traits.NONE,
    "greedy": Traits.NONE,
    "proof": Traits.STEPWISE,
    "annealing": Traits.STEPWISE,
    "tours": pair_bound.NEEDS,
    "forward_beam": forward_beam.NEEDS,
    "two_sided_beam": two_sided_beam.NEEDS,
    "stretches": two_sided_beam.NEEDS,
    "walkers": population.NEEDS,
}


@pytest.mark.parametrize("table", [portfolio.AUTO, portfolio.EXACT])
def test_the_portfolio_starts_no_part_without_its_needs(table):
    unknown = Search(lefs.generate(6, 3, Momentum(0.5), seed=0), lefs.Auto(), 0, None)
    kinds = set()
    for search in [unknown, *problems()]:
        kinds.add(kind := portfolio.kind_of(search))
        for row in (row for row in table if row.kind is kind):
            parts = [part for part, share in row.shares._asdict().items() if share]
            assert all(search.traits.allow(NEEDS[part]) for part in parts), row
    assert kinds == set(portfolio.Kind)


@pytest.mark.parametrize("table", [portfolio.AUTO, portfolio.EXACT])
def test_each_size_has_a_row_and_each_row_a_size(table):
    sizes = itertools.product(portfolio.Kind, [*range(1, 90), 200, 201, 1000, 5000], range(1, 13))
    assert {portfolio.row_for(table, *size) for size in sizes} == set(table)
    assert all(row.shares.greedy and row.reason for row in table)


@pytest.mark.parametrize(
    "start",
    [
        two_sided_beam.TwoSidedBeam,
        lambda relaxation: LagBound(relaxation, None),
        lambda relaxation: LabelSearch(relaxation, [], None, 8, backwards=True),
        lambda relaxation: finish(population.anneal_together(relaxation)),
        lambda relaxation: finish(Tree(Lp(relaxation), [], 1e6, 8).run()),
    ],
)
def test_a_part_refuses_to_run_without_its_needs(start):
    _, relaxation = from_a_poor_start(lefs.generate(6, 3, learning.Experience(-0.1), seed=0))
    with pytest.raises(RuntimeError, match=r"without .*TIMES_BY_POSITION"):
        start(relaxation)
