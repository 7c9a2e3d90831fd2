"""Whether the problem is still the one that an earlier plan solved, so that it stands."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from lefs.model import Instance
from lefs.model.dates.calendar import as_start
from lefs.model.dates.opening import MINUTE
from lefs.model.dates.periods import Change
from lefs.model.dates.working_hours import week_of
from lefs.plant.floor import Floor, Kept, Replay, Task
from lefs.plant.resuming.matching import Entry, Timeline
from lefs.plant.resuming.replay import Past
from lefs.plant.resuming.standing import NOWHERE, Standing
from lefs.plant.simulation import nothing, simulate


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def fingerprints(shop: Instance, jobs: Sequence[int]) -> list[str]:
    """Return for each of some jobs a digest of all that the shop says of it.

    That includes its setups to and from the jobs before it. So if the last to finish come first,
    the digests of the open jobs stay the same when finished ones leave the shop.
    """
    fields = {"times": shop.times, "law": shop.law.name, **shop.extras, **shop.law.arguments()}
    fields |= {name: shop.dates(name) for name in ("due", "release")}
    setups, by_job, of_all = fields.pop("setups", None), {}, {}
    for name, value in fields.items():
        if np.shape(value) == shop.times.shape or name in (
            *shop.job_fields,
            "quantities",
            "due",
            "release",
        ):
            by_job[name] = value.tolist() if isinstance(value, np.ndarray) else value
        else:
            of_all[name] = _digest(value.tobytes() if isinstance(value, np.ndarray) else value)
    digests, groups = [], list[int]()
    for job in jobs:
        if (group := int(shop.rules.group[job])) not in groups:
            groups.append(group)
        own = np.zeros(0)
        if setups is not None and setups.ndim == 2:
            own = setups[group]
        elif setups is not None:
            own = np.hstack([setups[:, group, groups], setups[:, groups, group]])
        rows = {name: values[job] for name, values in by_job.items()}
        digests.append(_digest(shop.machines, of_all, rows, own.tobytes()))
    return digests


def _has_same_jobs(timeline: Timeline) -> bool:
    shop, then = timeline.plant.shop, timeline.history.fingerprints
    if shop.law.is_users:  # its code may have changed
        return False
    labels = {entry.row.job for entry in timeline.entries if entry.finish > 0}
    last_first = [label for label in then if timeline.job_of(label) is not None][: len(labels)]
    jobs = [job for label in last_first if (job := timeline.job_of(label)) is not None]
    is_all = set(jobs) == {timeline.job_of(label) for label in labels}
    return is_all and fingerprints(shop, jobs) == [then[label] for label in last_first]


def _has_same_machines(timeline: Timeline) -> bool:
    """Whether the plant has the same machines, open at the same times since the plan began."""
    plant, history = timeline.plant, timeline.history

    def since(changes: Sequence[Change]) -> set[Change]:
        return {each._replace(text="") for each in changes if each.end > timeline.began}

    return list(history.hours) == list(plant.machines) and all(
        np.array_equal(week_of(history.hours[name]).worked, week_of(plant.hours_of(k)).worked)
        and since(timeline.changes_then(plant.stage_of[k], name)) == since(plant.changes_of(k))
        for k, name in enumerate(plant.machines)
    )


def _kept(standing: Standing) -> tuple[tuple[Kept, ...], ...]:
    """Return the plan's tasks, each with the very times that it had."""
    plant = standing.plant
    kept: list[list[Kept]] = [[] for _ in plant.stages]
    free: dict[int, float] = {}
    for (job, stage), run in standing.runs.items():
        if not run.work_left or (machine := run.entry.machine) is None:
            continue
        # From the dates, so that their rounding can carry nothing past the end of a shift.
        start, opening = max(run.entry.start, 0), plant.openings[machine]
        begun, end = (opening.worked(t) / plant.clock_per_work for t in (start, run.entry.finish))
        times = Replay(min(run.setup_left, max(begun - free.get(machine, 0), 0)), end - begun)
        is_running = standing.machine[job, stage] != NOWHERE
        kept[stage].append(Kept(Task(job, machine), is_running, start, times))
        free[machine] = end
    return tuple(map(tuple, kept))


def _seems_the_same(past: Past, floor: Floor) -> bool:
    """Judge a plan that does not carry its shop by what its rows show of it."""
    timeline = past.timeline
    plant, due = timeline.plant, timeline.plan.due
    to_come = [entry for entry in timeline.entries if entry.finish > 0]
    machines = timeline.history.open_time or plant.stages
    if plant.shop.weights is not None or len(machines) != len(plant.machines):
        return False
    if any(change.opens for _, changes in plant.calendars for change in changes):
        return False
    first, dates = to_come[0], plant.shop.dates("due")
    waits = past.worked(first, first.start) - past.worked(first, 0) - first.row.setup
    anew = plant.at(floor.timed_anew())
    works = {each[:2]: each.work for each in simulate(anew, nothing(anew)).operations}

    def is_as_soon(old: datetime, new: datetime) -> bool:
        """A line's plan once gave a due date as the end of the working time before it."""
        working = plant.shop.calendar
        return abs(old - new) <= MINUTE or bool(working and working.time(old) == working.time(new))

    def is_the_same(entry: Entry) -> bool:
        assert entry.job is not None
        old, new = (due or {}).get(entry.row.job), dates[entry.job]
        has_same_date = due is None or old == new or bool(old and new and is_as_soon(old, new))
        more_work = works[entry.job, entry.stage] - entry.row.work if entry.start >= 0 else 0
        return has_same_date and past.fits(entry) and abs(more_work) <= timeline.rounding

    return waits <= timeline.rounding and all(map(is_the_same, to_come))


def as_it_was(standing: Standing, past: Past, floor: Floor) -> Floor | None:
    """Return the floor with all of the earlier plan kept, if nothing is new. Otherwise None."""
    timeline, left = past.timeline, np.argwhere(standing.visits & ~standing.done).tolist()
    to_come = [entry for entry in timeline.entries if entry.finish > 0]
    if any(entry.job is None or entry.machine is None for entry in to_come):
        return None
    if sorted([entry.job, entry.stage] for entry in to_come) != left:
        return None
    if any(run.is_late for run in standing.runs.values()):
        return None
    floor, start = replace(floor, kept=_kept(standing)), timeline.history.start
    if start is None:
        return floor if _seems_the_same(past, floor) else None
    is_later = timeline.calendar.start >= as_start(start)
    return floor if is_later and _has_same_machines(timeline) and _has_same_jobs(timeline) else None
