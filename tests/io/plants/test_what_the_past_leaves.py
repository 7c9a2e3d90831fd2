"""Learning, the machines' last groups, and what has changed under work that has begun."""

from pathlib import Path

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


def test_a_new_quantity_of_an_order_that_has_begun_is_a_doubt(planner, previous):
    planner.orders = planner.orders.replace(",20,", ",25,").replace(",40,", ",50,")
    assert "stay as they were: B (20 to 25)." in planner.doubts("08:00", *previous)


def test_a_breakdown_reported_afterwards_holds_up_what_was_running(planner, previous):
    flags = *previous, "--closed", "Saw: 2027-03-02 06:30 to 07:45"
    assert planner.work("08:00", *flags)["B Saw"] == 75.5
    assert "the machine was closed then: 007 at Saw" in planner.doubts("08:00", *flags)


def test_a_closure_that_is_no_longer_given_is_a_doubt(planner):
    closed = "--closed", "Saw: 2027-03-02 07:10 to 07:40"
    planner.text("06:00", *closed, "--out", "plan.csv")
    assert planner.doubts("08:00", "--previous", "plan.csv", *closed) == ""
    assert "more hours: B at Saw" in planner.doubts("08:00", "--previous", "plan.csv")


def test_work_on_a_machine_that_is_gone_goes_on_elsewhere(planner):
    planner.text("06:00", "--count", "Saw=2", "--out", "plan.csv")
    assert planner.work("06:30", "--previous", "plan.csv")["B Saw"] == 60.5
    assert "goes to another: B on Saw 2" in planner.doubts("06:30", "--previous", "plan.csv")
