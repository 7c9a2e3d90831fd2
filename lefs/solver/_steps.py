"""Parts of a solver are generators that pause often, so that they can take turns and be stopped."""

from collections.abc import Generator
from typing import TypeVar

from lefs.model._timing import COST
from lefs.search.search import Search

T = TypeVar("T")
Steps = Generator[None, None, T]


def charge(search: Search, lookups: float) -> None:
    """Count work that evaluates no schedule, as the number of table lookups that take as long.

    Only the certifying methods do: the others' evaluations stay comparable with the paper's.
    """
    if search._method._gives_bound:
        search._operations += 1 + int(lookups) // COST[type(search._law)]


def complete(search: Search, steps: Steps[None]) -> None:
    """Run one part until it ends or the budget does."""
    for _ in steps:
        if search._exhausted():
            return


def interleave(search: Search, parts: list[tuple[Steps[None], float]]) -> Steps[None]:
    """Give each part work in proportion to its weight, until all have ended."""
    spent = {number: 0.0 for number, (_, weight) in enumerate(parts) if weight > 0}
    while spent:
        turn = min(spent, key=spent.__getitem__)
        steps, weight = parts[turn]
        before = search._operations
        try:
            while search._operations - before < search._chunk // 20:
                next(steps)
                yield
            spent[turn] += (search._operations - before) / weight
        except StopIteration:
            del spent[turn]


def iterate(search: Search, steps: Steps[None]) -> None:
    """Like `complete`, counting a fixed amount of work, about 10 ms, as an iteration."""
    for _ in search.iterations():
        until = search._operations + search._chunk
        for _ in steps:
            if search._operations >= until or search._exhausted():
                break
        else:
            return
