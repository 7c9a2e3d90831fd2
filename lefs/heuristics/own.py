"""The user's own heuristic, written as one function."""

import inspect
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.model import InputError, Instance
from lefs.search import Method, Search, call_users_code
from lefs.search.source_digest import bytecode_digest, digest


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
        return str(getattr(self.function, "__name__", self.name))

    def label(self) -> str:
        limits = self.changed("function")
        return f"{self.title()}({limits})" if limits else self.title()

    def __repr__(self) -> str:
        return f"Heuristic({self.label()}, {digest(self.function)})"

    def is_stored_as(self, text: str, same_python: bool) -> bool:
        """A manifest may hold a digest of bytecode, which only the same Python can check."""
        stored = re.fullmatch(rf"Heuristic\({re.escape(self.label())}, (code \w+)\)", text)
        if stored is None or stored[1] == bytecode_digest(self.function):
            return stored is not None or text == repr(self)
        if not same_python:
            warnings.warn(
                f"this study began under another Python, so an edit to {self.title()} since then "
                "would not be noticed",
                stacklevel=2,
            )
        return not same_python

    def run(self, search: Search) -> None:
        returned = call_users_code(self.function, search.shop, search)
        if returned is not None:  # it counts even if the budget has run out
            search.charge(search.shop.times.size * (search.evaluations_left > 0))
            search.offer(np.asarray(returned))
        elif search.best_value == np.inf:
            raise InputError(f"{self.title()} neither returned a sequence nor evaluated one")
