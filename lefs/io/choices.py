"""What the user says beside a file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from typing import Any, TypeVar

import pandas as pd

from lefs import headings
from lefs.io.notes import Question, ReadError, Switch
from lefs.model import InputError, check_choice
from lefs.model.dates.calendar import MINUTES, as_moment, minutes_in
from lefs.model.dates.named import WHOLE_SHOP, name_and_period, named_entries
from lefs.model.dates.periods import as_periods, changes_of
from lefs.model.dates.working_hours import ALWAYS, readings_of, replaces
from lefs.store.files import PathLike

T = TypeVar("T")
Source = PathLike | pd.DataFrame

ROLES = (
    "label", "time", "setup", "quantity", "due", "release", "weight", "group", "learning",
    "machine", "step", "unit", "status", "made", "done", "left",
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

    instance: int | str | None = None
    transpose: bool = False
    decimal: str | None = None
    encoding: str | None = None
    machines: int | Sequence[str] | None = None
    durations: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    keep: Sequence[str] = ()
    hidden: bool | None = None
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
    overtake: bool | None = None
    setups: PathLike | None = None
    between: str | None = None
    learning_index: float | str | None = None
    learning_rate: float | str | None = None
    law: str | None = None
    log: Any = None  # a file, a DataFrame or a fit, which only `lefs.fitting` reads
    steady: float | None = None
    log_columns: Mapping[str, str] = field(default_factory=dict)
    log_ignore: Sequence[str] = ()

    previous: Any = None  # a file, a DataFrame or a result
    progress: Source | None = None
    freeze: object = None

    # Names that `ignore` or `keep` may have, though the table of times has not.
    elsewhere: frozenset[str] = frozenset()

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
        return [*map(str, machines), *self.columns.values(), *self.keep, *self.ignore]

    def ignores(self, name: str) -> bool:
        return as_named(name) in map(as_named, self.ignore)

    def keeps(self, name: str) -> bool:
        return as_named(name) in map(as_named, self.keep)

    def knowing(self, names: Iterable[str]) -> Choices:
        """Return the choices for a table, if these names are found somewhere else."""
        return replace(self, elsewhere=self.elsewhere | set(map(as_named, names)))

    def minutes_in(self, unit: str, machine: str = "") -> float:
        """A day is a working day of the machine, and so 24 hours if that never closes."""
        hours: str | None = self.hours
        for name, own in self.plant.hours.items() if unit == "d" and machine else ():
            if headings.own_name(name).casefold() == headings.own_name(machine).casefold():
                hours = None if own.casefold() in ALWAYS else own
        return minutes_in(unit, hours)

    def usual_unit(self) -> str | None:
        """Return the unit of a file that names none. A plan with dates cannot do without."""
        if self.unit is None and self.start is not None:
            units = {"Minutes": Switch("unit", "min"), "Hours": Switch("unit", "h")}
            raise Question("the file does not say in which unit its times are.", answers=units)
        return self.unit


def as_named(text: str) -> str:
    """Return a heading or a label as `ignore` and `keep` know it. Commas part their names."""
    return text.split(",")[0].strip().casefold()


def choices_of(given: Mapping[str, Any]) -> Choices:
    """Check the arguments of `lefs.read`, and put each in one form."""
    for name in given:
        known = [each.name for each in fields(Choices) if each.name not in ("plant", "elsewhere")]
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
        chosen["machines"] = names_in(chosen["machines"])
    for name in ("ignore", "keep", "log_ignore"):
        chosen[name] = names_in(chosen.get(name))
    if "start" in chosen:
        chosen["start"] = as_moment(chosen["start"])

    capacity = capacity_of(given.get("hours"), given.get("closed"), given.get("overtime"))
    hours = dict(capacity.hours)
    chosen["hours"] = hours.pop(WHOLE_SHOP, None)
    if str(chosen["hours"]).casefold() in ALWAYS:
        chosen["hours"] = None
    chosen["closed"], closed = _own_and_named(capacity.closed)
    chosen["overtime"], overtime = _own_and_named(capacity.overtime)
    minutes_in("d", chosen["hours"])  # a fault in these is not the file's
    changes_of(chosen["closed"], chosen["overtime"])
    if isinstance(chosen.get("counts"), Mapping | list | tuple) and not chosen["counts"]:
        del chosen["counts"]
    return Choices(**chosen, plant=Capacity({}, hours, closed, overtime))


def _hours_by_name(given: object) -> dict[str, str]:
    """Hours that are given again for a name add to the earlier ones, unless they restate them."""
    hours: dict[str, str] = {}
    for name, entry in named_entries(given):
        earlier, later = hours.get(name, ALWAYS[0]), str(entry).strip()
        is_always = not {earlier.casefold(), later.casefold()}.isdisjoint(ALWAYS)
        hours[name] = later if is_always or replaces(later, earlier) else f"{earlier}; {later}"
    for name, text in hours.items():
        if any(map(str.isdigit, text)) and text not in ALWAYS and (readings := readings_of(text)):
            whose = f"{name}: " if name else ""
            likely, literal = (Switch("hours", whose + each, quoted=True) for each in readings)
            answers = {"As they are likely meant": likely, "To the letter": literal}
            raise Question(f'the hours "{whose}{text}" can be read two ways.', answers=answers)
    return hours


def _periods(given: object) -> tuple[str, ...]:
    return tuple(
        f"{name}: {period}" if name else period
        for name, entry in named_entries(given)
        for period in as_periods(entry) or ()
    )


def capacity_of(hours: object, closed: object, overtime: object) -> Capacity:
    """Read hours and periods in any form that `Plant` takes."""
    return Capacity({}, _hours_by_name(hours), _periods(closed), _periods(overtime))


def _own_and_named(periods: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the periods of the whole shop, and those of its stages and machines."""
    named = {period: name_and_period(period)[0] is not None for period in periods}
    return tuple(p for p in named if not named[p]), tuple(p for p in named if named[p])


def first_machines(found: list[T], count: int) -> list[T]:
    """Return as many machines as `--machines COUNT` asks for."""
    if not 1 <= count <= len(found):
        raise ReadError(Switch("machines"), f" asks for {count}, but there are {len(found)}")
    return found[:count]


def names_in(given: Any) -> list[str]:
    """Return the names in a list, or in a text with commas between them."""
    if isinstance(given, str | int):
        return [name.strip() for name in str(given).split(",")]
    return list(map(str, given or ()))
