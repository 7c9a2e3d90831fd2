"""What the past leaves in a plant: its machines' last groups, and what its stages have learnt."""

import numpy as np

from lefs.model import Floats, Ints
from lefs.plant.floor import NO_GROUP, setups_after
from lefs.plant.names import stage_named
from lefs.plant.plant import Plant
from lefs.plant.resuming.matching import Entry, Timeline, finder
from lefs.plant.resuming.records import History
from lefs.plant.resuming.standing import NOWHERE, Standing

Counts = dict[str, dict[str, float]]  # pieces by stage and group


def _group_of(timeline: Timeline, entry: Entry) -> str:
    """Without groups, each job is its own. One that is gone may have had any."""
    shop = timeline.plant.shop
    if entry.job is None:
        return timeline.plan.groups.get(entry.row.job, entry.row.job)
    return (shop.groups or shop.jobs)[entry.job]


def _is_done(standing: Standing, entry: Entry) -> bool:
    if entry.job is None or not standing.visits[entry.job, entry.stage]:
        return entry.finish <= 0
    return bool(standing.done[entry.job, entry.stage])


def last_runs(standing: Standing, timeline: Timeline | None) -> dict[int, tuple[str, int]]:
    """Return each machine's last group, and how many operations it has finished since a change."""
    if timeline is None:
        return {}
    machine_of, last = finder(standing.plant.machines), {}
    for name, (group, run) in (timeline.plan.history or History()).last.items():
        if (machine := machine_of(name)) is not None:
            last[machine] = group, run
    for entry in timeline.entries:
        was_dropped_on_it = entry.job is None and entry.start < 0
        if entry.machine is not None and (_is_done(standing, entry) or was_dropped_on_it):
            group, (before, run) = _group_of(timeline, entry), last.get(entry.machine, ("", 0))
            last[entry.machine] = group, run + 1 if group == before else 1
    return last


def _after_unknown_group(plant: Plant, stage: int) -> Floats:
    """A group that has left the orders has left the changeovers too: allow for the longest."""
    shop = plant.shop
    if shop.setups is None or shop.setups.ndim == 2:
        return setups_after(shop, stage, NO_GROUP)
    return np.asarray(shop.setups[stage].max(axis=0)[shop.rules.group])


def machine_states(
    standing: Standing, timeline: Timeline | None, last: dict[int, tuple[str, int]]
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
    if timeline is None or shop.setups is None:
        return group, run, setups
    seen = set(standing.machine.ravel().tolist()) | {NOWHERE, None}
    on_machine: dict[int | None, Entry] = {}
    for entry in timeline.entries:
        before, on_machine[entry.machine] = on_machine.get(entry.machine), entry
        if entry.machine in seen or _is_done(standing, entry):
            continue
        assert entry.machine is not None
        seen.add(machine := entry.machine)
        if entry.job is None or entry.start < 0:
            continue
        left, same = timeline.setup_left(entry), shop.rules.group == shop.rules.group[entry.job]
        if left < entry.row.setup - 1e-9:  # it is under way, and the old setting is gone
            after = setups_after(shop, entry.stage, shop.rules.group[entry.job])
            setups[machine] = np.where(same, left, np.maximum(setups[machine], after))
        elif before is None or group[machine] == NO_GROUP:  # that plan knew what we do not
            setups[machine, same] = np.minimum(setups[machine, same], left)
    return group, run, setups


def positions_of(standing: Standing, was_done: Ints, timeline: Timeline | None) -> Ints:
    """Return how many operations each stage has finished. `was_done` were so in the history."""
    positions = standing.done.sum(axis=0) - was_done
    if timeline is not None:
        for name, count in (timeline.plan.history or History()).positions.items():
            if (stage := stage_named(name, standing.plant.stages)) is not None:
                positions[stage] += count
        for entry in timeline.entries:
            positions[entry.stage] += entry.job is None and entry.finish <= 0
    return np.asarray(positions.clip(min=0))


def pieces_made(standing: Standing, share_before: Floats, timeline: Timeline | None) -> Counts:
    """Return the pieces that each stage has made of each group, under learning by pieces.

    The law's own count may be as old as the earlier plan, or come from a newer log. So the larger
    of the two is taken, where that plan says what it had counted itself.
    """
    shop, history = standing.plant.shop, None if timeline is None else timeline.plan.history
    assert shop.quantities is not None
    groups, made = shop.groups or shop.jobs, dict[str, dict[str, float]]()
    since = (share_before - standing.share) * shop.quantities[:, None] * (shop.run_times > 0)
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
            _add_gone_orders(made[name], timeline, stage)
        made[name] |= {group: max(made[name][group], count) for group, count in of_law.items()}
    return made


def _add_gone_orders(made: dict[str, float], timeline: Timeline, stage: int) -> None:
    plan, name = timeline.plan, timeline.plant.stages[stage]
    shares = {
        each.job: each.share for each in (plan.history or History()).begun if each.stage == name
    }
    for entry in timeline.entries:
        if entry.stage == stage and entry.job is None and entry.finish <= 0:
            pieces = plan.quantities.get(entry.row.job, 0) * shares.get(entry.row.job, 1)
            group = _group_of(timeline, entry)
            made[group] = made.get(group, 0) + pieces
