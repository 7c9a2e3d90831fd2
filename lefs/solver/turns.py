"""Parts of a solver are generators that pause often, so that they can take turns and be stopped."""

from collections.abc import Generator
from typing import TypeVar

from lefs.search import Search

T = TypeVar("T")
Steps = Generator[None, None, T]


def complete(search: Search, steps: Steps[None]) -> None:
    """Run one part until it ends or the budget does."""
    for _ in steps:
        if not search.goes_on():
            return


def interleave(search: Search, parts: list[tuple[Steps[None], float]]) -> Steps[None]:
    """Give each part work in proportion to its weight, until all have ended."""
    spent = {number: 0.0 for number, (_, weight) in enumerate(parts) if weight > 0}
    while spent:
        turn = min(spent, key=spent.__getitem__)
        steps, weight = parts[turn]
        before = search.work
        try:
            while search.work - before < search.chunk // 20:
                next(steps)
                yield
            spent[turn] += (search.work - before) / weight
        except StopIteration:
            del spent[turn]


def for_a_while(search: Search, parts: list[tuple[Steps[None], float]], work: int) -> Steps[None]:
    """Interleave the parts until the run has done this much work. They can go on afterwards."""
    for _ in interleave(search, parts):
        yield
        if search.work >= work:
            return


def iterate(search: Search, steps: Steps[None]) -> None:
    """Like `complete`, counting a fixed amount of work, about 10 ms, as an iteration."""
    for _ in search.iterations():
        until = search.work + search.chunk
        for _ in steps:
            if search.work >= until or not search.goes_on():
                break
        else:
            return
