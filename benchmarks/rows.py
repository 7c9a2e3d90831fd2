"""A benchmark's rows, saved one by one so that a long run can be stopped and carried on."""

import csv
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from lefs.study.manifest import write_manifest

CHECKOUT = Path(__file__).resolve().parent.parent


def commit():
    """Return the commit that is measured, with a plus if its code has been changed since."""

    def git(*words):
        return subprocess.check_output(["git", *words], cwd=CHECKOUT, text=True).strip()

    try:
        changed = git("status", "--porcelain", "lefs", "benchmarks")
        return git("rev-parse", "--short", "HEAD") + ("+" if changed else "")
    except (OSError, subprocess.CalledProcessError):  # no git, or no clone
        return None


def write_bytecode(*folders):
    """Do as an install does, even where Python is told to write none."""
    subprocess.run([sys.executable, "-m", "compileall", "-q", *folders], check=True)


@contextmanager
def release(commit):
    """Yield a folder that holds the library as it was at a commit."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "lefs"], cwd=CHECKOUT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        write_bytecode(folder, CHECKOUT / "lefs")
        yield Path(folder)


class Rows:
    """Rows of `folder/name.csv`. The first `key` columns say which measurement a row is."""

    def __init__(self, folder, name, columns, key):
        self.path, self.columns, self.key = Path(folder) / f"{name}.csv", columns, key
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self.path.exists():
            self.path.write_text(",".join(columns) + "\n")
            write_manifest(self.path.with_suffix(".manifest.json"), {}, commit=commit())

    def measure(self, key, function, *arguments):
        """Append `key` and the values of `function(*arguments)`, unless the row is there."""
        with self.path.open(newline="") as file:
            if any(row[: self.key] == list(map(str, key)) for row in csv.reader(file)):
                return
        row = [*key, *function(*arguments)]
        with self.path.open("a", newline="") as file:
            csv.writer(file, lineterminator="\n").writerow(row)
        print(self.path.stem, *(cell for cell in row if len(str(cell)) < 30), flush=True)

    def frame(self):
        return pd.read_csv(self.path)
