"""One shop, as people save it; and the files that must be refused."""

import datetime
import io
import re
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tables import BARE, LONG, PLAIN, ROWS, TIMES, lines, with_column, workbook

import lefs
from lefs.io import ReadError, ReadWarning

SAME = {
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "old mac": PLAIN.replace("\n", "\r"),
    "windows, spaces, gaps": PLAIN.replace(",", " , ").replace("\n", " \r\n,,,\r\n"),
    "semicolons": re.sub(r"(\d)", r"\1,0", PLAIN.replace(",", ";")),
    "declared": "sep=|\n" + PLAIN.replace(",", "|"),
    "spaces": PLAIN.replace(",", "   "),
    "quoted": re.sub(r"(\w+)", r'"\1"', PLAIN),
    "title": "Plan for week 12\nExported,2026\n\n" + PLAIN + "\nChecked by planning\n",
    "shifted": re.sub(r"(?m)^(?=.)", ",", PLAIN),
    "empty corner": PLAIN.removeprefix("job"),
    "units": PLAIN.replace("\n", "\n,min,min,min\n", 1),
    "totals": with_column("TOTAL", [16, 18, 11, 21]) + "Sum,25,21,20,66\n",
    "foreign totals": with_column("Yhteensä", [16, 18, 11, 21]) + "Yhteensä,25,21,20,66\n",
    "not work": with_column(
        "notes", ["rush", "", "7", "a b"], with_column("Due Date", [9, 9, 9, 9])
    ),
    "machines as rows": "Machine,A,B,C,D\nsaw,5,7,4,9\ndrill,8,2,6,5\npaint,3,9,1,7\ndue,1,2,3,4\n",
    "long": lines(LONG, "JOB,Machine,Processing time (min)\n"),
    "long, reordered": lines([(t, m, j) for j, m, t in LONG], "time,machine,job\n"),
    "long, any case": lines(LONG, "job,machine,time\n").replace("B,saw", "B,SAW"),
    "with a position": with_column("Position", [2, 1, 4, 3]),
    "fenced": f"```csv\n{PLAIN}```\n",
    "long, bare": lines(LONG),
    "long, foreign": lines(LONG, "Työnumero,Laite,Aika\n"),
    "long, by step": lines(
        sorted((j, m, "sdp".index(m[0]), t) for j, m, t in LONG), "job,machine,step,time\n"
    ),
    "workbook": workbook(Cover=[["Our plan"]], Plan=[["Week 12"], [], *ROWS]),
    "workbook of text": workbook(Plan=[list(map(str, row)) for row in ROWS]),
}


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


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Säge für Maß"), ("cp1251", "Токарный станок"), ("utf-8", "旋盤")],
)
def test_labels_in_any_script(load, encoding, name):
    found = load(PLAIN.replace("saw", name).encode(encoding))
    assert found.shop.machines[0] == name
    assert any("--encoding" in note for note in found.notes) == (encoding != "utf-8")


