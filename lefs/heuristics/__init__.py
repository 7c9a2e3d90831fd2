"""The four methods of `lefs.paper`, made fit for any shop, and a baseline to set beside them.

They gain checks, budgets, the other readings of the paper's text, and compiled twins.
"""

from lefs.heuristics.aco import ACO
from lefs.heuristics.ga import GA
from lefs.heuristics.own import Heuristic
from lefs.heuristics.pso import PSO
from lefs.heuristics.random_search import RandomSearch
from lefs.heuristics.sa import SA
from lefs.heuristics.twins import crossover, decode

__all__ = ["ACO", "GA", "PSO", "SA", "Heuristic", "RandomSearch", "crossover", "decode"]
