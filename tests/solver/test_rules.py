"""Values, bounds and proofs against enumeration, over random mixes of all that a shop can have."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from bounds import bounded_from_second_best
from effort import ROUNDS, sparing_the_compiler
from laws import OPAQUE
from oracle import OBJECTIVES, PUBLIC, ROOT, finish, loop_value, needs_public_data
from simulation import LAWS, check_feasible, mixed_shop, simulate

import lefs
from lefs import kernels
from lefs.kernels import moves, run_moves
from lefs.kernels.cost_moves import trace_slopes
from lefs.kernels.rules import with_idle_rules
from lefs.model import as_objective
from lefs.solver.labels.label_search import LabelSearch
from lefs.solver.proofs.tour_search import bound_by_tours


def trials(law):
    for seed in range(ROUNDS * (2 if law in OPAQUE else 12 if law == "none" else 4)):
        shop, formula = mixed_shop(law, seed)
        turn = (seed // 2 + 5 * LAWS.index(law)) % len(OBJECTIVES)
        objective = OBJECTIVES[turn] if seed % 2 else "makespan"
        orders = list(permutations(range(len(shop.jobs))))
        completions = [simulate(shop, order, formula) for order in orders]
        if objective != "makespan":  # a job that ends exactly when due would hang on rounding
            shop = shop.replace(due=shop.due + (shop.learning is not None) / 7)
        truth = np.array([loop_value(objective, shop, each) for each in completions])
        rounding = 1e-9 * abs(truth.min()) + 1e-10 * min(map(max, completions))
        if "tadc" in objective or "common" in objective:  # even a huge time may cancel
            rounding += 1e-13 * max(map(max, completions))
        yield shop, objective, np.array(orders), truth, rounding


def sound_parts(shop, objective, orders, truth, rounding):
    """With the optimum in hand, a bound that would cut it off does no harm, and goes unseen."""
    relaxation, certificates, offered = bounded_from_second_best(
        shop, objective, orders, truth, rounding
    )
    search = relaxation.search
    if objective == "makespan" and relaxation.traits.allow(kernels.Traits.LEAST_TIMES):
        finish(bound_by_tours(relaxation))
    bounds = [each.bound for each in certificates] + [search._bound or -np.inf]
    assert max(bounds) <= truth.min() + rounding, objective
    for width in (2, 1000):
        offered[:] = [search.best]
        floor = finish(LabelSearch(relaxation, certificates, None, width, False).run())
        assert min(floor, lefs.evaluate(shop, offered, objective).min()) <= truth.min() + rounding
    assert floor == np.inf


@pytest.mark.parametrize("law", LAWS)
def test_values_bounds_and_proofs_equal_enumeration(law):
    for number, (shop, objective, orders, truth, rounding) in enumerate(trials(law)):
        expected = pytest.approx(truth, rel=1e-9, abs=rounding)
        assert lefs.evaluate(shop, orders, objective) == expected, objective
        assert (
            kernels.evaluate(kernels.timing_of(shop, as_objective(objective)), orders) == expected
        )
        with sparing_the_compiler():
            result = lefs.solve(shop, ["auto", "exact"][number % 3 % 2], objective=objective)
            sound_parts(shop, objective, orders, truth, rounding)
        assert result.optimal, objective
        assert result.value == pytest.approx(truth.min(), abs=rounding), objective
        check_feasible(shop, result.schedule)


@pytest.mark.parametrize("law", ["none", "floor", "table"])
def test_moves_by_heads_and_tails_find_the_best_place(law):
    for seed in range(7 * ROUNDS):
        shop = mixed_shop(law, seed, jobs=8)[0].replace(release=None)
        timing, order = kernels.timing_of(shop), np.random.default_rng(seed).permutation(8)
        scratch = moves.new_scratch(timing)
        for origin, length in [(0, 1), (7, 1), (3, 1), (0, 2), (5, 3), (2, 4)]:
            run = order[origin : origin + length].copy()
            rest = np.delete(order, range(origin, origin + length))
            best = lefs.makespan(shop, [np.insert(rest, k, run) for k in range(9 - length)]).min()
            if length == 1:
                found = moves.reinsert(timing, order, run, False, scratch)[0]
            else:
                found = run_moves.move_runs(timing, order, np.array([origin]), length, scratch)
            assert [found, lefs.makespan(shop, order)] == pytest.approx([best] * 2, rel=1e-11)


@needs_public_data
def test_ruizs_instances_are_read_with_their_setups():
    shop = lefs.intake(PUBLIC / "records/sdst_taillard/sdst10_ta001.json")[0]
    assert lefs.solve(shop, "ig", iterations=1000).makespan == pytest.approx(1330, abs=7)


@pytest.mark.parametrize("method", ["ga", "sa", "aco", "pso", "random", "neh", "ig", "own"])
@sparing_the_compiler()
def test_every_method_hands_out_a_feasible_schedule(method):
    def own(shop, search):
        search.evaluate(search.rng.permutation(len(shop.jobs)))

    judged = lefs.objectives.Custom(lambda C: C.sum())
    for seed, law in enumerate(["none", "floor", "power within", "weighted", "none", "floor"]):
        shop, formula = mixed_shop(law, seed, jobs=7)
        objective = ["makespan", "total-completion", judged][seed % 3]
        result = lefs.solve(
            shop, own if method == "own" else method, objective=objective, evaluations=200
        )
        check_feasible(shop, result.schedule)
        completions = simulate(shop, list(result.sequence), formula)
        assert result.value == pytest.approx((sum if seed % 3 else max)(completions))


@pytest.mark.parametrize(
    "suite", ["blocking", pytest.param("changeovers", marks=needs_public_data), "no-wait"]
)
def test_the_stored_benchmark_sequences_have_their_values_by_simulation(suite):
    """Some of these beat a published record, which is more often a fault than a feat."""
    rows = pd.read_csv(ROOT / "data/results/benchmarks/rules.csv")
    rows = rows.query("solver == 'lefs' and suite == @suite and (value < best_known or jobs == 20)")
    assert len(rows)
    for row in rows.itertuples():
        if suite == "changeovers":
            shop = lefs.intake(PUBLIC / f"records/sdst_taillard/{row.instance}.json")[0]
        else:
            shop = lefs.taillard(int(row.instance[2:])).replace(between=suite)
        order = [int(job) - 1 for job in row.sequence.split()]
        assert sorted(order) == list(range(row.jobs))
        assert max(simulate(shop, order, lambda i, j, *_, p=shop.times: p[i, j])) == row.value


@pytest.mark.parametrize("seed", range(5))
def test_idle_rules_change_no_slope(seed):
    shop = lefs.with_due_dates(lefs.generate(9, 1 + seed, seed=seed), seed=seed)
    shop = shop.replace(release=np.arange(9) * 5)
    plain = kernels.timing_of(shop, as_objective("total-tardiness"))
    order, slopes = np.random.default_rng(seed).permutation(9), []
    for timing in plain, plain._replace(inner=with_idle_rules(plain.inner)):
        scratch = moves.new_scratch(timing)
        trace_slopes(timing, order, scratch)
        slopes.append(scratch.tails[:, : len(shop.machines)])
    assert slopes[0].any() and np.array_equal(*slopes)
