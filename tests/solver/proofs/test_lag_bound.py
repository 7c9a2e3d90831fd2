"""Label searches that the lag table guides."""

import tracemalloc

import numpy as np
import pytest
from bounds import from_a_poor_start, three_machines
from effort import ROUNDS
from oracle import finish, power_optimum

import lefs
from benchmarks.models import highs
from lefs import learning
from lefs.model import as_objective
from lefs.search import Search
from lefs.solver.bounds.cost_bound import relax
from lefs.solver.bounds.flow_lp import Lp
from lefs.solver.proofs import lag_bound, proof_plan
from lefs.solver.proofs.lag_bound import LagBound, has_lags


def lag_search_alone(shop, memory, width, lp=False):
    search, relaxation = from_a_poor_start(shop)
    root = finish(relaxation.certify(relaxation.machine_flows()[0]))
    if lp:
        root = finish(Lp(relaxation).certify(np.ones((len(shop.jobs),) * 2, dtype=bool), root))
    relaxation.report(root.bound)
    for _ in LagBound(relaxation, root).run(memory, width) if search.goes_on() else ():
        if not search.goes_on():
            break
    return search


def test_it_is_exact_when_wide_and_valid_when_narrow(monkeypatch):
    monkeypatch.setattr(lag_bound, "_ROUNDS", lag_bound._ROUNDS[:1])
    for seed in range(14 * ROUNDS):
        shop, indices = three_machines(seed, 8)
        optimum = power_optimum(shop.times, indices)
        narrow, wide = (lag_search_alone(shop, 1e8, width) for width in (1, 5000))
        assert narrow._bound <= optimum * (1 + 1e-9), seed
        assert wide._proved(), seed
        assert wide.best_value == pytest.approx(optimum, rel=1e-9, abs=0), seed


@pytest.mark.parametrize("seed", range(1 + ROUNDS))
def test_larger_proofs_agree_with_highs(seed):
    shop = lefs.generate(14, 3, seed=500 + seed)
    theirs = highs(shop, 600)
    assert theirs.optimal
    narrow, wide = (lag_search_alone(shop, 5e7, width, lp=True) for width in (1, 10**5))
    assert narrow._bound <= theirs.value * (1 + 1e-9)
    assert wide._proved()
    assert wide.best_value == pytest.approx(theirs.value, rel=1e-8)


def test_it_proves_what_the_other_parts_cannot_in_the_same_work(monkeypatch):
    shop, method = lefs.generate(50, 3, seed=7101), lefs.Auto(evaluations=50_000_000)
    assert (proved := lefs.solve(shop, method)).optimal
    monkeypatch.setattr(proof_plan, "has_lags", lambda _: False)
    without = lefs.solve(shop, method)
    assert without.lower_bound < proved.makespan * (1 - 1e-5) < without.makespan


def test_it_stays_within_its_memory():
    shop = lefs.generate(30, 3, seed=7103)
    lag_search_alone(shop, 2e7, 10)  # compile first
    relaxation = from_a_poor_start(shop)[1]
    lags = LagBound(relaxation, finish(relaxation.certify(relaxation.machine_flows()[0])))
    relaxation.offer = lambda _: None  # so that it goes through every round that fits
    tracemalloc.start()
    finish(lags.run(4e7, 2000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 1e7 < peak < 4e7


def test_it_is_off_where_its_assumptions_fail():
    plain = lefs.generate(6, 3, seed=1)
    others = [
        lefs.generate(6, 4, seed=1),
        plain.replace(between="blocking"),
        plain.replace(release=np.arange(6)),
        lefs.Instance(plain.times, learning.RemainingWork(0.3)),
    ]
    assert has_lags(from_a_poor_start(plain)[1])
    for shop, objective in [*((each, "makespan") for each in others), (plain, "total-completion")]:
        search = Search(shop, lefs.Exact(), 0, None, as_objective(objective))
        search.evaluate(range(6))
        assert not has_lags(relax(search))
