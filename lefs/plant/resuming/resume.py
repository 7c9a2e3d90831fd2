"""Put a plant where it stands now."""

import math
from dataclasses import replace

import numpy as np

from lefs.model import Flags, InputError
from lefs.plant.floor import ANY_MACHINE, Floor, Kept, Previous, Task
from lefs.plant.plant import Plant
from lefs.plant.resuming import memory
from lefs.plant.resuming.matching import Timeline
from lefs.plant.resuming.records import History, OldPlan, Remark, Report
from lefs.plant.resuming.reports import apply_reports
from lefs.plant.resuming.standing import NOWHERE, Standing, follow, take_over
from lefs.plant.resuming.unchanged import as_it_was


def _kept(standing: Standing, to_do: Flags, freeze: float) -> tuple[tuple[Kept, ...], ...]:
    """Return what runs, and what was to begin within `freeze`, unless it waits for other work."""
    kept: list[list[Kept]] = [[] for _ in standing.plant.stages]
    loose = to_do.copy()
    for job, stage in np.argwhere(standing.machine != NOWHERE).tolist():
        kept[stage].append(Kept(Task(job, int(standing.machine[job, stage])), is_running=True))
        loose[job, stage] = False
    for (job, stage), entry in standing.entries.items():
        is_frozen = freeze > 0 and entry.start < freeze and not loose[job, :stage].any()
        if is_frozen and loose[job, stage] and entry.machine is not None:
            kept[stage].append(Kept(Task(job, entry.machine), False, entry.start))
            loose[job, stage] = False
    return tuple(map(tuple, kept))


def _previous(standing: Standing, timeline: Timeline, floor: Floor) -> Previous:
    plan, free = timeline.plan, floor.free
    tasks: list[list[Task]] = [[] for _ in standing.plant.stages]
    for (job, stage), entry in standing.entries.items():
        if free[job, stage]:
            tasks[stage].append(Task(job, ANY_MACHINE if entry.machine is None else entry.machine))
    finish, was_late = np.full(len(free), math.nan), dict[int, bool]()
    for entry in timeline.entries:
        if entry.job is not None:
            finish[entry.job] = entry.finish
            if plan.due is not None:
                due = plan.due.get(entry.row.job)
                was_late[entry.job] = (
                    due is not None and (entry.row.finish - due).total_seconds() > 1
                )
    dropped = [
        entry.row.job
        for entry in timeline.entries
        if entry.finish > 0 and (entry.job is None or standing.is_cancelled[entry.job])
    ]
    objective = (plan.history or History()).objective
    return Previous(
        tuple(map(tuple, tasks)), finish, was_late, tuple(dict.fromkeys(dropped)), objective
    )


def _floor(standing: Standing, timeline: Timeline | None, before: Standing, freeze: float) -> Floor:
    plant, fresh = standing.plant, standing.plant.floor
    to_do = standing.visits & ~standing.done & ~standing.is_cancelled[:, None]
    is_open = to_do.any(axis=1) | ~(standing.visits.any(axis=1) | standing.is_cancelled)
    if not to_do.any():
        raise InputError("every order is finished by now, so there is nothing to plan")
    last = memory.last_runs(standing, timeline)
    group, run, setups = memory.machine_states(standing, timeline, last)
    made, counts = fresh.made, None
    if plant.shop.law.counts_pieces:
        counts = memory.pieces_made(standing, before.share, timeline)
        groups = plant.shop.groups or plant.jobs
        made = np.array([[counts[stage][each] for stage in plant.stages] for each in groups])
    return Floor(
        is_open=is_open,
        to_do=to_do,
        share=standing.share,
        fixed=np.where(standing.share == 1, fresh.fixed, np.nan_to_num(standing.time_left)),
        positions=memory.positions_of(standing, before.done.sum(axis=0), timeline),
        made=made,
        last_group=group,
        run=run,
        first_setups=setups,
        kept=_kept(standing, to_do, freeze),
        is_resumed=True,
        remembered=History(made=counts, last={plant.machines[k]: each for k, each in last.items()}),
    )


def resumed(
    plant: Plant, plan: OldPlan | None, reports: list[list[Report]], freeze: float | None
) -> tuple[Plant, list[Remark]]:
    """Return a fresh plant as it stands now, and what was decided on the way.

    Each list of `reports` overrides those before it. `freeze` is a time on the clock.
    """
    timeline = None if plan is None else Timeline(plant, plan)
    standing, before, gone = Standing(plant), Standing(plant), list[str]()
    if timeline is not None:
        take_over(before, timeline)
        take_over(standing, timeline)
        follow(standing, timeline)
        gone = list(dict.fromkeys(each.row.job for each in timeline.entries if each.job is None))
    as_planned, was_done, had_begun = standing.snapshot(), standing.done.copy(), standing.share < 1
    for each in reports:
        apply_reports(standing, each, gone)
    is_behind = (was_done & ~standing.done) | (had_begun & (standing.share == 1))
    is_behind[standing.is_reopened] = False  # a doubt names those
    behind = [standing.name(job, stage) for job, stage in np.argwhere(is_behind)]
    standing.remark(Remark("Behind the previous plan, and so planned again: {}."), behind)
    floor = _floor(standing, timeline, before, freeze or 0)
    if timeline is not None:
        previous = _previous(standing, timeline, floor)
        if freeze != 0 and standing.snapshot() == as_planned:
            previous = previous._replace(as_it_was=as_it_was(standing, timeline, floor))
        floor = replace(floor, previous=previous)
    finished = [job for job, is_open in zip(plant.jobs, floor.is_open, strict=True) if not is_open]
    standing.remark(Remark("Finished or cancelled, and so not planned: {}."), finished)
    return plant.at(floor), standing.remarks()
