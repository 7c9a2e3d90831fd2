"""The one rule for the past.

Run the earlier plan again, in its own order and on its own machines, from its start until now,
under what is now known. What that run has finished is done.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from lefs.model.dates.calendar import MINUTES
from lefs.model.dates.opening import Opening
from lefs.model.dates.periods import Change
from lefs.plant.resuming.matching import Entry, Timeline


class Run(NamedTuple):
    """How far a row of the plan has come by now. The lengths are working time."""

    entry: Entry
    has_begun: bool
    work_left: float
    setup_left: float
    is_late: bool


class Past:
    """When the plan's machines were open: in its own weekly hours, but with today's closures."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self._first = timeline, min(timeline.began, timeline.calendar.start)
        self.zero = timeline.clock(self._first)
        firsts = {entry.row.machine: entry for entry in timeline.entries}
        kinds = {name: self._calendar(entry) for name, entry in firsts.items()}
        minutes, zone = MINUTES[str(timeline.plant.shop.unit)], timeline.calendar.zone
        built = {kind: Opening(self._first, minutes, *kind, zone) for kind in set(kinds.values())}
        self.openings = {name: built[kind] for name, kind in kinds.items()}
        self.has_more_hours = any(
            self._gains(timeline.changes_then(entry.stage, name), kinds[name][1])
            for name, entry in firsts.items()
        )

    def _calendar(self, entry: Entry) -> tuple[str | None, tuple[Change, ...]]:
        timeline, plant, name = self.timeline, self.timeline.plant, entry.row.machine
        machine = plant.machines_of(entry.stage)[0] if entry.machine is None else entry.machine
        # A line that did not say had the shop's hours, since hours by name make a plant.
        assumed = plant.shop.hours if timeline.plan.is_line else plant.hours_of(machine)
        hours = timeline.history.hours.get(name, assumed)
        if entry.machine is None and timeline.history.start is not None:
            return hours, timeline.changes_then(entry.stage, name)
        return hours, plant.changes_of(machine)

    def _gains(self, then: tuple[Change, ...], now: tuple[Change, ...]) -> bool:
        """Whether a past closure has been taken back, or past overtime has been added."""
        before, after = ({each._replace(text="") for each in changes} for changes in (then, now))
        gains = [each for each in before - after if not each.opens]
        gains += [each for each in after - before if each.opens]
        return any(
            each.begin < self.timeline.calendar.start and each.end > self._first for each in gains
        )

    def worked(self, entry: Entry, clock: float) -> float:
        """Return the work that an entry's machine had time for, until a time from now."""
        opening, scale = self.openings[entry.row.machine], self.timeline.plant.clock_per_work
        return clock if clock == math.inf else opening.worked(max(clock - self.zero, 0)) / scale

    def ends(self, entry: Entry, begun: float, end: float) -> float:
        """Return the time from now at which work between two of those amounts ends."""
        opening, scale = self.openings[entry.row.machine], self.timeline.plant.clock_per_work
        return end if end == math.inf else self.zero + opening.ends(scale * begun, scale * end)

    def fits(self, entry: Entry) -> bool:
        """Whether a row's dates leave just the time for its work."""
        length = self.worked(entry, entry.finish) - self.worked(entry, entry.start)
        return abs(length - entry.row.work) <= self.timeline.rounding


def _releases(timeline: Timeline) -> dict[str, float]:
    """Return when each job could begin, unless it had begun before the plan."""
    dates, history = timeline.plant.shop.dates("release"), timeline.history
    begun = {timeline.job_of(job) for job in [*history.done, *(each.job for each in history.begun)]}
    return {
        entry.row.job: timeline.clock(date)
        for entry in timeline.entries
        if entry.job is not None and entry.job not in begun and (date := dates[entry.job])
    }


def replay(past: Past, reported: Mapping[tuple[int | None, int], bool]) -> list[Run]:
    """Run the plan until now. `reported` says by job and stage whether an operation is done.

    One that is reported as not done holds up all that was to follow it.
    """
    timeline, runs = past.timeline, []
    arrival, free = _releases(timeline), dict[str, float]()
    at_first = 0 if timeline.history.start else -math.inf  # its first setups may be undated
    for entry in timeline.entries:
        row, now = entry.row, past.worked(entry, 0)
        planned = past.worked(entry, entry.start), past.worked(entry, entry.finish)
        ready = past.worked(entry, arrival.get(row.job, -math.inf))
        begun = max(free.get(row.machine, at_first) + row.setup, ready)
        # A wait that the plan had is kept. And a spreadsheet's rounding is no delay.
        if begun <= planned[0] + timeline.rounding and not past.has_more_hours:
            begun = planned[0]
        end = begun + row.work
        if abs(end - planned[1]) <= timeline.rounding:
            end = planned[1]
        slack = 1e-9 * max(now, 1)
        left = 0.0 if end <= now + slack else min(end - now, row.work)
        setup_left = min(max(begun - now, 0), row.setup)
        runs.append(Run(entry, begun < now - slack, left, setup_left, end > planned[1]))

        is_done, finish = reported.get((entry.job, entry.stage)), past.ends(entry, begun, end)
        if is_done:
            end, finish = max(min(end, now), free.get(row.machine, 0)), min(finish, 0)
        elif is_done is not None:
            end = finish = math.inf
        free[row.machine], arrival[row.job] = end, finish
    return runs
