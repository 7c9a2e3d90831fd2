import json
from pathlib import Path

import pytest

from lefs.cli import main
from lefs.cli.flag_files import with_flag_files

START = "--start", "2027-03-22 06:00"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("shop.csv", "@shop.csv"):
        Path(name).write_text("Job,CNC (h),Oven (h),@note\nA,8,10,x\nB,8,0,y\n")

    def run(*arguments):
        return main(["solve", "--method", "johnson", *arguments]), *capsys.readouterr()

    return run


def test_json_has_the_plants_schedule(run):
    status, out, _ = run("shop.csv", "--count", "CNC=2", "--json")
    found = json.loads(out)
    assert (status, found["machines"], found["stages"], found["makespan"]) == (0, 3, 2, 18)
    assert found["counts"] == {"CNC (h)": 2, "Oven (h)": 1}
    assert [(row["job"], row["machine"], row["finish"]) for row in found["schedule"]] == [
        ("A", "CNC 1", 8),
        ("B", "CNC 2", 8),
        ("A", "Oven", 18),
    ]


def test_text_has_each_machines_order(run):
    out = run("shop.csv", "--overtake")[1]
    assert "  CNC: A, B\n  Oven: A\n" in out
    assert "Order:" not in out


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--count", "Lathe=2"], "no stage called 'Lathe'"),
        (["--count", "CNC=0"], "machines in CNC must be"),
        ([*START, "--hours", "Oven: never"], "Oven never opens"),
        ([*START, "--closed", "CNC: 2027-03-24 to 2027-03-22"], "ends before it begins"),
        (["--hours", "Oven: always"], "--hours for Oven needs a start"),
        (["@week.txt"], "there is no file week.txt"),
    ],
)
def test_bad_input_gets_one_message(run, flags, said):
    status, out, err = run("shop.csv", *flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert said in err


def test_a_file_of_flags_is_split_as_people_write_it(run):
    lines = [
        "\ufeff# every week",
        "",
        "--hours Mon-Fri 06:00-14:00  # days",
        "--count 'Line #2=2' --hours \"Oven: always\" --ignore No#",
        r"--out C:\plans\new week.html",
        "--closed=CNC: 2027-03-24",
    ]
    Path("week.txt").write_bytes("\r\n".join(lines).encode())
    assert with_flag_files(["@week.txt"], ["@week.txt"]) == [
        *("--hours", "Mon-Fri 06:00-14:00", "--count", "Line #2=2", "--hours", "Oven: always"),
        *("--ignore", "No#", "--out", r"C:\plans\new week.html", "--closed=CNC: 2027-03-24"),
    ]
    Path("week.txt").write_text('--overtake\n--hours "Oven: always\n')
    assert "week.txt, line 2: a quotation mark" in run("shop.csv", "@week.txt")[2]


def test_a_name_may_begin_with_an_at_sign_and_a_later_flag_wins(run):
    Path("week.txt").write_text("--count CNC=2\n--json\n")
    out = run("@week.txt", "@shop.csv", "--ignore", "@note", "--count", "CNC=3")[1]
    assert json.loads(out)["machines"] == 4
