"""What would take very long, or very much, is refused at once."""

import pytest
from oracle import ROOT

from lefs.cli import main

SOLVE = ["solve", str(ROOT / "data/examples/workshop.xlsx")]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([*SOLVE, "--threads", "500"], "at most 64"),
        ([*SOLVE, "--law", "power:index=" + "[" * 5000 + "1" + "]" * 5000], "levels of brackets"),
        (["study", "--out", "study", "--runs", "1000000000"], "limit of 1,000,000"),
        (["study", "--out", "study", "--count", "1000000000"], "limit of 10,000"),
    ],
)
def test_a_limit_is_named(arguments, cause, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 2
    assert cause in capsys.readouterr().err
