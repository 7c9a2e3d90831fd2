"""The old plan is run again under what is now known, and it remembers its shop.

The shop works from 08:00 to 16:00 on weekdays, and 2027-04-26 is a Monday.
"""

import csv
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from effort import ROUNDS

import lefs
from lefs.cli import main

WEEK = "Mon-Fri 08:00-16:00"
THREE = "Order,Cut (h),Sew (h)\nA,2,0.5\nB,2,0.5\nC,2,0.5\n"


@pytest.fixture
def plan(tmp_path, monkeypatch, capsys):
    """Return a function that makes one plan after another, and says when each order is done."""
    monkeypatch.chdir(tmp_path)

    def plan(orders, now, *flags):
        Path("orders.csv").write_text(orders)
        usual = ["--hours", WEEK]
        if Path("new.csv").exists():
            usual = ["--previous", str(Path("new.csv").replace("old.csv"))]
        arguments = ["orders.csv", "--start", f"2027-{now}", *usual, *flags, "--out", "new.csv"]
        status = main(["solve", *arguments, "--method", "auto:evaluations=200"])
        plan.said = "".join(capsys.readouterr())
        assert status == 0, plan.said
        rows = csv.DictReader(Path("new.csv").read_text().splitlines())
        ends = {row["job"]: datetime.fromisoformat(row["finish_date"]) for row in rows}
        return [f"{end:%a %H:%M}" for end in sorted(ends.values())]

    return plan


def test_new_overtime_before_the_first_operation_is_used(plan):
    orders = "Order,Cut (h),Sew (h)\nA,4,2\n"
    assert plan(orders, "04-30 16:00") == ["Mon 14:00"]
    assert plan(orders, "04-30 16:30", "--overtime", "2027-05-01 08:00 to 14:00") == ["Sat 14:00"]


@pytest.mark.parametrize("closed", ["Cut: 2027-04-26 08:00 to 10:00", "Cut: none"])
def test_a_repair_that_is_over_sooner(plan, closed):
    orders = "Order,Cut (h)\nA,2\n"
    assert plan(orders, "04-26 08:00", "--closed", "Cut: 2027-04-26") == ["Tue 10:00"]
    assert plan(orders, "04-26 10:00", "--closed", closed) == ["Mon 12:00"]
    assert 'Replaced, of what stood in the previous plan: --closed "Cut: 2027-04-26"' in plan.said


@pytest.mark.parametrize("cause", ["overrun", "breakdown"])
def test_work_that_waited_is_not_done(plan, cause):
    plan(THREE, "04-26 08:00")
    first = pd.read_csv("new.csv")["job"][0]
    Path("progress.csv").write_text(f"Works order,Stage,Time left\n{first},Cut,1 h\n")
    flags = "--progress", "progress.csv"
    if cause == "breakdown":
        flags = "--closed", "Cut: 2027-04-26 09:00 to 13:00"
    assert plan(THREE, "04-26 13:00", *flags) == ["Mon 14:30", "Tue 08:30", "Tue 10:30"]


def test_new_hours_begin_now(plan):
    orders = "Order,Cut (h)\nA,20\n"
    plan(orders, "04-26 08:00")
    assert plan(orders, "04-27 10:00", "--hours", "Cut: Mon-Fri 08:00-22:00") == ["Tue 20:00"]


def test_a_breakdown_need_not_be_given_again_even_beside_a_new_one(plan):
    orders = "Order,Cut (h)\nA,10\n"
    assert plan(orders, "04-26 08:00", "--closed", "Cut: 2027-04-26 09:00 to 15:00") == [
        "Tue 16:00"
    ]
    assert plan(orders, "04-27 08:00", "--closed", "Cut: 2027-04-27 09:00 to 10:00") == [
        "Wed 09:00"
    ]
    assert plan(orders, "04-27 12:00") == ["Wed 09:00"] and "Nothing is new" in plan.said


def test_a_plan_remembers_its_shop_its_aim_and_the_answers_about_its_file(plan):
    orders = "Order,Family,Qty,Cut (min),Due\nA,Oak,60,9,03/05/2027\nB,Ash,60,9,04/05/2027\n"
    Path("setups.csv").write_text("Family,Cut (min)\nOak,30\nAsh,30\n")
    flags = ["--count", "Cut=2", "--per-piece", "--dates", "day-first", "--setups", "setups.csv"]
    flags += ["--learning-rate", "90%", "--objective", "tardy-jobs", "--closed", "2027-04-27"]
    first = plan(orders, "04-26 08:00", *flags)
    for now in ("04-26 09:00", "04-26 12:00"):
        assert plan(orders, now) == first and "Nothing is new" in plan.said
    assert "Taken over from the previous plan:" in plan.said and "--count Cut=2" in plan.said
    plan(orders, "04-26 13:00", "--count", "Cut=1", "--setups", "none", "--law", "none")
    assert "now gone: Cut 2" in plan.said and "Setups:" not in plan.said
    assert "Learning: none" in plan.said and "Tardy jobs" in plan.said


