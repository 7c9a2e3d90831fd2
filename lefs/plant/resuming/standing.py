"""How far each operation has come."""

import math

import numpy as np

from lefs import headings
from lefs.model import Floats
from lefs.plant.names import stage_named
from lefs.plant.plant import Plant
from lefs.plant.resuming.matching import Timeline
from lefs.plant.resuming.records import Begun, Remark, some
from lefs.plant.resuming.replay import Run

NOWHERE = -1  # in place of a machine


class Standing:
    """The state of each `[job, stage]`.

    Attributes
    ----------
    share, time_left
        The share of its pieces that it has still to make; and its time left, if that is known.
    machine
        The one that it is running on.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant, self.visits = plant, plant.shop.times > 0
        self.done = np.zeros(self.visits.shape, dtype=bool)
        self.share, self.time_left = np.ones(self.done.shape), np.full(self.done.shape, math.nan)
        self.machine = np.full(self.done.shape, NOWHERE)
        self.is_cancelled = np.zeros(len(plant.jobs), dtype=bool)
        self.runs: dict[tuple[int, int], Run] = {}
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
        """Say what is left of an operation. With no share, it is done."""
        self.done[job, stage] = share == 0
        self.share[job, stage], self.time_left[job, stage] = share, time_left
        self.machine[job, stage] = NOWHERE if self.done[job, stage] else machine

    def set_time(self, job: int, stage: int, time_left: float, machine: int) -> None:
        """Say how long an operation still takes, though its pieces are not known."""
        share = min(time_left / self.plant.shop.times[job, stage], 1)
        self.set(job, stage, share, time_left, machine)

    @property
    def share_to_time(self) -> Floats:
        """The share that the law has to time. With a time left, the pieces count as made."""
        return np.where(np.isnan(self.time_left), self.share, 0.0)

    def has_begun(self, job: int, stage: int) -> bool:
        return bool(
            self.share[job, stage] < 1
            or self.time_left[job, stage] > 0
            or self.machine[job, stage] != NOWHERE
        )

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
    history, stages = timeline.history, standing.plant.stages
    machines = {(entry.job, entry.stage): entry.machine for entry in timeline.entries}
    finished = [
        Begun(job, stage, 0.0, None, False) for job in history.done for stage in history.done[job]
    ]
    for label, name, share, time_left, is_running in [*finished, *history.begun]:
        job, stage = timeline.job_of(label), stage_named(name, stages)
        if job is None or stage is None or not standing.visits[job, stage]:
            continue
        machine = machines.get((job, stage)) if is_running else None
        machine = NOWHERE if machine is None else machine
        if time_left and not share:  # version 1 has only the time
            standing.set_time(job, stage, time_left, machine)
        else:
            standing.set(job, stage, share, time_left or math.nan, machine)
    is_back = [label for label in history.set_aside if timeline.job_of(label) is not None]
    standing.doubt("Back among the orders, and taken up where it was left: {}.", is_back)


def follow(standing: Standing, timeline: Timeline, runs: list[Run]) -> None:
    """Take over how far the earlier plan has come."""
    fixed, without_machine = standing.plant.shop.fixed, []
    for run in runs:
        row, job, stage, machine, *_ = run.entry
        if job is None or not standing.visits[job, stage]:
            continue
        standing.runs[job, stage] = run
        if run.work_left == 0:
            standing.set(job, stage, 0.0)
        elif run.has_begun:
            had_begun = standing.has_begun(job, stage)
            on_pieces = row.work - (0 if had_begun or fixed is None else fixed[job, stage])
            share = standing.share[job, stage] * run.work_left / max(on_pieces, run.work_left)
            standing.set(job, stage, share, run.work_left, NOWHERE if machine is None else machine)
            without_machine += [f"{row.job} on {row.machine}"] * (machine is None)
    standing.doubt("Its machine is gone, so what is left goes to another: {}.", without_machine)
    _pass_added_stages(standing)
    _resize(standing, timeline)


def growth_of_orders(timeline: Timeline) -> Floats:
    """Return each job's quantity, against the one that the earlier plan had."""
    shop = timeline.plant.shop
    growth = np.ones(len(shop.jobs))
    for label, old in (timeline.plan.quantities | timeline.history.quantities).items():
        job = timeline.job_of(label)
        if job is not None and shop.quantities is not None and old and shop.quantities[job]:
            growth[job] = (
                1 if math.isclose(old, shop.quantities[job]) else shop.quantities[job] / old
            )
    return growth


def _resize(standing: Standing, timeline: Timeline) -> None:
    """What is done stays done if an order grows or shrinks, or if running work gets a new time."""
    shop = standing.plant.shop
    growth = np.repeat(growth_of_orders(timeline)[:, None], len(shop.machines), axis=1)
    for label, times in timeline.history.times.items():
        job = timeline.job_of(label)
        if job is not None and len(times) == len(shop.machines) and growth[job, 0] == 1:
            is_open = ~standing.done[job] & standing.visits[job] & (np.array(times) > 0)
            np.divide(shop.times[job], times, out=growth[job], where=is_open)
    resized = []
    for job, stage in np.argwhere(standing.visits & ~np.isclose(growth, 1, rtol=1e-9)).tolist():
        if standing.has_begun(job, stage):
            share = max(1 - (1 - standing.share[job, stage]) / growth[job, stage], 0.0)
            standing.set(job, stage, share, math.nan, standing.machine[job, stage])
            resized.append(shop.jobs[job])
    standing.remark(
        Remark("Changed after work had begun, so the rest is planned anew: {}."), resized
    )


def _pass_added_stages(standing: Standing) -> None:
    passed = []
    for job in range(len(standing.done)):
        begun = [stage for stage in standing.stages_of(job) if standing.has_begun(job, stage)]
        for stage in standing.stages_of(job):
            is_added = (job, stage) not in standing.runs and not standing.done[job, stage]
            if is_added and begun and stage < begun[-1]:
                standing.set(job, stage, 0.0)
                passed.append(standing.name(job, stage))
    standing.doubt("Not in the previous plan, but taken as done, as a later stage is: {}.", passed)
