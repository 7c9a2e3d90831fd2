"""How far each operation has come, if an earlier plan was followed until now."""

import math

import numpy as np

from lefs import headings
from lefs.plant.names import stage_named
from lefs.plant.plant import Plant
from lefs.plant.resuming.matching import Entry, Timeline
from lefs.plant.resuming.records import History, Remark, some

NOWHERE = -1  # in place of a machine


class Standing:
    """The state of each `[job, stage]`.

    Attributes
    ----------
    share, time_left
        The share of its pieces that it has still to make; or 0, with its time left outright.
    machine
        The one that it is running on.
    is_reopened
        By job: the earlier plan had finished it, but a report on the whole job has not.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant, self.visits = plant, plant.shop.times > 0
        self.done = np.zeros(self.visits.shape, dtype=bool)
        self.share, self.time_left = np.ones(self.done.shape), np.full(self.done.shape, math.nan)
        self.machine = np.full(self.done.shape, NOWHERE)
        self.is_cancelled = np.zeros(len(plant.jobs), dtype=bool)
        self.is_reopened = np.zeros(len(plant.jobs), dtype=bool)
        self.entries: dict[tuple[int, int], Entry] = {}
        self._named: dict[Remark, list[str]] = {}
        self._stages = headings.without_units(plant.stages)

    def name(self, job: int, stage: int) -> str:
        return f"{self.plant.jobs[job]} at {self._stages[stage]}"

    def set(
        self,
        job: int,
        stage: int,
        share: float,
        time_left: float = math.nan,
        machine: int = NOWHERE,
    ) -> None:
        """Say what is left of an operation. With no share and no time, it is done."""
        self.done[job, stage] = share == 0 and not time_left > 0
        self.share[job, stage], self.time_left[job, stage] = share, time_left
        self.machine[job, stage] = NOWHERE if self.done[job, stage] else machine

    def has_begun(self, job: int, stage: int) -> bool:
        return bool(self.share[job, stage] < 1 or self.machine[job, stage] != NOWHERE)

    def stages_of(self, job: int) -> list[int]:
        return [int(stage) for stage in np.flatnonzero(self.visits[job])]

    def remark(self, remark: Remark, names: list[str]) -> None:
        """Say this of these jobs or operations. Its text has {} for them, and is said once."""
        if names:
            self._named.setdefault(remark, []).extend(names)

    def doubt(self, text: str, names: list[str]) -> None:
        self.remark(Remark(text, is_doubt=True), names)

    def remarks(self) -> list[Remark]:
        return [
            remark._replace(text=remark.text.format(some(list(dict.fromkeys(names)))))
            for remark, names in self._named.items()
        ]

    def snapshot(self) -> bytes:
        """Return something that changes whenever the state does."""
        parts = self.share, np.nan_to_num(self.time_left), self.machine, self.is_cancelled
        return b"".join(each.tobytes() for each in parts)


def take_over(standing: Standing, timeline: Timeline) -> None:
    """Begin with what the earlier plan knew at its own start."""
    history, stages = timeline.plan.history or History(), standing.plant.stages
    standing.entries = {
        (entry.job, entry.stage): entry
        for entry in timeline.entries
        if entry.job is not None and standing.visits[entry.job, entry.stage]
    }
    finished = [
        (job, stage, 0.0, None, False) for job in history.done for stage in history.done[job]
    ]
    for label, name, share, time_left, is_running in [*finished, *history.begun]:
        job, stage = timeline.job_of(label), stage_named(name, stages)
        if job is not None and stage is not None and standing.visits[job, stage]:
            entry = standing.entries.get((job, stage))
            machine = entry.machine if is_running and entry else None
            machine = NOWHERE if machine is None else machine
            standing.set(job, stage, share, time_left or math.nan, machine)


def follow(standing: Standing, timeline: Timeline) -> None:
    """Take the earlier plan as followed until now."""
    while_closed, with_more_hours, without_machine = [], [], []
    for (job, stage), entry in standing.entries.items():
        if entry.finish <= 0:
            standing.set(job, stage, 0.0)
            if (
                timeline.open_for(entry, entry.start, entry.finish)
                < entry.row.work - timeline.rounding
            ):
                while_closed.append(standing.name(job, stage))
        elif entry.start < 0:
            left = entry.row.work - timeline.work_done(entry)
            if left <= 0:  # its machine has longer hours than that plan knew
                left = max(timeline.open_for(entry, 0, entry.finish), timeline.rounding)
            elif timeline.may_have_lost_a_closure(entry):
                with_more_hours.append(standing.name(job, stage))
            if entry.machine is None:
                without_machine.append(f"{entry.row.job} on {entry.row.machine}")
            standing.set(job, stage, 0.0, left, NOWHERE if entry.machine is None else entry.machine)
    standing.doubt(
        "Taken as done, as the previous plan has it, though the machine was closed then: {}. "
        "Overtime that was worked must still be given.",
        while_closed,
    )
    standing.doubt(
        "Less is left than the previous plan says, since the machine now has more hours: {}. "
        "A closure that held it up must still be given.",
        with_more_hours,
    )
    standing.doubt("Its machine is gone, so what is left goes to another: {}.", without_machine)
    _check_quantities(standing, timeline)
    _pass_added_stages(standing)


def _check_quantities(standing: Standing, timeline: Timeline) -> None:
    """Work that has begun was for the old quantity, and is not planned again for a new one."""
    shop, changed = standing.plant.shop, []
    if shop.quantities is None:
        return
    for label, old in timeline.plan.quantities.items():
        if (job := timeline.job_of(label)) is None or math.isclose(old, shop.quantities[job]):
            continue
        if any(standing.has_begun(job, stage) for stage in standing.stages_of(job)):
            changed.append(f"{shop.jobs[job]} ({old:g} to {shop.quantities[job]:g})")
    standing.doubt(
        "The quantity has changed, but stages that are done or running stay as they were: {}.",
        changed,
    )


def _pass_added_stages(standing: Standing) -> None:
    passed = []
    for job in range(len(standing.done)):
        begun = [stage for stage in standing.stages_of(job) if standing.has_begun(job, stage)]
        for stage in standing.stages_of(job):
            is_added = (job, stage) not in standing.entries and not standing.done[job, stage]
            if is_added and begun and stage < begun[-1]:
                standing.set(job, stage, 0.0)
                passed.append(standing.name(job, stage))
    standing.doubt("Not in the previous plan, but taken as done, as a later stage is: {}.", passed)
