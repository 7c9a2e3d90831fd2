"""One shop, as people save it; and the files that must be refused."""

import io
import zipfile

import numpy as np
import pytest
from tables import BARE, LONG, PLAIN, ROWS, SAME, TIMES, lines, with_column, workbook

import lefs
from lefs.io import ReadError, ReadWarning


@pytest.mark.parametrize("name", SAME)
def test_the_same_shop(load, name):
    assert load(SAME[name]).shop.replace(due=None) == lefs.Instance(
        TIMES, jobs="ABCD", machines=["saw", "drill", "paint"]
    )


@pytest.mark.parametrize(
    ("content", "jobs"),
    [
        (BARE, "1234"),
        (PLAIN.replace("A,", "Learning desk,"), ["Learning desk", *"BCD"]),
        ("saw,drill,paint\n" + BARE, "1234"),
        ("M1,M2,M3\n" + BARE, "1234"),
        (BARE.replace(",", " "), "1234"),
        (PLAIN.split("\n", 1)[1], "ABCD"),
        ("Job,1,2,3\n" + PLAIN.split("\n", 1)[1], "ABCD"),
        (",J1,J2,J3,J4\nM1,5,7,4,9\nM2,8,2,6,5\nM3,3,9,1,7\n", ["J1", "J2", "J3", "J4"]),
        (lines([k, *row] for k, row in enumerate(TIMES, 1)), "1234"),
        (
            lines(([k, *row] for k, row in enumerate(TIMES, 11)), "Kazi,a,b,c\n"),
            ["11", "12", "13", "14"],
        ),
        (
            lines(
                ([k, *row] for k, row in zip([4711, 4023, 4999, 4100], TIMES, strict=True)),
                "Kazi,a,b,c\n",
            ),
            ["4711", "4023", "4999", "4100"],
        ),
        (
            lines(
                ([k, *row] for k, row in zip(["007", "3", "12", "9"], TIMES, strict=True)),
                "Kazi,a,b,c\n",
            ),
            ["007", "3", "12", "9"],
        ),
        (lines([i, j, TIMES[i - 1][j - 1]] for i in (1, 2, 3, 4) for j in (1, 2, 3)), "1234"),
    ],
)
def test_labels_are_told_from_times(load, content, jobs):
    shop = load(content).shop
    assert (shop.times.tolist(), list(shop.jobs)) == (TIMES, list(jobs))


BY_JOB = np.log2([[0.9], [0.8], [1], [0.5]]) + np.zeros(3)
BY_MACHINE = np.log2([0.9, 0.8, 1]) + np.zeros((4, 1))
BY_CELL = -np.array(TIMES) / 100


@pytest.mark.parametrize(
    ("content", "indices"),
    [
        (with_column("Learning", ["90%", "80 %", "100%", "50%"]), BY_JOB),
        (with_column("rate", [0.9, 0.8, 1, 0.5]), BY_JOB),
        (with_column("Learning rate (%)", [90, 80, 100, 50]), BY_JOB),
        (with_column("learning_index", BY_JOB[:, 0]), BY_JOB),
        (PLAIN + "learning rate,90%,80%,100%\n", BY_MACHINE),
        (with_column("rate", [0.9, 0.8, 1, 0.5]) + "rate,0.9,0.8,1\n", BY_JOB + BY_MACHINE),
        ("Learning rate,50%\n\n" + PLAIN, -np.ones((4, 3))),
        (
            lines([(*row, -row[2] / 100) for row in LONG], "job,machine,time,learning_index\n"),
            BY_CELL,
        ),
        (
            workbook(
                Times=ROWS,
                Sheet2=[ROWS[0], *([r[0], *(-t / 100 for t in r[1:])] for r in ROWS[:0:-1])],
            ),
            BY_CELL,
        ),
        (
            workbook(
                Rates=[["machine", "rate"], ["paint", 1], ["saw", 0.9], ["drill", 0.8]], Times=ROWS
            ),
            BY_MACHINE,
        ),
        (
            workbook(
                Times=ROWS,
                Learning=[["job", "rate"], *zip("ABCD", [0.9, 0.8, 1, 0.5], strict=True)],
            ),
            BY_JOB,
        ),
    ],
    ids=range(11),
)
def test_learning(load, content, indices):
    shop = load(content).shop
    assert shop.times.tolist() == TIMES
    assert shop.learning.index == pytest.approx(indices)


