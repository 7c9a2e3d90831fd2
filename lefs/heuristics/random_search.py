"""Random search, the baseline that a heuristic must beat."""

from dataclasses import dataclass

from lefs.heuristics.keys import decode
from lefs.model._arrays import check_whole
from lefs.search.method import Method
from lefs.search.search import Search


@dataclass(frozen=True, kw_only=True, repr=False)
class RandomSearch(Method):
    """The best of `population` random sequences an iteration."""

    name = "random"
    population: int = 500

    def _check(self) -> None:
        check_whole("population", self.population)

    def _run(self, search: Search) -> None:
        for _ in search.iterations():
            search._evaluate(decode(search.rng.random((self.population, len(search.shop.jobs)))))