@pytest.mark.parametrize(
    ("content", "choices", "first_row", "flag"),
    [
        ('job,a,b\nA,"1,234",2\n', {}, [1234, 2], "--decimal"),
        ('job,a,b\nA,"1,234",2\n', {"decimal": ","}, [1.234, 2], None),
        ("job;a;b\nA;1,234;2\n", {}, [1.234, 2], "--decimal"),
        ("job;a;b\nA;1.234;2,5\n", {}, [1234, 2.5], "--decimal"),
        ("job;a;b\nA;1.234,5;1\u00a0000\n", {}, [1234.5, 1000], None),
        ('job,a,b\nA,"1,234.5",1e2\n', {}, [1234.5, 100], None),
        ("job,a,b\nA,1:30,0:00:30\n", {}, [90, 0.5], "--durations"),
        ("job,a,b\nA,1:30,2\n", {"durations": "m:ss"}, [1.5, 2], None),
        ("1.5,2\n3,4\n", {}, [1.5, 2], "--transpose"),
        ("1,5;2\n3;4,5\n", {"transpose": True}, [1.5, 3], None),
        ("job,M1,M2,zeta,Foo\nA,1,2,-1,7\n", {}, [1, 2, 7], None),
        ("job,M1,M2,Foo\nA,1,2,7\n", {}, [1, 2, 7], "--machines"),
        ("job,M1,M2,Foo\nA,1,2,7\n", {"machines": "m2,M1"}, [2, 1], None),
        ("job,M1,M2,Foo\nA,1,2,7\n", {"machines": 2}, [1, 2], None),
        ("saw,drill\n3,2\n4,5\n5,1\n", {}, [3, 2], "--machines"),
        ("job,Weight check,weight\nA,1,2\n", {}, [1], None),
        ("1,5,6\n2,7,8\n3,9,9\n", {"machines": 3}, [1, 5, 6], None),
        (
            workbook(
                S=[["job", "a", "b"], ["A", datetime.time(1, 30), datetime.timedelta(hours=25)]]
            ),
            {},
            [90, 1500],
            None,
        ),
    ],
)
def test_conventions_are_said_and_can_be_switched(load, content, choices, first_row, flag):
    found = load(content, **choices)
    assert found.shop.times[0].tolist() == first_row
    assert flag is None or any(flag in note for note in found.notes)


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
    (workbook(Plan=[*ROWS, ["E", 1, None, 3]]), "sheet Plan, row 6, column 3"),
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


AWKWARD = [
    "=SUM(A1)",
    "'=x",
    "007",
    "7",
    "1,5",
    "a;b",
    'say "x"',
    "Total",
    "rate",
    "旋盤",
    "<b>",
    "#1",
    "-3",
    "a\nb",
    "job",
]
LABELS = st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=4, unique=True)


@given(
    jobs=LABELS, machines=LABELS, seed=st.integers(0, 99), suffix=st.sampled_from([".csv", ".json"])
)
def test_write_then_read_gives_the_same_shop(tmp_path_factory, jobs, machines, seed, suffix):
    rng, shape = np.random.default_rng(seed), (len(jobs), len(machines))
    times = rng.integers(0, 3000, shape) / [1, 1000, 7e9][seed % 3]
    shop = lefs.Instance(
        times, rng.uniform(-1, 1, shape) if seed % 2 else None, jobs=jobs, machines=machines
    )
    path = tmp_path_factory.getbasetemp() / f"shop{suffix}"
    lefs.write(shop, path)
    assert lefs.read(path) == shop


SEEDS = [each.encode() if isinstance(each, str) else each for each in SAME.values()] + [
    b"4 3\n" + BARE.replace(",", " ").encode(),
    b"instance a\n2 2\n0 5 1 6\n0 7 1 8\n",
    b'{"jobs": 2, "times": [[1, 2], [3, 4]], "rate": 0.9}',
    b'{"allMachines": [{"id": 0, "times": [1, 2]}, {"id": 1, "times": [3, 4]}]}',
    b'{"format_version": 1, "times": [[1]], "learning": {"law": "linear", "beta": 1, "alpha": 0}}',
]
PIECES = [
    b"",
    b",",
    b"\n",
    b" ",
    b"0",
    b"9" * 30,
    b"-",
    b"[",
    b"]",
    b'"',
    b"null",
    b"[]",
    b"{}",
    b"rate",
    b"job",
    b":",
    b"%",
    b"\xff",
]
EDITS = st.lists(
    st.tuples(st.integers(0, 300), st.integers(0, 12), st.sampled_from(PIECES)), max_size=5
)


@settings(max_examples=1200)
@given(
    st.one_of(st.sampled_from(SEEDS), st.sampled_from(SEEDS[-5:]), st.binary(max_size=40)), EDITS
)
def test_any_bytes_give_a_shop_or_our_own_error(tmp_path_factory, content, edits):
    for at, cut, piece in edits:
        at %= len(content) + 1
        content = content[:at] + piece + content[at + cut :]
    path = tmp_path_factory.getbasetemp() / "fuzz"
    path.write_bytes(content)
    try:
        shops = [found.shop for found in lefs.io.readings(path)]
    except ReadError as error:
        assert str(error).startswith(f"{path}: ")
    else:
        assert shops
        assert all((shop.times >= 0).all() for shop in shops)
