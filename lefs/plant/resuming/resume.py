"""Put a plant where it stands now."""

import math
from dataclasses import replace
from datetime import datetime, time, timedelta

import numpy as np

from lefs.model import Flags, InputError
from lefs.plant.floor import ANY_MACHINE, Floor, Kept, Previous, Task
from lefs.plant.plant import Plant
from lefs.plant.resuming import memory
from lefs.plant.resuming.matching import Timeline, finder, machine_named
from lefs.plant.resuming.records import History, OldPlan, Remark, Report
from lefs.plant.resuming.replay import Past, Run, replay
from lefs.plant.resuming.reports import Known, apply_reports
from lefs.plant.resuming.standing import NOWHERE, Standing, follow, take_over
from lefs.plant.resuming.unchanged import as_it_was


def _kept(standing: Standing, to_do: Flags, freeze: float) -> tuple[tuple[Kept, ...], ...]:
    """Return what runs, and what was to begin within `freeze`, unless it waits for other work."""
    kept: list[list[Kept]] = [[] for _ in standing.plant.stages]
    loose = to_do.copy()
    for job, stage in np.argwhere(standing.machine != NOWHERE).tolist():
        kept[stage].append(Kept(Task(job, int(standing.machine[job, stage])), is_running=True))
        loose[job, stage] = False
    for (job, stage), (entry, *_) in standing.runs.items():
        is_frozen = freeze > 0 and entry.start < freeze and not loose[job, :stage].any()
        if is_frozen and loose[job, stage] and entry.machine is not None:
            kept[stage].append(Kept(Task(job, entry.machine), False, entry.start))
            loose[job, stage] = False
    return tuple(map(tuple, kept))


def _day_of(timeline: Timeline, finish: datetime) -> tuple[float, float]:
    """Return when the day begins and ends on which something finishes."""
    midnight = datetime.combine((finish - timedelta(seconds=1)).date(), time())
    return timeline.clock(midnight), timeline.clock(midnight + timedelta(days=1))


def _previous(standing: Standing, timeline: Timeline, runs: list[Run], floor: Floor) -> Previous:
    plan, free, history = timeline.plan, floor.free, timeline.history
    tasks: list[list[Task]] = [[] for _ in standing.plant.stages]
    days = np.full((*free.T.shape, 2), math.nan)
    for (job, stage), (entry, *_) in standing.runs.items():
        if free[job, stage]:
            tasks[stage].append(Task(job, ANY_MACHINE if entry.machine is None else entry.machine))
            days[stage, job] = _day_of(timeline, entry.row.finish)
    finish, was_late = np.full(len(free), math.nan), dict[int, bool]()
    for entry in timeline.entries:
        if entry.job is not None:
            finish[entry.job] = entry.finish
        if entry.job is not None and plan.due is not None:
            due = plan.due.get(entry.row.job)
            was_late[entry.job] = due is not None and (entry.row.finish - due).total_seconds() > 1
    dropped = dict.fromkeys(
        run.entry.row.job
        for run in runs
        if run.work_left and (run.entry.job is None or standing.is_cancelled[run.entry.job])
    )
    return Previous(tuple(map(tuple, tasks)), days, finish, was_late, tuple(dropped), history)


def _floor(
    before: Standing, standing: Standing, timeline: Timeline | None, runs: list[Run], freeze: float
) -> Floor:
    plant, fresh = standing.plant, standing.plant.floor
    to_do = standing.visits & ~standing.done & ~standing.is_cancelled[:, None]
    is_open = to_do.any(axis=1) | ~(standing.visits.any(axis=1) | standing.is_cancelled)
    if not to_do.any():
        raise InputError("every order is finished by now, so there is nothing to plan")
    last = memory.last_runs(standing, timeline, runs)
    group, run, setups = memory.machine_states(standing, runs, last)
    made, counts = fresh.made, None
    if plant.shop.law.counts_pieces:
        counts = memory.pieces_made(before, standing, timeline, runs)
        groups = plant.shop.groups or plant.jobs
        made = np.array([[counts[stage][each] for stage in plant.stages] for each in groups])
    history, share = History() if timeline is None else timeline.history, standing.share_to_time
    positions = memory.positions_of(before, standing, history, runs)
    remembered = replace(
        memory.progress_of(standing, timeline, runs),
        positions=dict(zip(plant.stages, positions.tolist(), strict=True)),
        made=counts,
        last={plant.machines[machine]: each for machine, each in last.items()},
    )
    return Floor(
        is_open=is_open,
        to_do=to_do,
        share=share,
        fixed=np.where(share == 1, fresh.fixed, np.nan_to_num(standing.time_left)),
        positions=positions,
        made=made,
        last_group=group,
        run=run,
        first_setups=setups,
        kept=_kept(standing, to_do, freeze),
        is_resumed=True,
        remembered=remembered,
    )


