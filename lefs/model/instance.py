"""A flow shop: normal times, labels, a learning law, and what is known of each job."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from lefs.model.arguments import (
    as_calendar,
    as_details,
    as_due_dates,
    as_fixed,
    as_law,
    as_times,
    has_dates,
    in_working_time,
)
from lefs.model.arrays import Floats, Labels, frozen
from lefs.model.checks import check_choice
from lefs.model.dates.calendar import Calendar, Dated, as_moment, start_text
from lefs.model.dates.periods import as_periods
from lefs.model.derived import DerivedTables
from lefs.model.digest import shop_digest
from lefs.model.display import captioned
from lefs.model.laws.custom_law import Custom
from lefs.model.laws.law import Law
from lefs.model.laws.position_laws import Power
from lefs.model.parameters import per_job
from lefs.model.rules import BETWEEN, Rules, as_groups, as_setups

T = TypeVar("T")

JOB_FIELDS = {"due": "due date", "weights": "weight", "release": "release date"}
FIELDS = (*JOB_FIELDS, "groups", "setups", "between", "quantities", "fixed")
CLOCK = ("unit", "start", "hours", "closed", "overtime")


@dataclass(frozen=True, eq=False, init=False)
class Instance:
    """An immutable permutation flow shop.

    Parameters
    ----------
    times
        Normal processing times, jobs × machines. A DataFrame brings its labels.
    learning
        None, one index, a jobs × machines array of indices, a rate such as "90%", or a law from
        `lefs.learning`.
    due, weights, release
        For each job: when it should be done, how much it matters, and when it can start at the
        earliest. Each is a list in job order, a mapping from labels, or one number for all jobs.
        A due date of `math.inf` is no deadline.
    groups
        A label for each job, such as its product. By default, each job is its own group.
    setups
        By `[group, machine]`: paid before the first job, and whenever the group changes. Or by
        `[machine, previous group, next group]`: paid between every two jobs. Groups are numbered
        by first appearance. A setup may run before its job arrives, and does not learn. There may
        be 25 million of them.
    between
        "free": jobs can wait between machines. "blocking": a job holds its machine until the next
        is ready. "no-wait": a job starts only when it can pass through without waiting.
    quantities
        The pieces in each job, given as `due` is. `times` are still those of whole jobs.
    fixed
        The part of each time that no law acts on, such as a setup that the time includes.
    jobs, machines
        Labels, kept as text. They default to 1..n and M1..Mm.
    name
        What results and files call this shop. It plays no part in equality.
    unit, start, hours
        How plans show time: its unit ("s", "min", "h" or "d"), the date of time 0, such as
        "2027-03-22 06:00", and the working hours, such as "Mon-Fri 06:00-14:00". They play no part
        in a schedule, or in equality, and neither do the next three.
    closed, overtime
        Departures from those hours, each a text or a list of them: "2027-03-26",
        "2027-03-26 to 2027-03-29" or "2027-03-27 06:00 to 12:00".
    details
        What else is known of the jobs, for work lists to show: `{"Customer": {"A": "Acme"}}`.
    """

    times: Floats
    learning: Law | None
    due: Floats | None
    weights: Floats | None
    release: Floats | None
    groups: Labels | None
    setups: Floats | None
    between: str
    quantities: Floats | None
    fixed: Floats | None
    jobs: Labels
    machines: Labels
    name: str
    unit: str | None
    start: str | None
    hours: str | None
    closed: tuple[str, ...] | None
    overtime: tuple[str, ...] | None
    details: dict[str, dict[str, str]] | None
    calendar: Calendar | None  # the map between working time and dates, if there is a start
    _dated: dict[str, tuple[Dated | float, ...]]  # what `due` and `release` were worked out from

    def __init__(
        self,
        times: Any,
        learning: Any = None,
        due: Any = None,
        weights: Any = None,
        release: Any = None,
        groups: Any = None,
        setups: Any = None,
        between: str = "free",
        *,
        quantities: Any = None,
        fixed: Any = None,
        jobs: Iterable[Any] | None = None,
        machines: Iterable[Any] | None = None,
        name: str = "",
        unit: str | None = None,
        start: Any = None,
        hours: str | None = None,
        closed: Any = None,
        overtime: Any = None,
        details: Any = None,
    ) -> None:
        keep = vars(self).update  # the class is frozen against ordinary assignment
        times, jobs, machines = as_times(times, jobs, machines, learning=learning is not None)
        keep(times=times, jobs=jobs, machines=machines, name=str(name))
        closed, overtime = as_periods(closed), as_periods(overtime)
        calendar = as_calendar(unit, start, hours, closed, overtime)
        keep(unit=unit, hours=hours, closed=closed, overtime=overtime, calendar=calendar)
        keep(start=calendar and start_text(as_moment(start)))
        moments = {"due": due, "release": release}
        keep(_dated={name: tuple(each) for name, each in moments.items() if has_dates(each)})
        keep(due=as_due_dates(in_working_time(due, calendar, earliest=-math.inf), jobs))
        keep(release=per_job(in_working_time(release, calendar, earliest=0), "release date", jobs))
        keep(weights=per_job(weights, "weight", jobs))
        check_choice("rule between machines", between, BETWEEN)
        keep(groups=as_groups(groups, jobs), between=str(between))
        keep(setups=as_setups(setups, self.group_labels, machines))
        keep(quantities=per_job(quantities, "quantity", jobs))
        keep(fixed=as_fixed(fixed, times, jobs, machines))
        law = as_law(learning)._bound_to(self.run_times, jobs, machines, self.rules)
        keep(learning=None if learning is None else law)
        keep(details=as_details(details, jobs))

    def arguments(self) -> dict[str, Any]:
        """Return what makes this shop again. Due dates and releases that were dates still are."""
        names = "times", "learning", "jobs", "machines", "name", *FIELDS, *CLOCK, "details"
        return {name: getattr(self, name) for name in names} | self._dated

    def replace(self, **changes: Any) -> Instance:
        """Return the same shop with other values for some arguments: `shop.replace(due=dates)`.

        New `times` have no fixed part, and another number of jobs has no quantities, unless those
        are given too.
        """
        if "times" in changes:
            changes.setdefault("fixed", None)
            if hasattr(changes["times"], "__len__") and len(changes["times"]) != len(self.jobs):
                changes.setdefault("quantities", None)
        if "start" in changes and changes["start"] is None:  # only the working times remain
            changes = {"due": self.due, "release": self.release} | changes
        return Instance(**self.arguments() | changes)

    def with_learning(self, learning: Any) -> Instance:
        """Return the same shop under another law."""
        return self.replace(learning=learning)

    def with_name(self, name: str) -> Instance:
        """Return the same shop under another name."""
        shop = object.__new__(Instance)
        vars(shop).update(vars(self), name=str(name))
        return shop

    def to_frame(self) -> pd.DataFrame:
        """Return the normal times, with their labels."""
        index = pd.Index(self.jobs, name="job")
        return pd.DataFrame(self.times.copy(), index=index, columns=list(self.machines))

    @property
    def law(self) -> Law:
        """The learning law; for a shop without one, the power law with an index of 0."""
        return as_law(self.learning)

    @property
    def indices(self) -> Floats:
        """The learning indices by job and machine, as a `paper.Shop` has them."""
        if not isinstance(self.law, Power):
            raise AttributeError(f"only the power law has indices, and this is {self.law.name}")
        return np.broadcast_to(self.law.index, self.times.shape)

    @property
    def run_times(self) -> Floats:
        """The normal times without their fixed part. The law acts on these."""
        return self.times if self.fixed is None else self.times - self.fixed

    @property
    def extras(self) -> dict[str, Any]:
        """Those of the optional fields that this shop has, by name."""
        given = {name: getattr(self, name) for name in FIELDS if getattr(self, name) is not None}
        if self.between == "free":
            del given["between"]
        return given

    def dates(self, field: str) -> list[datetime | None]:
        """Return each job's "due" or "release" as a date. None is no deadline, or no wait."""
        assert self.calendar is not None
        given, dates = self.arguments()[field], list[datetime | None]()
        for each in [None] * len(self.jobs) if given is None else given:
            if isinstance(each, Dated):
                dates.append(each.moment)
            elif each in (None, math.inf) or (each == 0 and field == "release"):
                dates.append(None)
            else:
                dates.append(self.calendar.moment(each, end=field == "due"))
        return dates

    def on_its_dates(self) -> Instance:
        """Return the shop with due dates and releases that stay put if its calendar changes."""
        fields = {}
        for field in self.extras.keys() & {"due", "release"} if self.calendar else ():
            pairs = zip(self.dates(field), getattr(self, field).tolist(), strict=True)
            fields[field] = [Dated(date) if date else time for date, time in pairs]
        return self.replace(**fields)

    @property
    def job_fields(self) -> dict[str, Any]:
        """Those of the extras that hold one value a job."""
        return {name: each for name, each in self.extras.items() if name in (*JOB_FIELDS, "groups")}

    def extras_in_words(self) -> str:
        """Name the extras, as in "due dates, weights, blocking"."""
        words = {name: f"{each}s" for name, each in JOB_FIELDS.items()} | {"between": self.between}
        words["fixed"] = "fixed times"
        return ", ".join(words.get(name, name) for name in self.extras)

    @property
    def group_labels(self) -> Labels:
        """Each group once, in the order in which setups and `by_group` list them."""
        return tuple(dict.fromkeys(self.groups or self.jobs))

    @cached_property
    def rules(self) -> Rules:
        """What decides a schedule, besides the times and their law."""
        number = {label: place for place, label in enumerate(self.group_labels)}
        group = np.array([number[label] for label in self.groups or self.jobs], dtype=np.int64)
        fields = self.release, self.setups, self.between, self.quantities, self.fixed
        return Rules(frozen(group), tuple(number), *fields)

    @property
    def latest_release(self) -> float:
        """The time from which every job may start."""
        return 0.0 if self.release is None else float(self.release.max())

    def extreme_times(self, *, most: bool = False) -> Floats:
        """Return the least, or the most, that `[position, job, machine]` takes in any order."""
        table = self.with_fixed(self.law.extreme_times(self.run_times, most=most))
        return self.rules.over_runs(table, most=most) if self.law.restarts else table

    def with_fixed(self, table: Floats) -> Floats:
        """Add the fixed times to a new table by `[position, job, machine]`, in place if large."""
        if self.fixed is not None and self.law.adds_fixed_times:
            table = np.add(table, self.fixed, out=table if len(table) > 1 else None)
        return table

    def derived(self, build: Callable[[Instance], T]) -> T:
        """Return `build(self)`, computed once."""
        return self._derived.get(build, self)

    def ask_law_anew(self) -> None:
        """Forget what was derived from a user's law, which may read a changed global."""
        if self.law.is_users:
            vars(self).pop("_derived", None)

    @cached_property
    def _derived(self) -> DerivedTables:
        positions = 0 if self.learning is None else len(self.jobs)
        return DerivedTables(table_size=positions * self.times.size)

    @property
    def digest(self) -> str:
        """Identify the shop by its content, as stored manifests do."""
        if isinstance(self.learning, Custom):
            vars(self).pop("_digest", None)  # its times may have changed with a global
        return self._digest

    @cached_property
    def _digest(self) -> str:
        extras = self.extras
        # Files have always had these two, so they count only where they change a schedule.
        if not self.law.counts_pieces:
            extras.pop("quantities", None)
        if self.learning is None:
            extras.pop("fixed", None)
        return shop_digest(self.times, self.jobs, self.machines, self.law, extras)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        ours, theirs = (getattr(shop.learning, "function", None) for shop in (self, other))
        uncounted = ("quantities", "fixed")  # the digest has them only under some laws
        alike = (np.array_equal(getattr(self, name), getattr(other, name)) for name in uncounted)
        return self.digest == other.digest and ours is theirs and all(alike)

    def __hash__(self) -> int:
        return hash((self.jobs, self.times.tobytes()))

    def __reduce__(self) -> tuple[Any, ...]:
        # Leaves the table by position behind, and keeps the copy read-only.
        return _rebuild, (self.arguments(),)

    def summary(self) -> str:
        """Describe the shop in one line."""
        parts = [f"{len(self.jobs)} jobs × {len(self.machines)} machines"]
        parts.append("no learning" if self.learning is None else repr(self.learning))
        if self.extras:
            parts.append(self.extras_in_words())
        text = ", ".join(parts)
        return f"{self.name}: {text}" if self.name else text

    def __repr__(self) -> str:
        return f"<Instance {self.summary()}>"

    def _repr_html_(self) -> str:
        frame = self.to_frame()
        if self.job_fields:
            frame = pd.concat([frame, pd.DataFrame(self.job_fields, index=frame.index)], axis=1)
        return captioned(self.summary(), frame)


def _rebuild(arguments: dict[str, Any]) -> Instance:
    return Instance(**arguments)
