"""Each cell of a table is in the shop or in a note, and each doubt reaches the result."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tables import LONG, PLAIN, ROWS, TIMES, lines, with_column

import lefs
from lefs.cli import main
from lefs.io import ReadError, doubts, reading

TABLES = [
    ROWS,
    [*([*row, due] for row, due in zip(ROWS, ["Due", 30, 40, 50, 60], strict=True)), ["rate", 0.9]],
    [["job", "machine", "time"], *LONG],
    [["Machine", *"ABCD"], *([name, *(row[j] for row in TIMES)] for j, name in enumerate("xyz"))],
]
STRAYS = st.lists(
    st.tuples(st.integers(1, 15), st.integers(0, 8), st.sampled_from([17, 250, "rush", "Total"])),
    max_size=5,
)


@settings(max_examples=250)
@given(st.sampled_from(TABLES), STRAYS)
def test_a_cell_that_no_note_covers_matters_to_the_shop(tmp_path_factory, table, strays):
    path = tmp_path_factory.getbasetemp() / "strays.csv"

    def read(cells):
        path.write_text(lines([cells.get((r, c), "") for c in range(9)] for r in range(16)))
        try:
            return reading(path)
        except ReadError:
            return None

    cells = {(r, c): cell for r, c, cell in strays}
    cells |= {(r, c): cell for r, row in enumerate(table) for c, cell in enumerate(row)}
    found = read(cells)
    for row, column, cell in strays if found else []:
        covered = (
            row + 1 in note.rows
            or column + 1 in note.columns
            or (row + 1, column + 1) in note.cells
            for note in found.notes
        )
        if cells[row, column] == cell and not any(covered):
            changed = read(cells | {(row, column): "other" if isinstance(cell, str) else cell + 1})
            assert changed is None or changed.shop != found.shop


def test_a_cell_that_no_step_took_is_named(load):
    found = load(with_column("Due", [30, 40, 50, 60]) + "rate,0.9,0.9,0.9,77\n")
    assert "row 6 column 5 (77)" in " ".join(doubts(found.notes))


def test_the_operations_of_machines_that_were_not_chosen_are_named(load):
    found = load(lines(LONG, "job,machine,time\n"), machines="saw,paint")
    assert found.notes == ["Left out: the operations on drill, which are not among --machines."]


def erp(header, row):
    return lines([row(i, j) for i in range(4) for j in range(3)], header + "\n")


def by_step(i, j):
    return [101 + i, 10 * j + 10, 300 - j, TIMES[i][j]]


@pytest.mark.parametrize(
    "text",
    [
        erp("Prod. Order No.,Operation No.,Work Center No.,Run Time", by_step),
        erp("Zz,Qq,Ww,Ee", by_step),
        erp("Yy,Zz,Qq,Ww,Ee", lambda i, j: ["ab"[i % 2], *by_step(i, j)]),
        erp("Zz,Ww,Ee", lambda i, j: [f"k{i}", 300 - j, TIMES[i][j]]),
        erp("Zz,Item,Work centre,Time", lambda i, j: [101 + i, "ab"[i % 2], 300 - j, TIMES[i][j]]),
        erp("Order,Kostenstelle 7,Time", lambda i, j: [101 + i, 300 - j, TIMES[i][j]]),
    ],
)
def test_a_long_table_is_known_by_its_shape(load, text):
    shop = load(text).shop
    assert (shop.times.tolist(), shop.machines) == (TIMES, ("300", "299", "298"))


def test_orders_that_are_done_or_cancelled_are_left_out_named_and_can_be_kept(load):
    wide = with_column("Status", ["Done", "open", "Storniert", ""]).replace("A,5,8", "A,,")
    assert load(wide).shop.jobs == ("B", "D")
    assert "A (Done), C (Storniert)" in load(wide).notes[0]
    assert load(wide, keep="C").shop.jobs == load(wide, keep="storniert").shop.jobs == tuple("BCD")
    ticked = with_column("Cancelled", [0, 1, 0, 0])
    assert load(ticked).shop.times.tolist() == [TIMES[0], *TIMES[2:]]
    assert load(ticked, ignore="Cancelled").shop.times.tolist() == TIMES
    states = ["done"] * 4 + ["open"] * 8
    long = load(with_column("State", states, lines(LONG, "job,machine,time\n")))
    assert long.shop.jobs == tuple("BCD")
    assert long.plant.floor.to_do[0].tolist() == [False, True, True]


def test_machines_sorted_as_text_keep_their_own_learning(load):
    shop = load("Job,M1,M10,M2,M1 rate,M10 rate,M2 rate\nA,1,10,2,100%,25%,50%\n").shop
    assert (shop.times.tolist(), shop.law.index.tolist()) == ([[1, 2, 10]], [[0, -1, -2]])


# A file, what its doubt says, and choices that settle it.
DOUBTS = [
    (PLAIN.replace("7,2,9", "7,n/a,9"), "row 3, column 3", {"skip_blanks": True}),
    (PLAIN.replace("saw,drill,paint", "A,B,C"), "--transpose", {"transpose": True}),
    (PLAIN.replace("saw,drill,paint", "M1,M10,M2"), "M1, M2, M10", {"machines": "M1,M10,M2"}),
    (PLAIN.replace("saw,drill,paint", "M1,M2,Foo"), "Foo is not named", {"keep": "Foo"}),
    (PLAIN.replace("5,8,3", "1:30,8,3"), "hours and minutes", {"durations": "h:mm", "unit": "min"}),
    (erp("Zz,Qq,Ww,Ee", by_step), "label=", {"columns": {"label": "Zz", "machine": "Ww"}}),
    (PLAIN.replace("saw,drill,paint", "SO-7,SO-9,SO-12"), "SO-7", {"transpose": True}),
    (with_column("Status", ["running", "", "", ""]), "planned in full", {"keep": "running"}),
]


@pytest.mark.parametrize(("content", "said", "settled"), DOUBTS, ids=[each[1] for each in DOUBTS])
def test_a_doubt_is_an_error_under_strict_until_its_switch_settles_it(load, content, said, settled):
    assert said in " ".join(doubts(load(content).notes))
    with pytest.raises(ReadError, match="--strict allows no doubts"):
        load(content, strict=True)
    assert not doubts(load(content, strict=True, **settled).notes)


def test_what_looks_like_changeovers_is_a_doubt(load):
    assert "--setups" in doubts(load(",Red,Blue\nInitial,5,5\nRed,0,10\nBlue,15,-\n").notes)[0]


def test_a_priority_as_a_weight_is_a_doubt(load):
    found = load(with_column("Priority", [1, 2, 3, 1]), columns={"weight": "Priority"})
    assert "1 is the most urgent" in doubts(found.notes)[0]


def test_a_doubt_stands_beside_the_result_and_routine_notes_follow_the_chart(tmp_path, capsys):
    path, page = tmp_path / "shop.csv", tmp_path / "plan.html"
    path.write_text(with_column("Notes", "abcd", PLAIN.replace("7,2,9", "7,n/a,9")))
    assert main(["solve", str(path), "--out", str(page)]) == 0
    after = capsys.readouterr().out.partition("proved optimal")[2]
    assert "--skip-blanks" in after and "Notes" not in after
    text = page.read_text(encoding="utf-8")
    marks = "proved optimal", "--skip-blanks", "Gantt chart", "not work: column Notes"
    assert sorted(marks, key=text.index) == list(marks)
    main(["solve", str(path), "--json"])
    (doubt,) = json.loads(capsys.readouterr().out)["doubts"]
    assert "--skip-blanks" in doubt
    assert main(["solve", str(path), "--strict"]) == 2


@pytest.mark.parametrize(
    "text", ["row1=14,6,21\nrow2=9,17,4\n", "J1: [14, 6]\nJ2: [9, 17]\n", "{1, 2, 3},\n{4, 5, 6}\n"]
)
def test_a_layout_that_no_switch_mends_points_to_the_example(load, text):
    with pytest.raises(ReadError, match="`lefs example`") as caught:
        load(text)
    assert "--" not in str(caught.value)


def test_the_example_workbook_is_read_without_a_doubt_and_never_overwritten(tmp_path):
    path = tmp_path / "mine.xlsx"
    assert main(["example", str(path)]) == 0
    shop, _ = lefs.intake(path, strict=True)
    assert (shop.times.shape, shop.unit, shop.due[1]) == ((4, 3), "min", 90)
    path.write_bytes(b"my orders")
    assert main(["example", str(path)]) == 2 and path.read_bytes() == b"my orders"
