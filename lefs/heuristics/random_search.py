"""Random search, the baseline that a heuristic must beat."""

from dataclasses import dataclass

from lefs.heuristics.twins import decode
from lefs.model import check_whole
from lefs.search import Method, Search


@dataclass(frozen=True, kw_only=True, repr=False)
class RandomSearch(Method):
    """The best of `population` random sequences an iteration."""

    name = "random"
    population: int = 500

    def check(self) -> None:
        check_whole("population", self.population)

    def run(self, search: Search) -> None:
        for _ in search.iterations():
            keys = search.rng.random((self.population, len(search.shop.jobs)))
            search.evaluate(decode(keys), check=False)
