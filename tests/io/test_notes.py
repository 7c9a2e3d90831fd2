"""Notes and errors are values, and a fault in a reader is not the user's."""

import pickle

import pytest
from oracle import ROOT

import lefs
from lefs.cli import main
from lefs.io.notes import Kind, Message, Switch, column_switch
from lefs.notebook import as_parameters, plain_errors


@pytest.mark.parametrize(
    ("switch", "flag", "parameter"),
    [
        (Switch("machines"), "--machines", "`machines`"),
        (Switch("skip_blanks"), "--skip-blanks", "`skip_blanks = True`"),
        (Switch("per_piece", False), "--no-per-piece", "`per_piece = False`"),
        (Switch("dates", "day-first"), "--dates day-first", '`dates = "day-first"`'),
        (Switch("setups", "A b", quoted=True), '--setups "A b"', '`setups = "A b"`'),
        (column_switch("due"), "--column due=HEADING", '`columns = {"due": "HEADING"}`'),
        (column_switch("due", "By"), '--column due="By"', '`columns = {"due": "By"}`'),
    ],
)
def test_each_front_end_spells_a_switch_its_own_way(switch, flag, parameter):
    message = Message("The label --hidden stays; ", Message("see ", switch))
    assert message == f"The label --hidden stays; see {flag}"
    assert as_parameters(message) == f"The label --hidden stays; see {parameter}"


def test_a_note_knows_its_kind_its_cells_and_its_switch(load):
    (note,) = load("Job,Saw,Drill,Due (days)\nA,1,2,0\nB,3,4,5\n").notes
    for each in (note, pickle.loads(pickle.dumps(note))):
        assert (each.kind, each.about, each.columns) == (Kind.LEFT_OUT, "due", {4})
        assert each.switches == [Switch("unit", "min")]


def test_an_error_keeps_its_switch_on_the_way_out(load):
    with pytest.raises(ValueError, match=r"(?s)row 3.*with:\nskip_blanks = True$"), plain_errors():
        load("Job,Saw,Drill\nA,1,2\nB,3,\nC,5,6\n")


def test_a_file_name_that_says_table_changes_nothing(tmp_path):
    (tmp_path / "table.json").write_text("[[1, 2], [3, 4], [5, 6]]")
    with pytest.raises(lefs.io.ReadError, match="are for tables"):
        lefs.read(tmp_path / "table.json", per_piece=True)


@pytest.mark.parametrize(
    "broken",
    [
        "lefs.io.workbooks.xlsx._fill_merged",
        "lefs.io.tables.wide.read_times",
        "lefs.io.workbooks.shops.find_table",
    ],
)
def test_a_fault_in_a_reader_is_not_called_the_users(broken, monkeypatch):
    monkeypatch.setattr(broken, lambda *_: int("a bug"))
    path = ROOT / "data" / "examples" / "orders.xlsx"
    with pytest.raises(ValueError, match="a bug") as caught:
        lefs.read(path)
    assert type(caught.value) is ValueError
    with pytest.raises(RuntimeError, match="a fault in lefs"):
        main(["solve", str(path)])
