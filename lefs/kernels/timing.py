"""A shop and an objective as kernels take them: a `Timing`, of the simplest kind that will do."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lefs.kernels.costs import WithCosts, terms_of
from lefs.kernels.custom import ByCustom
from lefs.kernels.formulas import ByFormula
from lefs.kernels.laws import (
    ByPosition,
    ByStart,
    ByWork,
    LawTiming,
    WithFixed,
    law_timing,
)
from lefs.kernels.pieces import ByPieces
from lefs.kernels.rules import ReversibleWithRules, WithRules, with_rules
from lefs.kernels.traits import Traits, traits_of
from lefs.model import MAKESPAN, Floats, Instance, Objective, evaluate

# The rough cost of one operation, in table lookups, and what each wrapper adds to it.
_COST_OF_LAW: dict[type, int] = {
    ByPosition: 1,
    ByFormula: 12,
    ByStart: 2,
    ByWork: 12,
    ByPieces: 40,
    ByCustom: 14,
}
_COST_OF_RULES, _COST_OF_OBJECTIVE, _COST_OF_MODEL = 2, 1, 100
_COST_OF_PYTHON_LAW = 1500


class BlackBox(NamedTuple):
    """A law or an objective that only the model can work out, and only for whole sequences."""

    times: Floats
    function: Callable[[Any], Any]  # the value of a sequence, or of each of many
    cost: int

    def run_through(self, sequence: Any, state: Floats) -> float:
        return float(self.function(sequence))


Timing = LawTiming | WithRules | WithCosts | BlackBox


def timing_of(shop: Instance, objective: Objective = MAKESPAN) -> Timing:
    """Return the law alone for a plain shop's makespan, and otherwise the law in wrappers."""
    law, traits = shop.derived(law_timing), traits_of(shop, objective)
    if law is None or not traits.allow(Traits.STEPWISE):
        cost = _COST_OF_MODEL + (0 if law is None else cost_of(law))
        return BlackBox(shop.times, partial(evaluate, shop, objective=objective), cost)
    plain = traits.allow(Traits.PLAIN_SHOP)
    if plain and traits.allow(Traits.MAKESPAN | Traits.NO_RELEASE_DATES):
        return law
    if traits.allow(Traits.REVERSIBLE):
        return ReversibleWithRules(*shop.derived(with_rules))
    release = np.zeros(len(shop.jobs)) if shop.release is None else shop.release.copy()
    inner = law if plain else shop.derived(with_rules)
    return WithCosts(shop.times, inner, release, terms_of(shop, objective))


def cost_of(timing: Timing) -> int:
    """Return the rough cost of one operation, in table lookups. It sizes chunks and budgets."""
    if isinstance(timing, BlackBox):
        return timing.cost
    if isinstance(timing, WithCosts):
        return _COST_OF_OBJECTIVE + cost_of(timing.inner)
    if isinstance(timing, WithRules):
        return _COST_OF_RULES + cost_of(timing.inner)
    if isinstance(timing, WithFixed):
        return 1 + cost_of(timing.inner)
    if isinstance(timing, ByCustom) and not timing.compiled:
        return _COST_OF_PYTHON_LAW
    copied = timing.size // (4 * timing.times.shape[1]) if isinstance(timing, ByPieces) else 0
    return _COST_OF_LAW[type(timing)] + copied
