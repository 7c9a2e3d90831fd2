"""The settings that the notebook `03_tuning` found, and stored beside this file."""

import json
from importlib import resources

from lefs.heuristics import ACO, GA, PSO, SA
from lefs.model._arrays import check_choice
from lefs.search.method import Method


def tuned(method: str) -> Method:
    """Return the tuned settings of "ga", "sa", "aco" or "pso", to pass to `lefs.solve`.

    They were tuned on the paper's 50 × 3 shops at 60,000 evaluations, but set no budget.
    """
    kinds = {kind.name: kind for kind in (GA, SA, ACO, PSO)}
    check_choice("method", method, list(kinds))
    stored = json.loads(resources.files(__package__).joinpath("tuned.json").read_text())
    return kinds[method](**stored[method])
