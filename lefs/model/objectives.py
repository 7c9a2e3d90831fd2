"""What a schedule is judged by. Each objective states its `formula` once, and lower is better.

C holds the times at which the jobs leave the last machine, by job along its last axis. d is the
due dates, w the weights, L = C − d the lateness, and T = max(0, L) the tardiness.
"""

import inspect
import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from lefs.model.arrays import Floats
from lefs.model.checks import InputError, check_choice, check_range
from lefs.model.instance import Instance
from lefs.model.parameters import LARGEST

ON_TIME = 1e-12  # a job is not late by this share of its due date: that is rounding


def lateness(C: Floats, shop: Instance) -> Floats:
    """Return C − d, with 0 for a job that is late only by rounding."""
    assert shop.due is not None
    L = C - shop.due
    return np.where(ON_TIME * np.abs(shop.due) < L, L, np.minimum(L, 0))


def _tardiness(C: Floats, shop: Instance) -> Floats:
    return np.maximum(lateness(C, shop), 0)


def _weighted(costs: Floats, shop: Instance) -> Floats:
    return costs if shop.weights is None else shop.weights * costs


_FORMULAS: dict[str, Callable[[Floats, Instance], Any]] = {
    "makespan": lambda C, shop: C.max(axis=-1),
    "total-completion": lambda C, shop: C.sum(axis=-1),
    "weighted-completion": lambda C, shop: _weighted(C, shop).sum(axis=-1),
    "total-tardiness": lambda C, shop: _tardiness(C, shop).sum(axis=-1),
    "weighted-tardiness": lambda C, shop: _weighted(_tardiness(C, shop), shop).sum(axis=-1),
    "max-lateness": lambda C, shop: lateness(C, shop).max(axis=-1),
    "max-tardiness": lambda C, shop: _tardiness(C, shop).max(axis=-1),
    "tardy-jobs": lambda C, shop: (lateness(C, shop) > 0).sum(axis=-1),
}
_TITLES = {
    "makespan": "makespan",
    "total-completion": "total completion time",
    "weighted-completion": "weighted completion time",
    "total-tardiness": "total tardiness",
    "weighted-tardiness": "weighted tardiness",
    "max-lateness": "maximum lateness",
    "max-tardiness": "maximum tardiness",
    "tardy-jobs": "tardy jobs",
}
_NAMES_THAT_USE = {
    "due": {"total-tardiness", "weighted-tardiness", "max-lateness", "max-tardiness", "tardy-jobs"},
    "weights": {"weighted-completion", "weighted-tardiness"},
}
NAMES = tuple(_FORMULAS)


