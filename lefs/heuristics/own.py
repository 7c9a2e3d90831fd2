"""The user's own heuristic, written as one function."""

import inspect
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.heuristics._digest import bytecode_digest, digest
from lefs.model.evaluation import as_sequences, evaluate
from lefs.model.instance import Instance
from lefs.search.method import Method
from lefs.search.search import Search


@dataclass(frozen=True, repr=False)
class Heuristic(Method):
    """A function `function(shop, search)` as a method; `lefs.solve` and `Study` wrap a bare one.

    It may return a sequence, or hand sequences to `search.evaluate`, which keeps the best.
    It should draw from `search.rng`, and loop over `search.iterations()`: 1,000 of them by default.
    """

    name = "own"
    function: Callable[[Instance, Search], Any]

    def _check(self) -> None:
        try:
            inspect.signature(self.function).bind(None, None)
        except (TypeError, ValueError):
            raise ValueError("a heuristic is a function of two arguments: (shop, search)") from None

    def _title(self) -> str:
        return str(getattr(self.function, "__name__", self.name))

    def _label(self) -> str:
        limits = self._changed("function")
        return f"{self._title()}({limits})" if limits else self._title()

    def __repr__(self) -> str:
        return f"Heuristic({self._label()}, {digest(self.function)})"

    def _is_stored_as(self, text: str, same_python: bool) -> bool:
        """A manifest may hold a digest of bytecode, which only the same Python can check."""
        stored = re.fullmatch(rf"Heuristic\({re.escape(self._label())}, (code \w+)\)", text)
        if stored is None or stored[1] == bytecode_digest(self.function):
            return stored is not None or text == repr(self)
        if not same_python:
            warnings.warn(
                f"this study began under another Python, so an edit to {self._title()} since then "
                "would not be noticed",
                stacklevel=2,
            )
        return not same_python

    def _call_users_function(self, search: Search) -> Any:
        return self.function(search.shop, search)

    def _run(self, search: Search) -> None:
        returned = self._call_users_function(search)
        if returned is not None:  # it counts even if the budget has run out
            sequence = as_sequences(search.shop, np.asarray(returned), many=False)
            search._operations += search.shop.times.size * (search._evaluations_left > 0)
            search._offer(sequence, evaluate(search._law, sequence[None])[0])
        elif not search._points:
            raise ValueError(f"{self._title()} neither returned a sequence nor evaluated one")
