"""The paper's four heuristics, and the pieces of them that a reader may want to call."""

from lefs.heuristics.aco import ACO
from lefs.heuristics.ga import GA, crossover
from lefs.heuristics.keys import decode
from lefs.heuristics.own import Heuristic
from lefs.heuristics.pso import PSO
from lefs.heuristics.random_search import RandomSearch
from lefs.heuristics.sa import SA

__all__ = ["ACO", "GA", "PSO", "SA", "Heuristic", "RandomSearch", "crossover", "decode"]
