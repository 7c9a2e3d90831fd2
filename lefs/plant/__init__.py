"""A plant: several machines in a stage, hours of their own, and an order of jobs for each stage.

| file                                 | job                                                   |
|--------------------------------------|-------------------------------------------------------|
| `plant`, `names`, `floor`            | what a plant is, and where it stands                  |
| `times`, `simulation`                | the specification, which rechecks every result        |
| `timing`, `operations`, `decoding`   | its compiled twin                                     |
| `run`, `auto`, `starts`, `pacing`    | what a method sees, and what `auto` does              |
| `annealing/`, `sweeps`               | the searches                                          |
| `steadiness`, `resuming/`            | changing little, and planning again                   |
| `bounds`, `result`, `solving`        | how good a plan is, and the way in from `lefs.solve`  |
"""

from lefs.plant.plant import Plant
from lefs.plant.result import PlantResult

__all__ = ["Plant", "PlantResult"]
