"""Read shops from files."""

import json
from pathlib import Path

import pandas as pd

from lefs.io._files import PathLike, unguarded
from lefs.io._native import from_json
from lefs.model.instance import Instance


def read_all(path: PathLike) -> list[Instance]:
    """Read every shop of a long CSV or of our JSON."""
    if Path(path).suffix.lower() == ".json":
        records = json.loads(Path(path).read_text(encoding="utf-8"))
        return [from_json(each) for each in (records if isinstance(records, list) else [records])]
    labels = dict.fromkeys(("job", "machine"), unguarded)
    rows = pd.read_csv(path, converters=labels, float_precision="round_trip")
    wide = rows.pivot(index="job", columns="machine").reindex(rows.job.unique())
    times, indices = (wide[name][rows.machine.unique()] for name in ("time", "learning_index"))
    return [Instance(times, indices, name=Path(path).stem)]


def read(path: PathLike) -> Instance:
    """Read one shop."""
    return read_all(path)[0]
