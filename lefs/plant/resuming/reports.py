"""Let what really happened override an earlier plan, and refuse what cannot be."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lefs.model import InputError
from lefs.plant.resuming.matching import finder
from lefs.plant.resuming.records import Remark, Report, Status
from lefs.plant.resuming.standing import NOWHERE, Standing


class _Said(NamedTuple):
    """A report on one operation, checked, and with its status filled in."""

    where: str
    status: Status
    share: float | None  # of its pieces that are left
    time_left: float | None
    machine: int | None
    is_certain: bool  # that it is running, and does not only stand half done


def _share_left(report: Report) -> float | None:
    return None if report.share_done is None else max(1 - report.share_done, 0.0)


def _said(standing: Standing, report: Report, job: int, machine: int | None) -> _Said:
    share, left, status = _share_left(report), report.time_left, report.status
    is_over = share == 0 or left == 0
    if status is Status.DONE and left:
        raise InputError(f"{report.where}: {report.job} is done, and yet has time left")
    if status is Status.NOT_STARTED and (share not in (None, 1) or is_over):
        raise InputError(
            f"{report.where}: {report.job} has not started, and yet work on it is done"
        )
    if is_over and not left:
        status = Status.DONE
    elif status in (None, Status.OPEN, Status.UNFINISHED) and (left or share not in (None, 1)):
        status = Status.RUNNING
    is_certain = report.status is Status.RUNNING
    return _Said(report.where, status or Status.NOT_STARTED, share, left, machine, is_certain)


def _place(standing: Standing, report: Report) -> tuple[int, int | None]:
    """Return the stage of a report, and the machine if it names one."""
    try:
        return standing.plant.place_of(str(report.stage))
    except InputError as error:
        raise InputError(f"{report.where}: {error}") from None


def _of_whole_job(standing: Standing, report: Report, job: int) -> None:
    stages, share = standing.stages_of(job), _share_left(report)
    if report.time_left:
        raise InputError(f"{report.where}: the time left of {report.job} needs its stage")
    standing.is_cancelled[job] |= report.status is Status.CANCELLED
    for stage in stages:
        if report.status is Status.DONE or share == 0:
            standing.set(job, stage, 0.0)
        elif report.status is Status.NOT_STARTED:
            standing.set(job, stage, 1.0 if share is None else share)
        elif share is not None:  # so many pieces have been through every stage
            standing.share[job, stage] = min(standing.share[job, stage], share)
    is_partly_done = share not in (None, 0, 1)
    is_unfinished = report.status in (Status.UNFINISHED, Status.RUNNING) or is_partly_done
    is_over = report.status in (Status.DONE, Status.CANCELLED) or share == 0
    if stages and is_unfinished and not is_over and standing.done[job, stages].all():
        _reopen(standing, report, job, share)
    elif report.status is Status.RUNNING and not any(standing.has_begun(job, s) for s in stages):
        text = "Under way, but at no known stage, and so planned in full: {}."
        standing.remark(Remark(text, is_doubt=True, is_about_status=True), [report.job])


def _reopen(standing: Standing, report: Report, job: int, share: float | None) -> None:
    """Settle a job that the earlier plan has finished, and that a report has not."""
    stages, label = standing.stages_of(job), standing.plant.jobs[job]
    is_only_open = report.status is Status.UNFINISHED and not report.share_done
    was_planned = any((job, stage) in standing.entries for stage in stages)
    if is_only_open and not was_planned:
        text = "Still open, but finished before the previous plan began, and so not planned: {}."
    else:
        text = "Still open, though finished in the previous plan, so the last stage is planned: {}."
        standing.set(job, stages[-1], 1.0 if share is None else share)
        standing.is_reopened[job] = True
    standing.remark(Remark(text, is_doubt=True, is_about_status=is_only_open), [label])


def _check_route(standing: Standing, job: int, said: dict[int, _Said]) -> None:
    """Refuse a stage that is further on than one before it. Pieces may pass on in small lots."""

    def left(each: _Said) -> float:
        by_status = {Status.DONE: 0.0, Status.RUNNING: 0.5}.get(each.status, 1.0)
        return by_status if each.share is None or each.status is Status.DONE else each.share

    for earlier, first in said.items():
        for later, second in said.items():
            is_counted = first.share is not None and second.share is not None
            has_begun = left(second) < 1 and not is_counted
            is_ahead = left(second) < left(first) or (has_begun and first.status is not Status.DONE)
            if earlier < later and is_ahead:
                raise InputError(
                    f"{second.where}: {standing.name(job, later)} is further on than "
                    f"{standing.name(job, earlier)} allows, which comes first; see {first.where}"
                )


def _of_operation(standing: Standing, job: int, stage: int, said: _Said) -> None:
    machine, is_known = standing.machine[job, stage], not standing.done[job, stage]
    if said.status is Status.DONE:
        standing.set(job, stage, 0.0)
    elif said.time_left:
        standing.set(job, stage, 0.0, said.time_left, machine)
    elif said.share is not None:
        standing.set(job, stage, said.share, math.nan, machine)
    elif not (is_known and said.status in (Status.RUNNING, Status.UNFINISHED)):
        standing.set(job, stage, 1.0)
    if said.status in (Status.NOT_STARTED, Status.WAITING):
        standing.machine[job, stage] = NOWHERE
    if said.status is Status.RUNNING and standing.share[job, stage] == 1 and said.share is None:
        standing.doubt(
            "Running, with neither pieces done nor time left, and so planned in full: {}.",
            [standing.name(job, stage)],
        )


def _of_stages(standing: Standing, job: int, said: dict[int, _Said]) -> list[str]:
    """Apply a job's reports, and what follows from them. Return what is done by that alone."""
    _check_route(standing, job, said)
    for stage, each in said.items():
        _of_operation(standing, job, stage, each)
    unfinished = min((s for s in said if not standing.done[job, s]), default=len(standing.done.T))
    is_there = (Status.DONE, Status.RUNNING, Status.WAITING)
    reached = max((s for s in said if said[s].status in is_there and s <= unfinished), default=0)
    implied = []
    for stage in (each for each in standing.stages_of(job) if each not in said):
        if stage < reached and not standing.done[job, stage]:
            standing.set(job, stage, 0.0)
            implied.append(standing.name(job, stage))
        elif stage > unfinished and (standing.done[job, stage] or standing.share[job, stage] == 0):
            standing.set(job, stage, 1.0)
    return implied


