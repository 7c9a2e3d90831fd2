"""A line's data, with several machines in a stage and hours of their own."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lefs import headings
from lefs.model import Floats, InputError, Instance, Ints, check_whole
from lefs.model.arguments import counts_by_stage
from lefs.model.arrays import Labels, frozen
from lefs.model.dates.calendar import MINUTES, Calendar, minutes_in
from lefs.model.dates.named import WHOLE_SHOP, named_entries
from lefs.model.dates.opening import Opening
from lefs.model.dates.periods import Change, as_periods, changes_by_name
from lefs.model.dates.working_hours import ALWAYS, check_clear
from lefs.model.display import captioned
from lefs.model.instance import CLOCK
from lefs.model.limits import MAX_MACHINES
from lefs.plant.floor import Floor
from lefs.plant.names import find, machine_names, stage_named, unknown
from lefs.plant.times import check_law

_NEVER = ("never", "closed", "none", "")
_YEARS_AHEAD = 10  # how far from the start a closure or overtime may end
_MOST_WEEKS = 25_000  # of work, in a plant that pauses


def _as_counts(given: Any, stages: Labels) -> dict[str, int]:
    counts, seen = dict.fromkeys(stages, 1), set()
    for name, count in counts_by_stage(given, stages).items():
        if (stage := stage_named(str(name), stages)) is None:
            raise unknown("stage", str(name), headings.without_units(stages))
        check_whole(f"the count of machines in {name}", count)
        if stage in seen and count != counts[stages[stage]]:
            raise InputError(f"the stage {name} is given two different counts")
        counts[stages[stage]] = int(count)
        seen.add(stage)
    if sum(counts.values()) > MAX_MACHINES:
        raise InputError(
            f"{sum(counts.values()):,} machines are past the limit of {MAX_MACHINES:,}"
        )
    return counts


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Plant:
    """A shop in which each stage has its own order of jobs, and a job skips a stage of no time.

    Parameters
    ----------
    shop
        The jobs, as for a line. Its machines are the plant's *stages*.
    counts
        The identical machines of a stage, as in `{"CNC": 2}`. They are called CNC 1 and CNC 2.
    hours
        Working hours by stage or machine, in place of the shop's own:
        `{"CNC": "Mon-Fri 06:00-22:00", "Oven": "always"}`.
    closed, overtime
        Beside the shop's own, and written alike. One that begins with a name holds for that stage
        or machine: "CNC 1: 2027-03-24 08:00 to 12:00". They may lie up to ten years ahead.

    Attributes
    ----------
    stages, machines, stage_of
        The labels of each, and the number of each machine's stage.
    floor
        The state from which a plan begins.
    """

    shop: Instance
    counts: dict[str, int]
    hours: dict[str, str]
    closed: tuple[str, ...]
    overtime: tuple[str, ...]

    def __init__(
        self,
        shop: Instance,
        counts: Any = None,
        hours: Any = None,
        closed: Any = None,
        overtime: Any = None,
    ) -> None:
        if not isinstance(shop, Instance):
            raise InputError(f"a plant is made from a lefs.Instance, not {type(shop).__name__}")
        if shop.between != "free":
            raise InputError(
                f"a plant cannot be planned under {shop.between}: only a line can, which has one "
                "machine a stage and one calendar"
            )
        check_law(shop)
        keep = vars(self).update  # the class is frozen against ordinary assignment
        keep(shop=shop, counts=_as_counts(counts, shop.machines))
        keep(hours=self._as_hours(hours))
        keep(closed=self._as_periods(closed), overtime=self._as_periods(overtime))
        if shop.calendar is None and (self.hours or self.closed or self.overtime):
            raise InputError(
                'hours, closures and overtime need the shop to have a start, such as "2027-03-22 '
                '06:00", and a unit'
            )
        self._check_length()

    @property
    def name(self) -> str:
        return self.shop.name

    @property
    def jobs(self) -> Labels:
        return self.shop.jobs

    @property
    def stages(self) -> Labels:
        return self.shop.machines

    @cached_property
    def machines(self) -> Labels:
        names = machine_names(self.stages, list(self.counts.values()))
        return tuple(name for each in names for name in each)

    @cached_property
    def stage_of(self) -> Ints:
        return frozen(np.repeat(np.arange(len(self.stages)), list(self.counts.values())))

    def machines_of(self, stage: int) -> list[int]:
        """Return the numbers of a stage's machines."""
        return [int(machine) for machine in np.flatnonzero(self.stage_of == stage)]

    @cached_property
    def floor(self) -> Floor:
        return Floor.fresh(self.shop, self.stage_of)

    @property
    def is_resumed(self) -> bool:
        """Whether the plant goes on from work that had begun."""
        return self.floor.is_resumed

    def at(self, floor: Floor) -> Plant:
        """Return the same plant, with another state to begin from."""
        plant = copy.copy(self)
        vars(plant).pop("on_clock", None)
        vars(plant).update(floor=floor)
        return plant

    def afresh(self) -> Plant:
        """Return the same plant with all its work still to do."""
        return self.at(Floor.fresh(self.shop, self.stage_of))

    def replace(self, **changes: Any) -> Plant:
        """Return the same plant with other values for some arguments."""
        if self.is_resumed:
            raise InputError("change the plant first, and then let lefs.resume say where it stands")
        names = "shop", "counts", "hours", "closed", "overtime"
        return Plant(**{name: getattr(self, name) for name in names} | changes)

    def place_of(self, name: str) -> tuple[int, int | None]:
        """Return the stage that a name means, and the machine if it names one."""
        if (stage := stage_named(name, self.stages)) is not None:
            return stage, None
        if (machine := find(name, self.machines)) is not None:
            return int(self.stage_of[machine]), machine
        known = [*headings.without_units(self.stages), *self.machines]
        raise unknown("stage or machine", name, known)

    def _label(self, name: str) -> str:
        """Return the label of the stage or the machine that a name means."""
        if name == WHOLE_SHOP:
            return name
        stage, machine = self.place_of(name)
        return self.stages[stage] if machine is None else self.machines[machine]

    def _as_hours(self, given: Any) -> dict[str, str]:
        hours: dict[str, str] = {}
        for name, each in named_entries(given):
            label, text = self._label(name), str(each).strip()
            if text.casefold() in _NEVER:
                raise InputError(
                    f"{name or 'the plant'} never opens: give its hours, or count one machine fewer"
                )
            text = ALWAYS[0] if text.casefold() in ALWAYS else text
            if hours.setdefault(label, text) != text:
                raise InputError(
                    f"the hours of {name or 'the plant'} are given twice. For both, write "
                    f'"{name and f"{name}: "}{hours[label]}; {text}"'
                )
            if text != ALWAYS[0]:
                try:
                    check_clear(text)
                except InputError as error:
                    raise InputError(f"the hours of {name or 'the plant'}: {error}") from None
        return hours

    def _as_periods(self, given: Any) -> tuple[str, ...]:
        return tuple(
            f"{self._label(name)}: {text}" if name else text
            for name, texts in named_entries(given)
            for text in as_periods(texts) or ()
        )

    def _names_of(self, machine: int) -> tuple[str, ...]:
        """Return all that a machine is part of, the widest first."""
        stage = self.stages[self.stage_of[machine]]
        return tuple(dict.fromkeys([WHOLE_SHOP, stage, self.machines[machine]]))

    def hours_of(self, machine: int) -> str | None:
        """Return a machine's week: its own, its stage's or the shop's. None is without a pause."""
        given = [self.hours[name] for name in self._names_of(machine) if name in self.hours]
        hours = given[-1] if given else self.shop.hours
        return None if hours == ALWAYS[0] else hours

    @cached_property
    def _changes_by_name(self) -> dict[str, list[Change]]:
        shop = self.shop
        assert shop.calendar is not None
        closures, extras = (shop.closed or ()) + self.closed, (shop.overtime or ()) + self.overtime
        changes = changes_by_name(closures, extras)
        for name, own in changes.items():
            for change in own:
                if change.end.year > shop.calendar.start.year + _YEARS_AHEAD:
                    never = "" if change.opens else f"{name or 'the plant'} never opens again: "
                    raise InputError(
                        f"{never}{change.text!r} ends more than {_YEARS_AHEAD} years ahead"
                    )
        return changes

    def changes_of(self, machine: int) -> tuple[Change, ...]:
        """Return a machine's closures and overtime. Its own come last, and so override others."""
        names = self._names_of(machine)
        return tuple(each for name in names for each in self._changes_by_name.get(name, ()))

    @property
    def calendars(self) -> list[tuple[str | None, tuple[Change, ...]]]:
        """Each machine's week, and its departures from that."""
        return [(self.hours_of(k), self.changes_of(k)) for k in range(len(self.machines))]

    @cached_property
    def openings(self) -> tuple[Opening, ...]:
        """When each machine is open. Machines with the same calendar share one."""
        if (calendar := self.shop.calendar) is None:
            return (Opening(datetime.min, 1.0, None),) * len(self.machines)
        kinds, minutes = self.calendars, MINUTES[str(self.shop.unit)]
        built = {
            kind: Opening(calendar.start, minutes, *kind, calendar.zone) for kind in set(kinds)
        }
        return tuple(built[kind] for kind in kinds)

    @property
    def pauses(self) -> bool:
        """Whether any machine is ever closed."""
        return not all(opening.never_pauses for opening in self.openings)

    @property
    def clock_per_work(self) -> float:
        """What a unit of work takes on the clock: 1, unless the unit is a working day."""
        shop = self.shop
        if shop.calendar is None or shop.unit != "d":
            return 1.0
        return minutes_in("d", shop.hours) / MINUTES["d"]

    def _check_length(self) -> None:
        work = self.shop.times.sum(axis=0)[self.stage_of] * self.clock_per_work
        for name, opening, time in zip(self.machines, self.openings, work, strict=True):
            if not opening.never_pauses and time > _MOST_WEEKS * opening.weekly:
                raise InputError(f"the work would take {name} centuries; is the unit right?")

    def on_the_clock(self, field: str) -> Floats | None:
        """Return the shop's "due" or "release" as time since its start, whether it works or not."""
        shop = self.shop
        times: Floats | None = getattr(shop, field)
        if times is None or shop.calendar is None or not (shop.hours or shop.closed):
            return times
        until, unit = shop.calendar.minutes_until, MINUTES[str(shop.unit)]
        pairs = zip(shop.dates(field), times, strict=True)
        times = np.array([until(date) / unit if date else time for date, time in pairs])
        return times if field == "due" else times.clip(min=0)

    @cached_property
    def on_clock(self) -> Instance:
        """The open jobs as an objective and a page see them, with their dates on the clock."""
        shop, rows = self.shop, np.flatnonzero(self.floor.is_open)
        due, release = (self.on_the_clock(role) for role in ("due", "release"))
        if due is not None and np.isinf(due[rows]).all():
            due = None
        fields = {"due": due, "release": release, "weights": shop.weights, "groups": shop.groups}
        fields |= {"quantities": shop.quantities, "jobs": shop.jobs}
        of_rows: dict[str, Any] = {
            name: None if each is None else [each[row] for row in rows]
            for name, each in fields.items()
        }
        others = {name: getattr(shop, name) for name in ("name", "unit", "start", "details")}
        return Instance(shop.times[rows], machines=self.stages, **of_rows, **others)

    @property
    def calendar(self) -> Calendar | None:
        """The map between the plant's times and dates, if it has a start. It never pauses."""
        return self.on_clock.calendar

    def _identity(self) -> tuple[Any, ...]:
        shop = self.shop
        clock = [getattr(shop, name) for name in CLOCK]
        dates = shop.calendar and (shop.dates("due"), shop.dates("release"))
        own = self.counts, self.hours, self.closed, self.overtime
        return shop, clock, dates, own, self.is_resumed and self.floor

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plant):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self.shop)

    def summary(self) -> str:
        """Describe the plant in one line."""
        stages = f"{len(self.stages)} stages of {len(self.machines)} machines"
        return self.shop.summary().replace(f"× {len(self.stages)} machines", f"× {stages}")

    def __repr__(self) -> str:
        return f"<Plant {self.summary()}>"

    def _repr_html_(self) -> str:
        hours = [self.hours_of(machine) or ALWAYS[0] for machine in range(len(self.machines))]
        stages = [self.stages[stage] for stage in self.stage_of]
        table = pd.DataFrame({"stage": stages, "machine": self.machines, "hours": hours})
        return captioned(self.summary(), table, index=False)
