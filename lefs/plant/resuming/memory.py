"""What the past leaves in a plant: its machines' last groups, and what its stages have learnt."""

import math
from collections import defaultdict

import numpy as np

from lefs.model import Floats, Ints
from lefs.plant.floor import NO_GROUP, setups_after
from lefs.plant.names import stage_named
from lefs.plant.plant import Plant
from lefs.plant.resuming.matching import Entry, Timeline, finder
from lefs.plant.resuming.records import Begun, History
from lefs.plant.resuming.replay import Run
from lefs.plant.resuming.standing import NOWHERE, Standing, growth_of_orders

Counts = dict[str, dict[str, float]]  # pieces by stage and group


def _group_of(timeline: Timeline, entry: Entry) -> str:
    """Without groups, each job is its own. One that is gone may have had any."""
    shop = timeline.plant.shop
    if entry.job is None:
        return timeline.plan.groups.get(entry.row.job, entry.row.job)
    return (shop.groups or shop.jobs)[entry.job]


def _is_done(standing: Standing, run: Run) -> bool:
    entry = run.entry
    if entry.job is None or not standing.visits[entry.job, entry.stage]:
        return run.work_left == 0
    return bool(standing.done[entry.job, entry.stage])


def last_runs(
    standing: Standing, timeline: Timeline | None, runs: list[Run]
) -> dict[int, tuple[str, int]]:
    """Return each machine's last group, and how many operations it has finished since a change."""
    if timeline is None:
        return {}
    machine_of, last = finder(standing.plant.machines), {}
    for name, (group, length) in timeline.history.last.items():
        if (machine := machine_of(name)) is not None:
            last[machine] = group, length
    for run in runs:
        entry = run.entry
        was_dropped_on_it = entry.job is None and run.has_begun
        if entry.machine is not None and (_is_done(standing, run) or was_dropped_on_it):
            group, (before, length) = _group_of(timeline, entry), last.get(entry.machine, ("", 0))
            last[entry.machine] = group, length + 1 if group == before else 1
    return last


def _after_unknown_group(plant: Plant, stage: int) -> Floats:
    """A group that has left the orders has left the changeovers too: allow for the longest."""
    shop = plant.shop
    if shop.setups is None or shop.setups.ndim == 2:
        return setups_after(shop, stage, NO_GROUP)
    return np.asarray(shop.setups[stage].max(axis=0)[shop.rules.group])


def machine_states(
    standing: Standing, runs: list[Run], last: dict[int, tuple[str, int]]
) -> tuple[Ints, Ints, Floats]:
    """Return the `last_group`, the `run` and the `first_setups` of a floor."""
    plant, shop = standing.plant, standing.plant.shop
    number_of, fresh = finder(shop.group_labels), plant.floor
    group, run, setups = fresh.last_group.copy(), fresh.run.copy(), fresh.first_setups.copy()
    for machine, (label, length) in last.items():
        stage = plant.stage_of[machine]
        if (number := number_of(label)) is None:
            setups[machine] = _after_unknown_group(plant, stage)
        else:
            group[machine], run[machine] = number, length
            setups[machine] = setups_after(shop, stage, number)
    if shop.setups is None:
        return group, run, setups
    seen = set(standing.machine.ravel().tolist()) | {NOWHERE, None}
    on_machine: dict[int | None, Entry] = {}
    for each in runs:
        entry = each.entry
        before, on_machine[entry.machine] = on_machine.get(entry.machine), entry
        if entry.machine in seen or _is_done(standing, each):
            continue
        assert entry.machine is not None
        seen.add(machine := entry.machine)
        if entry.job is None or each.has_begun:
            continue
        left, same = each.setup_left, shop.rules.group == shop.rules.group[entry.job]
        if left < entry.row.setup - 1e-9:  # it is under way, and the old setting is gone
            after = setups_after(shop, entry.stage, shop.rules.group[entry.job])
            setups[machine] = np.where(same, left, np.maximum(setups[machine], after))
        elif before is None or group[machine] == NO_GROUP:  # that plan knew what we do not
            setups[machine, same] = np.minimum(setups[machine, same], left)
    return group, run, setups


