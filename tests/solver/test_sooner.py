"""Among equally good schedules, the command prefers one that ends sooner."""

import itertools
import json

import numpy as np
import pytest

import lefs
from lefs.cli import main


def with_changeovers(jobs, seed):
    rng = np.random.default_rng(seed)
    times, setups = rng.integers(20, 120, (jobs, 3)), rng.integers(20, 60, (3, 3))
    due = 400 + rng.random(jobs) * 130 * jobs
    return lefs.Instance(times, due=due, groups=np.arange(jobs) % 3, setups=setups)


@pytest.mark.parametrize("objective", ["total-tardiness", "tardy-jobs", "max-tardiness"])
def test_it_is_the_soonest_of_all_optimal_sequences(objective):
    every, gained = np.array(list(itertools.permutations(range(7)))), 0
    for seed in range(8):
        shop = with_changeovers(7, seed)
        values, first = lefs.evaluate(shop, every, objective), lefs.solve(shop, objective=objective)
        soonest = lefs.makespan(shop, every[values <= values.min() + 1e-9]).min()
        found = lefs.finish_sooner(first)
        assert found.optimal and found.value == pytest.approx(values.min())
        assert found.makespan == soonest == lefs.makespan(shop, found.sequence)
        gained += found.makespan < first.makespan
    assert gained >= 3


def test_a_result_without_a_proof_is_left_alone():
    result = lefs.solve(with_changeovers(7, 0), "edd", objective="total-tardiness")
    assert lefs.finish_sooner(result) is result


@pytest.mark.parametrize("flags", [[], ["--overtake"]])
def test_the_command_does_not_stop_at_the_first_plan_with_nobody_late(flags, tmp_path, capsys):
    shop = with_changeovers(9, 0)
    lefs.write(shop.replace(due=shop.due + 5000), tmp_path / "shop.json")
    main(["solve", str(tmp_path / "shop.json"), "--objective", "total-tardiness", "--json", *flags])
    printed = json.loads(capsys.readouterr().out)
    assert printed["value"] == 0 and printed["makespan"] <= lefs.solve(shop, "exact").makespan
