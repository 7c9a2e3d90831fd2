"""Every output says who is new, dropped, newly late or moved."""

from pathlib import Path

import openpyxl
import pytest


@pytest.fixture
def rush(planner, previous):
    """At 06:30, B is cancelled, a rush order comes, and the saw will be down from 07:30."""
    planner.delete("B")
    planner.orders += "R,Oak,1,30,0,2027-03-02 07:20\n"
    closed = "--closed", "Saw: 2027-03-02 07:30 to 13:00"
    return "06:30", *previous, *closed, "--objective", "total-tardiness"


def test_in_the_text_the_page_and_the_workbook(planner, rush):
    text = planner.text(*rush, "--out", "next.html", "--out", "next.xlsx")
    summary = [line for (line,) in openpyxl.load_workbook("next.xlsx")["summary"].values]
    page = Path("next.html").read_text(encoding="utf-8")
    for line in (
        "New: R (done Tue 2 Mar 07:30, late).",
        "Newly late: C.",
        "Moved to a later day: C (Tue 2 Mar to Wed 3 Mar).",
        "Dropped, as no longer among the open orders: B.",
    ):
        assert (text.count(line), summary.count(line), page.count(line)) == (1, 1, 1)


def test_in_json(planner, rush):
    changes = {key: jobs for key, jobs in planner.json(*rush)["changes"].items() if jobs}
    assert changes == {"new": ["R"], "dropped": ["B"], "newly_late": ["C"], "later": ["C"]}


def test_freezing_all_puts_the_new_order_last(planner, rush):
    assert list(planner.work(*rush))[:3] == ["007 Saw", "R Saw", "C Saw"]
    assert list(planner.work(*rush, "--freeze", "all"))[:3] == ["007 Saw", "C Saw", "R Saw"]


def test_an_earlier_due_date_makes_an_order_newly_late(planner, previous):
    planner.orders = planner.orders.replace("11:45", "11:00")
    assert planner.json("06:30", *previous)["changes"]["newly_late"] == ["C"]


def test_a_finished_order_that_is_deleted_is_not_dropped(planner, previous):
    planner.delete("007")
    assert not any(planner.json("09:30", *previous)["changes"].values())
