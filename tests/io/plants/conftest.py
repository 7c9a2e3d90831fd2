"""A small shop whose plan can be worked out by hand.

     Saw                        Paint
007  06:00-07:00                07:00-09:00
B    07:00-08:30:30             09:00-10:00
C    08:30:30-10:30:30          10:30:30-11:30:30
"""

import csv
import json
from pathlib import Path

import pytest

from lefs.cli import main

ORDERS = """\
Order,Family,Quantity,Saw (min),Paint (min),Due
007,Oak,10,60,120,2027-03-02 09:30
B,Oak,20,90.5,60,2027-03-02 10:15
C,Pine,40,120,60,2027-03-02 11:45
"""


class Planner:
    """Runs the command on orders.csv, on Tuesday 2 March 2027."""

    def __init__(self, capsys):
        self._capsys = capsys
        self.orders = ORDERS

    def run(self, now, *flags):
        Path("orders.csv").write_text(self.orders)
        start = now if "-" in now else f"2027-03-02 {now}"
        usual = ["--method", "edd", "--no-per-piece", "--hours", "Mon-Fri 06:00-14:00"]
        status = main(["solve", "orders.csv", "--start", start, *usual, *flags])
        return status, *self._capsys.readouterr()

    def text(self, now, *flags):
        status, out, err = self.run(now, *flags)
        assert status == 0, err
        return out

    def refusal(self, now, *flags):
        status, _, err = self.run(now, *flags)
        assert status == 2
        return err

    def json(self, now, *flags):
        return json.loads(self.text(now, *flags, "--json"))

    def work(self, now, *flags, column="work"):
        """Return the minutes that are planned, by names such as "B Saw"."""
        self.text(now, *flags, "--out", "seen.csv")
        rows = csv.DictReader(Path("seen.csv").read_text().splitlines())
        return {f"{row['job']} {row['machine']}": round(float(row[column]), 3) for row in rows}

    def doubts(self, now, *flags):
        return "\n".join(self.json(now, *flags).get("doubts", []))

    def add_column(self, *cells):
        lines = zip(self.orders.splitlines(), cells, strict=True)
        self.orders = "".join(f"{line},{cell}\n" for line, cell in lines)

    def delete(self, order):
        lines = self.orders.splitlines(keepends=True)
        self.orders = "".join(line for line in lines if not line.startswith(f"{order},"))

    def progress(self, *lines):
        Path("progress.csv").write_text("\n".join(lines))
        return "--progress", "progress.csv"


@pytest.fixture
def planner(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Planner(capsys)


@pytest.fixture
def previous(planner):
    """Plan at 06:00, and return the flag that names that plan."""
    planner.text("06:00", "--overtake", "--out", "plan.csv")
    return "--previous", "plan.csv"
