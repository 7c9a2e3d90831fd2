"""Plans that have been through a spreadsheet, and plans that do not belong."""

import re
from datetime import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

LEFT_AT_EIGHT = {"B Saw": 30.5, "C Saw": 120, "007 Paint": 60, "B Paint": 60, "C Paint": 60}
US, BRITISH, GERMAN = "%m/%d/%Y %I:%M %p", "%d/%m/%Y %H:%M", "%d.%m.%y %H:%M"


def opened(path="plan.csv"):
    dates = ["start_date", "finish_date", "setup_start_date", "due_date"]
    return pd.read_csv(path, parse_dates=dates, dtype={"job": str})


def assert_stands(planner, path):
    assert planner.work("08:00", "--previous", path) == pytest.approx(LEFT_AT_EIGHT, abs=1)
    assert "the previous plan stands" in planner.text("08:00", "--previous", path)


@pytest.mark.parametrize(
    "form",
    [
        {"date_format": US},
        {"date_format": BRITISH},
        {"date_format": GERMAN, "sep": ";", "decimal": ","},
        {"date_format": "%a %Y-%m-%d %H:%M", "sep": "\t", "encoding": "utf-16"},
    ],
)
def test_a_csv_saved_in_any_locale_sorted_and_with_007_as_7(planner, previous, form):
    table = opened().replace({"job": {"007": "7"}}).sort_values("job", ascending=False)
    table.to_csv("saved.csv", index=False, **form)
    assert_stands(planner, "saved.csv")


def test_dates_that_read_both_ways_are_settled_by_the_history_or_are_a_doubt(planner, previous):
    table = opened()
    table.to_csv("plan.csv", index=False, date_format=US)
    assert planner.doubts("08:00", *previous) == ""
    table.assign(for_the_next_plan='{"version":1}').to_csv("plan.csv", index=False, date_format=US)
    assert re.search("as month-first.*--dates day-first", planner.doubts("08:00", *previous))
    assert planner.doubts("08:00", *previous, "--dates", "month-first") == ""
    assert "every order is finished" in planner.refusal("08:00", *previous, "--dates", "day-first")


def test_a_workbook_saved_again_with_rows_hidden_by_a_filter(planner):
    planner.text("06:00", "--overtake", "--out", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    for row in (2, 3, 4):
        book["schedule"].row_dimensions[row].hidden = True
    book.save("saved.xlsx")
    assert_stands(planner, "saved.xlsx")


def test_a_workbook_saved_as_csv_as_it_is_shown(planner):
    planner.orders = planner.orders.replace("2027-03-02 11:45", "2027-03-02")
    planner.text("06:00", "--overtake", "--out", "plan.xlsx")

    def shown(cell):
        if isinstance(cell.value, datetime):
            clock = "24:00" if "24:00" in cell.number_format else f"{cell.value:%H:%M}"
            return f"{cell.value:%a %Y-%m-%d} {clock}"
        is_time = "min" in cell.number_format and cell.value is not None
        return f"{cell.value:.2f} min" if is_time else cell.value

    rows = [list(map(shown, row)) for row in openpyxl.load_workbook("plan.xlsx")["schedule"]]
    pd.DataFrame(rows).to_csv("saved.csv", index=False, header=False)
    assert "24:00" in Path("saved.csv").read_text()
    assert_stands(planner, "saved.csv")


def test_rows_that_a_filter_left_behind_are_a_doubt(planner, previous):
    assert planner.doubts("08:00", *previous) == ""
    opened().query("job != 'B'").to_csv("plan.csv", index=False)
    assert "all but 4 of its 6 rows" in planner.doubts("08:00", *previous)


def test_a_deleted_history_is_a_doubt(planner, previous):
    opened().drop(columns="for_the_next_plan").to_csv("plan.csv", index=False)
    assert "lost what stood under for_the_next_plan" in planner.doubts("08:00", *previous)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Paint", "Weld", r"plan.csv, row 5: .*Weld.*another shop"),
        (",B,", ",C,", r"plan.csv, row 4: C is at Saw \(min\) twice; see plan.csv, row 3"),
        ("2027-03-02 11:30:30", "#####", r"plan.csv: row 7, .*finish_date"),
        ("finish_date", "end", "lost its column finish_date"),
        ('""version"":2', '""version"":99', "version 99"),
        ('""version"":2', "version", "damaged"),
    ],
)
def test_a_plan_that_cannot_be_is_refused(planner, previous, old, new, message):
    plan = Path("plan.csv")
    plan.write_text(plan.read_text().replace(old, new))
    assert re.search(message, planner.refusal("08:00", *previous))


def test_a_plan_of_other_orders_is_refused_with_a_row(planner, previous):
    planner.orders = re.sub(r"(?m)^(007|B|C),", r"X\1,", planner.orders)
    assert "plan.csv, row 3: B is not among the orders" in planner.refusal("08:00", *previous)


def test_so_is_one_of_other_orders_with_the_same_labels(planner, previous):
    planner.orders = "Order,Saw (min),Paint (min)\n007,5,300\nB,200,10\nC,15,170\n"
    assert "plan.csv, row 2: 007 takes 60 at Saw" in planner.refusal("08:00", *previous)


def test_the_orders_are_no_plan(planner):
    assert "no plan that lefs has written" in planner.refusal("08:00", "--previous", "orders.csv")


def test_a_history_that_fills_several_cells_survives_sorting(planner, previous, monkeypatch):
    monkeypatch.setattr("lefs.io.plans.history._CELL_LETTERS", 250)
    planner.text("07:30", *previous, "--out", "next.csv")
    table = opened("next.csv")
    assert table["for_the_next_plan"].count() > 2
    table[::-1].to_csv("saved.csv", index=False)
    assert_stands(planner, "saved.csv")
