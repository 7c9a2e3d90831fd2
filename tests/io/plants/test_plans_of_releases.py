"""Every release reads the plans of those before it. Never write these files again.

plan_3a8dea2 is a line's plan of data/examples/orders.xlsx. plan_history_1 is the plan of
conftest's shop with two saws and learning, made again at 07:45, with version 1 of the history.
plan_history_2 is the same with version 2, and a closure of the second saw from 09:00 to 10:00.
"""

from pathlib import Path

import pandas as pd
import pytest

import lefs

HERE = Path(__file__).parent
ORDERS = HERE.parents[2] / "data" / "examples" / "orders.xlsx"
SHOP = {"setups": "Changeovers", "hours": "Mon-Fri 06:00-14:00"}
LEARNING = "--count", "Saw=2", "--law", "pieces:rate=90%,steady=100"


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_lines_plan_without_history_goes_on_as_it_was(suffix, tmp_path):
    now = "2027-03-23 09:00"
    plant, _ = lefs.intake(ORDERS, previous=HERE / f"plan_3a8dea2.{suffix}", start=now, **SHOP)
    result = lefs.solve(plant, "edd", objective="total-tardiness")
    lefs.export(result, tmp_path / "new.csv")
    old, new = pd.read_csv(HERE / "plan_3a8dea2.csv"), pd.read_csv(tmp_path / "new.csv")
    columns = ["job", "machine", "finish_date"]
    to_come = old.loc[old["finish_date"] > f"{now}:00", columns]
    assert 0 < len(to_come) < len(old)
    assert sorted(new[columns].to_numpy().tolist()) == sorted(to_come.to_numpy().tolist())
    assert "the previous plan stands" in lefs.io.changes(result)[0]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plants_plan_hands_on_its_history(planner, suffix):
    flags = "--previous", str(HERE / f"plan_history_1.{suffix}"), *LEARNING
    assert "the previous plan stands" in planner.text("08:00", *flags)
    found = planner.json("08:00", *flags)
    assert "doubts" not in found and "assumed for the past" in planner.text("08:00", *flags)
    # Only the history knows that 007 has been sawn, and what the saws have learnt from it.
    old = pd.read_csv(HERE / "plan_history_1.csv", dtype={"job": str})
    assert ("007", "Saw (min)") not in set(zip(old["job"], old["stage"], strict=True))
    planned = {(row["job"], row["stage"]) for row in found["schedule"]}
    to_come = old[old["finish_date"] > "2027-03-02 08:00:00"]
    assert planned == set(zip(to_come["job"], to_come["stage"], strict=True))
    planner.orders += "D,Oak,100,50,0,2027-03-09\n"
    after_30_pieces = sum(0.5 * min(n / 100, 1) ** -0.152003 for n in range(31, 131))
    (work,) = (each for name, each in planner.work("08:00", *flags).items() if name[0] == "D")
    assert work == pytest.approx(after_30_pieces, rel=0.005)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plan_of_version_2_remembers_its_shop(planner, suffix):
    text = planner.text("08:00", "--previous", str(HERE / f"plan_history_2.{suffix}"))
    assert "the previous plan stands" in text and "Saw (min) × 2" in text
    assert "by pieces, at 90%" in text and "Closed, Saw 2: 2027-03-02 09:00 to 10:00" in text
