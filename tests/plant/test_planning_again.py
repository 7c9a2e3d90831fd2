"""Properties of planning again, at random moments of random plans."""

import warnings
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from effort import ROUNDS
from plants import OBJECTIVES, START, check, period, random_case

import lefs

SECOND = 1 / 3600
KEY = ["job", "stage"]


def rounds_of(count, first):
    return (first + np.arange(ROUNDS * count)).reshape(ROUNDS, count).tolist()


def plan_and_moment(seed):
    """Return a case, a plan of any quality, and an hour at which some of it is still to do."""
    case, rng = random_case(seed, dated=True), np.random.default_rng(seed)
    settings = {"objective": OBJECTIVES[seed % 8], "evaluations": 300}
    first = lefs.solve(case.plant, ["auto", "random", "spt"][seed % 3], **settings)
    table = first.operations
    row = table.iloc[rng.integers(len(table))]
    moments = [row["start"], row["setup_start"] + 0.5, rng.random() * first.makespan]
    now = np.floor(4 * moments[rng.integers(3)]) / 4
    return case, first, min(now, np.floor(table["finish"].max() - 0.01)), settings


def again(plant, previous, now, settings, method="auto", **more):
    """Plan again, and return the result with its operations in hours since `START`."""
    with warnings.catch_warnings(action="ignore", category=lefs.io.ReadWarning):
        plant = lefs.resume(plant, previous, start=START + timedelta(hours=now), **more)
    result = lefs.solve(plant, method, **settings)
    table = result.operations
    table[["start", "finish", "setup_start"]] += now
    return result, table.set_index(KEY)


def assert_same(old, new, now):
    old = old[old["finish"] > now + SECOND]
    assert sorted(new.index) == sorted(old.index)
    new = new.loc[old.index]
    assert new["machine"].tolist() == old["machine"].tolist()
    assert new["finish"].to_numpy() == pytest.approx(old["finish"], abs=2 * SECOND)
    to_begin = old["start"] >= now
    assert new["start"][to_begin].to_numpy() == pytest.approx(
        old["start"][to_begin], abs=2 * SECOND
    )


@pytest.mark.parametrize("seeds", rounds_of(50, first=0))
def test_with_nothing_new_nothing_changes_not_even_a_second_time(seeds):
    for seed in seeds:
        case, first, now, settings = plan_and_moment(seed)
        old = first.operations.set_index(KEY)
        second, new = again(case.plant, first, now, settings, freeze=[None, "3h", "all"][seed % 3])
        assert "Nothing is new" in lefs.io.changes(second)[0], seed
        assert_same(old, new, now)
        later = (now + old["finish"].max()) // 2
        if later > now:
            third, new = again(case.plant, second, later, settings)
            assert "Nothing is new" in lefs.io.changes(third)[0], seed
            assert_same(old, new, later)


@pytest.mark.parametrize("seeds", rounds_of(20, first=150))
def test_the_same_holds_for_a_lines_plan(seeds):
    for seed in seeds:
        shop = random_case(seed, dated=True).plant.shop
        first = lefs.solve(shop, "spt")
        table = first.schedule.rename(columns={"machine": "stage"}).query("finish > start")
        for name in ("start", "finish"):
            dates = [shop.calendar.moment(time, end=name == "finish") for time in table[name]]
            table[name] = [(date - START) / timedelta(hours=1) for date in dates]
        old = table.assign(machine=table["stage"]).set_index(KEY)
        now = np.floor(np.random.default_rng(seed).random() * old["finish"].max())
        second, new = again(shop, first, now, {"evaluations": 100})
        assert "Nothing is new" in lefs.io.changes(second)[0], seed
        assert_same(old, new, now)


def with_breakdown(case, now, seed):
    rng = np.random.default_rng(seed)
    machine, begin = str(rng.choice(case.plant.machines)), int(np.ceil(now))
    end = begin + rng.integers(1, 60)
    flags = {name: each.copy() for name, each in case.is_open.items()}
    flags[machine][begin:end] = False
    plant = case.plant.replace(closed=[*case.plant.closed, f"{machine}: {period(begin, end)}"])
    return replace(case, plant=plant, is_open=flags)


