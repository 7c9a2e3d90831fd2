"""Our own JSON, which holds a shop under any built-in law."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs import learning
from lefs.model import Floats, InputError, Instance, Ints, Law, check_choice
from lefs.model.instance import CLOCK, FIELDS
from lefs.model.timetable import Timer

FORMAT_VERSION = 5
_SINCE_VERSION_3 = {"closed", "overtime", "overdue", "quantities", "fixed"}  # and no deadline
_SHOWN = (*CLOCK, "details")  # what changes no schedule of a line
_KEYS = ["format_version", "name", "jobs", "machines", "times", "learning", *FIELDS, *_SHOWN]


@dataclass(frozen=True, eq=False, repr=False)
class LawInPython(Law):
    """Stands for a user's law in a study's folder. It has that law's numbers, and gives no time."""

    name = "python"
    numbers: dict[str, Any]

    def parameters(self) -> dict[str, Any]:
        return {}

    def arguments(self) -> dict[str, Any]:
        return self.numbers

    def timer(self, times: Floats, order: Ints) -> Timer:
        raise InputError(
            "this shop's law is Python code, which lefs does not run from a study's folder. Read "
            "it in sources.txt, and give it to the shop with shop.with_learning(law)"
        )


def law_from_json(settings: Any) -> Law | None:
    """Build a law from {"law": name, parameter: value, ...}."""
    if settings is None:
        return None
    if not isinstance(settings, dict) or "law" not in settings:
        raise InputError('a law is written {"law": name, parameter: value, ...}')
    if settings["law"] == LawInPython.name:
        return LawInPython({name: each for name, each in settings.items() if name != "law"})
    return learning.named(**settings)


def from_json(record: dict[str, Any]) -> Instance:
    """Build the shop of one record."""
    if record["format_version"] not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"format version {record['format_version']!r} is not one this release of lefs knows"
        )
    if record["format_version"] > 1:
        for key in record:  # a misspelt field must not vanish
            check_choice("key of a shop", key, _KEYS)
    for labels in ("jobs", "machines"):
        if not isinstance(record.get(labels, []), list):
            raise InputError(f'"{labels}" must be a list of labels')
    if record["format_version"] > 2 and isinstance(record.get("due"), list):
        record = record | {"due": [math.inf if each is None else each for each in record["due"]]}
    return Instance(
        record.get("times"),
        law_from_json(record.get("learning")),
        **{field: record[field] for field in FIELDS if record.get(field) is not None},
        **{key: record[key] for key in _SHOWN if key in record and record["format_version"] > 1},
        jobs=record.get("jobs"),
        machines=record.get("machines"),
        name=record.get("name", ""),
    )


def oldest_version(shop: Instance) -> int:
    """Return the oldest version that holds the shop, so that older releases can read it."""
    if isinstance(shop.law, LawInPython):
        return 5
    if shop.written_dates or shop.details:
        return 4
    if _SINCE_VERSION_3 & {*shop.clock, *shop.extras} or (
        shop.due is not None and math.inf in shop.due
    ):
        return 3
    return 2 if shop.extras or shop.clock or shop.law.restarts else 1


def to_json(shop: Instance, plant: dict[str, Any] | None = None) -> str:
    """Return the shop as one line of JSON, with the settings of its `plant` if it has one."""
    if shop.law.is_users:
        raise InputError("a law that is a Python function cannot be written to a file")
    law, newer = shop.learning, shop.extras | shop.clock
    if shop.due is not None:
        newer["due"] = [None if each == math.inf else each for each in shop.due.tolist()]
    if shop.details:
        newer["details"] = shop.details
    if plant is not None:
        newer["plant"] = plant
    record = {
        "format_version": oldest_version(shop) if plant is None else 4,
        "name": shop.name,
        "jobs": shop.jobs,
        "machines": shop.machines,
        "times": shop.times,
        "learning": None if law is None else {"law": law.name, **law.arguments()},
        **newer,
    }
    return json.dumps(record, default=np.ndarray.tolist, ensure_ascii=False)


def list_to_json(shops: Iterable[Instance]) -> str:
    """Return several shops as a JSON list, one a line."""
    return "[\n" + ",\n".join(map(to_json, shops)) + "\n]\n"
