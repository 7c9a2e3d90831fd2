import json

import pandas as pd
import pytest
from oracle import PUBLIC, REFERENCE_SHOPS, needs_public_data

import lefs
from lefs.io import ReadError, reading
from lefs.io.readers import readings

TIMES = [[5, 8], [7, 2], [4, 6]]
BY_JOB, BY_MACHINE = "5 8\n7 2\n4 6\n", "5 7 4\n8 2 6\n"
TAILLARD = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
TAILLARD += "  3  2  12345  20  18\nprocessing times :\n"


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "file").write_text(content if isinstance(content, str) else json.dumps(content))
        return tmp_path / "file"

    return saved


@pytest.mark.parametrize(
    "content",
    [
        *(
            head + body
            for head in ("3 2\n", "2 3\n", "3\n2\n", "# two\n3 2 # sizes\n\n")
            for body in (BY_JOB, BY_MACHINE)
        ),
        "3,2\n" + BY_MACHINE.replace(" ", ","),
        "3 2\n" + BY_MACHINE + "\n20\n",
        "3 2\n1 5 8\n2 7 2\n3 4 6\n",
        "Jobs: 3\nMachines: 2\n" + BY_JOB,
        "n=3 m=2\n" + BY_MACHINE,
        "3 2\nJ1 5 8\nJ2 7 2\nJ3 4 6\n",
        "3 2 873654221\n" + BY_MACHINE,
        "job,m1,m2\n1,5,8\n2,7,2\n3,4,6\n,16,16\n",
        TAILLARD + BY_MACHINE,
        TAILLARD + "5 7\n4\n8 2\n6\n",
        "Notes of 1990\ninstance one\n3 2\n0 5 1 8\n0 7 1 2\n0 4 1 6\nEND\n",
        "3 2\n1 5 2 8\n1 7 2 2\n1 4 2 6\n",
        TIMES,
        [list(map(str, row)) for row in TIMES],
        {"jobs": 3, "machines": 2, "processing_times": [[5, 7, 4], [8, 2, 6]]},
        {"machines": [{"id": 0, "times": [5, 7, 4]}, {"id": 1, "times": [8, 2, 6]}]},
        {"jobs": {"a": [5, 8], "b": [7, 2], "c": [4, 6]}},
        [
            {"job": job, "M1": a, "M2": b, "due": 9}
            for job, (a, b) in zip("abc", TIMES, strict=True)
        ],
    ],
)
def test_layouts(saved, content):
    assert reading(saved(content)).shop.times.tolist() == TIMES


def test_a_square_matrix_has_a_convention_and_a_switch(saved):
    path = saved("3 3\n1 2 3\n4 5 6\n7 8 9\n")
    assert "--transpose" in reading(path).notes[0]
    assert reading(path).shop.times[0].tolist() == [1, 2, 3]
    assert reading(path, transpose=True).shop.times[0].tolist() == [1, 4, 7]


def test_a_truncated_two_machine_file_is_also_a_table_and_says_so(saved):
    assert "truncated" in reading(saved("9 2\n" + BY_JOB)).notes[-1]


def test_two_machine_instances_need_no_text_between(saved):
    assert [r.shop.times.tolist() for r in readings(saved(2 * f"3 2\n{BY_JOB}"))] == [TIMES, TIMES]


def test_several_instances_are_listed_and_picked(saved):
    path = saved(
        f"instance one\n3 2\n{BY_MACHINE}a note\ninstance two\n3 2\n{BY_MACHINE.replace('5', '9')}"
    )
    with pytest.raises(ReadError, match=r"(?s)2 instances.*--instance.*1  one: 3 jobs.*2  two"):
        lefs.read(path)
    assert reading(path, 2).shop.times[0, 0] == reading(path, "two").shop.times[0, 0] == 9
    with pytest.raises(ReadError, match="none is 3"):
        lefs.read(path, 3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3 2\n5 7 4\n", "row 1 announces 3 × 2 times, but 1 rows follow"),
        ("3 2\n5 7 4\n8 2\n", "row 3 has 2 numbers"),
        (TAILLARD + BY_MACHINE + TAILLARD + "5 7 4\n", "row 7 announces"),
        ("3 2\n5 7 4\n8 x 6\n", "row 3, column 2: 'x'"),
        ("3 2\n5 7 4\n8 -2 6\n", "row 3, column 2: .* negative"),
        ("3 2\n0 5 1 8\n1 7 0 2\n0 4 1 6\n", "row 3: .* job shop"),
        (
            "Nb of jobs, Nb of Machines, seeds, bounds\n3 2 1 2 20 18\nTimes\n"
            + BY_JOB
            + "Machines\n1 2\n2 1\n1 2\n",
            "job shop",
        ),
        ("1000000000 2\n" + BY_JOB, "past the limit"),
        ("20 5\n", "no times follow"),
        (TAILLARD.replace("12345", "873654221"), "row 2 gives sizes"),
        ("1000000000 20\n" + BY_MACHINE, "past the limit"),
        ('{"times": [[1, 2], [3', "row 1, column 22: the JSON is broken"),
        ({"times": [[1, 2], [3]]}, "row 2 of the times"),
        ({"jobs": 5, "times": TIMES}, "announces"),
        ({"format_version": 99, "times": TIMES}, "format version 99"),
    ],
)
def test_refusals(saved, content, message):
    with pytest.raises(ReadError, match=message):
        readings(saved(content))