@pytest.mark.parametrize("seeds", rounds_of(67, first=300))
def test_after_a_breakdown_the_past_and_the_new_plan_are_one_sound_schedule(seeds):
    """So finished work is not planned, running work goes on, and setups and learning carry over."""
    for seed in seeds:
        case, result, now, settings = plan_and_moment(seed)
        whole = result.operations.set_index(KEY)
        for turn in range(2):
            case = with_breakdown(case, now, seed + turn)
            method = ["auto", "random"][seed % 2]
            result, new = again(case.plant, result, now, settings, method, freeze=0)
            done, running = (
                whole.query("finish <= @now + 1e-9"),
                whole.query("start < @now < finish - 1e-9"),
            )
            assert sorted([*new.index, *done.index]) == sorted(whole.index), seed
            assert new["start"].min() >= now
            for key, old in running.iterrows():
                row = new.loc[key]
                assert (row["machine"], row["setup"]) == (old["machine"], 0)
                assert case.open_time(old["machine"], now, row["start"]) < 1e-9
                whole.loc[key, "finish"] = row["finish"]
            begun = whole[whole.index.isin([*done.index, *running.index])]
            whole = pd.concat([begun, new.drop(running.index)])
            check(case, whole.reset_index(), rounding=3 * SECOND, as_one_plan=False)
            if (now := (now + whole["finish"].max()) // 2) >= whole["finish"].max() - 1:
                break
            if now < (result.plant.calendar.start - START) / timedelta(hours=1):
                break


@pytest.mark.parametrize("seeds", rounds_of(27, first=500))
def test_what_is_frozen_stays_first_on_its_machine_in_its_order(seeds):
    for seed in seeds:
        case, first, now, settings = plan_and_moment(seed)
        hours = [2, 30, np.inf][seed % 3]
        freeze = "all" if hours == np.inf else f"{hours}h"
        _, new = again(with_breakdown(case, now, seed).plant, first, now, settings, freeze=freeze)
        old = first.operations.set_index(KEY).query(
            "finish > @now + 1e-9 and start < @now + @hours"
        )
        for machine, frozen in old.groupby("machine"):
            planned = new[new["machine"] == machine].sort_values("start")
            assert list(planned.index[: len(frozen)]) == list(frozen.sort_values("start").index)


def test_a_frozen_plan_is_not_called_optimal_for_being_frozen():
    shop = lefs.Instance([[5], [1]], due=[9, 1], unit="h", start=START)
    poor, objective = lefs.solve(shop, lambda *_: [0, 1]), "total-tardiness"
    frozen = lefs.solve(lefs.resume(shop, poor, freeze="all"), objective=objective)
    assert (frozen.value, frozen.optimal) == (5, False)
    assert lefs.solve(lefs.resume(shop, poor), objective=objective).value == 0  # another aim is new


def test_the_old_plan_stays_unless_a_better_one_is_found():
    times = np.random.default_rng(0).integers(1, 9, (12, 3))
    plant = lefs.Plant(lefs.Instance(times, due=1000, unit="h", start=START), [2, 1, 2])
    settings = {"objective": "total-tardiness", "evaluations": 2000}
    first = lefs.solve(plant, "random", **settings)
    second, new = again(plant, first, 7, settings, freeze=0)
    assert_same(first.operations.set_index(KEY), new, 7)
    assert lefs.io.changes(second) == ["No order has moved to another day, and none is newly late."]


def test_new_orders_are_batched_and_the_old_ones_keep_their_dates():
    def shop_of(jobs):
        groups, clock = list("abababab")[:jobs], {"unit": "h", "start": START}
        return lefs.Instance([[1]] * jobs, due=500, groups=groups, setups=[[5], [5]], **clock)

    settings = {"objective": "total-tardiness", "evaluations": 5000}
    first = lefs.solve(shop_of(2), lambda *_: [0, 1], objective="total-tardiness")
    second, new = again(shop_of(8), first, 0, settings)
    assert new.loc[["1", "2"], "finish"].tolist() == [6, 12]
    assert second.makespan == 12 + 3 + 5 + 3  # the b's, one changeover, and the a's
