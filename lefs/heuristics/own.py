"""The user's own heuristic, written as one function."""

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from types import CodeType
from typing import Any

import numpy as np

from lefs.model.evaluation import as_sequences, evaluate
from lefs.model.instance import Instance
from lefs.search.method import Method
from lefs.search.search import Search


def _code_of(function: Any) -> Any:
    """Describe what a function does, so that a study notices when it has been edited."""
    if isinstance(function, CodeType):
        return function.co_code, function.co_names, [_code_of(each) for each in function.co_consts]
    if inspect.isfunction(function):
        closure = inspect.getclosurevars(function)
        reached = {**closure.nonlocals, **closure.globals, **(function.__kwdefaults__ or {})}
        values = [*(function.__defaults__ or ()), *(reached[name] for name in sorted(reached))]
        plain = [value for value in values if isinstance(value, int | float | str)]
        return _code_of(function.__code__), plain
    if hasattr(function, "func"):  # functools.partial
        return _code_of(function.func), repr((function.args, function.keywords))
    if isinstance(function, frozenset):
        return sorted(map(repr, function))
    return type(function).__name__ if callable(function) else repr(function)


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
        digest = hashlib.sha256(repr(_code_of(self.function)).encode()).hexdigest()[:8]
        return f"Heuristic({self._label()}, code {digest})"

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
