"""What the user says beside a file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, TypeVar

import pandas as pd

from lefs import headings
from lefs.io.notes import Note, ReadError, Switch, decided, warning
from lefs.model import InputError, check_choice
from lefs.model.dates.calendar import MINUTES, as_moment, minutes_in
from lefs.model.dates.named import WHOLE_SHOP, name_and_period, named_entries
from lefs.model.dates.working_hours import as_periods, changes_of
from lefs.store.files import PathLike

T = TypeVar("T")
Source = PathLike | pd.DataFrame

ROLES = (
    "label", "time", "setup", "quantity", "due", "release", "weight", "group", "learning",
    "machine", "step", "unit", "status", "made",
)  # fmt: skip
_ONE_OF = {
    "decimal": ("decimal mark", (".", ",")),
    "durations": ("form of durations", ("h:mm", "m:ss")),
    "dates": ("order of dates", ("day-first", "month-first")),
    "unit": ("unit", tuple(MINUTES)),
}


@dataclass(frozen=True)
class Capacity:
    """How many machines a shop has, and when they work.

    Hours go by a stage, a machine or `WHOLE_SHOP`. A period may begin with such a name.
    """

    counts: Mapping[str, int] = field(default_factory=dict)
    hours: Mapping[str, str] = field(default_factory=dict)
    closed: tuple[str, ...] = ()
    overtime: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self != Capacity()


@dataclass(frozen=True, kw_only=True)
class Choices:
    """All that the user says beside a file; `lefs.read` describes it.

    `hours`, `closed` and `overtime` are the whole shop's. Those with a name are in `plant`.
    """

    transpose: bool = False
    decimal: str | None = None
    encoding: str | None = None
    machines: int | Sequence[str] | None = None
    durations: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    keep: Sequence[str] = ()
    hidden: bool = False
    skip_blanks: bool = False
    per_piece: bool | None = None
    unit: str | None = None
    dates: str | None = None
    strict: bool = False

    start: datetime | None = None
    hours: str | None = None
    closed: tuple[str, ...] = ()
    overtime: tuple[str, ...] = ()
    counts: Mapping[str, int] | Sequence[int] | None = None
    plant: Capacity = field(default_factory=Capacity)
    overtake: bool = False
    setups: PathLike | None = None
    between: str | None = None
    learning_index: float | str | None = None
    learning_rate: float | str | None = None
    law: str | None = None

    previous: Any = None  # a file, a DataFrame or a result
    progress: Source | None = None
    freeze: object = None

    @property
    def plans_again(self) -> bool:
        return any(each is not None for each in (self.previous, self.progress, self.freeze))

    @property
    def asks_for_plant(self) -> bool:
        return bool(self.overtake or self.plant or self.plans_again or self.counts is not None)

    @property
    def named(self) -> list[str]:
        """The headings that the user has asked for."""
        machines = () if isinstance(self.machines, int) else self.machines or ()
        return [*map(str, machines), *self.columns.values()]

    def minutes_in(self, unit: str) -> float:
        return minutes_in(unit, self.hours)

    def usual_unit(self, notes: list[Note]) -> str | None:
        """Return the unit of a file that names none."""
        if self.unit is None and self.start is not None:
            notes.append(
                decided(
                    "The file names no unit, so its times are minutes; ",
                    Switch("unit"),
                    " changes it.",
                )
            )
            return "min"
        return self.unit


def choices_of(given: Mapping[str, Any], notes: list[Note]) -> Choices:
    """Check the arguments of `lefs.read`, and put each in one form."""
    for name in given:
        known = [each.name for each in fields(Choices) if each.name != "plant"]
        check_choice("argument", name, known)
    chosen = {name: value for name, value in given.items() if value is not None}
    if "unit" in chosen:
        chosen["unit"] = headings.unit_named(str(chosen["unit"])) or chosen["unit"]
    for name, (what, values) in _ONE_OF.items():
        if name in chosen:
            check_choice(what, chosen[name], values)
    if not isinstance(chosen.get("columns", {}), Mapping):
        raise InputError('columns maps a role to a heading, as in {"due": "Ship by"}')
    chosen["columns"] = {role: str(name) for role, name in chosen.get("columns", {}).items()}
    for role in chosen["columns"]:
        check_choice("role", role, ROLES)
    if isinstance(chosen.get("machines"), str):
        chosen["machines"] = _names(chosen["machines"])
    for name in ("ignore", "keep"):
        chosen[name] = _names(chosen.get(name))
    if "start" in chosen:
        chosen["start"] = as_moment(chosen["start"])

    capacity = capacity_of(given.get("hours"), given.get("closed"), given.get("overtime"), notes)
    hours = dict(capacity.hours)
    chosen["hours"] = hours.pop(WHOLE_SHOP, None)
    chosen["closed"], closed = _own_and_named(capacity.closed)
    chosen["overtime"], overtime = _own_and_named(capacity.overtime)
    minutes_in("d", chosen["hours"])  # a fault in these is not the file's
    changes_of(chosen["closed"], chosen["overtime"])
    if isinstance(chosen.get("counts"), Mapping | list | tuple) and not chosen["counts"]:
        del chosen["counts"]
    return Choices(**chosen, plant=Capacity({}, hours, closed, overtime))


def _hours_by_name(given: object, notes: list[Note]) -> dict[str, str]:
    hours: dict[str, str] = {}
    for name, entry in named_entries(given):
        if hours.get(name, str(entry)) != str(entry):
            both = f"{name and f'{name}: '}{hours[name]}; {entry}"
            if name != WHOLE_SHOP:
                raise InputError(f'the hours of {name} are given twice. For both, write "{both}"')
            taken = f' is given more than once, and only the last was taken: "{entry}". For all, '
            together = Switch("hours", both, quoted=True)
            notes.append(warning(Switch("hours"), taken, "write ", together, "."))
        hours[name] = str(entry)
    return hours


def _periods(given: object) -> tuple[str, ...]:
    return tuple(
        f"{name}: {period}" if name else period
        for name, entry in named_entries(given)
        for period in as_periods(entry) or ()
    )


def capacity_of(hours: object, closed: object, overtime: object, notes: list[Note]) -> Capacity:
    """Read hours and periods in any form that `Plant` takes."""
    return Capacity({}, _hours_by_name(hours, notes), _periods(closed), _periods(overtime))


def _own_and_named(periods: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the periods of the whole shop, and those of its stages and machines."""
    named = {period: name_and_period(period)[0] is not None for period in periods}
    return tuple(p for p in named if not named[p]), tuple(p for p in named if named[p])


def first_machines(found: list[T], count: int) -> list[T]:
    """Return as many machines as `--machines COUNT` asks for."""
    if not 1 <= count <= len(found):
        raise ReadError(Switch("machines"), f" asks for {count}, but there are {len(found)}")
    return found[:count]


def _names(given: Any) -> list[str]:
    if isinstance(given, str | int):
        return [name.strip() for name in str(given).split(",")]
    return list(map(str, given or ()))
