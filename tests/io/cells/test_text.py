"""Encodings, decimal marks and durations."""

import datetime

import pytest
from tables import PLAIN, workbook


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Säge für Maß"),
        ("cp1251", "Токарный станок"),
        ("cp1250", "Piła taśmowa do łączeń"),
        ("cp1250", "Řezání a broušení dřeva"),
        ("cp1254", "Dikiş ve yıkama tezgâhı"),
        ("utf-8", "旋盤"),
    ],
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
        ("job,M1,M2,Foo\nA,1,2,7\n", {}, [1, 2, 7], "--ignore"),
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


@pytest.mark.parametrize("word", ["a." * 15_000, "9a" * 15_000], ids=["dots", "token"])
def test_a_note_of_one_long_word_does_not_hold_up_the_reading(load, word):
    found = load(f"Job;Saw;Drill;Notes\nA;1;2;{word}\nB;3;4\n")
    assert found.shop.times.tolist() == [[1, 2], [3, 4]]
