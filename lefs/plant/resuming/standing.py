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
    """

    def __init__(self, plant: Plant) -> None:
        self.plant, self.visits = plant, plant.shop.times > 0
        self.done = np.zeros(self.visits.shape, dtype=bool)
        self.share, self.time_left = np.ones(self.done.shape), np.full(self.done.shape, math.nan)
        self.machine = np.full(self.done.shape, NOWHERE)
        self.is_cancelled = np.zeros(len(plant.jobs), dtype=bool)
        self.entries: dict[tuple[int, int], Entry] = {}
        self.remarks: list[Remark] = []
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

    def doubt(self, text: str, names: list[str]) -> None:
        """Add a doubt about these operations, if there are any. The text has {} for them."""
        if names:
            self.remarks.append(Remark(text.format(some(names)), is_doubt=True))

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
    while_closed = []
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
            standing.set(job, stage, 0.0, left, NOWHERE if entry.machine is None else entry.machine)
    standing.doubt(
        "Taken as done, as the previous plan has it, though the machine was closed then: {}.",
        while_closed,
    )
    passed = []
    for job in range(len(standing.done)):
        begun = [stage for stage in standing.stages_of(job) if standing.has_begun(job, stage)]
        for stage in standing.stages_of(job):
            is_added = (job, stage) not in standing.entries and not standing.done[job, stage]
            if is_added and begun and stage < begun[-1]:
                standing.set(job, stage, 0.0)
                passed.append(standing.name(job, stage))
    standing.doubt("Not in the previous plan, but taken as done, as a later stage is: {}.", passed)