def _seat(standing: Standing, running: dict[tuple[int, int], _Said]) -> None:
    """Give each operation that is reported to run a machine: its own, or else a free one."""
    plant, taken, ousted = standing.plant, dict[int, _Said](), []

    def claim(key: tuple[int, int]) -> tuple[bool, bool, bool]:
        said = running[key]
        return said.machine is None, not said.is_certain, standing.machine[key] == NOWHERE

    for job, stage in sorted(running, key=claim):
        said, entry = running[job, stage], standing.entries.get((job, stage))
        own = [] if entry is None or entry.machine is None else [entry.machine]
        others = sorted(
            plant.machines_of(stage), key=lambda each: each in standing.machine[:, stage]
        )
        wanted = [*own, *others] if said.machine is None else [said.machine]
        standing.machine[job, stage] = NOWHERE
        if (machine := next((each for each in wanted if each not in taken), None)) is None:
            if said.is_certain:
                raise InputError(
                    f"{said.where}: {standing.name(job, stage)} is running, but its machine is "
                    f"taken; see {taken[wanted[0]].where}"
                )
            continue
        for other in np.flatnonzero(standing.machine[:, stage] == machine).tolist():
            standing.machine[other, stage] = NOWHERE
            if (other, stage) not in running:
                standing.set(other, stage, 1.0)
                ousted.append(standing.name(other, stage))
        standing.machine[job, stage], taken[machine] = machine, said
    standing.doubt("Taken as not started, since another order is on the machine: {}.", ousted)


def _check_followers(standing: Standing, said: dict[int, dict[int, _Said]]) -> None:
    """An operation that is behind the plan puts in doubt those that were to follow it."""
    behind: dict[int | None, float] = {}
    for key, entry in standing.entries.items():
        if entry.finish <= 0 and standing.machine[key] != NOWHERE:
            behind[entry.machine] = entry.start
    standing.doubt(
        "Taken as done, as the previous plan has it, though the machine is still on earlier "
        "work: {}.",
        [
            standing.name(job, stage)
            for (job, stage), entry in standing.entries.items()
            if entry.start > behind.get(entry.machine, math.inf)
            and standing.done[job, stage]
            and job not in said
        ],
    )


def apply_reports(standing: Standing, reports: list[Report], gone: list[str]) -> None:
    """Apply reports. Those on orders that are `gone`, or that say an unknown one is over, pass."""
    job_of, was_planned = finder(standing.plant.jobs), finder(gone)
    said, passed = defaultdict[int, dict[int, _Said]](dict), dict[str, str]()
    for report in reports:
        if (job := job_of(report.job)) is None:
            is_over = report.status in (Status.DONE, Status.CANCELLED)
            if was_planned(report.job) is None and not is_over:
                raise InputError(f"{report.where}: there is no order called {report.job!r}")
            if was_planned(report.job) is None:
                passed.setdefault(report.job, f"{report.job} ({report.where})")
        elif report.stage is None or report.status is Status.CANCELLED:
            _of_whole_job(standing, report, job)
        else:
            stage, machine = _place(standing, report)
            new = _said(standing, report, job, machine)
            if not standing.visits[job, stage] and new.status is Status.RUNNING:
                raise InputError(f"{report.where}: {report.job} does not go to {report.stage}")
            if not standing.visits[job, stage] and new.status is Status.DONE:
                name = f"{standing.name(job, stage)} ({report.where})"
                standing.doubt("Passed over, as the order does not go there: {}.", [name])
            if standing.visits[job, stage] and said[job].setdefault(stage, new)[1:] != new[1:]:
                other = said[job][stage].where
                raise InputError(f"{report.where}: {other} says otherwise of the same operation")
    standing.doubt(
        "Reported as done or cancelled, but not among the orders: {}.", list(passed.values())
    )
    implied = [name for job in said for name in _of_stages(standing, job, said[job])]
    standing.remark(Remark("Done, since a later stage is reached: {}."), implied)
    running = {
        (job, stage): each
        for job in said
        for stage, each in said[job].items()
        if each.status is Status.RUNNING and (standing.done | ~standing.visits)[job, :stage].all()
    }
    _seat(standing, running)
    for job, stage in np.argwhere(standing.machine != NOWHERE):  # its earlier stages come first
        if standing.is_cancelled[job] or (standing.visits & ~standing.done)[job, :stage].any():
            standing.machine[job, stage] = NOWHERE
    _check_followers(standing, said)
