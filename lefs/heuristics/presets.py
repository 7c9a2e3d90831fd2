"""Named settings that the notebooks found, and stored beside this file."""

import json
from importlib import resources

from lefs.heuristics import ACO, GA, PSO, SA
from lefs.model import check_choice
from lefs.search import Method


def _preset(name: str, method: str) -> Method:
    kinds = {kind.name: kind for kind in (GA, SA, ACO, PSO)}
    check_choice("method", method, list(kinds))
    stored = json.loads(resources.files(__package__).joinpath(f"{name}.json").read_text())
    return kinds[method](**stored[method])


def tuned(method: str) -> Method:
    """Return the tuned settings of "ga", "sa", "aco" or "pso", to pass to `lefs.solve`.

    `03_tuning` found them on the paper's 50 × 3 shops at 60,000 evaluations. They set no budget.
    """
    return _preset("tuned", method)


def fitted(method: str) -> Method:
    """Return the reading of "ga", "sa", "aco" or "pso" that best fits the paper's printed gaps.

    `06c_best_fit` found it. It imitates the paper's results, and need not be what its authors ran.
    """
    return _preset("fitted", method)
