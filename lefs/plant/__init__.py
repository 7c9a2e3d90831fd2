"""A plant: several machines in a stage, hours of their own, and an order of jobs for each stage.

| file                                 | job                                                   |
|--------------------------------------|-------------------------------------------------------|
| `plant`, `names`, `opening`, `floor` | what a plant is, when it works, and where it stands   |
| `times`, `simulation`                | the specification, which rechecks every result        |
| `timing`, `decoding`                 | its compiled twin                                     |
| `run`, `starts`, `annealing`         | the search                                            |
| `bounds`, `result`, `solving`        | how good a plan is, and the way in from `lefs.solve`  |
"""

from lefs.plant.plant import Plant
from lefs.plant.result import PlantResult

__all__ = ["Plant", "PlantResult"]
