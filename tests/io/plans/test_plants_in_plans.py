"""A plant's plan in every output. 2027-03-26 is a Friday."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lefs
from lefs.io import findings, job_table, machine_use

SUFFIXES = ("csv", "xlsx", "html", "png")


@pytest.fixture(scope="module")
def result():
    """A is sawn from Friday 13:00 to Monday 07:00, and baked until 10:00. B has nothing to do."""
    shop = lefs.Instance(
        [[120, 180, 0], [0, 0, 0]],
        jobs=["A", "B"],
        machines=["Saw (min)", "Oven (min)", "Paint (min)"],
        due=[60, 600],
        groups=["oak", "ash"],
        quantities=[40, 2.5],
        unit="min",
        start="2027-03-26 13:00",
        hours="Mon-Fri 06:00-14:00",
    )
    plant = lefs.Plant(shop, counts={"Paint": 2}, hours={"Oven": "always"})
    return lefs.solve(plant, "edd", objective="total-tardiness")


def test_a_machine_is_busy_against_its_own_open_time(result):
    use = machine_use(result)
    assert use.index.tolist() == ["Saw", "Oven", "Paint 1", "Paint 2"]
    expected = [[120, 180, 0.4], [180, 69 * 60 - 180, 3 / 69], [0, 300, 0], [0, 300, 0]]
    assert use[["busy", "idle", "busy_share"]].to_numpy() == pytest.approx(np.array(expected))


def test_work_in_working_days_fills_its_machine():
    shop = lefs.Instance([[3]], unit="d", start="2027-03-26 06:00", hours="Mon-Fri 06:00-14:00")
    use = machine_use(lefs.solve(lefs.Plant(shop), "neh"))
    assert use.iloc[0].tolist() == pytest.approx([3, 0, 1])


def test_lateness_is_on_the_clock_in_days_and_hours(result):
    assert findings(result)[0].startswith("Total tardiness: 2 days 20 h")
    assert findings(result)[-1] == "Late: 1 of 2 jobs: A by 2 days 20 h."
    assert job_table(result).set_index("job")[["start", "finish", "late by"]].T.to_dict("list") == {
        "A": ["Fri 26 Mar 13:00", "Mon 29 Mar 10:00", "2 days 20 h"],
        "B": ["Fri 26 Mar 13:00", "Fri 26 Mar 13:00", ""],
    }


def test_the_columns_that_programs_read(result, tmp_path):
    for suffix in ("csv", "xlsx"):
        lefs.export(result, tmp_path / f"plan.{suffix}")
    more = ["start_date", "finish_date", "setup_start_date", "unit", "group", "quantity"]
    for table in pd.read_csv(tmp_path / "plan.csv"), pd.read_excel(tmp_path / "plan.xlsx"):
        assert list(table) == [*result.operations, *more, "due_date", "for_the_next_plan"]
        assert table.loc[0, ["stage", "work", "quantity"]].tolist() == ["Saw (min)", 120, 40]
        assert str(table.loc[0, "finish_date"]) == "2027-03-29 07:00:00"


def test_a_paused_operation_is_not_drawn_as_work(result, tmp_path):
    ax = lefs.plots.gantt(result, Figure().add_subplot())
    assert [label.get_text() for label in ax.get_yticklabels()][1:3] == ["Oven", "Paint 1"]
    friday, monday = (path.get_extents() for path in ax.collections[0].get_paths())
    assert (friday.width, monday.width) == pytest.approx((60, 60))
    assert 0 < monday.x0 - friday.x1 < 10
    assert "closed, drawn narrow" in [text.get_text() for text in ax.get_legend().get_texts()]
    lefs.export(result, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    widths = re.findall(r'width:([\d.]+)%" title="Job A, position \d, on Saw:', page)
    assert list(map(float, widths)) == pytest.approx([20, 20], abs=0.5)
    assert "Saw is closed: Fri 26 Mar 14:00 to Mon 29 Mar 06:00" in page
    assert "Oven is closed" not in page


@pytest.mark.parametrize("clock", [{}, {"unit": "h", "start": "2027-03-26 13:00"}])
@pytest.mark.parametrize("make", [lefs.Plant, lambda shop: shop])
def test_a_plan_with_no_work_is_exported(tmp_path, clock, make):
    result = lefs.solve(make(lefs.Instance([[0, 0], [0, 0]], due=[-1, 4], **clock)), "edd")
    for suffix in SUFFIXES:
        lefs.export(result, tmp_path / f"plan.{suffix}")
    assert (tmp_path / "plan.html").read_text(encoding="utf-8").count("Nothing is planned") == 2


@pytest.mark.parametrize("make", [lefs.Plant, lambda shop: shop])
def test_a_whole_day_is_due_at_its_own_end(load, tmp_path, make):
    shop = load("Job,Saw (min),Due\nA,60,2027-03-26\n", start="2027-03-26 06:00").shop
    result = lefs.solve(make(shop), "edd")
    assert job_table(result)["due"].tolist() == ["Fri 26 Mar 24:00"]
    lefs.export(result, tmp_path / "plan.xlsx")
    heading, cell = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["jobs"].columns)[-1]
    assert (heading.value, cell.value.day) == ("due_date", 26) and "24:00" in cell.number_format


def test_a_line_with_skips_says_what_its_proof_covers():
    def mentions(shop):
        return [line for line in findings(lefs.solve(shop)) if "one order on all" in line]

    skips = lefs.Instance([[3, 0], [2, 4]])
    (line,) = mentions(skips)
    assert "--overtake" in line and line.switches[0].as_parameter() == "`overtake = True`"
    assert not mentions(lefs.Instance([[3, 1], [2, 4]])) and not mentions(lefs.Plant(skips))
