"""Our own JSON, which holds a shop under any built-in law.

Every version is read. From version 2 on, an unknown key is refused. A due date or a release of
`null` is a blank.

- Version 1 has the times, the labels and a law.
- Version 2 adds `due`, `weights`, `release`, `groups`, `setups`, `between`, `unit`, `start`,
  `hours`, and learning within groups.
- Version 3 adds `closed`, `overtime`, `overdue`, due dates of `null`, `quantities`, `fixed`, and
  the law `pieces`.
- Version 4 adds `written_dates`, `details`, and `plant`, which is an object of `counts`, `hours`,
  `closed` and `overtime`.
- Version 5 adds a time zone in `start`, and the law `python`, which stands for a user's law in a
  study's folder. Dates among `due` and `release` take the place of `overdue` and `written_dates`.
"""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lefs import learning
from lefs.model import Floats, InputError, Instance, Ints, Law, check_choice
from lefs.model.arrays import as_number
from lefs.model.dates.calendar import Dated, as_moment, as_start
from lefs.model.dates.working_hours import day_by_day, readings_of
from lefs.model.instance import CLOCK, FIELDS
from lefs.model.timetable import Timer

FORMAT_VERSION = 5
_KEYS = ["format_version", "name", "jobs", "machines", "times", "learning", *FIELDS, *CLOCK]
_KEYS += ["details", "overdue", "written_dates"]  # the last two are of versions 3 and 4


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
    optional = (*FIELDS, *CLOCK, "details") if record["format_version"] > 1 else FIELDS
    fields = {key: record[key] for key in optional if record.get(key) is not None}
    if "hours" in fields:
        fields["hours"] = hours_as_stored(fields["hours"], record)
    for key, blank in (("due", math.inf), ("release", 0.0)):
        if record["format_version"] > 2 and isinstance(fields.get(key), list):
            fields[key] = [_moment_from_json(each, blank) for each in fields[key]]
    shop = Instance(
        record.get("times"),
        law_from_json(record.get("learning")),
        jobs=record.get("jobs"),
        machines=record.get("machines"),
        name=record.get("name", ""),
        **fields,
    )
    return _with_side_dates(shop, record) if record["format_version"] in (3, 4) else shop


def hours_as_stored(hours: str, record: dict[str, Any]) -> str:
    """Until version 4, hours that can be read two ways were taken to the letter."""
    if record["format_version"] > 4 or hours == "always" or not readings_of(str(hours)):
        return hours
    return day_by_day(hours)


def _moment_from_json(value: Any, blank: float) -> Any:
    if isinstance(value, str) and math.isnan(as_number(value)):
        return Dated(as_moment(value, "a due date or a release").replace(tzinfo=None))
    return blank if value is None else value


def _with_side_dates(shop: Instance, record: dict[str, Any]) -> Instance:
    """Versions 3 and 4 hold working times, and beside them the dates that those would lose."""
    try:
        dates: dict[str, Any] = {"due": {}, "release": {}} | (record.get("written_dates") or {})
        dates["due"] = (record.get("overdue") or {}) | dates["due"]
    except TypeError:
        raise InputError('"overdue" and "written_dates" map jobs to dates') from None
    fields = {}
    for field in shop.extras.keys() & dates.keys():
        fields[field] = times = getattr(shop, field).tolist()
        for row, job in enumerate(shop.jobs):
            if shop.calendar and job in dates[field]:
                moment = as_start(dates[field][job])
                if math.isclose(shop.calendar.time(moment), times[row], abs_tol=1e-9):
                    times[row] = Dated(moment)
    return shop.replace(**fields)


def _as_json(value: Dated | Floats) -> object:
    return str(value.moment) if isinstance(value, Dated) else value.tolist()


def to_json(shop: Instance, plant: dict[str, Any] | None = None) -> str:
    """Return the shop as one line of JSON, with the settings of its `plant` if it has one."""
    if shop.law.is_users:
        raise InputError("a law that is a Python function cannot be written to a file")
    given: dict[str, Any] = shop.arguments() | {"plant": plant}
    record: dict[str, Any] = {"format_version": FORMAT_VERSION}
    record |= {key: given[key] for key in (*_KEYS, "plant") if given.get(key) is not None}
    record["learning"] = shop.learning and {"law": shop.law.name, **shop.law.arguments()}
    if shop.between == "free":
        del record["between"]
    if shop.due is not None:
        record["due"] = [None if each == math.inf else each for each in given["due"]]
    return json.dumps(record, default=_as_json, ensure_ascii=False)


def list_to_json(shops: Iterable[Instance]) -> str:
    """Return several shops as a JSON list, one a line."""
    return "[\n" + ",\n".join(map(to_json, shops)) + "\n]\n"
