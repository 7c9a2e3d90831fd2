"""The paper's particle swarm, for any shop."""

from dataclasses import dataclass

from lefs import paper
from lefs.heuristics.any_shop import AnyShop
from lefs.model import check_choice, check_positive, check_range, check_whole


@dataclass(frozen=True, kw_only=True, repr=False)
class PSO(AnyShop, paper.PSO):
    """Particle swarm, with the settings of `lefs.paper.PSO`.

    It runs 1,000 generations up to 20 jobs, and 2,000 above.
    """

    name = "pso"

    def check(self) -> None:
        check_whole("population", self.population)
        for weight in ("c1", "c2", "inertia", "least_inertia"):
            check_range(weight, getattr(self, weight), 0, 100)
        check_range("decay", self.decay, 0, 1)
        check_positive("speed", self.speed)
        check_choice("clamp", self.clamp, (True, False))
