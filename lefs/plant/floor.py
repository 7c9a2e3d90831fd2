"""Where a plant stands at its start: what is left to do, and what its machines are doing."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from lefs.model import Flags, Floats, Instance, Ints
from lefs.model.laws.pieces import Pieces
from lefs.plant.resuming.records import History

NO_GROUP = -1
ANY_MACHINE = -1  # of its stage: the one that finishes the job first


class Task(NamedTuple):
    """A job's operation on one of the plant's machines, both by number."""

    job: int
    machine: int


Plan = tuple[tuple[Task, ...], ...]  # for each stage, its tasks in its order


class Replay(NamedTuple):
    """The lengths that a task had in an earlier plan."""

    setup: float
    work: float


class Kept(NamedTuple):
    """A task that stays first on its machine, whatever is planned."""

    task: Task
    is_running: bool
    planned_start: float = math.inf  # so that it waits no longer for its turn to learn
    replay: Replay | None = None  # with these, it starts and ends just as it was planned


class Previous(NamedTuple):
    """What remains of an earlier plan."""

    plan: Plan  # of the tasks that are neither finished nor kept
    days: Floats  # [stage, job]: the two ends of the day on which each of those was to end, or NaN
    finish: Floats  # [job]: when it was to be done, or NaN if it is new
    was_late: dict[int, bool]  # by job, if that plan gave its due dates
    dropped: tuple[str, ...]  # its unfinished jobs that are gone
    history: History
    as_it_was: "Floor | None" = None  # if nothing is new: the floor with all of that plan kept
    stands: bool = False  # this is that floor


def setups_after(shop: Instance, stage: int, group: int) -> Floats:
    """Return the setup that each job needs at a stage, on a machine that has just run `group`."""
    groups = shop.rules.group
    if shop.setups is None:
        return np.zeros(len(groups))
    if shop.setups.ndim == 2:
        return np.where(groups == group, 0.0, shop.setups[groups, stage])
    return np.zeros(len(groups)) if group == NO_GROUP else shop.setups[stage, group, groups]


@dataclass(frozen=True, eq=False)
class Floor:
    """The state from which a plan begins. A fresh plant has everything to do, on idle machines.

    An operation takes its `fixed` time, and its `share` of the time that the law gives.
    """

    is_open: Flags  # [job]: it is not finished, and so counts in the objective
    to_do: Flags  # [job, stage]
    share: Floats  # [job, stage]
    fixed: Floats  # [job, stage]
    positions: Ints  # [stage]: the operations that it has finished
    made: Floats  # [job, stage]: the pieces of the job's group that the stage has made
    last_group: Ints  # [machine]
    run: Ints  # [machine]: the operations that it has finished since it changed to that group
    first_setups: Floats  # [machine, job]: what the job needs if it comes first there
    kept: tuple[tuple[Kept, ...], ...]  # for each stage, in its order
    is_resumed: bool = False
    previous: Previous | None = None
    remembered: History | None = None  # what it hands on to the next plan

    @classmethod
    def fresh(cls, shop: Instance, stage_of: Ints) -> Self:
        shape, law = shop.times.shape, shop.law
        has_fixed = shop.fixed is not None and law.adds_fixed_times
        return cls(
            is_open=np.ones(shape[0], dtype=bool),
            to_do=shop.times > 0,
            share=np.ones(shape),
            fixed=np.full(shape, shop.fixed if has_fixed else 0.0),
            positions=np.zeros(shape[1], dtype=np.int64),
            made=np.full(shape, law.made if isinstance(law, Pieces) else 0.0),
            last_group=np.full(len(stage_of), NO_GROUP),
            run=np.zeros(len(stage_of), dtype=np.int64),
            first_setups=np.array([setups_after(shop, stage, NO_GROUP) for stage in stage_of]),
            kept=((),) * shape[1],
        )

    @property
    def free(self) -> Flags:
        """For each `[job, stage]`, whether a search has to place it."""
        free = self.to_do.copy()
        for stage, kept in enumerate(self.kept):
            free[[each.task.job for each in kept], stage] = False
        return free

    def timed_anew(self) -> Self:
        """Return the floor with the same tasks kept, but not the times that they once had."""
        kept = (tuple(each._replace(replay=None) for each in stage) for stage in self.kept)
        return replace(self, kept=tuple(kept))

    def unfrozen(self) -> Self:
        """Return the floor with only the running tasks kept."""
        running = (
            tuple(Kept(each.task, True) for each in kept if each.is_running) for kept in self.kept
        )
        return replace(self, kept=tuple(running))
