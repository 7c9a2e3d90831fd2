"""What a planner and the floor read: the page's opening, and the work lists."""

import dataclasses
import re

import openpyxl
import pandas as pd
import pytest

import lefs
from lefs.io import findings
from lefs.io.notes import outcome
from lefs.io.plans.work_lists import work_lists
from lefs.plots.amounts import clock_duration, duration
from lefs.plots.bars import colours_of

SHOP = lefs.Instance(
    [[50.4, 0], [19.6, 10], [100, 30]],
    jobs=["A", "B", "C"],
    machines=["Saw (min)", "Paint (min)"],
    due=[60, 70, 60],
    groups=["oak", "oak", "ash"],
    setups=[[0, 5], [0, 45]],
    quantities=[4, 5, 6],
    details={"Customer": {"B": "<b>Acme"}, "=1+1": {"B": "=2+2"}, "start": {"C": "soon"}},
    unit="min",
    start="2027-03-26 12:50",
    hours="Mon-Fri 06:00-14:00",
)
RESULT = lefs.solve(SHOP, "random", start=[0, 1, 2], evaluations=1)


def test_the_worst_comes_first_and_ten_minutes_of_work_may_be_a_weekend():
    assert "Late: 2 of 3 jobs: C by 2 days 18 h, B by 2 days 16 h." in findings(RESULT)


def test_the_page_opens_with_the_answer(tmp_path):
    lefs.export(RESULT, tmp_path / "plan.html", ["Read 3 rows.", outcome("<i>B moved.")])
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    parts = "Late: 2 of 3", ">C<", ">B<", "bottleneck is Saw: busy for 85%", "<li>&lt;i&gt;B moved."
    places = [page.index(part) for part in (*parts, "Gantt", "Work list: Paint<", "Read 3 rows.")]
    assert places == sorted(places)
    assert "&lt;b&gt;Acme" in page and not re.search(r"<b>|\(min\)", page)


def test_setups_count_towards_the_bottleneck(tmp_path):
    shop = lefs.Instance([[10, 6]], groups=["a"], setups=[[0, 10]])
    lefs.export(lefs.solve(shop), tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "bottleneck is M2: busy for 38% and in setup for 62%" in page


def test_a_work_list_has_the_orders_own_columns_and_only_its_own_orders(tmp_path):
    lefs.export(RESULT, tmp_path / "plan.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["work lists"]
    assert "f" not in {cell.data_type for row in sheet for cell in row}
    headings, *rows = sheet.values
    table = pd.DataFrame(rows, columns=headings).set_index(["machine", "job"])
    assert table.loc["Saw", "takes"].tolist() == ["50 min", "20 min", "1 h 40 min"]
    assert table.loc["Paint"].index.tolist() == ["B", "C"]
    columns = ["setup before", "Customer", "=1+1", "group", "quantity", "due"]
    expected = ["5 min", "<b>Acme", "=2+2", "oak", 5, "Fri 26 Mar 14:00"]
    assert table.loc[("Paint", "B"), columns].tolist() == expected
    assert table.loc[("Paint", "C"), "start (order)"] == "soon"


def test_a_lines_csv_keeps_its_columns_and_gains_more_after_them(tmp_path):
    lefs.export(RESULT, tmp_path / "plan.csv")
    headings, first, *_ = (tmp_path / "plan.csv").read_text().splitlines()
    before = "position,job,machine,start,finish,setup,start_date,finish_date,unit"
    assert headings == f"{before},group,quantity,due_date,for_the_next_plan"
    cells = "1,A,Saw (min),0.0,50.4,0.0,2027-03-26 12:50:00,2027-03-26 13:40:24,min,oak,4,"
    assert first.startswith(cells)


@pytest.mark.parametrize(
    ("value", "unit", "words"),
    [
        (0.2, None, "0.2"),
        (12, "s", "12 s"),
        (100, "s", "100 s"),
        (0.25, "min", "15 s"),
        (119.8, "min", "2 h"),
        (1.51, "h", "1 h 31 min"),
        (1.5, "d", "1.5 d"),
    ],
)
def test_rounding_to_minutes_loses_no_short_time(value, unit, words):
    assert duration(value, unit) == words


def test_time_on_the_clock_is_in_days_and_hours():
    words = [clock_duration(minutes, "min") for minutes in (5500, 1439.9, -90)]
    assert words == ["3 days 20 h", "1 day", "-1 h 30 min"]


def test_without_a_useful_bound_it_says_how_long_it_searched():
    result = lefs.solve(SHOP, "edd", objective="total-tardiness")
    useless = dataclasses.replace(result, optimal=False, lower_bound=0.0, seconds=9.8)
    useful = dataclasses.replace(useless, lower_bound=0.9 * result.value)
    assert findings(useless)[0].endswith(", the best found in 10 s. A better plan may exist.")
    assert "% of optimal" in findings(useful)[0]


def test_a_list_counts_its_own_rows_and_shows_what_is_begun_and_when_it_is_closed(tmp_path):
    clock = {"unit": "h", "start": "2027-03-01 08:00", "hours": "Mon-Fri 08:00-16:00"}
    shop = lefs.Instance([[4], [6]], quantities=[40, 60], machines=["Cut"], name="week", **clock)
    plant = lefs.Plant(shop, closed="Cut: 2027-03-01 13:00 to 15:00")
    result = lefs.solve(lefs.resume(plant, lefs.solve(shop, "spt"), start="2027-03-01 11:00"))
    assert work_lists(result)[0][["no.", "job", "to do", "start"]].to_numpy().tolist() == [
        [1, "1", "about 10 left, under way", "Mon 1 Mar 11:00"],
        [2, "2", "all", "Mon 1 Mar 12:00"],
        ["", "(closed)", "", "Mon 1 Mar 13:00"],
    ]
    lefs.export(result, tmp_path / "plan.html")
    heading = r"<thead>.*Work list: Cut.*Plan for week, from Mon 1 Mar 11:00, made on"
    assert re.search(heading, (tmp_path / "plan.html").read_text(encoding="utf-8"))


def test_a_product_keeps_its_colour_and_a_whole_day_its_date(tmp_path):
    def shop_of(groups):
        times, jobs = [[2]] * len(groups), list(groups)
        return lefs.Instance(
            times, groups=jobs, jobs=jobs, due=16, unit="h", start="2027-03-01 08:00"
        )

    first = lefs.solve(shop_of("cdefg"), "spt")
    again = lefs.solve(lefs.resume(shop_of("abgfed"), first), "spt")
    colours = colours_of(again)
    assert all(colours[group] == colours_of(first)[group] for group in "defg")
    assert len(set(colours.values())) == 6
    lefs.export(first, tmp_path / "plan.csv")
    assert ",2027-03-01 23:59:59," in (tmp_path / "plan.csv").read_text()