def zipped(**parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


REFUSED = [
    (PLAIN.replace("7,2", "7,"), r"row 3, column 3 \(drill\): the time is missing"),
    (PLAIN.replace("7,2", "7,two"), "row 3, column 3 .*'two' is not a time"),
    (PLAIN.replace("7,2", "7,nan"), "row 3, column 3 .*'nan' is not a time"),
    (PLAIN.replace("7,2", "7,1e999"), "row 3, column 3"),
    (PLAIN.replace("7,2", "7,-2"), "row 3, column 3 .* is negative"),
    (
        PLAIN.replace("C,", "A,").replace("D,", "B,"),
        "row 4, column 1 .*job A is repeated from row 2",
    ),
    (PLAIN.replace("C,", ","), "row 4, column 1 .*no label"),
    (PLAIN.replace("paint", "saw"), "machine saw is repeated"),
    (PLAIN[:-3], "row 5, column 4 .*cut-off"),
    (PLAIN + "E", "row 6, column 2"),
    (PLAIN.replace("7,2,9", "7,2,9,4"), "column 5"),
    (BARE.replace("8", "x"), "row 1, column 2"),
    (BARE.replace("5,8", ",8"), "row 1, column 1"),
    (BARE.replace("7,2", "x,2"), "row 2, column 1"),
    (SAME["machines as rows"].replace("8,2", "8,x"), "row 3, column 3"),
    (with_column("rate", [0.9, -0.1, 1, 1]), "row 3, column 5 .*rate must be above 0"),
    (lines(LONG[:-1], "job,machine,time\n"), "job D has no row for machine paint"),
    (lines([*LONG, LONG[0]], "job,machine,time\n"), "row 14.*repeated from row 2"),
    (lines([*LONG[:3], *LONG[5:2:-1]], "job,machine,time\n"), "row 5: job B .* job shop"),
    (workbook(Plan=[*ROWS, ["E", 1, None, 3]]), "sheet Plan: row 6, column 3"),
    (workbook(Plan=ROWS)[:900], "damaged"),
    (
        PLAIN.replace("saw", "Größe für Säge").encode() + b"\xff",
        "row 6 has a byte that is not UTF-8",
    ),
    ("job,saw\nA,5 kg\n", "row 2, column 2: '5 kg' is not a time"),
    ("1,7,3\n2,5,4\n" * 20_000, "40,000 rows is past the limit"),
    ("1," * 20_000, "20,000 columns is past the limit"),
    (("1," * 1200 + "\n") * 1200, "1,200 × 1,200 is past the limit of 1,000 machines"),
    (workbook(S=[[k, k + 7, k] for k in range(10_001)]), "10,001 rows is past the limit"),
    ("", "empty"),
    ("job,saw\n", "no processing times"),
    (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\xff", "binary"),
    (
        zipped(sheet='<c r="A1"><v>1</v></c><c r="XFD1048576"><v>1</v></c>'),
        "limit of 10,000,000 cells",
    ),
    ("a,b\n" + "1,7\n" * 5001, "past the limit of 5,000 jobs"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=range(len(REFUSED)))
def test_bad_files_get_one_message_with_the_place(load, content, message):
    with pytest.raises(ReadError, match=message):
        load(content)


def test_files_past_the_limits(load, tmp_path):
    with pytest.raises(ReadError, match="unpacks past the limit"):
        load(zipped(sheet=bytes(310_000_000)))
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**10)
    with pytest.raises(ReadError, match="limit of 100 MB"):
        lefs.read(tmp_path / "huge.csv")
    with pytest.raises(ReadError, match="no such file"):
        lefs.read(tmp_path / "absent.csv")


def test_python_users_are_warned_of_what_is_left_out(tmp_path):
    (tmp_path / "shop.csv").write_text(with_column("price", range(4)))
    with pytest.warns(ReadWarning, match="Left out.*price"):
        lefs.read(tmp_path / "shop.csv")
