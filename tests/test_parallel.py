"""Parallel machines, against trying every plan."""

import itertools

import numpy as np
import pytest
from laws import cases
from matplotlib.figure import Figure

import lefs
from lefs.learning import Experience, Power


def total_by_loop(sequences, actual):
    return sum(
        sum(itertools.accumulate(actual(job, machine, r) for r, job in enumerate(jobs, 1)))
        for machine, jobs in enumerate(sequences)
    )


def every_plan(jobs, machines):
    for order in itertools.permutations(range(jobs)):
        for cuts in itertools.combinations_with_replacement(range(jobs + 1), machines - 1):
            yield [order[a:b] for a, b in itertools.pairwise((0, *cuts, jobs))]


def shops(seed):
    jobs, machines = 1 + seed % 5, 1 + seed % 3
    p, laws = cases(seed, jobs, machines)
    for name in ("floor", "linear", "gain", "plateau", "table"):
        yield lefs.Instance(p, laws[name][0]), laws[name][1]
    yield lefs.Instance(p), lambda i, j, r: p[i, j]
    for index in (-0.4, 0.7):
        same = np.tile(p[:, :1], machines)
        yield lefs.Instance(same, Power(index)), lambda i, j, r, index=index: p[i, 0] * r**index


@pytest.mark.filterwarnings("ignore:job .* takes no time")
@pytest.mark.parametrize("seed", range(15))
def test_the_plan_is_the_best_of_all(seed):
    for shop, actual in shops(seed):
        result = lefs.parallel.solve(shop)
        assert len(result.sequences) == len(shop.machines)
        assert sorted(itertools.chain(*result.sequences)) == list(range(len(shop.jobs)))
        assert result.value == pytest.approx(total_by_loop(result.sequences, actual))
        least = min(total_by_loop(plan, actual) for plan in every_plan(*shop.times.shape))
        assert result.value == pytest.approx(least)


def test_without_learning_identical_machines_take_the_shortest_jobs_in_turn():
    p = np.random.default_rng(0).integers(1, 99, 120)
    in_turn = [np.argsort(p)[first::8] for first in range(8)]
    result = lefs.parallel.solve(lefs.Instance(np.tile(p[:, None], 8)))
    assert result.value == total_by_loop(in_turn, lambda i, j, r: p[i])


def test_identical_machines_need_fewer_splits_and_lose_nothing():
    times = np.tile(lefs.generate(30, 1, seed=0).times, 3)
    nearly = lefs.Instance(times * [1, 1, 1 + 1e-12], -0.3)
    assert lefs.parallel.solve(lefs.Instance(times, -0.3)).value == pytest.approx(
        lefs.parallel.solve(nearly).value, rel=1e-10
    )


@pytest.mark.parametrize(
    ("shop", "message"),
    [
        (lefs.generate(100, 8, seed=0), r"2\.61e\+10 ways.* hours"),
        (lefs.Instance(np.ones((300, 40)), -0.1), "ways.* hours"),
        (lefs.generate(4, 2, Experience(-0.1), seed=0), "law by position"),
        (lefs.generate(4, 2, Power(-0.1, within_group=True), seed=0), "law by position"),
        (lefs.Instance([[1, 2]], release=3), "release dates"),
        (lefs.Instance([[1, 2]], setups=[[1, 1]], between="blocking"), "setups or blocking"),
        ([[1, 2]], "Instance"),
    ],
    ids=range(7),
)
def test_what_cannot_be_solved_is_refused_with_the_reason(shop, message):
    with pytest.raises(ValueError, match=message):
        lefs.parallel.solve(shop)


def test_a_skipped_machine_of_a_flow_shop_gets_a_warning():
    with pytest.warns(UserWarning, match="job 2 takes no time on machine M1"):
        lefs.parallel.solve(lefs.Instance([[1, 2], [0, 2]]))


def test_the_chart_has_a_row_for_a_machine_without_jobs():
    shop = lefs.Instance([[99, 1, 5], [99, 5, 2]], jobs="AB", machines=["old", "new", "spare"])
    result = lefs.parallel.solve(shop)
    assert result.labels == {"old": [], "new": ["A"], "spare": ["B"]}
    ax = lefs.plots.gantt(result, Figure().subplots())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["old", "new", "spare"]
    assert {text.get_text(): text.get_position() for text in ax.texts} == {
        "A": (0.5, 1),
        "B": (1, 2),
    }
    assert "Total completion time 3" in ax.get_title()
