"""Write a shop so that `lefs.read` gives it back."""

from pathlib import Path

import numpy as np

from lefs.io.files import PathLike, csv_text, write_whole
from lefs.io.native import to_json
from lefs.model import Instance
from lefs.model.position_laws import Power

LONG_COLUMNS = ["job", "machine", "time", "learning_index"]


def _long_rows(shop: Instance) -> list[list[str | float]]:
    if shop.extras:
        raise ValueError(
            f"a table would lose the shop's {shop.extras_in_words()}; write a .json file"
        )
    law = shop.learning or Power(0.0)
    if not isinstance(law, Power) or np.any(law.floor) or law.restarts:
        raise ValueError(f"a table holds only the plain power law; write {law!r} to a .json file")
    for label in shop.jobs + shop.machines:
        if label != label.strip() or not label.replace("\n", "").replace("\xa0", "").isprintable():
            raise ValueError(f"a table would not keep the label {label!r}; write a .json file")
    indices = np.broadcast_to(law.index, shop.times.shape)
    return [
        [job, machine, int(time) if time.is_integer() and time < 2**53 else time, index]
        for job, times, row in zip(shop.jobs, shop.times.tolist(), indices.tolist(), strict=True)
        for machine, time, index in zip(shop.machines, times, row, strict=True)
    ]


def write(shop: Instance, path: PathLike) -> None:
    """Save a shop as a long .csv (times and a power law only) or as .json (everything)."""
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_whole(path, to_json(shop) + "\n")
    elif suffix == ".csv":
        write_whole(path, csv_text([LONG_COLUMNS, *_long_rows(shop)]))
    else:
        raise ValueError(f"cannot write a shop to {path}: the name must end in .csv or .json")