def _say_what_is_assumed(standing: Standing, past: Past) -> None:
    timeline, plant = past.timeline, standing.plant
    stage_of = {entry.row.machine: entry.stage for entry in timeline.entries}
    gone = [name for name in stage_of if machine_named(plant, stage_of[name], name) is None]
    standing.remark(Remark("In the previous plan, and now gone: {}."), gone)
    if timeline.history.start is not None:
        return
    assumed = "The previous plan does not carry its {}, so today's are assumed for the past."
    standing.remark(Remark(assumed), ["hours, closures and overtime"])
    begun = (entry for entry in timeline.entries if entry.start < 0)
    misfits = [f"{each.row.job} on {each.row.machine}" for each in begun if not past.fits(each)]
    standing.doubt("It had other hours than those for {}.", misfits)


def _say_what_is_behind(standing: Standing) -> None:
    behind = [
        standing.name(job, stage)
        for (job, stage), (entry, *_) in standing.runs.items()
        if (entry.finish <= 0 and not standing.done[job, stage])
        or (entry.start < 0 and not standing.has_begun(job, stage))
    ]
    standing.remark(Remark("Behind the previous plan, and so planned again: {}."), behind)


def _latest(plant: Plant, reports: list[list[Report]]) -> list[Report]:
    """Return the reports on each job from the last list that has any."""
    job_of, latest = finder(plant.jobs), list[Report]()
    for newer in reports:
        told = {job_of(report.job) for report in newer}
        latest = [*(report for report in latest if job_of(report.job) not in told), *newer]
    return latest


def _after(plan: OldPlan, standing: Standing, reports: list[Report], freeze: float | None) -> Floor:
    """Return the floor that an earlier plan and the reports leave."""
    plant = standing.plant
    past = Past(timeline := Timeline(plant, plan))
    before, unreported = Standing(plant), Standing(plant)
    for each in (before, unreported, standing):
        take_over(each, timeline)
    follow(unreported, timeline, replay(past, {}))
    gone = dict.fromkeys(entry.row.job for entry in timeline.entries if entry.job is None)
    known = Known(standing, reports, list(gone))
    follow(standing, timeline, runs := replay(past, known.is_done()))
    apply_reports(standing, known)
    _say_what_is_assumed(standing, past)
    _say_what_is_behind(standing)
    floor = _floor(before, standing, timeline, runs, freeze or 0)
    previous = _previous(standing, timeline, runs, floor)
    if freeze != 0 and standing.snapshot() == unreported.snapshot():
        previous = previous._replace(as_it_was=as_it_was(unreported, past, floor))
    return replace(floor, previous=previous)


def resumed(
    plant: Plant, plan: OldPlan | None, reports: list[list[Report]], freeze: float | None
) -> tuple[Plant, list[Remark]]:
    """Return a fresh plant as it stands now, and what was decided on the way.

    Each list of `reports` overrides those before it. `freeze` is a time on the clock.
    """
    standing, latest = Standing(plant), _latest(plant, reports)
    if plan is None:
        apply_reports(standing, Known(standing, latest, []))
        floor = _floor(Standing(plant), standing, None, [], 0)
    else:
        floor = _after(plan, standing, latest, freeze)
    finished = [job for job, is_open in zip(plant.jobs, floor.is_open, strict=True) if not is_open]
    standing.remark(Remark("Finished, cancelled or on hold, and so not planned: {}."), finished)
    return plant.at(floor), standing.remarks()
