"""The limits of a run."""

from dataclasses import dataclass
from typing import Any, ClassVar

from lefs.model import Instance, Objective


@dataclass(frozen=True, kw_only=True, repr=False)
class Budget:
    """The part of a method's settings that its run enforces.

    Parameters
    ----------
    iterations, evaluations, time_limit
        The first limit reached ends the run. With none, the method's default for the size applies.
    stall
        Also stop after this many iterations without a better schedule.
    """

    gives_bound: ClassVar[bool] = False  # if so, its overhead counts as work too
    needs_table: ClassVar[bool] = False  # of a law by position, however large it is
    iterations: int | None = None
    evaluations: int | None = None
    time_limit: float | None = None
    stall: int | None = None

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        """Return the limits that apply if none is given."""
        return {"iterations": 1000}

    def budget_for(self, shop: Instance, objective: Objective) -> dict[str, Any]:
        """Return the same for any objective. It differs only where a budget stands for a time."""
        return self.default_budget(shop)
