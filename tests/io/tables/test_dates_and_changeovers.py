"""Dates, the calendar and tables of changeovers, from a file to the plan."""

import datetime as dt
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from oracle import ROOT
from tables import LONG, PLAIN, ROWS, lines, with_column, workbook

import lefs
from lefs.cli import main
from lefs.io import ReadError

WEEK = {"start": "2027-03-22 06:00", "hours": "Mon-Fri 06:00-14:00", "unit": "min"}  # a Monday


@pytest.mark.parametrize(
    "cells",
    [
        ["2027-03-22", "2027-03-23 10:00", "2027-03-27", "2027-03-19"],
        ["22/03/2027", "23/03/2027 10:00", "27/03/27", "19/3/2027"],
        ["3/22/2027", "3/23/2027 10:00 AM", "3/27/2027", "3/19/2027"],
        ["Mo 22.03.2027", "23.03.2027 10:00", "27.03.2027", "19.03.2027"],
        ["22-Mar-27", "Mar 23 2027 10:00", "Sat 27 March 2027", "2027年3月19日"],
        [46468, 46469 + 10 / 24, 46473, 46465],
        [
            dt.date(2027, 3, 22),
            dt.datetime(2027, 3, 23, 10),
            dt.date(2027, 3, 27),
            dt.date(2027, 3, 19),
        ],
    ],
)
def test_dates_become_working_time_and_a_day_lasts_to_its_end(load, cells):
    book = workbook(S=[[*row, cell] for row, cell in zip(ROWS, ["Due", *cells], strict=True)])
    for content in (with_column("Due", cells), book):
        assert load(content, **WEEK).shop.due.tolist() == [480, 720, 2400, 0]
        assert load(content).shop.due is None
        assert "--start" in " ".join(load(content).notes)


def test_a_date_that_reads_two_ways_needs_its_switch(load):
    content, start = with_column("Due", ["03/04/2027"] * 4), {"start": "2027-03-04", "unit": "d"}
    with pytest.raises(ReadError, match="--dates day-first"):
        load(content, **start)
    assert load(content, **start, dates="month-first").shop.due[0] == 1
    assert load(content, **start, dates="day-first").shop.due[0] == 31


@pytest.mark.parametrize(
    ("heading", "cell", "choices", "due", "said"),
    [
        ("Due (h)", 2, {"unit": "min"}, 120, ""),
        ("Due (days)", 2, {}, None, "--unit"),
        ("Due (days)", 2, WEEK, 960, "8 working hours"),
        ("Due", "12:30", WEEK, 390, "times of day"),
        ("Due", 46468, WEEK, 480, "read as 2027-03-22"),
        ("Due (min)", 46468, WEEK, 46468, ""),
        ("Due", 2, {}, 2, "if it is in days"),
        ("Due", "-", {}, None, "No job has a due date"),
    ],
)
def test_due_dates_in_other_forms(load, heading, cell, choices, due, said):
    found = load(with_column(heading, [cell] * 4), **choices)
    assert (found.shop.due is None) if due is None else found.shop.due.tolist() == [due] * 4
    assert said in " ".join(found.notes)


def test_releases_hold_unless_they_are_ignored(load):
    content = with_column("Release", ["2027-03-23", "2027-03-01", "2027-03-22 07:00", "2027-03-22"])
    assert load(content, **WEEK).shop.release.tolist() == [480, 0, 60, 0]
    assert load(content, **WEEK, ignore="release").shop.release is None


