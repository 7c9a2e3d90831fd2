"""A benchmark's rows, saved one by one so that a long run can be stopped and carried on."""

import csv
from pathlib import Path

import pandas as pd

from lefs.study.manifest import write_manifest


class Rows:
    """Rows of `folder/name.csv`. The first `key` columns say which measurement a row is."""

    def __init__(self, folder, name, columns, key):
        self.path, self.columns, self.key = Path(folder) / f"{name}.csv", columns, key
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self.path.exists():
            self.path.write_text(",".join(columns) + "\n")
            write_manifest(self.path.with_name("manifest.json"), {})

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