def positions_of(before: Standing, standing: Standing, history: History, runs: list[Run]) -> Ints:
    """Return how many operations each stage has finished. `before` is as the history has it."""
    positions = standing.done.sum(axis=0) - before.done.sum(axis=0)
    for name, count in history.positions.items():
        if (stage := stage_named(name, standing.plant.stages)) is not None:
            positions[stage] += count
    for run in runs:
        positions[run.entry.stage] += run.entry.job is None and run.work_left == 0
    return np.asarray(positions.clip(min=0))


def pieces_made(
    before: Standing, standing: Standing, timeline: Timeline | None, runs: list[Run]
) -> Counts:
    """Return the pieces that each stage has made of each group, under learning by pieces.

    The law's own count may be as old as the earlier plan, or come from a newer log. So the larger
    of the two is taken, where that plan says what it had counted itself.
    """
    shop, history = standing.plant.shop, None if timeline is None else timeline.plan.history
    assert shop.quantities is not None
    groups, made = shop.groups or shop.jobs, dict[str, dict[str, float]]()
    growth = 1 if timeline is None else growth_of_orders(timeline)[:, None]
    shares = (1 - standing.share_to_time) - (1 - before.share_to_time) / growth
    since = shares * shop.quantities[:, None] * (shop.run_times > 0)
    for stage, name in enumerate(shop.machines):
        of_law = dict(zip(groups, standing.plant.floor.made[:, stage].tolist(), strict=True))
        if history is None:
            made[name] = dict(of_law)
        elif history.made is None:  # it counted no pieces, so the law's count is newer than it
            made[name] = dict.fromkeys(of_law, 0.0)
        else:
            made[name] = of_law | history.made.get(name, {})
        for group, pieces in zip(groups, since[:, stage].tolist(), strict=True):
            made[name][group] += pieces
        if timeline is not None:
            _add_gone_orders(made[name], timeline, runs, stage)
        made[name] |= {group: max(made[name][group], count) for group, count in of_law.items()}
    return made


def _add_gone_orders(
    made: dict[str, float], timeline: Timeline, runs: list[Run], stage: int
) -> None:
    name = timeline.plant.stages[stage]
    begun = (each for each in timeline.history.begun if each.stage == name)
    shares = {each.job: 0 if each.time_left else each.share for each in begun}
    for entry in (run.entry for run in runs if run.work_left == 0):
        if entry.stage == stage and entry.job is None:
            pieces = timeline.plan.quantities.get(entry.row.job, 0) * shares.get(entry.row.job, 1)
            group = _group_of(timeline, entry)
            made[group] = made.get(group, 0) + pieces


def progress_of(standing: Standing, timeline: Timeline | None, runs: list[Run]) -> History:
    """Return what is done and begun, for the next plan. An order on hold may come back."""
    jobs, stages = standing.plant.jobs, standing.plant.stages
    done, begun = defaultdict[str, list[str]](list), dict[tuple[str, str], Begun]()
    for job, stage in np.argwhere(standing.visits).tolist():
        if standing.done[job, stage]:
            done[jobs[job]].append(stages[stage])
        elif standing.has_begun(job, stage):
            share, time_left = (
                float(standing.share[job, stage]),
                float(standing.time_left[job, stage]),
            )
            is_running = bool(standing.machine[job, stage] != NOWHERE)
            state = share, None if math.isnan(time_left) else time_left, is_running
            begun[jobs[job], stages[stage]] = Begun(jobs[job], stages[stage], *state)
    if timeline is None:
        return History(done=dict(done), begun=list(begun.values()))
    history, gone = timeline.history, [run for run in runs if run.entry.job is None]
    aside = {run.entry.row.job for run in gone if run.work_left}
    aside |= {label for label in history.set_aside if timeline.job_of(label) is None}
    done |= {label: list(history.done[label]) for label in history.done if label in aside}
    begun |= {
        each[:2]: each._replace(is_running=False) for each in history.begun if each.job in aside
    }
    for run in (run for run in gone if run.entry.row.job in aside and run.has_begun):
        key = run.entry.row.job, stages[run.entry.stage]
        share = begun.pop(key).share if key in begun else 1.0
        if run.work_left:
            begun[key] = Begun(
                *key, share * run.work_left / run.entry.row.work, run.work_left, False
            )
        else:
            done[key[0]].append(key[1])
    aside &= {*done, *(job for job, _ in begun)}
    return History(done=dict(done), begun=list(begun.values()), set_aside=sorted(aside))