def test_a_long_table_gives_each_job_its_fields(load):
    rows = [(*row, 20 + k // 3 if k % 3 == 0 else "", "xy"[k // 6]) for k, row in enumerate(LONG)]
    shop = load(lines(rows, "job,machine,time,due,family\n")).shop
    assert (shop.due.tolist(), shop.groups) == ([20, 21, 22, 23], tuple("xxyy"))


GROUPED = with_column("Colour", ["red", "blue", "red", "red"])
BY_GROUP, PAIRS = [[1, 2, 3], [4, 5, 6]], np.array([[[0, 7], [8, 0]]] * 3)
ON_EACH = PAIRS * np.c_[[1, 2, 3]][..., None]
MACHINES = ROWS[0][1:]


@pytest.mark.parametrize(
    ("table", "setups"),
    [
        ("Family,paint,saw,drill\nblue,6,4,5\nRed,3,1,2\ngreen,9,9,9\n", BY_GROUP),
        ("Machine;red;blue\nsaw;1;4\ndrill;2;5\npaint;3;6\n", BY_GROUP),
        ("group,setup (h)\nred,1\nblue,2\n", [[60] * 3, [120] * 3]),
        ("group,paint\nred,1\nblue,2\n", [[0, 0, 1], [0, 0, 2]]),
        (
            lines(
                (g, m, BY_GROUP[g == "blue"][j])
                for g in ("red", "blue")
                for j, m in enumerate(MACHINES)
            ).join(["group,machine,minutes\n", ""]),
            BY_GROUP,
        ),
        ("From \\ To,blue,red\nred,7,-\nblue,,8\n", PAIRS),
        ("To,From,Time\nblue,red,7\nred,blue,8\n", PAIRS),
        ("From,To,saw,drill,paint\nred,blue,7,14,21\nblue,red,8,16,24\n", ON_EACH),
        (
            "Machine,From,red,blue\n"
            + "".join(f"{m},red,0,{7 * j}\n,blue,{8 * j},0\n" for j, m in enumerate(MACHINES, 1)),
            ON_EACH,
        ),
    ],
)
def test_changeover_tables(load, tmp_path, table, setups):
    (tmp_path / "setups.csv").write_text(table)
    shop = load(GROUPED, setups=tmp_path / "setups.csv", unit="min").shop
    assert (shop.group_labels, shop.setups.tolist()) == (("red", "blue"), np.array(setups).tolist())


def test_a_sheet_of_changeovers_holds_unless_it_is_ignored_and_must_be_whole(load):
    matrix = [["", *"ABCD"], *([job, *(3 * (job != to) for to in "ABCD")] for job in "ABCD")]
    content = workbook(Orders=ROWS, Changeovers=matrix)
    assert load(content, ignore="Changeovers").shop == load(PLAIN).shop
    assert load(content).shop.setups[2, 1].tolist() == [3, 0, 3, 3]
    with pytest.raises(ReadError, match="no setup from D to A"):
        load(workbook(Orders=ROWS, Changeovers=matrix[:-1]), setups="Changeovers")
    with pytest.raises(ReadError, match="no file, and none of the sheets Orders, Changeovers"):
        load(content, setups="Setups")


def test_the_command_turns_a_file_into_a_plan_with_dates(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "o.csv").write_text(
        "Order,Type,Saw (h),Paint (h),Due\n=A,<i>,5,3,2027-03-22\n<b>,=1,4,6,2027-03-22\n"
    )
    late = ["solve", "o.csv", "--objective", "total-tardiness"]
    assert main(late) == 2
    assert "--start" in capsys.readouterr().err
    clock = ["--start", WEEK["start"], "--hours", WEEK["hours"]]
    assert (
        main([*late, *clock, *(f"--out=p.{kind}" for kind in ("html", "xlsx", "csv", "png"))]) == 0
    )
    out, page = capsys.readouterr().out, (tmp_path / "p.html").read_text(encoding="utf-8")
    assert "First job: =A takes 5, 3 h; due Mon 22 Mar 24:00; group <i>." in out
    assert "Total tardiness in working time: 7 h, proved optimal." in out
    assert "The last job is done on Tue 23 Mar 11:00." in out  # the other order ties, to 13:00
    assert ("Work list: Paint" in page, "<b>" in page, "<i>" in page) == (True, False, False)
    sheet = openpyxl.load_workbook("p.xlsx")["jobs"]
    jobs = pd.DataFrame(list(sheet.values)[1:], columns=next(sheet.values))
    assert jobs["finish_date"].tolist() == [
        dt.datetime(2027, 3, 23, 8),
        dt.datetime(2027, 3, 23, 11),
    ]
    assert (jobs["lateness"].tolist(), sheet["B3"].data_type) == ([8, 11], "s")
    assert pd.read_csv("p.csv")["start_date"].iloc[-1] == "2027-03-23 08:00:00"
    assert main(["solve", "o.csv", *clock, "--objective", "makespan"]) == 0
    assert "Late: 2 of 2 jobs" in (out := capsys.readouterr().out)
    assert "--objective total-tardiness" in out
    assert main([*late, *clock, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["late"] == ["<b>", "=A"]


def test_a_shop_with_a_clock_is_written_whole_or_not_at_all(tmp_path):
    shop = lefs.intake(
        ROOT / "data/examples/orders.xlsx", **WEEK, ignore="Changeovers", overtake=False
    )[0]
    lefs.write(shop, tmp_path / "shop.json")
    again = lefs.read(tmp_path / "shop.json")
    assert (again, again.dates("due"), again.hours) == (shop, shop.dates("due"), shop.hours)
    with pytest.raises(ValueError, match="would lose the shop's start, hours"):
        lefs.write(shop, tmp_path / "shop.csv")
    lefs.write(shop.replace(start=None, hours=None), tmp_path / "shop.csv")
    again = lefs.read(tmp_path / "shop.csv")
    assert (again, again.unit) == (shop, "min")
