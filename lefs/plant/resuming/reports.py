"""Reports of what really happened. They win over the earlier plan, unless they cannot be."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lefs.model import InputError
from lefs.plant.resuming.matching import finder
from lefs.plant.resuming.records import Remark, Report, Status
from lefs.plant.resuming.standing import NOWHERE, Standing

_HAS_ARRIVED = Status.DONE, Status.RUNNING, Status.WAITING


class _Said(NamedTuple):
    """A report on one operation, checked, and with its status filled in."""

    where: str
    status: Status
    share: float | None = None  # of its pieces that are left
    time_left: float | None = None
    machine: int | None = None
    is_certain: bool = False  # that it is running, and does not only stand half done


def _said(report: Report, machine: int | None = None) -> _Said:
    share = None if report.share_done is None else max(1 - report.share_done, 0.0)
    left, status = report.time_left, report.status
    is_over = share == 0 or left == 0
    if status is Status.DONE and left:
        raise InputError(f"{report.where}: {report.job} is done, and yet has time left")
    if status is Status.NOT_STARTED and (share not in (None, 1) or is_over):
        raise InputError(
            f"{report.where}: {report.job} has not started, and yet work on it is done"
        )
    if is_over and not left:
        status = Status.DONE
    elif status is Status.BEGUN:
        status = Status.RUNNING
    elif status is None or status is Status.OPEN:
        status = Status.UNFINISHED
    return _Said(report.where, status, share, left, machine, report.status is Status.RUNNING)


def _check_route(standing: Standing, job: int, said: dict[int, _Said]) -> None:
    """Refuse a stage that is further on than one before it. Pieces may pass on in small lots."""

    def left(each: _Said) -> float:
        by_status = {Status.DONE: 0.0, Status.RUNNING: 0.5}.get(each.status, 1.0)
        return by_status if each.share is None or each.status is Status.DONE else each.share

    for earlier, first in said.items():
        for later, second in said.items():
            is_counted = first.share is not None and second.share is not None
            both_begun = 0 < left(first) < 1 and 0 < left(second) < 1 and not is_counted
            if earlier < later and left(second) < left(first) and not both_begun:
                raise InputError(
                    f"{second.where}: {standing.name(job, later)} is further on than "
                    f"{standing.name(job, earlier)} allows, which comes first; see {first.where}"
                )


class Known:
    """What the reports say of each operation, with what follows from that for its order.

    Attributes
    ----------
    said
        By job and stage.
    under_way
        The jobs that run at a stage which nobody has named.
    implied
        The operations that are done only because a later stage is reached.
    """

    def __init__(self, standing: Standing, reports: list[Report], gone: list[str]) -> None:
        """Reports on orders that are `gone`, or that say an unknown one is over, pass."""
        self.standing, self.said = standing, defaultdict[int, dict[int, _Said]](dict)
        self.under_way, self.implied = list[int](), list[tuple[int, int]]()
        job_of, was_planned, passed = finder(standing.plant.jobs), finder(gone), {}
        of_whole_jobs = []
        for report in reports:
            job = job_of(report.job)
            if job is None and was_planned(report.job) is None:
                if report.status not in (Status.DONE, Status.CANCELLED):
                    raise InputError(f"{report.where}: there is no order called {report.job!r}")
                passed[report.job] = f"{report.job} ({report.where})"
            elif job is not None and report.status is Status.CANCELLED:
                standing.is_cancelled[job] = True
            elif job is not None and report.stage is None:
                of_whole_jobs.append((job, report))
            elif job is not None:
                self._of_operation(job, report)
        not_there = "Reported as done or cancelled, but not among the orders: {}."
        standing.doubt(not_there, list(passed.values()))
        for job, said in self.said.items():
            _check_route(standing, job, said)
            reached = max((s for s in said if said[s].status in _HAS_ARRIVED), default=0)
            for stage in (s for s in standing.stages_of(job) if s < reached and s not in said):
                said[stage] = _Said(said[reached].where, Status.DONE)
                self.implied.append((job, stage))
        for job, report in of_whole_jobs:
            self._of_whole_job(job, report)

    def _of_operation(self, job: int, report: Report) -> None:
        standing = self.standing
        try:
            stage, machine = standing.plant.place_of(str(report.stage))
        except InputError as error:
            raise InputError(f"{report.where}: {error}") from None
        new = _said(report, machine)
        if standing.visits[job, stage]:
            if (other := self.said[job].setdefault(stage, new))[1:] != new[1:]:
                raise InputError(
                    f"{report.where}: {other.where} says otherwise of the same operation"
                )
        elif new.status in (Status.RUNNING, Status.WAITING):
            raise InputError(f"{report.where}: {report.job} does not go to {report.stage}")
        elif new.status is Status.DONE:
            name = f"{standing.name(job, stage)} ({report.where})"
            standing.doubt("Passed over, as the order does not go there: {}.", [name])

    def _of_whole_job(self, job: int, report: Report) -> None:
        """An order is done when its last stage is, and its pieces are those of that stage."""
        if report.time_left:
            raise InputError(f"{report.where}: the time left of {report.job} needs its stage")
        new, stages, said = _said(report), self.standing.stages_of(job), self.said[job]
        if new.status is Status.RUNNING and not said and new.share is None:
            self.under_way.append(job)
        if new.status not in (Status.DONE, Status.NOT_STARTED):
            new, stages = new._replace(status=Status.UNFINISHED), stages[-1:]
        if new.status is Status.DONE or not said:
            said.update(dict.fromkeys(stages, new))

    def is_done(self) -> dict[tuple[int | None, int], bool]:
        """Return whether each operation that was reported on is done."""
        return {
            (job, stage): each.status is Status.DONE
            for job, said in self.said.items()
            for stage, each in said.items()
        }


def _set_operation(standing: Standing, job: int, stage: int, said: _Said) -> None:
    machine, was_done = standing.machine[job, stage], standing.done[job, stage]
    if said.status is Status.DONE:
        standing.set(job, stage, 0.0)
    elif said.time_left:
        standing.set_time(job, stage, said.time_left, machine)
    elif said.share is not None:
        standing.set(job, stage, said.share, math.nan, machine)
    elif was_done or said.status in (Status.NOT_STARTED, Status.WAITING):
        standing.set(job, stage, 1.0)
    is_unknown = said.status is Status.RUNNING or (said.status is Status.UNFINISHED and was_done)
    if is_unknown and said.share is None and not standing.has_begun(job, stage):
        text = "Not finished, with neither pieces done nor time left, and so planned in full: {}."
        standing.doubt(text, [standing.name(job, stage)])


def _set_job(standing: Standing, job: int, said: dict[int, _Said]) -> None:
    for stage, each in said.items():
        _set_operation(standing, job, stage, each)
    for stage in (each for each in standing.stages_of(job) if each not in said):
        # A piece that is done has been through the stages before.
        shares = [each.share for s, each in said.items() if s > stage and each.share is not None]
        if min(shares, default=1) < standing.share[job, stage]:
            standing.set(job, stage, min(shares), math.nan, standing.machine[job, stage])
        if standing.done[job, stage] and any(s < stage and not standing.done[job, s] for s in said):
            standing.set(job, stage, 1.0)


def _seat(standing: Standing, running: dict[tuple[int, int], _Said]) -> None:
    """Give each operation that is reported to run a machine: its own, or else a free one."""
    plant, taken, ousted = standing.plant, dict[int, _Said](), []

    def claim(key: tuple[int, int]) -> tuple[bool, bool, bool]:
        said = running[key]
        return said.machine is None, not said.is_certain, standing.machine[key] == NOWHERE

    for job, stage in sorted(running, key=claim):
        said, run = running[job, stage], standing.runs.get((job, stage))
        own = [] if run is None or run.entry.machine is None else [run.entry.machine]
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


def apply_reports(standing: Standing, known: Known) -> None:
    """Put what was reported in place of what the earlier plan has come to."""
    implied = [standing.name(*each) for each in known.implied if not standing.done[each]]
    standing.remark(Remark("Done, since a later stage is reached: {}."), implied)
    for job, said in known.said.items():
        _set_job(standing, job, said)
    for job in known.under_way:
        if not any(standing.has_begun(job, stage) for stage in standing.stages_of(job)):
            text = "Under way, but at no known stage, and so planned in full: {}."
            standing.doubt(text, [standing.plant.jobs[job]])
    is_left = standing.visits & ~standing.done
    running = {
        (job, stage): each
        for job, said in known.said.items()
        for stage, each in said.items()
        if each.status is Status.RUNNING and not is_left[job, :stage].any()
    }
    _seat(standing, running)
    for job, stage in np.argwhere(standing.machine != NOWHERE):  # its earlier stages come first
        if standing.is_cancelled[job] or is_left[job, :stage].any():
            standing.machine[job, stage] = NOWHERE
