"""Write a shop so that `lefs.read` gives it back, or as a model for another solver."""

from pathlib import Path
from typing import Any

import numpy as np

from lefs.io.cells.values import as_first_spelt
from lefs.model import InputError, Instance
from lefs.model.instance import CLOCK
from lefs.model.laws.position_laws import Power
from lefs.plant import Plant
from lefs.store.files import PathLike, csv_text, write_whole
from lefs.store.native import to_json

_BY_JOB = {"due": "due", "weights": "weight", "groups": "group", "quantities": "quantity"}


def _long_rows(shop: Instance) -> list[list[Any]]:
    given = [*shop.extras, *(name for name in CLOCK if getattr(shop, name))]
    if lost := ", ".join(name for name in given if name not in (*_BY_JOB, "fixed", "unit")):
        raise InputError(f"a table would lose the shop's {lost}; write a .json file")
    if shop.groups and as_first_spelt(list(shop.groups)) != list(shop.groups):
        raise InputError("a table would merge groups that are spelt alike; write a .json file")
    law = shop.learning or Power(0.0)
    if not isinstance(law, Power) or np.any(law.floor) or law.restarts:
        raise InputError(f"a table holds only the plain power law; write {law!r} to a .json file")
    for label in shop.jobs + shop.machines + shop.group_labels:
        if label != label.strip() or not label.replace("\n", "").replace("\xa0", "").isprintable():
            raise InputError(f"a table would not keep the label {label!r}; write a .json file")
    indices = np.broadcast_to(law.index, shop.times.shape)
    in_unit = f" ({shop.unit})" if shop.unit else ""
    by_operation = {f"time{in_unit}": shop.run_times, "learning_index": indices}
    if shop.fixed is not None:
        by_operation[f"setup{in_unit}"] = shop.fixed
    by_job = {_BY_JOB[name]: list(each) for name, each in shop.extras.items() if name in _BY_JOB}
    rows: list[list[Any]] = [["job", "machine", *by_operation, *by_job]]
    for i, job in enumerate(shop.jobs):
        fields = [
            each[i] if isinstance(each[i], str) else float(each[i]) for each in by_job.values()
        ]
        fields = ["" if each == np.inf else each for each in fields]  # no deadline
        for j, machine in enumerate(shop.machines):
            time, *others = (float(table[i, j]) for table in by_operation.values())
            rows.append([job, machine, _plain(time), *others, *fields])
    return rows


def _plain(time: float) -> float:
    return int(time) if time.is_integer() and time < 2**53 else time


def write(shop: Instance | Plant, path: PathLike, *, objective: Any = None) -> None:
    """Save a shop, in the format that the name ends in. What a format would lose is refused.

    Parameters
    ----------
    path
        .json holds the shop, and so does a long .csv if it can hold all of it. .mps and .lp hold
        its positional mixed-integer model, which needs a law by position or no learning.
        Only .json holds a plant.
    objective
        What the model minimises: by default, the makespan. Only for .mps and .lp.
    """
    suffix = Path(path).suffix.lower()
    if isinstance(shop, Plant):
        if suffix != ".json":
            raise InputError(f"cannot write a plant to {path}: only a .json file holds one")
        if objective is not None:
            raise InputError("a plant's file holds no objective")
        if shop.is_resumed:
            raise InputError(
                "a file would lose how far the plant's work has come; write the plant as it was "
                "before, and export its plan"
            )
        own = {name: getattr(shop, name) for name in ("counts", "hours", "closed", "overtime")}
        write_whole(path, to_json(shop.shop, own) + "\n")
    elif suffix in (".mps", ".lp"):
        from lefs.io.mip import positional_model  # only this needs HiGHS

        model = positional_model(shop, "makespan" if objective is None else objective)
        write_whole(path, model.program.contents(suffix))
    elif suffix not in (".json", ".csv"):
        raise InputError(
            f"cannot write a shop to {path}: the name must end in .csv or .json, "
            "or in .mps or .lp for a model"
        )
    elif objective is not None:
        raise InputError(f"a {suffix} file holds no objective; that is for an .mps or .lp file")
    elif suffix == ".json":
        write_whole(path, to_json(shop) + "\n")
    else:
        write_whole(path, csv_text(_long_rows(shop)))
