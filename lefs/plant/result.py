"""What a run on a plant returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lefs.model import Floats, Instance
from lefs.plant.floor import Plan
from lefs.plant.plant import Plant
from lefs.plant.simulation import Operation, Outcome
from lefs.search import Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlantResult(Result):
    """The best plan found for a plant. All its moments are on the clock, from the start.

    Attributes
    ----------
    plant, shop
        The plant, and the shop that it was made from.
    sequence
        The jobs in the order in which they start. Each stage has its own order, in `schedule`.
    own_order_value
        The value if the jobs are taken in the order in which the shop lists them.
    """

    is_line = False
    plant: Plant
    plan: Plan
    outcome: Outcome
    own_order_finish: Floats  # of the open jobs

    @property
    def planned(self) -> Instance:
        return self.plant.on_clock

    @cached_property
    def completions(self) -> Floats:
        return self.outcome.finish[self.plant.floor.is_open]

    @cached_property
    def own_order_value(self) -> float:
        return float(self.criterion.formula(self.own_order_finish, self.planned))

    @property
    def machines(self) -> Sequence[str]:
        return self.plant.machines

    @property
    def stage_of(self) -> Sequence[int]:
        return list(map(int, self.plant.stage_of))

    @property
    def closed(self) -> list[Floats]:
        return [opening.pauses(self.makespan) for opening in self.plant.openings]

    @property
    def open_time(self) -> Floats:
        on_clock = [opening.worked(self.makespan) for opening in self.plant.openings]
        return np.divide(on_clock, self.plant.clock_per_work)

    @property
    def follows_a_plan(self) -> bool:
        return self.plant.floor.previous is not None

    @property
    def earlier_colours(self) -> dict[str, int]:
        previous = self.plant.floor.previous
        return {} if previous is None else previous.history.colours

    @cached_property
    def timetable(self) -> pd.DataFrame:
        """`work` and `setup` leave out the pauses, so they may be shorter than their spans."""
        plant = self.plant
        table = pd.DataFrame(self.outcome.operations, columns=Operation._fields)
        position = {job: place for place, job in enumerate(self.sequence.tolist(), 1)}
        labels = {"job": plant.jobs, "stage": plant.stages, "machine": plant.machines}
        named = {name: [each[k] for k in table[name]] for name, each in labels.items()}
        table = table.assign(position=[position[job] for job in table["job"]], **named)
        times = ["setup", "start", "finish", "work", "setup_start"]
        return table[["position", *labels, *times]].astype(dict.fromkeys(times, float))

    @property
    def schedule(self) -> pd.DataFrame:
        """A row for each operation that takes time: stage by stage, in each stage's order."""
        return self.operations[["job", "stage", "machine", "setup", "start", "finish"]]
