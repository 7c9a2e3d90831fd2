"""Find an earlier plan's jobs, stages and machines in today's plant."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import NamedTuple

from lefs import headings
from lefs.model import InputError
from lefs.model.dates.calendar import MINUTES
from lefs.plant.names import find, stage_named, unknown
from lefs.plant.plant import Plant
from lefs.plant.resuming.records import OldPlan, Planned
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
    """An earlier plan, laid on today's plant and its calendars."""

    def __init__(self, plant: Plant, plan: OldPlan) -> None:
        calendar = plant.shop.calendar
        if calendar is None:
            raise InputError('planning again needs a start, which is now: "2027-03-24 10:00"')
        self.plant, self.plan, self.job_of = plant, plan, finder(plant.jobs)
        self.now, self._unit = calendar.start, timedelta(minutes=MINUTES[str(plant.shop.unit)])
        self.rounding = _ROUNDING * 2 / calendar.minutes  # of a length between two dates
        first = min([self.now, *(row.setup_start or row.start for row in plan.rows)])
        self._openings, self._first = plant.openings_from(first), (first - self.now) / self._unit
        self.entries = sorted(self._entries(), key=lambda entry: (entry.stage, entry.start))
        self._check_orders()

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
            start, finish = ((each - self.now) / self._unit for each in (row.start, row.finish))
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

    def open_time(self, machine: int, begin: float, end: float) -> float:
        """Return the work that a machine has time for between two moments, even past ones."""
        first, last = (self._openings[machine].worked(t - self._first) for t in (begin, end))
        return (last - first) / self.plant.clock_per_work

    def open_for(self, entry: Entry, begin: float, end: float) -> float:
        """Return the same for an entry's machine, or for its stage's first if that is gone."""
        machine = self.plant.machines_of(entry.stage)[0] if entry.machine is None else entry.machine
        return self.open_time(machine, begin, end)

    def work_done(self, entry: Entry) -> float:
        """Return the work that an operation which has begun has had until now."""
        done = self.open_for(entry, entry.start, 0)
        if self.plan.is_line:  # hours by name are newer than that plan
            assert self.plant.shop.calendar is not None
            done = min(done, -self.plant.shop.calendar.time(entry.row.start))
        return done

    def may_have_lost_a_closure(self, entry: Entry) -> bool:
        """Whether a running operation has more hours than it was planned with, perhaps past."""
        more = self.open_for(entry, entry.start, entry.finish) - entry.row.work
        may_be_past = more <= self.open_for(entry, entry.start, 0) + self.rounding
        return not self.plan.is_line and more > self.rounding and may_be_past

    def setup_left(self, entry: Entry) -> float:
        """Return how much is left of the setup for an operation that has not begun."""
        row, calendar = entry.row, self.plant.shop.calendar
        assert calendar is not None
        if row.setup_start is None:
            return min(row.setup, max(calendar.time(row.start), 0))
        began = min((row.setup_start - self.now) / self._unit, 0)
        return max(row.setup - self.open_for(entry, began, 0), 0)
