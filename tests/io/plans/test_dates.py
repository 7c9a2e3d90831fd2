"""The dates that a plan shows, in every output. 2027-03-22 is a Monday."""

import datetime as dt
import json
import math
import re

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from oracle import ROOT
from tables import workbook

import lefs
from lefs.cli import main
from lefs.io import job_table

WEEK = {"start": "2027-03-22 06:00", "hours": "Mon-Fri 06:00-14:00"}


def with_due(*dates):
    rows = [f"{job},60,{date}\n" for job, date in zip("ABC", dates, strict=False)]
    return "Job,Saw (min),Due\n" + "".join(rows)


@pytest.mark.parametrize("due", ["2027-03-22T06:00Z", "2027-03-22 08:00+02:00", "2027-03-22 07:00"])
def test_a_due_date_in_another_time_zone_is_converted(load, due):
    found = load(with_due(due), start="2027-03-22 06:00+01:00")
    assert found.shop.due.tolist() == [60] and not found.notes


def test_a_job_that_ends_at_its_due_date_in_another_zone_is_on_time(load):
    shop = load("Job,Saw (min),Due\nA,120,2027-03-22T07:00Z\n", start="2027-03-22 06:00+01:00").shop
    assert "No job is late." in lefs.io.findings(lefs.solve(shop))


def test_a_date_in_utc_needs_the_shops_zone_and_any_other_is_local(load):
    with pytest.raises(lefs.io.ReadError, match="in UTC, and the start has no zone"):
        load(with_due("2027-03-22T07:00Z"), **WEEK)
    (doubt,) = lefs.io.doubts(load(with_due("2027-03-22T07:00+01:00"), **WEEK).notes)
    assert "taken as local time" in doubt


@pytest.mark.parametrize(
    ("due", "hours", "shown"),
    [
        ("2027-03-19", WEEK["hours"], "Fri 19 Mar 24:00"),
        ("2027-03-19 16:00", WEEK["hours"], "Fri 19 Mar 16:00"),
        ("2027-03-19 10:00", WEEK["hours"], "Fri 19 Mar 10:00"),
        ("2027-03-20", WEEK["hours"], "Sat 20 Mar 24:00"),
        ("2027-03-19", None, "Fri 19 Mar 24:00"),
        ("2027-03-22 06:00", WEEK["hours"], "Mon 22 Mar 06:00"),
    ],
)
def test_an_overdue_order_is_shown_with_its_own_date(load, tmp_path, due, hours, shown):
    shop = load(with_due(due, "2027-03-26"), start=WEEK["start"], hours=hours).shop
    lefs.write(shop, tmp_path / "shop.json")
    result = lefs.solve(lefs.read(tmp_path / "shop.json"), "edd")
    assert job_table(result)["due"][0] == shown
    lefs.export(result, tmp_path / "plan.html"), lefs.export(result, tmp_path / "plan.xlsx")
    assert f"Due {shown}" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    jobs = pd.read_excel(tmp_path / "plan.xlsx", "jobs")
    assert f"{jobs['due_date'][0]:%a %d %b %H:%M}" == shown.replace("24:00", "23:59")


def test_a_new_due_time_replaces_the_date_from_the_file(load):
    shop = load(with_due("2027-03-19"), **WEEK).shop.replace(due=[60])
    assert job_table(lefs.solve(shop))["due"][0] == "Mon 22 Mar 07:00"


def test_a_zero_time_at_the_end_of_a_shift_is_one_moment_in_every_output(tmp_path):
    shop = lefs.Instance([[60, 0], [0, 0]], unit="min", **WEEK | {"start": "2027-03-26 13:00"})
    result = lefs.solve(shop, "neh", start=[0, 1])
    assert job_table(result)[["start", "finish"]].to_numpy().tolist() == [
        ["Fri 26 Mar 13:00", "Fri 26 Mar 14:00"],
        ["Fri 26 Mar 14:00", "Fri 26 Mar 14:00"],
    ]
    for suffix in ("csv", "xlsx", "html"):
        lefs.export(result, tmp_path / f"plan.{suffix}")
    assert "Mon 29" not in (tmp_path / "plan.html").read_text(encoding="utf-8")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", ["schedule", "jobs"])
    for table in [pd.read_csv(tmp_path / "plan.csv"), *sheets.values()]:
        dates = pd.to_datetime([*table["start_date"][1:], *table["finish_date"]])
        assert set(dates) == {dt.datetime(2027, 3, 26, 14)}


def test_a_zero_time_is_not_dated_before_its_release():
    shop = lefs.Instance([[0, 5]], release=480, unit="min", **WEEK)
    assert job_table(lefs.solve(shop)).loc[0, ["release", "start"]].tolist() == 2 * [
        "Tue 23 Mar 06:00"
    ]


