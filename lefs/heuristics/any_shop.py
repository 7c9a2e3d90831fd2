"""What a method of `lefs.paper` needs in order to search any shop."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from lefs.heuristics import twins
from lefs.model import Floats, InputError, Instance
from lefs.paper import Run
from lefs.paper.method import Method as PaperMethod
from lefs.search import Method, Search


def is_original(operator: Any) -> bool:
    """Whether a function was written in lefs, and so is what its twin stands for."""
    module = getattr(operator, "__globals__", {}).get("__name__", "")
    return bool(module.startswith("lefs."))


def as_search(run: Run | Search) -> Search:
    """Return the run that `lefs.solve` gave. That of `paper.solve` would ignore the budget."""
    if not isinstance(run, Search):
        raise InputError(
            "paper.solve takes the methods of lefs.paper, such as paper.GA(); "
            "for lefs.GA and its like, use lefs.solve"
        )
    return run


@dataclass(frozen=True, kw_only=True, repr=False)
class AnyShop(PaperMethod, Method):
    """Adds a budget, a warm start and quick decoding. It comes before the paper's class."""

    shows_state = True

    def __post_init__(self) -> None:
        PaperMethod.__post_init__(self)
        Method.__post_init__(self)

    def __repr__(self) -> str:
        return Method.__repr__(self)

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return {"iterations": self.default_iterations(len(shop.jobs))}

    def run(self, search: Run | Search) -> None:
        super().run(cast(Run, as_search(search)))  # a search offers all that a run does

    def first_keys(self, members: int, run: Run | Search) -> Floats:
        """Draw keys as the paper does. The first row holds the warm start, if there is one."""
        keys, start = super().first_keys(members, cast(Run, run)), as_search(run).start
        if start is not None:
            keys[0, start] = np.sort(keys[0])
        return keys

    def fitness(self, keys: Floats, run: Run) -> Floats:
        if self._has_original_keys:
            return np.asarray(as_search(run).evaluate(twins.decode(keys), check=False))
        return super().fitness(keys, run)

    @cached_property
    def _has_original_keys(self) -> bool:
        """Another's operator may make keys that tie or are infinite, which the twin cannot sort."""
        return self.has_original("run", "first_keys", "fitness", "crossover", "leaders", "move")

    def has_original(self, *operators: str) -> bool:
        """Whether none of these is overridden, by a subclass or by assignment."""
        owners = [vars(owner) for owner in type(self).__mro__]
        return all(is_original(own[name]) for own in owners for name in operators if name in own)
