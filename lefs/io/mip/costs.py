"""Each built-in objective as a linear cost, given x[r, i] and the completion time C[r]."""

from typing import Any

import numpy as np

from lefs.io.mip.program import Program
from lefs.model import Floats, Instance, Objective
from lefs.model.objectives import TADC, CommonDueDate


def gains_by_delay(objective: Objective) -> bool:
    """Whether ending a job later can lower the cost. Such an objective is not regular."""
    return any(
        isinstance(part, TADC) or (isinstance(part, CommonDueDate) and part.earliness > 0)
        for part, _ in objective.parts()
    )


def is_by_job(shop: Instance, part: Objective) -> bool:
    """Whether the cost needs a constraint for each job in each position."""
    return "weights" in part.uses and shop.weights is not None


class Costs:
    """Adds to a program the variables and constraints that each objective needs."""

    def __init__(self, program: Program, shop: Instance, x: Any, C: Any, horizon: float) -> None:
        self.program, self.shop, self.x, self.C, self.horizon = program, shop, x, C, horizon
        self.jobs = len(shop.jobs)

    def of(self, objective: Objective) -> Any:
        """Return the objective as a linear expression."""
        parts, total = objective.parts(), 0 * self.C[-1]
        for number, (part, weight) in enumerate(parts, start=1):
            tag = str(number) if len(parts) > 1 else ""  # keeps the names of a mix's parts apart
            total = total + weight * self._of_part(part, tag)
        return total

    def _of_part(self, part: Objective, tag: str) -> Any:
        if isinstance(part, CommonDueDate):
            return self._common_due_date(part, tag)
        if is_by_job(self.shop, part):
            return self._weighted(tag, tardiness="due" in part.uses)
        match str(part):
            case "makespan":
                return self.C[-1]
            case "total-completion" | "weighted-completion":
                return self.C.sum()
            case "total-tardiness" | "weighted-tardiness":
                return self._total_tardiness(tag)
            case "max-tardiness":
                return self._maximum(f"Tmax{tag}", self._due(), least=0.0)
            case "max-lateness":
                # No job's lateness is the greatest if it is due a horizon after the first one.
                due = self._due(beyond=max(self._due(beyond=np.inf).min(), 0.0))
                return self._maximum(f"Lmax{tag}", due, least=-self._big(due))
            case "tardy-jobs":
                return self._tardy_jobs(tag)
            case "tadc":
                # Position r ends after r others, and before n − 1 − r. Each pair counts twice.
                r = np.arange(self.jobs)
                return (2.0 * (r - r[::-1]) * self.C).sum()
        raise NotImplementedError(f"the objective {part} has no linear form")

    def _due(self, beyond: float = 0.0) -> Floats:
        """Return the due dates, cut off at the horizon, because ∞ cannot be written."""
        if self.shop.due is None:
            return np.zeros(self.jobs)
        return np.minimum(self.shop.due, self.horizon + beyond)

    def _big(self, due: Floats) -> float:
        """Return the big M, which no job is early or late by."""
        return self.horizon + float(np.abs(due).max())

    def _lateness(self, due: Floats) -> list[Any]:
        return [self.C[r] - (due * self.x[r]).sum() for r in range(self.jobs)]

    def _maximum(self, name: str, due: Floats, least: float) -> Any:
        worst = self.program.variable(name, least)
        for r, lateness in enumerate(self._lateness(due)):
            self.program.require(f"least_{name}_{r + 1}", worst >= lateness)
        return worst

    def _total_tardiness(self, tag: str) -> Any:
        T = self.program.variables(f"T{tag}", self.jobs)
        for r, lateness in enumerate(self._lateness(self._due())):
            self.program.require(f"least_T{tag}_{r + 1}", T[r] >= lateness)
        return T.sum()

    def _tardy_jobs(self, tag: str) -> Any:
        U, due = self.program.variables(f"U{tag}", self.jobs, binary=True), self._due()
        for r, lateness in enumerate(self._lateness(due)):
            self.program.require(f"least_U{tag}_{r + 1}", self._big(due) * U[r] >= lateness)
        return U.sum()

    def _weighted(self, tag: str, *, tardiness: bool) -> Any:
        """A weight belongs to a job and not to a position, so F is by job."""
        F, big = self.program.variables(f"F{tag}", self.jobs), self._big(self._due())
        due = self._due() if tardiness else np.zeros(self.jobs)
        for r, i in np.ndindex(self.jobs, self.jobs):
            if_there = self.C[r] - due[i] - big * (1 - self.x[r, i])
            self.program.require(f"least_F{tag}_{r + 1}_{i + 1}", F[i] >= if_there)
        return (self.shop.weights * F).sum()

    def _common_due_date(self, prices: CommonDueDate, tag: str) -> Any:
        d = self.program.variable(f"d{tag}")
        ahead = self.program.variables(f"A{tag}", self.jobs)  # E would read as an exponent
        T = self.program.variables(f"T{tag}", self.jobs)
        for r in range(self.jobs):
            self.program.require(f"due{tag}_{r + 1}", self.C[r] + ahead[r] - T[r] == d)
        return (
            float(prices.earliness) * ahead.sum()
            + float(prices.tardiness) * T.sum()
            + float(prices.completion) * self.C.sum()
            + float(prices.due_date) * self.jobs * d
        )
