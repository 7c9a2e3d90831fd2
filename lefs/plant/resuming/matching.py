"""Find an earlier plan's jobs, stages and machines in today's plant."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from lefs import headings
from lefs.model import InputError
from lefs.model.dates.calendar import MINUTES, as_start
from lefs.model.dates.named import WHOLE_SHOP
from lefs.model.dates.periods import Change, changes_by_name
from lefs.plant.names import find, stage_named, unknown
from lefs.plant.plant import Plant
from lefs.plant.resuming.records import History, OldPlan, Planned
from lefs.plant.times import learns

_ROUNDING = 1.01  # minutes; a spreadsheet drops a date's seconds
_NEARLY_ALL = 0.8


def _as_a_spreadsheet_keeps(label: str) -> str:
    """It turns 007 into 7, and 1.50 into 1.5. It may show the apostrophe before a CSV's =."""
    label = label.lstrip("'")
    try:
        return f"{float(label):.15g}"
    except ValueError:
        return " ".join(label.casefold().split())


def finder(labels: Sequence[str]) -> Callable[[str], int | None]:
    """Return a function that gives a label's number, even if a spreadsheet has respelt it."""
    exact = {label: number for number, label in enumerate(labels)}
    respelt = list(map(_as_a_spreadsheet_keeps, labels))
    uses = Counter(respelt)
    alike = {label: number for number, label in enumerate(respelt) if uses[label] == 1}
    return lambda label: exact.get(label, alike.get(_as_a_spreadsheet_keeps(label)))


def machine_named(plant: Plant, stage: int, name: str) -> int | None:
    """Return a stage's machine. If its count has changed, its only one is its first one."""
    machines = plant.machines_of(stage)
    if (place := find(name, [plant.machines[each] for each in machines])) is not None:
        return machines[place]
    is_first = stage in (
        stage_named(each, plant.stages) for each in (name, re.sub(r" #*1$", "", name))
    )
    return machines[0] if is_first else None


class Entry(NamedTuple):
    """A row of the plan that takes time, by today's numbers, and on the clock from now."""

    row: Planned
    job: int | None  # None if it is gone
    stage: int
    machine: int | None
    start: float
    finish: float


class Timeline:
    """An earlier plan, laid on today's plant. Its `entries` are sorted by their starts."""

    def __init__(self, plant: Plant, plan: OldPlan) -> None:
        calendar = plant.shop.calendar
        if calendar is None:
            raise InputError('planning again needs a start, which is now: "2027-03-24 10:00"')
        self.plant, self.plan, self.job_of = plant, plan, finder(plant.jobs)
        self.calendar, self.history = calendar, plan.history or History()
        self.rounding = _ROUNDING * 2 / calendar.minutes  # of a length between two dates
        self.began = min(row.setup_start or row.start for row in plan.rows)
        if self.history.start is not None:
            self.began = min(self.began, as_start(self.history.start))
        self.entries = sorted(self._entries(), key=lambda entry: (entry.start, entry.stage))
        self._check_orders()

    def clock(self, moment: datetime) -> float:
        """Return the time from now to a moment. It is negative for the past."""
        return self.calendar.minutes_until(moment) / MINUTES[str(self.plant.shop.unit)]

    def changes_then(self, stage: int, machine: str) -> tuple[Change, ...]:
        """Return the closures and the overtime that the plan knew of for one of its machines."""
        names = dict.fromkeys([WHOLE_SHOP, self.plant.stages[stage], machine])
        return tuple(each for name in names for each in self._changes_then.get(name, ()))

    @cached_property
    def _changes_then(self) -> dict[str, list[Change]]:
        return changes_by_name(self.history.closed, self.history.overtime)

    def _entries(self) -> list[Entry]:
        plant, places, seen = self.plant, {}, dict[tuple[int | str, int], Planned]()
        entries = []
        for row in (row for row in self.plan.rows if row.work > 0):
            if (row.stage, row.machine) not in places:
                if (stage := stage_named(row.stage, plant.stages)) is None:
                    known = unknown("stage", row.stage, headings.without_units(plant.stages))
                    raise InputError(f"{row.where}: {known}. Is the plan of another shop?")
                places[row.stage, row.machine] = stage, machine_named(plant, stage, row.machine)
            (stage, machine), job = places[row.stage, row.machine], self.job_of(row.job)
            first = seen.setdefault((row.job if job is None else job, stage), row)
            if first is not row:
                raise InputError(
                    f"{row.where}: {row.job} is at {row.stage} twice; see {first.where}"
                )
            if row.finish < row.start:
                raise InputError(f"{row.where}: {row.job} ends before it starts")
            start, finish = self.clock(row.start), self.clock(row.finish)
            entries.append(Entry(row, job, stage, machine, start, finish))
        return entries

    def _check_orders(self) -> None:
        """Refuse the plan of other orders, even if their labels are the same."""
        shop, known = self.plant.shop, [each for each in self.entries if each.job is not None]
        to_come = [entry.row for entry in self.entries if entry.finish > 0]
        if to_come and not known:
            raise InputError(
                f"{to_come[0].where}: {to_come[0].job} is not among the orders, and neither is any "
                "other of that plan. Is it the plan of other orders?"
            )
        excess = [entry.row.work - shop.times[entry.job, entry.stage] for entry in known]
        longer, shorter = (sum(sign * each > self.rounding for each in excess) for sign in (1, -1))
        # New standard times, or learning, would move most of them one way.
        is_mixed = min(longer, shorter) > max((1 - _NEARLY_ALL) * len(known), 1)
        if is_mixed and longer + shorter > _NEARLY_ALL * len(known) and not learns(shop):
            entry = known[next(k for k, each in enumerate(excess) if abs(each) > self.rounding)]
            row = entry.row
            raise InputError(
                f"{row.where}: {row.job} takes {row.work:g} at {row.stage}, "
                f"but {shop.times[entry.job, entry.stage]:g} in the orders, and nearly all its "
                "times differ so. Is it the plan of other orders?"
            )
