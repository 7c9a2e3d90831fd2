"""What a run on a plant returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lefs.model import Floats
from lefs.model.display import captioned
from lefs.model.objectives import CommonDueDate, lateness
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

    plant: Plant
    plan: Plan
    outcome: Outcome
    own_order_finish: Floats  # of the open jobs

    @property
    def _finish(self) -> Floats:
        return self.outcome.finish[self.plant.floor.is_open]

    @cached_property
    def value(self) -> float:
        return float(self.criterion.formula(self._finish, self.plant.on_clock))

    @cached_property
    def own_order_value(self) -> float:
        return float(self.criterion.formula(self.own_order_finish, self.plant.on_clock))

    @property
    def own_order_makespan(self) -> float:
        return float(self.own_order_finish.max())

    @property
    def due_date(self) -> float | None:
        parts = [part for part, _ in self.criterion.parts() if isinstance(part, CommonDueDate)]
        return float(parts[0].best_due_date(self._finish)) if len(parts) == 1 else None

    @property
    def operations(self) -> pd.DataFrame:
        """The `schedule`, with the job's `position`, its `work` and the `setup_start`.

        Work and setups pause while a machine is closed, so they may be shorter than their spans.
        """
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

    @property
    def jobs(self) -> pd.DataFrame:
        shop, finish = self.plant.on_clock, self._finish
        start = self.outcome.finish.copy()
        for operation in reversed(self.outcome.operations):
            start[operation.job] = operation.start
        rows = np.flatnonzero(self.plant.floor.is_open)
        columns = {"job": shop.jobs, "start": start[rows], "finish": finish, **shop.job_fields}
        if shop.due is not None:
            columns["lateness"] = lateness(finish, shop)
        table = pd.DataFrame(columns, index=rows).loc[self.sequence].reset_index(drop=True)
        table.insert(0, "position", table.index + 1)
        return table.rename(columns={"weights": "weight", "groups": "group"})

    def _repr_html_(self) -> str:
        table = self.jobs[["position", "job", "start", "finish"]]
        return captioned(repr(self).removeprefix("<Result ").removesuffix(">"), table, index=False)
