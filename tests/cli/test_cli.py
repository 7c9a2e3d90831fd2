import csv
import json
import subprocess
import sys
from itertools import permutations

import openpyxl
import pytest
from matplotlib import image
from oracle import ROOT, needs_posix

import lefs
from lefs.cli import main

EXAMPLE = ROOT / "data" / "examples" / "workshop.csv"
HOSTILE = ["=SUM(A1)", "<b>", "$x^$", "Größe"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{job},{a},{b}" for job, a, b in zip(HOSTILE, (9, 2, 6, 4), (3, 8, 5, 7), strict=True)]
    (tmp_path / "my shop.csv").write_text("\n".join(["job,$a^$,<script>", *rows]), encoding="utf-8")

    def run(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return run


def test_json_is_one_object_with_the_optimum(run):
    status, out, err = run("solve", "my shop.csv", "--json", "--learning-rate", "50%")
    found, shop = json.loads(out), lefs.read("my shop.csv").with_learning(-1)
    assert (status, list(found)) == (
        0,
        [
            "name",
            "jobs",
            "machines",
            "sequence",
            "objective",
            "value",
            "makespan",
            "lower_bound",
            "gap",
            "optimal",
            "seconds",
        ],
    )
    assert found["makespan"] == lefs.makespan(shop, list(permutations(range(4)))).min()
    assert found["makespan"] == lefs.makespan(
        shop, [HOSTILE.index(job) for job in found["sequence"]]
    )
    assert "rate 50% (index -1)" in err


def test_the_terminal_says_what_was_read_and_found(run):
    _, out, err = run("solve", EXAMPLE, "--learning-index", "0.8")
    for words in (
        "12 jobs × 4 machines",
        "Due date",
        "overrides the file's",
        "Order: ",
        "proved optimal",
        "Saves",
    ):
        assert words in out
    assert "--learning-rate 0.8" in err
    assert (
        "no bound"
        in run("solve", EXAMPLE, "--method", "sa:iterations=9", "--law", "experience:index=-0.1")[1]
    )
    assert "% of optimal" in run("solve", EXAMPLE, "--method", "auto:evaluations=2")[1]


@pytest.mark.parametrize("method", ["auto:evaluations=2", "exact:evaluations=20000", "neh"])
def test_json_without_a_proof(run, method):
    found = json.loads(run("solve", EXAMPLE, "--json", "--method", method)[1])
    assert found["optimal"] is (found["gap"] == 0)
    assert (found["lower_bound"] is None) == (method == "neh")


def test_the_two_examples_are_one_shop():
    assert lefs.intake(EXAMPLE)[0] == lefs.intake(EXAMPLE.with_suffix(".xlsx"))[0]


def test_labels_stay_text_in_every_output(run, tmp_path):
    outputs = [
        part for kind in ("csv", "xlsx", "html", "png") for part in ("--out", f"plan.{kind}")
    ]
    assert run("solve", "my shop.csv", *outputs)[0] == 0
    rows = list(
        csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines())
    )
    assert {row["job"] for row in rows} == {"'=SUM(A1)", *HOSTILE[1:]}
    assert max(float(row["finish"]) for row in rows) == 25
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {(cell.value, cell.data_type) for cell in book["schedule"]["B"][1:]} == {
        (job, "s") for job in HOSTILE
    }
    assert list(book["machines"].values)[1][:3] == ("$a^$", 21, 4)
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert (page.count("<b>"), page.count("<script>"), page.count('class="bar"')) == (0, 1, 8)
    assert "&lt;b&gt;" in page
    assert "http" not in page
    assert image.imread(tmp_path / "plan.png").std() > 0.05


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--out", "./my shop.csv"], "it is the input"),
        (["--out", "nowhere/plan.csv"], "folder does not exist"),
        (["--out", "plan.pdf"], "must end in"),
        (["--method", "tabu"], "unknown method"),
        (["--method", "ga:size=3"], "unknown setting of ga 'size'"),
        (["--method", "ga:population=many"], "population must be a whole number"),
        (["--law", "linear:beta=1"], "takes beta, alpha"),
        (["--law", "linear:beta=1,alpha=0.5"], "position 3 would get a negative time"),
        (["--learning-rate", "0%"], "above 0"),
        (["--learning-index", "90%"], "--learning-rate"),
        (["--time-limit", "-1"], "time_limit"),
        (["--instance", "2"], "holds 1 instance"),
        (["--encoding", "klingon"], "unknown encoding"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(run, tmp_path, arguments, message):
    before = (tmp_path / "my shop.csv").read_bytes()
    status, out, err = run("solve", "my shop.csv", *arguments)
    assert (status, "Order" in out) == (2, False)
    assert message in err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_failed_write_leaves_the_old_file(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.csv").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    status, _, err = run("solve", "my shop.csv", "--out", "plan.csv")
    assert (status, (tmp_path / "plan.csv").read_text(), len(list(tmp_path.iterdir()))) == (
        1,
        "old",
        2,
    )
    assert "plan.csv: No space left" in err


@needs_posix
def test_a_rewritten_file_keeps_its_mode(run, tmp_path):
    (tmp_path / "plan.csv").touch()
    (tmp_path / "plan.csv").chmod(0o604)
    assert run("solve", "my shop.csv", "--out", "plan.csv")[0] == 0
    assert (tmp_path / "plan.csv").stat().st_mode & 0o777 == 0o604


def test_a_schedule_too_long_for_a_sheet_goes_on_in_the_next(run, tmp_path, monkeypatch):
    monkeypatch.setattr("lefs.io.plans.schedules._SHEET_ROWS", 3)
    assert run("solve", "my shop.csv", "--out", "plan.xlsx")[0] == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    sheets = [list(book[name].values)[1:] for name in ("schedule", "schedule 2", "schedule 3")]
    assert list(map(len, sheets)) == [3, 3, 2]
    assert len({row[1:3] for rows in sheets for row in rows}) == 8


def test_help_loads_neither_numba_nor_matplotlib():
    command = [sys.executable, "-X", "importtime", "-m", "lefs", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"numba", "matplotlib", "scipy", "highspy", "joblib"}
