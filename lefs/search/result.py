"""What a run returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import ROUND_UP, Context
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from lefs.model import MAKESPAN, Floats, Instance, Ints, Objective, evaluate, schedule
from lefs.model.display import captioned
from lefs.model.evaluation import job_completions
from lefs.model.objectives import CommonDueDate, is_built_in, lateness

Point = tuple[int, int, float, float]
HISTORY_COLUMNS = ["iteration", "evaluations", "seconds"]


def value_column(objective: Objective | str) -> str:
    """Return what tables call the objective's value."""
    return "makespan" if str(objective) == "makespan" else "value"


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best schedule found, and what is known of its quality.

    Every chart, page and table reads it through `planned`, `operations` and its machines. Here
    those are a line's, whose times are working time. A plant's result gives its own.

    Attributes
    ----------
    sequence
        Row numbers from 0, in processing order; `labels` gives the same as job labels.
    makespan
        When the last job is done, whatever the objective.
    criterion
        What was minimised. `objective` is its name, and `value` its value.
    lower_bound
        No schedule has a lower value. None if the method computes no bound.
    optimal
        True only with a proof, to a relative 1e-9.
    stopped
        Why the run ended: "optimal", "iterations", "evaluations", "time_limit", "stall",
        "memory", "interrupted", or "finished" for a method with nothing left to do.
    """

    is_line: ClassVar[bool] = True
    shop: Instance
    method: str
    sequence: Ints
    makespan: float
    lower_bound: float | None
    optimal: bool
    stopped: str
    iterations: int
    evaluations: int
    seconds: float
    points: list[Point] = field(default_factory=list)
    criterion: Objective = MAKESPAN

    def settled(self) -> Self:
        """Work out now all that asks the user's code, which may give other values later."""
        if self.shop.law.is_users or not is_built_in(self.criterion):
            for name in ("value", "completions", "operations", "own_order_value"):
                getattr(self, name)
        return self

    @property
    def planned(self) -> Instance:
        """The jobs that were planned, with the due dates and the calendar of the result's times."""
        return self.shop

    @cached_property
    def completions(self) -> Floats:
        """When each of those is done."""
        return job_completions(self.shop, self.sequence)

    @property
    def operations(self) -> pd.DataFrame:
        """One row an operation, as it is exported. A job's, or a machine's, are in order."""
        return self.timetable.copy()

    @cached_property
    def timetable(self) -> pd.DataFrame:
        """The one table that `operations` hands out copies of."""
        return schedule(self.shop, self.sequence)

    @property
    def machines(self) -> Sequence[str]:
        return self.shop.machines

    @property
    def stage_of(self) -> Sequence[int]:
        """The number of each machine's stage."""
        return range(len(self.machines))

    @property
    def closed(self) -> list[Floats]:
        """For each machine, when it is closed before the makespan, as rows of two ends."""
        return [np.empty((0, 2))] * len(self.machines)

    @property
    def open_time(self) -> Floats:
        """The work that each machine has time for before the makespan."""
        return np.full(len(self.machines), self.makespan)

    @property
    def hides_pauses(self) -> bool:
        """Whether the shop has pauses that the result's times leave out."""
        return bool(self.planned.calendar and (self.planned.hours or self.planned.closed))

    @property
    def is_on_clock(self) -> bool:
        """Whether 24 hours of the result's time are a day."""
        return not self.is_line and self.planned.calendar is not None

    @property
    def follows_a_plan(self) -> bool:
        """Whether it was made from an earlier plan."""
        return False

    @property
    def earlier_colours(self) -> dict[str, int]:
        """The colours that the groups, or the jobs, had in that plan."""
        return {}

    @cached_property
    def own_order_value(self) -> float:
        """The value if the jobs are taken in the order in which the shop lists them."""
        return float(evaluate(self.shop, range(len(self.shop.jobs)), self.criterion))

    @property
    def objective(self) -> str:
        """The name of what was minimised."""
        return str(self.criterion)

    @property
    def heading(self) -> str:
        """The objective in words, to begin a sentence with."""
        title = self.criterion.title()
        return title[0].upper() + title[1:]

    @cached_property
    def value(self) -> float:
        """The objective's value."""
        if self.criterion == MAKESPAN:
            return self.makespan
        return float(self.criterion.formula(self.completions, self.planned))

    @property
    def due_date(self) -> float | None:
        """The best common due date, if the objective chooses one."""
        parts = [part for part, _ in self.criterion.parts() if isinstance(part, CommonDueDate)]
        if len(parts) != 1:
            return None
        return float(parts[0].best_due_date(self.completions))

    @property
    def labels(self) -> list[str]:
        """The jobs' labels, in processing order."""
        return [self.shop.jobs[job] for job in self.sequence]

    @property
    def gap(self) -> float | None:
        """`value / lower_bound - 1`. Without a proof, it needs a bound above 0."""
        if self.optimal:
            return 0.0
        if self.lower_bound == 0 and self.criterion == MAKESPAN:
            return math.inf
        if self.lower_bound is None or self.lower_bound <= 0:
            return None
        return self.value / self.lower_bound - 1

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the run."""
        return self.stopped == "interrupted"

    @property
    def quality(self) -> str:
        """The certificate in words, with the gap rounded up."""
        if self.optimal:
            return "proved optimal"
        if self.lower_bound is None or self.gap == math.inf:
            return "no bound on the optimum"
        if self.gap is None or (self.gap > 1 and self.criterion != MAKESPAN):
            upwards = Context(prec=4, rounding=ROUND_UP)
            distance = upwards.create_decimal(f"{self.value - self.lower_bound:.12g}")
            return f"at most {float(distance):.12g} above the optimum"
        return f"within {max(math.ceil(self.gap * 1e5), 1) / 1e3:g}% of optimal"

    @cached_property
    def history(self) -> pd.DataFrame:
        """The best value by iteration, evaluations and seconds: each gain, and the end."""
        return pd.DataFrame(self.points, columns=[*HISTORY_COLUMNS, value_column(self.criterion)])

    @property
    def schedule(self) -> pd.DataFrame:
        """One row an operation, as from `lefs.schedule`."""
        return self.operations

    @property
    def jobs(self) -> pd.DataFrame:
        """One row a job, in order: `start`, `finish`, the shop's fields, and any `lateness`."""
        return self._jobs.copy()

    @cached_property
    def _jobs(self) -> pd.DataFrame:
        shop, finish = self.planned, self.completions
        columns = {"finish": finish, **shop.job_fields}
        if shop.due is not None:
            columns["lateness"] = lateness(finish, shop)
        table = pd.DataFrame(columns, index=pd.Index(shop.jobs, name="job")).loc[self.labels]
        start = self.operations.groupby("job")["start"].first().reindex(table.index)
        table.insert(0, "start", start.fillna(table["finish"]))  # a job may have no operation
        table = table.reset_index()
        table.insert(0, "position", table.index + 1)
        return table.rename(columns={"weights": "weight", "groups": "group"})

    def _summary(self) -> str:
        found = f"{self.criterion.title()} {self.value:.6g}"
        if self.due_date is not None:
            found += f" at the due date {self.due_date:.6g}"
        return f"{self.method}: {found}, {self.quality} (stopped: {self.stopped})"

    def __repr__(self) -> str:
        return f"<Result {self._summary()}>"

    def _repr_html_(self) -> str:
        spans = self.jobs[["position", "job", "start", "finish"]]
        return captioned(self._summary(), spans, index=False)
