"""What really happened: in a table of progress, or in the orders' own columns."""

import re

import pytest

HEADINGS = "Order,Stage,Status,Pieces done,Time left"
IN_FULL = {"007 Saw": 60, "007 Paint": 120, "B Saw": 90.5, "B Paint": 60}
IN_FULL |= {"C Saw": 120, "C Paint": 60}


def without(*names):
    return {name: work for name, work in IN_FULL.items() if name not in names}


def test_progress_needs_no_previous_plan(planner):
    flags = planner.progress(HEADINGS, "7,Paint,running,,0.5 h", "C,Saw,running,30,")
    assert planner.work("08:00", *flags) == without("007 Saw") | {"007 Paint": 30, "C Saw": 30}
    starts = planner.work("08:00", *flags, column="start")
    assert (starts["C Saw"], starts["B Saw"]) == (0, 30)  # though B is due first


@pytest.mark.parametrize(
    ("heading", "cell", "left", "doubt"),
    [
        ("Qty done", "10", 90, ""),
        ("Pieces left", "10", 30, ""),
        ("Hours left", "1.5", 90, ""),
        ("% done", "25", 90, ""),
        ("Progress", "25%", 90, ""),
        ("Done", "x", None, ""),
        ("Done", "1", None, ""),
        ("Done", "0", 120, ""),
        ("Progress", "10", 90, "Progress was read as pieces"),
        ("Remaining", "10", 10, "Remaining was read as a time in min"),
        ("% done", "0.5", 60, "0.5 was read as 50%."),
    ],
)
def test_the_ways_to_say_how_far_it_is(planner, heading, cell, left, doubt):
    flags = planner.progress(f"Order,Stage,{heading}", f"C,Saw,{cell}")
    assert planner.work("08:00", *flags).get("C Saw") == left
    assert planner.doubts("08:00", *flags).split(";")[0].split(", ")[-1] == doubt


def test_a_work_centre_counts_before_the_number_of_a_step(planner):
    flags = planner.progress("Order,Operation,Work centre,Status", "C,10,Saw,done")
    assert planner.work("08:00", *flags) == without("C Saw")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("B,Paint,done,,", "row 3: B at Paint is further on than B at Saw.*row 2"),
        ("C,Saw,,41,", "row 3: more of C is done than was ordered"),
        ("Z,Saw,running,,", "row 3: there is no order called 'Z'"),
        ("C,Weld,done,,", "row 3: .*Weld"),
        ("C,Saw,soonish,,", "row 3, .*soonish"),
        ("C,Saw,,-1,", "row 3, .*Pieces done"),
        ("C,Saw,done,,20", "row 3: C is done, and yet has time left"),
        ("C,Saw,running,1,", "row 3: C at Saw is running, but its machine is taken.*row 2"),
        ("B,Saw,done,,", "row 3: progress.csv, row 2 says otherwise"),
    ],
)
def test_progress_that_cannot_be_is_refused_with_its_row(planner, row, message):
    flags = planner.progress(HEADINGS, "B,Saw,running,5,", row)
    assert re.search(f"progress.csv[,:] {message}", planner.refusal("08:00", *flags))


def test_a_column_for_each_stage_is_refused(planner):
    flags = planner.progress("Order,Saw,Paint,Status", "B,done,running,open")
    assert "a row for each order and stage" in planner.refusal("08:00", *flags)


@pytest.mark.parametrize(
    ("row", "doubt"),
    [
        ("Z,Saw,done,,", "not among the orders: Z (progress.csv, row 2)"),
        ("D,Saw,done,,", "does not go there: D at Saw (progress.csv, row 2)"),
        ("B,,running,,", "at no known stage, and so planned in full: B"),
    ],
)
def test_progress_that_changes_nothing_is_a_doubt(planner, row, doubt):
    planner.orders += "D,Oak,1,0,10,2027-03-09\n"
    assert doubt in planner.doubts("08:00", *planner.progress(HEADINGS, row))


def test_progress_behind_the_plan_brings_work_back(planner, previous):
    flags = *previous, *planner.progress(HEADINGS, "007,Saw,running,5,")
    assert planner.work("08:00", *flags) == IN_FULL | {"007 Saw": 30}
    assert "so planned again: 007 at Saw, B at Saw, 007 at Paint" in planner.text("08:00", *flags)


def test_progress_ahead_of_the_plan_is_remembered_by_the_next(planner, previous):
    flags = planner.progress(HEADINGS, "C,Paint,done,,")
    planner.text("08:00", *previous, *flags, "--out", "next.csv")
    left = planner.work("08:10", "--previous", "next.csv")
    assert left == {"B Saw": 20.5, "007 Paint": 50, "B Paint": 60}


def test_the_quantity_done_makes_a_plant(planner):
    planner.add_column("Qty done", 10, 0, 30)
    left = without("007 Saw", "007 Paint") | {"C Saw": 30, "C Paint": 15}
    assert (planner.work("08:00"), planner.doubts("08:00")) == (left, "")
    assert planner.work("08:00", "--ignore", "Qty done", "--overtake") == IN_FULL


@pytest.mark.parametrize(
    ("heading", "yes", "no"), [("Status", "Done", "Open"), ("Done", "1", "0"), ("Done", "x", "")]
)
def test_a_long_table_has_a_status_for_each_operation(planner, heading, yes, no):
    rows = [f"A,Saw,10,{yes}", f"A,Paint,20,{no}", f"B,Saw,30,{no}", f"B,Paint,40,{no}"]
    planner.orders = "\n".join([f"Order,Machine,Time (min),{heading}", *rows])
    left = planner.work("08:00", "--overtake", "--method", "spt")
    assert left == {"A Paint": 20, "B Saw": 30, "B Paint": 40}


def test_open_says_nothing_of_progress_whatever_other_rows_say(planner, previous):
    planner.orders += "D,Oak,1,5,5,2027-03-09\n"
    planner.add_column("Status", "Open", "Released", "Open", "Done")
    assert planner.work("11:00", *previous) == {"C Paint": 30.5}


def test_not_started_is_a_report_and_holds_up_what_was_to_follow(planner, previous):
    planner.add_column("Status", "Open", "Not started", "Open")
    assert planner.work("11:00", *previous) == without("007 Saw", "007 Paint")


def test_a_table_of_progress_takes_the_orders_headings_and_statuses(planner, previous):
    flags = planner.progress("Works order,Status", "B,On hold", "C,Paint")
    assert planner.work("06:00", *previous, *flags) == without("B Saw", "B Paint", "C Saw")
