"""The user's own heuristic, written as one function."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lefs.model import InputError, Instance
from lefs.search import Method, Search, call_users_code
from lefs.search.method import as_arguments
from lefs.search.reach import Reach


@dataclass(frozen=True, repr=False)
class Heuristic(Method):
    """A function `function(shop, search)` as a method; `lefs.solve` and `Study` wrap a bare one.

    It may return a sequence, or hand sequences to `search.evaluate`, which keeps the best.
    It should draw from `search.rng`, and loop over `search.iterations()`: 1,000 of them by default.
    """

    name = "own"
    shows_state = True
    function: Callable[[Instance, Search], Any]

    def check(self) -> None:
        try:
            inspect.signature(self.function).bind(None, None)
        except (TypeError, ValueError):
            raise InputError("a heuristic is a function of two arguments: (shop, search)") from None

    def title(self) -> str:
        function = self.function.func if isinstance(self.function, partial) else self.function
        return str(getattr(function, "__name__", type(function).__name__))

    def label(self) -> str:
        keywords = self.function.keywords if isinstance(self.function, partial) else {}
        settings = ", ".join(filter(None, [as_arguments(keywords), self.changed("function")]))
        return f"{self.title()}({settings})" if settings else self.title()

    def __repr__(self) -> str:
        return f"Heuristic({self.label()}, {Reach(self.function).digest})"

    def run(self, search: Search) -> None:
        returned = call_users_code(self.function, search.shop, search)
        if returned is not None:  # it counts even if the budget has run out
            search.charge(search.shop.times.size * (search.evaluations_left > 0))
            search.offer(np.asarray(returned))
        elif search.best_value == np.inf:
            raise InputError(f"{self.title()} neither returned a sequence nor evaluated one")
