"""Learning, the machines' last groups, and what has changed under work that has begun."""

from pathlib import Path

import pandas as pd
import pytest

RUSH = "D,Oak,10,30,0,2027-03-02 06:00\n"


def law(made=0):
    return "--law", f"pieces:rate=80%,steady=1000,made={made}"


def rush_alone(planner, *flags):
    """Return the work on the rush order in a first plan that has no other."""
    planner.orders = planner.orders.splitlines(keepends=True)[0] + RUSH
    return planner.work("06:00", "--overtake", *flags)["D Saw"]


@pytest.mark.parametrize("deleted", [[], ["007", "B"]])
def test_the_pieces_made_count_towards_learning_once(planner, deleted):
    planner.orders += "E,Pine,1,9000,0,2027-06-01\n"
    planner.text("06:00", "--overtake", *law(), "--out", "plan.csv")
    for order in deleted:
        planner.delete(order)
    planner.text("2027-03-15 06:00", "--previous", "plan.csv", *law(), "--out", "next.csv")
    planner.orders += RUSH
    work = planner.work("2027-03-16 06:00", "--previous", "next.csv", *law())["D Saw"]
    assert work == rush_alone(planner, *law(made=30)) < rush_alone(planner, *law())


def test_a_newer_log_that_has_them_too_does_not_count_them_twice(planner):
    def log(*lots):
        rows = ["Family,Station,Qty,Time (min)"]
        for station in ("Saw", "Paint"):
            made = 0
            for lot in lots:
                time = sum(3 * (n / 1000) ** -0.32 for n in range(made + 1, made + lot + 1))
                rows.append(f"Oak,{station},{lot},{time:.1f}")
                made += lot
        Path("log.csv").write_text("\n".join(rows))
        return "--log", "log.csv", "--steady", "1000"

    earlier = 5, 5, 5, 5, 10, 10, 10, 10
    planner.orders += "E,Pine,1,9000,0,2027-06-01\n"
    planner.text("06:00", "--overtake", *log(*earlier), "--out", "plan.csv")
    planner.orders += RUSH
    again = "2027-03-15 06:00", "--previous", "plan.csv"
    with_old_log = planner.work(*again, *log(*earlier))["D Saw"]
    with_new_log = planner.work(*again, *log(*earlier, 10, 20))["D Saw"]
    assert with_new_log == rush_alone(planner, *log(*earlier, 10, 20))
    assert with_old_log == pytest.approx(with_new_log, rel=0.01)


def test_a_count_that_is_given_for_the_first_time_holds_the_plans_pieces_already(planner):
    planner.orders += "E,Pine,1,9000,0,2027-06-01\n"
    planner.text("06:00", "--overtake", "--out", "plan.csv")
    planner.orders += RUSH
    again = "2027-03-15 06:00", "--previous", "plan.csv"
    with_none, with_more = (planner.work(*again, *law(made))["D Saw"] for made in (0, 100))
    assert with_none == rush_alone(planner, *law(made=30))
    assert with_more == rush_alone(planner, *law(made=100))


@pytest.mark.parametrize(("family", "setups"), [("Pine", (0, 0)), ("Oak", (7, 11))])
def test_each_machine_keeps_its_last_group_through_two_plans(planner, family, setups):
    Path("setups.csv").write_text("Family,Saw (min),Paint (min)\nOak,7,11\nPine,5,3\n")
    flags = "--setups", "setups.csv"
    planner.text("06:00", "--overtake", *flags, "--out", "plan.csv")
    planner.text("11:00", "--previous", "plan.csv", *flags, "--out", "next.csv")
    planner.orders += f"D,{family},1,10,10,2027-03-09\n"
    found = planner.work("13:00", "--previous", "next.csv", *flags, column="setup")
    assert (found["D Saw"], found["D Paint"]) == setups


def test_pieces_that_are_added_are_still_to_be_made_on_every_stage(planner):
    planner.orders = "Order,Qty,Saw (min/pc),Paint (min/pc),Due\nA,10,3,6,2027-03-09\n"
    planner.text("06:00", "--per-piece", "--out", "plan.csv")
    planner.orders = planner.orders.replace(",10,", ",30,")
    left = planner.work("07:00", "--per-piece", "--previous", "plan.csv")
    assert left == {"A Saw": 20 * 3, "A Paint": 25 * 6}


def test_a_running_operation_whose_time_has_grown_keeps_what_is_done(planner, previous):
    planner.orders = planner.orders.replace("90.5", "150")
    assert planner.work("08:00", *previous)["B Saw"] == 90


def test_a_breakdown_reported_afterwards_holds_up_what_was_running(planner, previous):
    left = planner.work("08:00", *previous, "--closed", "Saw: 2027-03-02 06:30 to 07:45")
    assert (left["007 Saw"], left["B Saw"], left["007 Paint"]) == (15, 90.5, 120)


def test_work_on_a_machine_that_is_gone_goes_on_elsewhere(planner):
    closed = "--closed", "Saw 2: 2027-03-02 06:10 to 06:20"
    planner.text("06:00", "--count", "Saw=2", *closed, "--out", "plan.csv")
    rows = pd.read_csv("plan.csv", dtype={"job": str}).query("machine == 'Saw 2'")
    job, work = rows.iloc[0][["job", "work"]]
    flags = "--previous", "plan.csv", "--count", "Saw=1"
    assert planner.work("06:30", *flags)[f"{job} Saw"] == work - 20
    assert f"goes to another: {job} on Saw 2" in planner.doubts("06:30", *flags)
