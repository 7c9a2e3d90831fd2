"""Due dates, weights and releases in files, on the command line and in what comes back."""

import json

import openpyxl
import pytest
from matplotlib.figure import Figure

import lefs
from lefs import plots
from lefs.cli import main

TIMES, FIELDS = (
    [[5, 8], [7, 2], [4, 6]],
    {"due": [-3, 9.5, 30], "weights": [1, 0, 2], "release": [0, 1, 0]},
)
SHOP = lefs.Instance(TIMES, jobs=["=A", "<b>", "C"], **FIELDS)


@pytest.mark.parametrize("field", FIELDS)
def test_json_keeps_a_field_and_a_table_keeps_or_refuses_it(field, tmp_path):
    shop, path = lefs.Instance(TIMES, -0.1, **{field: FIELDS[field]}), tmp_path / "shop.json"
    lefs.write(shop, path)
    assert lefs.read(path) == shop
    assert shop != lefs.Instance(TIMES, -0.1)
    if field == "release":  # a table's releases are not applied unasked
        with pytest.raises(ValueError, match="would lose the shop's release"):
            lefs.write(shop, tmp_path / "shop.csv")
    else:
        lefs.write(shop, tmp_path / "shop.csv")
        assert lefs.read(tmp_path / "shop.csv") == shop
    lefs.write(shop.replace(**{field: None}), path)


@pytest.mark.parametrize(
    "record",
    [
        {"times": TIMES, **FIELDS},
        {"times": TIMES, **FIELDS, "due": ["-3", "9.5", "30"]},
        [
            {"M1": a, "M2": b, "due": d, "weight": w, "release": r}
            for (a, b), d, w, r in zip(TIMES, *FIELDS.values(), strict=True)
        ],
        {
            "processing_times": TIMES,
            "dueDates": FIELDS["due"],
            "job_weights": [1, 0, 2],
            "release_times": [0, 1, 0],
        },
        {
            "jobs": [
                {
                    "times": TIMES[job],
                    "due_date": FIELDS["due"][job],
                    "weight": [1, 0, 2][job],
                    "release": job % 2,
                }
                for job in range(3)
            ]
        },
    ],
)
def test_other_peoples_json_brings_the_fields(record, tmp_path):
    (tmp_path / "shop").write_text(json.dumps(record))
    assert lefs.io.reading(tmp_path / "shop").shop == lefs.Instance(TIMES, **FIELDS)


@pytest.mark.parametrize(
    "record, message",
    [
        (
            {"format_version": 2, "times": TIMES, "weight": [1, 2, 3]},
            "unknown key of a shop 'weight'",
        ),
        ({"format_version": 99, "times": TIMES}, "format version 99"),
        ({"times": TIMES, "due": [1, 2, 3], "deadline": [4, 5, 6]}, "mean the same"),
        (
            {"jobs": [{"times": [1, 2], "due": 4}, {"times": [3, 4]}]},
            "due date of job 2 is missing",
        ),
    ],
)
def test_a_field_never_vanishes(record, message, tmp_path):
    (tmp_path / "shop").write_text(json.dumps(record))
    with pytest.raises(ValueError, match=message):
        lefs.read(tmp_path / "shop")


@pytest.mark.parametrize(
    "record",
    [
        {"times": TIMES, "due": ["2027-03-01"] * 3},
        {"jobs": [{"times": row, "due": "Friday"} for row in TIMES]},
        [{"job": job, "M1": a, "M2": b, "due": "Friday"} for job, (a, b) in enumerate(TIMES, 1)],
    ],
)
def test_due_dates_that_cannot_be_used_stop_the_reading(record, tmp_path):
    (tmp_path / "shop").write_text(json.dumps(record))
    with pytest.raises(ValueError, match='--ignore "due"'):
        lefs.read(tmp_path / "shop")
    assert lefs.intake(tmp_path / "shop", ignore="due")[0] == lefs.Instance(TIMES)


def test_the_command_minimises_the_objective_and_says_who_is_late(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    lefs.write(SHOP, "shop.json")
    line = ["solve", "shop.json", "--objective", "total-tardiness"]
    assert main([*line, "--out", "p.html", "--out", "p.xlsx", "--out", "p.png"]) == 0
    out = capsys.readouterr().out
    assert "Total tardiness: 21.5, proved optimal." in out
    assert "Late: 2 of 3 jobs: =A by 16, <b> by 5.5." in out
    page = (tmp_path / "p.html").read_text(encoding="utf-8")
    assert ("Total tardiness: 21.5" in page, "akespan" in page + out, "<b>" in page) == (
        True,
        False,
        False,
    )
    sheet = openpyxl.load_workbook("p.xlsx")["jobs"]
    assert list(sheet.values)[:2] == [
        ("position", "job", "start", "finish", "due", "weight", "release", "lateness"),
        (1, "=A", 0, 13, -3, 1, 0, 16),
    ]
    assert sheet["B2"].data_type == "s"
    assert main([*line, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [found[key] for key in ("objective", "value", "makespan")] == [
        "total-tardiness",
        21.5,
        22,
    ]


def test_a_result_is_enough_to_draw_its_convergence():
    result = lefs.solve(SHOP, "sa", objective="total-tardiness", iterations=20)
    ax = plots.convergence(result, Figure().add_subplot())
    assert (ax.lines[0].get_ydata()[-1], ax.get_ylabel()) == (result.value, "total tardiness")


def test_a_study_resumes_though_its_files_now_give_more_fields(tmp_path):
    """Releases before version 2 left a table's due dates and groups out."""
    (tmp_path / "a.csv").write_text("job,a (min),b (min),due,family\nA,5,8,13,x\nB,7,2,12,y\n")
    now = lefs.read(tmp_path / "a.csv")
    then = now.replace(due=None, groups=None, unit=None)
    stored, resumed = (
        lefs.study.run(lefs.study.Study([shop], ["neh"], 1), tmp_path / "out", workers=1)
        for shop in (then, now)
    )
    assert resumed.runs.equals(stored.runs)
    with pytest.raises(ValueError, match="other settings"):
        lefs.study.run(lefs.study.Study([now.replace(release=1)], ["neh"], 1), tmp_path / "out")