def test_a_day_number_in_a_1904_workbook(load):
    def from_1904(sheet):
        sheet.parent.epoch = CALENDAR_MAC_1904

    day = (dt.date(2027, 3, 23) - dt.date(1904, 1, 1)).days
    content = workbook(from_1904, Orders=[["Job", "Saw (min)", "Due"], ["A", 5, day]])
    assert load(content, **WEEK).shop.due.tolist() == [960]


@pytest.mark.parametrize("dates", [("2027-03-22 07:00", "", "-"), (60, "", "n/a")])
def test_a_blank_due_date_is_no_deadline(load, tmp_path, dates):
    found = load(with_due(*dates), **WEEK)
    assert found.shop.due.tolist() == [60, math.inf, math.inf]
    assert "no deadline: B, C" in found.notes[0]
    result = lefs.solve(found.shop, objective="max-lateness")
    assert (result.labels[0], result.value, result.optimal) == ("A", 0, True)
    assert job_table(result)["due"].tolist() == ["Mon 22 Mar 07:00", "", ""]
    for suffix in ("png", "xlsx", "html"):
        lefs.export(result, tmp_path / f"plan.{suffix}")
    assert not re.search(r"\b(inf|nan)\b", (tmp_path / "plan.html").read_text(encoding="utf-8"))
    jobs = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["jobs"].values)
    assert [row[jobs[0].index("due")] for row in jobs[1:]] == [60, None, None]


def test_a_blank_release_is_now(load):
    text = "Job,Saw (min),Release\nA,5,2027-03-23\nB,5,\n"
    assert load(text, columns={"release": "Release"}, **WEEK).shop.release.tolist() == [480, 0]
    record = json.dumps({"times": [[1], [2]], "release": [None, 3], "due": [4, None]})
    shop = load(record).shop
    assert (shop.release.tolist(), shop.due.tolist()) == ([0, 3], [4, math.inf])


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_no_deadline_is_written_and_read_back(tmp_path, suffix):
    shop = lefs.Instance([[1, 2], [3, 4]], due=[math.inf, 9])
    lefs.write(shop, tmp_path / f"shop.{suffix}")
    assert lefs.io.reading(tmp_path / f"shop.{suffix}").shop == shop


def test_a_version_3_shop_opens_whole(tmp_path):
    path = ROOT / "tests" / "io" / "version_3.json"
    shop = lefs.read(path)
    assert shop.due.tolist() == [0, math.inf, 2280]
    assert job_table(lefs.solve(shop, "edd"))[["finish", "due"]].to_numpy().tolist() == [
        ["Tue 23 Mar 08:00", "Fri 19 Mar 14:00"],
        ["Sat 27 Mar 08:00", "Sat 27 Mar 12:00"],
        ["Sat 27 Mar 09:00", ""],
    ]
    lefs.write(shop, tmp_path / "again.json")
    again = lefs.read(tmp_path / "again.json")
    assert (again, again.dates("due"), again.closed) == (shop, shop.dates("due"), shop.closed)


def test_a_version_5_shop_opens_whole():
    shop = lefs.read(ROOT / "tests" / "io" / "version_5.json")
    assert (shop.due.tolist(), shop.release.tolist()) == ([1800, 2400], [120, 660])
    # The clocks in Berlin go forward on the Sunday between the start and the due dates.
    assert shop.replace(hours=None).due.tolist() == [77 * 60, 113 * 60]


def test_stored_hours_that_are_now_questioned_keep_their_meaning(tmp_path):
    record = json.loads((ROOT / "tests" / "io" / "version_3.json").read_text())
    (path := tmp_path / "old.json").write_text(json.dumps(record | {"hours": "Mon-Fri 6:00-2:00"}))
    finish = job_table(lefs.solve(lefs.read(path), "edd"))["finish"]
    assert finish[0] == "Mon 22 Mar 16:00"


@pytest.fixture
def solve(tmp_path, capsys):
    def solve(text, *flags):
        (tmp_path / "shop.csv").write_text(text)
        status = main(["solve", str(tmp_path / "shop.csv"), "--start", WEEK["start"], *flags])
        return status, "".join(capsys.readouterr())

    return solve


def test_a_holiday_and_a_saturday_of_overtime_keep_the_proof(solve):
    flags = "--hours", WEEK["hours"], "--closed", "2027-03-26"
    orders = "Job,Saw (h),Due\nA,30,2027-03-25\nB,5,2027-03-27\n"
    _, out = solve(orders, *flags, "--objective", "total-tardiness")
    assert (
        "Mon 29 Mar 09:00" in out and "Total tardiness in working time: 3 h, proved optimal" in out
    )
    _, out = solve(
        orders, *flags, "--overtime", "2027-03-27 06:00 to 12:00", "--objective=tardy-jobs"
    )
    assert "Sat 27 Mar 09:00" in out and "Tardy jobs: 0, proved optimal" in out


def test_a_closure_that_changes_nothing_is_named(solve):
    _, out = solve(with_due("2027-03-26"), "--closed", "2026-03-26")
    assert '--closed "2026-03-26" changes nothing: it is over before the start' in out
