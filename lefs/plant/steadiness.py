"""The last passes over a plan, which cost nothing in its value and make it easier to work to."""

from collections.abc import Iterator

import numpy as np

from lefs.model import Flags, Ints
from lefs.model.dates.calendar import MINUTES
from lefs.plant.decoding import Draft, copy_of, draft_of, retime
from lefs.plant.floor import ANY_MACHINE
from lefs.plant.run import PlantSearch
from lefs.search import TOLERANCE

_MOST_WORK = 100_000_000  # in table lookups, for each pass: about a tenth of a second
_COST_OF_TRIAL = 30_000  # besides its operations
_LONG_WAIT = 8 * 60  # minutes
_WORTH_FILLING = 4 * 60  # minutes of idle time, even if an operation takes longer


def ceiling_of(value: float) -> float:
    """Return the highest value that is as good as this one."""
    return value + TOLERANCE / 100 * abs(value)


def _trials(search: PlantSearch) -> Iterator[int]:
    cost = search.cost * search.shop.times.size + _COST_OF_TRIAL
    return iter(range(max(_MOST_WORK // cost, 10)))


def _pinned(draft: Draft) -> Draft:
    """Return a copy in which each operation stays on its machine."""
    return copy_of(draft._replace(pinned=draft.machine.copy()))


def _moved(search: PlantSearch, draft: Draft, old: Draft) -> Ints:
    """Count for each `[stage, job]` whether it has left its day, and whether its machine."""
    assert search.plant.floor.previous is not None
    begin, end = np.moveaxis(search.plant.floor.previous.days, 2, 0)
    other_day = (draft.arrival[1:] <= begin) | (draft.arrival[1:] > end)
    other_machine = (old.pinned != ANY_MACHINE) & (draft.machine != old.pinned)
    return np.asarray(other_day * 1 + other_machine)


def _restored(draft: Draft, old: Draft, chosen: Flags) -> Draft:
    """Give the operations that are `chosen` by stage and job their old places and machines."""
    trial = _pinned(draft)
    for stage in np.flatnonzero(chosen.any(axis=1)):
        length = draft.length[stage]
        order = [job for job in draft.order[stage, :length].tolist() if not chosen[stage, job]]
        place = 0
        for job in old.order[stage, :length].tolist():
            if chosen[stage, job]:
                order.insert(place, job)
                trial.pinned[stage, job] = old.pinned[stage, job]
                place += 1
            elif old.pinned[stage, job] != ANY_MACHINE:
                place = order.index(job) + 1
        trial.order[stage, :length] = order
    return trial


def _candidates(search: PlantSearch, moved: Ints) -> Iterator[Flags]:
    """Yield sets of operations to put back: all, those up to or from a day, a job's, and one."""
    assert search.plant.floor.previous is not None
    ends = search.plant.floor.previous.days[:, :, 1]
    days = np.unique(ends[moved > 0])
    yield from (ends <= day for day in [np.inf, *days[::-1]])
    yield from (ends >= day for day in days)
    for job in np.flatnonzero(moved.any(axis=0)):
        yield ~np.isnan(ends) & (np.arange(ends.shape[1]) == job)
    for stage, job in np.argwhere(moved):
        one = np.zeros(ends.shape, dtype=bool)
        one[stage, job] = True
        yield one


def put_back(search: PlantSearch, draft: Draft, value: float) -> Draft:
    """Put operations back on the day and the machine of the earlier plan, where that is free."""
    assert search.plant.floor.previous is not None
    old, trials = draft_of(search.form, search.plant.floor.previous.plan), _trials(search)
    moved, has_gained = _moved(search, draft, old), True
    while has_gained and moved.any():
        has_gained = False
        for chosen, _ in zip(_candidates(search, moved), trials, strict=False):
            trial = _restored(draft, old, chosen)
            is_as_good = retime(search.form, trial, search.scratch) <= ceiling_of(value)
            if is_as_good and (fewer := _moved(search, trial, old)).sum() < moved.sum():
                draft, moved, has_gained = trial, fewer, True
    return draft


def _idle_gaps(search: PlantSearch, draft: Draft) -> Iterator[tuple[int, int, int, int]]:
    """Yield a stage, a job that waits long there, an idle machine, and the job before its gap."""
    plant = search.plant
    unit, works = MINUTES[str(plant.shop.unit)], plant.shop.times.T * plant.clock_per_work
    for stage, length in enumerate(draft.length):
        jobs, work = draft.order[stage, :length], works[stage]
        ready, finish = draft.arrival[stage], draft.arrival[stage + 1]
        waiting = jobs[finish[jobs] - work[jobs] - ready[jobs] >= _LONG_WAIT / unit]
        for machine in plant.machines_of(stage) if len(waiting) else ():
            worked, own = (
                plant.openings[machine].worked,
                jobs[draft.machine[stage, jobs] == machine],
            )
            ends = np.array([search.form.machines["worked"][machine], *map(worked, finish[own])])
            next_begins = np.append(ends[1:] - work[own], np.inf)
            for job in waiting.tolist():
                begins = np.maximum(ends, worked(ready[job]))
                has_room = next_begins - begins >= min(work[job], _WORTH_FILLING / unit)
                is_sooner = begins + work[job] <= worked(max(finish[job] - _LONG_WAIT / unit, 0))
                for gap in np.flatnonzero(has_room & is_sooner):
                    yield stage, job, machine, int(own[gap - 1]) if gap else ANY_MACHINE


def _in_gap(draft: Draft, stage: int, job: int, machine: int, before: int) -> Draft:
    trial, length = _pinned(draft), draft.length[stage]
    order = [each for each in draft.order[stage, :length].tolist() if each != job]
    order.insert(order.index(before) + 1 if before in order else 0, job)
    trial.order[stage, :length], trial.pinned[stage, job] = order, machine
    return trial


def _filled(search: PlantSearch, draft: Draft, value: float) -> Draft:
    """Move ready work into idle time, if the operations on the whole then end sooner.

    Nothing that an earlier plan had is delayed for that.
    """
    day, trials, has_gained = MINUTES["d"] / MINUTES[str(search.shop.unit)], _trials(search), True
    previous = search.plant.floor.previous
    while has_gained:
        has_gained = False
        for (stage, job, *gap), _ in zip(_idle_gaps(search, draft), trials, strict=False):
            trial = _in_gap(draft, stage, job, *gap)
            is_as_good = retime(search.form, trial, search.scratch) <= ceiling_of(value)
            delays = trial.arrival - draft.arrival
            delays_the_old = (
                previous and (delays[1:][~np.isnan(previous.days[..., 0])] > 1e-9).any()
            )
            is_as_good &= not delays_the_old
            ends_no_later = trial.arrival[-1].max() <= ceiling_of(draft.arrival[-1].max())
            if (
                is_as_good
                and ends_no_later
                and max(delays[stage + 1, job], delays.sum()) < -day / 24
            ):
                draft, has_gained = trial, True
    return draft


def tidied(search: PlantSearch, draft: Draft) -> Draft:
    """Return a draft of no higher value that moves less, and leaves no machine idle for nothing."""
    value = retime(search.form, draft, search.scratch)
    if search.plant.floor.previous is not None:
        draft = put_back(search, draft, value)
    draft = _filled(search, draft, value)
    search.offer_draft(draft)  # it may be better by chance
    return draft