DUE, PAIRS, MATRIX = {"due": [20, 15, 30]}, "0 5 1 8\n0 7 1 2\n0 4 1 6\n", "0 1 2\n3 0 4\n5 6 0\n"
SETUPS = {"setups": [[[0, 1, 2], [3, 0, 4], [5, 6, 0]]] * 2}


@pytest.mark.parametrize(
    ("content", "fields"),
    [
        (f"3 2\n20 15 30\n{BY_JOB}", DUE),
        (f"3 2\n20 15 30\n{BY_MACHINE}", DUE),
        (f"3 2\n{BY_MACHINE}20 15 30\n", DUE),
        (f"3\n2\n{BY_JOB}\n20\n15\n30\n", DUE),
        (f"3 2\n{BY_JOB}Due dates\n20 15 30\nWeights\n1 2 3\n", DUE | {"weights": [1, 2, 3]}),
        (
            f"3 2\n{PAIRS}Reldue\n-1 20 -1 -1\n4 15 -1 -1\n-1 30 -1 -1\n",
            DUE | {"release": [0, 4, 0]},
        ),
        ("3\n2\n77\n0\n20\n5 8\n1\n15\n7 2\n2\n30\n4 6\n", DUE),
        (f"3 2\n{PAIRS}SSD\nM0\n{MATRIX}M1\n{MATRIX}", SETUPS),
        (f"3 2\n{BY_MACHINE}\n{MATRIX}\n{MATRIX}", SETUPS),
        (f"3 2\n{BY_JOB}setup times:\n{MATRIX}", SETUPS),
        (f"3 2\nsetup times:\n{MATRIX}{MATRIX}processing times:\n{BY_JOB}", SETUPS),
        (f"3 2\n{BY_JOB}20 15 30\n{MATRIX}{MATRIX}", DUE | SETUPS),
        (f"3 2\n{BY_MACHINE}optimum:\n20\n3 1 2\n", {}),
        ("3 2\n5 8 20\n7 2 15\n4 6 30\n", DUE),
        ("3 2\n0 5 1 8 20\n0 7 1 2 15\n0 4 1 6 30\n", DUE),
        (f"3 2\n1 1\n{BY_MACHINE}", {}),
    ],
)
def test_what_stands_around_the_matrix_is_read_too(saved, content, fields):
    assert reading(saved(content)).shop == lefs.Instance(TIMES, **fields)
    assert [each.shop for each in readings(saved(2 * content))] == [
        lefs.Instance(TIMES, **fields)
    ] * 2
    assert reading(saved(content), ignore=list(fields)).shop == lefs.Instance(TIMES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"3 2\n2\n{PAIRS}", "factories"),
        (f"3 2\n1 3\n{PAIRS}", "parallel machines"),
        ("2 2 1.5\n2 1 1 5 2 1 3 2 8\n2 1 1 7 1 2 2\n", "flexible job shop"),
        ("n = 2;\np = [| 5, 8 | 7, 2 |];\n", "MiniZinc"),
        ("p = [[5, 8], [7, 2]];\n", "OPL"),
        ("param p : 1 2 :=\n1 5 8\n2 7 2;\n", "AMPL"),
        (f"3 2\n{BY_JOB}1 2 3 4 5\n6 7 8 9 1\n", "layout"),
        ("3 2\n1 2 3 4 5\n6 7 8 9 1\n1 2 3 4 5\n", "layout"),
    ],
)
def test_another_layout_is_named_and_not_called_truncated(saved, content, message):
    with pytest.raises(ReadError, match=message) as caught:
        readings(saved(content))
    assert "is the file truncated" not in str(caught.value)


def test_a_list_of_shops_in_json_is_read_whole():
    assert len(readings(REFERENCE_SHOPS)) == 18


@needs_public_data
def test_public_layouts():
    for row in pd.read_csv(PUBLIC / "layouts" / "expected.csv").itertuples():
        shop = reading(PUBLIC / "layouts" / row.file, row.instance_index).shop
        assert (*shop.times.shape, shop.times.sum()) == (row.jobs, row.machines, row.total_time)
        assert lefs.makespan(shop, range(row.jobs)) == row.identity_makespan


@needs_public_data
def test_public_benchmarks():
    assert len(lefs.read_all(PUBLIC / "orlib" / "flowshop1.txt")) == 31
    paths = list((PUBLIC / "vrf").glob("VFR[0-9]*"))
    assert paths
    for path in paths:
        assert path.name.startswith("VFR{}_{}_".format(*lefs.read(path).times.shape))