def test_an_order_that_was_on_hold_goes_on_where_it_was(plan):
    orders = "Order,Cut (h),Release,Status\nA,6,,{}\nB,1,2027-04-28,Open\n"
    plan(orders.format("Open"), "04-26 08:00")
    assert plan(orders.format("On hold"), "04-26 12:00") == ["Wed 09:00"]
    assert plan(orders.format("Open"), "04-27 08:00") == ["Tue 10:00", "Wed 09:00"]


def test_a_table_of_progress_is_told_which_column_it_lacks(plan):
    plan(THREE, "04-26 08:00")
    for table, missing in ("Stage,Status\nCut,done", "Order"), ("Order,Stage\nA,Cut", "Status"):
        Path("progress.csv").write_text(table)
        with pytest.raises(ValueError, match=f"column {missing} is missing|missing: {missing}"):
            lefs.read("orders.csv", start="2027-04-26 09:00", progress="progress.csv")


START, STAGES = datetime(2027, 4, 26), ["Cut", "Sew", "Pack"]


def at(hour):
    return f"{START + timedelta(hours=int(hour)):%Y-%m-%d %H:%M}"


def work_the_floor(queues, left, is_open, release, hours):
    """Follow a plan hour by hour, and count down the hours `left` of each job and stage."""
    for hour in hours:
        before = left.copy()
        for machine, (stage, queue) in queues.items():
            job = next((job for job in queue if before[job, stage]), None)
            can_work = job is not None and is_open[machine][hour] and release[job] <= hour
            if can_work and not before[job, :stage].any():
                left[job, stage] -= 1


@pytest.mark.parametrize("seed", range(14 * ROUNDS))
def test_plan_after_plan_agrees_with_a_floor_that_is_worked_hour_by_hour(seed, tmp_path):
    """Breakdowns and late material are told only afterwards, and orders grow."""
    rng, jobs = np.random.default_rng(seed), range(7)
    per_piece = rng.integers(0, 3, (7, 3))
    per_piece[:, rng.integers(3)] += 1
    pieces, release = rng.integers(1, 5, 7), rng.integers(0, 30, 7)
    left, counts = (
        per_piece * pieces[:, None],
        dict(zip(STAGES, rng.integers(1, 3, 3), strict=True)),
    )
    given = {"counts": counts, "hours": WEEK, "overtake": True}
    week = np.array([8 <= hour % 24 < 16 and hour // 24 % 7 < 5 for hour in range(2000)])
    now, is_open = 8, {}
    for turn in range(4):
        orders = pd.DataFrame(per_piece, columns=[f"{stage} (h/pc)" for stage in STAGES])
        orders = orders.assign(Qty=pieces, Release=[at(hour) for hour in release])
        orders.index = pd.Index([f"J{job}" for job in jobs], name="Order")
        plant, lines = lefs.intake(orders, start=at(now), **given)
        result = lefs.solve(plant, "random", evaluations=3, seed=seed)
        lefs.export(result, path := tmp_path / f"{turn}.csv", lines)
        queues, planned = {}, np.zeros(left.shape)
        for row in result.operations.sort_values("start").itertuples():
            job, stage = int(row.job[1:]), plant.stages.index(row.stage)
            queues.setdefault(row.machine, (stage, []))[1].append(job)
            planned[job, stage] = row.work
            flags = is_open.setdefault(row.machine, week.copy())
            begin, end = round(now + row.start), round(now + row.finish)
            assert flags[begin:end].sum() == pytest.approx(row.work) and begin >= release[job]
        assert planned == pytest.approx(left)

        later, machine = now + int(rng.integers(1, 30)), str(rng.choice(list(queues)))
        stop = now + int(rng.integers(later - now))
        is_open[machine][stop:later] = False
        if untouched := [job for job in jobs if (left[job] == per_piece[job] * pieces[job]).all()]:
            release[rng.choice(untouched)] += rng.integers(20)
        work_the_floor(queues, left, is_open, release, range(now, later))
        grown = rng.integers(7)
        pieces[grown], left[grown] = pieces[grown] + 1, left[grown] + per_piece[grown]
        now, given = later, {"previous": path, "closed": f"{machine}: {at(stop)} to {at(later)}"}