def _shown(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


class Objective:
    """A number that judges a schedule by its jobs' completion times."""

    def __str__(self) -> str:
        """Return the name, which but for `Custom` is text that `as_objective` reads back."""
        raise NotImplementedError

    def formula(self, C: Floats, shop: Instance) -> Any:
        """Return the value of each row of C."""
        raise NotImplementedError

    def title(self) -> str:
        """Name the objective in a sentence."""
        return str(self)

    def parts(self) -> tuple[tuple["Objective", float], ...]:
        """Return the simple objectives of which this is a weighted sum, with their weights."""
        return ((self, 1.0),)

    @property
    def uses(self) -> set[str]:
        """Which of the shop's fields, "due" and "weights", the objective reads."""
        names = {part.name for part, _ in self.parts() if isinstance(part, Named)}
        return {field for field, users in _NAMES_THAT_USE.items() if names & users}

    def check(self, shop: Instance) -> None:
        """Refuse a shop that lacks due dates, if they are needed. A missing weight counts as 1."""
        if shop.due is None and "due" in self.uses:
            raise InputError(
                f"the objective {self} needs due dates, and {shop.name or 'the shop'} has none"
            )


@dataclass(frozen=True)
class Named(Objective):
    """One of the objectives that need only their name."""

    name: str

    def __str__(self) -> str:
        return self.name

    def formula(self, C: Floats, shop: Instance) -> Any:
        return _FORMULAS[self.name](C, shop)

    def title(self) -> str:
        return _TITLES[self.name]


MAKESPAN = Named("makespan")


@dataclass(frozen=True)
class CommonDueDate(Objective):
    """Eqs 12 and 13: all jobs share one due date d, which is chosen with the schedule.

    Each parameter is a price: for a unit of time that a job is early or late, for a unit of its
    completion time, and, for each job, for a unit of d itself. The shop's due dates play no part.
    """

    earliness: float = 0
    tardiness: float = 0
    completion: float = 0
    due_date: float = 0

    def __post_init__(self) -> None:
        for name, price in asdict(self).items():
            check_range(f"the price of {name}", price, most=LARGEST)

    def __str__(self) -> str:
        prices = [f"{name}={_shown(price)}" for name, price in asdict(self).items() if price]
        return f"common-due-date:{','.join(prices)}".removesuffix(":")

    def title(self) -> str:
        return "common due date cost"

    def jobs_on_time(self, jobs: int) -> int:
        """Put d off past one more job for as long as that saves more than it costs."""
        early = np.arange(jobs)
        costs = self.due_date * jobs + self.earliness * early
        saves = self.tardiness * (jobs - early)
        return int((costs < saves).sum())

    def best_due_date(self, C: Floats) -> Floats:
        """Return the earliest of the best due dates: 0, or the completion time of some job."""
        count = self.jobs_on_time(C.shape[-1])
        return np.sort(C)[..., count - 1] if count else np.zeros(C.shape[:-1])

    def formula(self, C: Floats, shop: Instance) -> Any:
        d = self.best_due_date(C)[..., None]
        E, T = np.maximum(d - C, 0), np.maximum(C - d, 0)
        costs = self.earliness * E + self.tardiness * T + self.completion * C + self.due_date * d
        return costs.sum(axis=-1)


@dataclass(frozen=True)
class TADC(Objective):
    """The total absolute difference in completion times, Σ Σ |Ci − Cj|. Each pair counts twice."""

    def __str__(self) -> str:
        return "tadc"

    def title(self) -> str:
        return "TADC"

    def formula(self, C: Floats, shop: Instance) -> Any:
        before = np.arange(1, C.shape[-1])  # a step lies between k jobs and the other n − k
        return 2 * (np.diff(np.sort(C)) * before * before[::-1]).sum(axis=-1)


@dataclass(frozen=True)
class Custom(Objective):
    """The user's own function of the completion times, which it gets as an array by job."""

    function: Callable[[Floats], float]

    def __post_init__(self) -> None:
        try:
            inspect.signature(self.function).bind(None)
        except TypeError:
            raise InputError("an objective is a function of the completion times alone") from None
        except ValueError:  # built-in functions have no signature to check
            return

    def __str__(self) -> str:
        return f"custom:{getattr(self.function, '__name__', 'function').strip('<>')}"

    def formula(self, C: Floats, shop: Instance) -> Any:
        if C.ndim == 2:
            return np.array([self.formula(row, shop) for row in C])
        value: Any = self.function(C.copy())
        if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
            value = value.item()
        if not (isinstance(value, numbers.Real) and math.isfinite(value)):
            raise InputError(f"the objective {self} must give one finite number, not {value!r}")
        return float(value)


@dataclass(frozen=True, init=False)
class Mix(Objective):
    """A weighted sum of objectives: `Mix({"total-completion": 0.3, "max-tardiness": 0.7})`."""

    weights: tuple[tuple[Objective, float], ...]

    def __init__(self, weights: Mapping[Any, float]) -> None:
        if not isinstance(weights, Mapping) or not weights:
            raise InputError("a mix needs a mapping from one objective or more to their weights")
        parts: list[tuple[Objective, float]] = []
        for given, weight in weights.items():
            objective = as_objective(given)
            check_range(f"the weight of {objective}", weight, most=LARGEST)
            parts += [(part, float(weight) * share) for part, share in objective.parts()]
        object.__setattr__(self, "weights", tuple(_added_up(parts).items()))

    def __str__(self) -> str:
        return " + ".join(f"{_shown(weight)}*{part}" for part, weight in self.weights)

    def parts(self) -> tuple[tuple[Objective, float], ...]:
        return self.weights

    def formula(self, C: Floats, shop: Instance) -> Any:
        return sum(weight * part.formula(C, shop) for part, weight in self.weights)


def is_built_in(objective: Objective) -> bool:
    """Whether every part has one of our own formulas. A subclass may have any."""
    parts = objective.weights if type(objective) is Mix else [(objective, 1.0)]
    return all(type(part) in (Named, CommonDueDate, TADC) for part, _ in parts)


def _added_up(parts: Iterable[tuple[Objective, float]]) -> dict[Objective, float]:
    totals: dict[Objective, float] = {}
    for part, weight in parts:
        totals[part] = totals.get(part, 0.0) + weight
    return totals


def _number(text: str, name: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{name} must be a number, not {text.strip()!r}") from None


def _settings(text: str) -> dict[str, float]:
    pairs = [part.partition("=")[::2] for part in text.split(",") if part.strip()]
    settings = {key.strip(): _number(value, f"the value of {key.strip()}") for key, value in pairs}
    if len(settings) < len(pairs):
        raise InputError(f"the objective gives one name twice, in {text!r}")
    return settings


def _from_text(text: str) -> Objective:
    terms = re.split(r"(?<!\de)\+", text)  # but not inside 1e+20
    if len(terms) > 1 or "*" in text:
        pairs = [term.rpartition("*")[::2] for term in terms]
        parts = [(_from_text(name), _number(weight or "1", "a weight")) for weight, name in pairs]
        for part, weight in parts:
            check_range(f"the weight of {part}", weight, most=LARGEST)
        return Mix(_added_up(parts))
    name, _, rest = (each.strip() for each in text.partition(":"))
    name = re.sub(r"[ _]", "-", name)
    if name == "common-due-date":
        prices = {key.replace("-", "_"): price for key, price in _settings(rest).items()}
        for key in prices:
            check_choice("price", key, list(asdict(CommonDueDate())))
        return CommonDueDate(**prices)
    if name == "mix" or "=" in name:
        return Mix(_settings(rest if name == "mix" else text))
    check_choice("objective", text.strip() if rest else name, [*NAMES, "tadc", "common-due-date"])
    return TADC() if name == "tadc" else Named(name)


def as_objective(objective: Any) -> Objective:
    """Take an objective, or its text: "tardy-jobs", or "0.3*total-completion + 0.7*tadc"."""
    if isinstance(objective, Objective):
        return objective
    if isinstance(objective, str):
        return MAKESPAN if objective == "makespan" else _from_text(objective.lower())
    if callable(objective) and not isinstance(objective, type):
        raise InputError("to use a function as an objective, wrap it: objectives.Custom(function)")
    raise InputError(f"an objective is a name, or is made by lefs.objectives, not {objective!r}")
