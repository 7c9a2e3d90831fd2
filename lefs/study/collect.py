"""Copy the best known values from a checkout's `data/` into the package, which is installed alone.

Run `python -m lefs.study.collect` in the checkout after a published value has changed.
"""

import csv
from collections.abc import Iterator
from pathlib import Path

from lefs.model import as_objective
from lefs.model.taillard import taillard, taillard_best_known
from lefs.store.files import csv_text, write_whole
from lefs.study.protocol import dated, instances
from lefs.study.published import TABLE, problem_digest, wide_instances

_FILES = ("results/optima.csv", "objectives/best.csv", "wide/best.csv")
_TAILLARD_NUMBERS = range(1, 121)


def _values(data: Path) -> Iterator[tuple[str, str, float]]:
    for name in _FILES:
        with (data / name).open(newline="", encoding="utf-8") as file:
            for row in csv.DictReader(file):
                value = row["value"] if "value" in row else row["makespan"]
                yield row["instance"], row.get("objective", "makespan"), float(value)
    for number in _TAILLARD_NUMBERS:
        yield f"ta{number:03}", "makespan", taillard_best_known(number)


def table_text(data: Path) -> str:
    """Return the package's table, as the files in the folder `data` give it."""
    every = [*dated(instances()), *wide_instances(), *map(taillard, _TAILLARD_NUMBERS)]
    shops = {shop.name: shop for shop in every}
    rows = [
        (name, objective, problem_digest(shops[name], as_objective(objective)), value)
        for name, objective, value in _values(data)
    ]
    return csv_text([("instance", "objective", "digest", "value"), *rows])


def collect(checkout: Path) -> None:
    """Bring the package's table in step with the checkout's data."""
    write_whole(checkout / "lefs" / "study" / TABLE, table_text(checkout / "data"))


if __name__ == "__main__":
    collect(Path())
