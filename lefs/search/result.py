"""What a run returns."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from lefs.model import Instance, Ints, makespan, schedule
from lefs.model.instance import captioned

Point = tuple[int, int, float, float]
HISTORY_COLUMNS = ["iteration", "evaluations", "seconds", "makespan"]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best schedule found, and what is known of its quality.

    Attributes
    ----------
    sequence
        Row numbers from 0, in processing order; `labels` gives the same as job labels.
    lower_bound
        No schedule is shorter. None if the method computes no bound.
    optimal
        True only with a proof, to a relative 1e-9.
    stopped
        Why the run ended: "optimal", "iterations", "evaluations", "time_limit", "stall",
        "memory", "interrupted", or "finished" for a method with nothing left to do.
    """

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

    @property
    def labels(self) -> list[str]:
        """The jobs' labels, in processing order."""
        return [self.shop.jobs[job] for job in self.sequence]

    @property
    def gap(self) -> float | None:
        """`makespan / lower_bound - 1`: the optimum is no further below than this."""
        if self.lower_bound is None:
            return None
        if self.lower_bound == 0:
            return 0.0 if self.makespan == 0 else math.inf
        return self.makespan / self.lower_bound - 1

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the run."""
        return self.stopped == "interrupted"

    @property
    def quality(self) -> str:
        """The certificate in words, with the gap rounded up."""
        if self.optimal:
            return "proved optimal"
        if self.gap is None or self.gap == math.inf:
            return "no bound on the optimum"
        return f"within {max(math.ceil(self.gap * 1e5), 1) / 1e3:g}% of optimal"

    @cached_property
    def history(self) -> pd.DataFrame:
        """The best makespan by iteration, evaluations and seconds: each gain, and the end."""
        return pd.DataFrame(self.points, columns=HISTORY_COLUMNS)

    @property
    def schedule(self) -> pd.DataFrame:
        """One row an operation, as from `lefs.schedule`."""
        return schedule(self.shop, self.sequence)

    @property
    def own_order_makespan(self) -> float:
        """The makespan of the jobs in the order in which the shop lists them."""
        return float(makespan(self.shop, range(len(self.sequence))))

    def _summary(self) -> str:
        return (
            f"{self.method}: makespan {self.makespan:.6g}, {self.quality} (stopped: {self.stopped})"
        )

    def __repr__(self) -> str:
        return f"<Result {self._summary()}>"

    def _repr_html_(self) -> str:
        spans = self.schedule.groupby("position", as_index=False).agg(
            job=("job", "first"), start=("start", "min"), finish=("finish", "max")
        )
        return captioned(self._summary(), spans, index=False)
