"""What a shop and an objective allow a search to assume.

Each bound and shortcut declares the `Traits` that it needs, and is off without them. A trait is
granted only here, to what is known to have it. So a new law or objective starts with none.

What the solver's shortcuts assume:

- Every bound needs a least time for each job and position. Under a law by work done, by pieces or
  by start time, that is the least over all that could come before, so such bounds are loose on
  large shops. A user's law by work has one only on their word that it falls.
- Dominance needs times that depend on which jobs came before but not on their order, a later start
  that never gives an earlier finish, and an objective that never falls when a job ends later.
- A later label may dominate only if a delay passes on no more than itself, and no cost jumps.
- Quick insertions need the makespan under a law by position, without release dates. Searching
  backwards, branch and bound, and the lag table also need a plain shop.
- A bound is rounded up only if every value is a whole number.
- "Optimal" assumes that rounding is below a relative 1e-9. If a huge time could make it larger,
  that much is taken off the bound.
"""

from enum import Flag, auto

from lefs.kernels.costs import is_regular, terms_of
from lefs.kernels.custom import ByCustom
from lefs.kernels.formulas import ByFormula
from lefs.kernels.laws import ByPosition, ByStart, ByWork, LawTiming, WithFixed, law_timing
from lefs.kernels.pieces import ByPieces
from lefs.model import MAKESPAN, Instance, Objective
from lefs.model.laws.custom_law import Custom
from lefs.model.objectives import is_built_in


class Traits(Flag):
    """A set of facts about a shop under an objective. Join them with `|`."""

    NONE = 0
    # The kernels can time and score a prefix, one job at a time.
    STEPWISE = auto()

    # No time is below a known least time for its job and position.
    LEAST_TIMES = auto()
    # A time depends only on which jobs came before, and not on their order or on the start.
    TIMES_BY_SET = auto()
    # A time depends only on the position in the whole sequence.
    TIMES_BY_POSITION = auto()
    # A time is the same in every sequence.
    FIXED_TIMES = auto()
    # After the same jobs, machines that are free later never finish the next job earlier.
    NO_OVERTAKING = auto()
    # A delay passes on no more than itself.
    DELAYS_NEVER_GROW = auto()

    # There are no setups, blocking, no-wait or learning within groups.
    PLAIN_SHOP = auto()
    NO_RELEASE_DATES = auto()

    # The objective is the makespan alone.
    MAKESPAN = auto()
    # The objective never falls when a job ends later.
    REGULAR = auto()
    # No job's cost jumps, as a count of tardy jobs does.
    NO_COST_JUMPS = auto()

    # Some of the jobs have a value of their own, which says something about them all.
    PARTIAL_SEQUENCES = STEPWISE | REGULAR
    # A schedule read backwards is one too, of the shop with its positions and machines reversed.
    REVERSIBLE = MAKESPAN | NO_RELEASE_DATES | TIMES_BY_POSITION
    # The textbook's problem, though perhaps with setups, blocking or no-wait.
    CLASSICAL = REVERSIBLE | FIXED_TIMES

    def allow(self, needs: "Traits") -> bool:
        """Whether all of `needs` hold."""
        return needs in self

    def require(self, needs: "Traits") -> None:
        """Stop a part that was started without what it needs, before it can give a false proof."""
        if not self.allow(needs):
            raise RuntimeError(f"a part of the solver was started without {needs & ~self}")


def _of_law(law: LawTiming, shop: Instance) -> Traits:
    if type(law) is WithFixed:
        return _of_law(law.inner, shop)
    traits = Traits.NONE
    if type(law) in (ByPosition, ByFormula, ByWork, ByPieces):
        traits |= Traits.LEAST_TIMES | Traits.TIMES_BY_SET
        traits |= Traits.NO_OVERTAKING | Traits.DELAYS_NEVER_GROW
    if type(law) is ByCustom and isinstance(shop.law, Custom) and shop.law.is_by_work:
        if law.by_set:
            traits |= Traits.TIMES_BY_SET | Traits.NO_OVERTAKING | Traits.DELAYS_NEVER_GROW
        if shop.law.falls:
            traits |= Traits.LEAST_TIMES
    if type(law) in (ByPosition, ByFormula) and not shop.law.restarts:
        traits |= Traits.TIMES_BY_POSITION
    if type(law) is ByPosition and len(law.table) == 1:
        traits |= Traits.FIXED_TIMES
    if type(law) is ByStart:
        traits |= Traits.LEAST_TIMES
        if law.growth.min() >= -1:
            traits |= Traits.NO_OVERTAKING
        # Under no-wait, a time that shrinks with its start makes a job start later still.
        if law.growth.max() <= 0 and Traits.PLAIN_SHOP in _of_shop(shop):
            traits |= Traits.DELAYS_NEVER_GROW
    return traits


def _of_shop(shop: Instance) -> Traits:
    traits = Traits.NONE
    if not (shop.rules.hold_jobs_up or shop.law.restarts):
        traits |= Traits.PLAIN_SHOP
    if shop.latest_release == 0:
        traits |= Traits.NO_RELEASE_DATES
    return traits


def _of_objective(objective: Objective, shop: Instance) -> Traits:
    if objective == MAKESPAN:
        return Traits.MAKESPAN | Traits.REGULAR | Traits.NO_COST_JUMPS
    terms, traits = terms_of(shop, objective), Traits.NONE
    if is_regular(terms):
        traits |= Traits.REGULAR
    if not terms.tardy_job:
        traits |= Traits.NO_COST_JUMPS
    return traits


def _of_shop_and_law(shop: Instance) -> Traits:
    law = shop.derived(law_timing)
    return Traits.NONE if law is None else Traits.STEPWISE | _of_law(law, shop) | _of_shop(shop)


def traits_of(shop: Instance, objective: Objective = MAKESPAN) -> Traits:
    """Return all that is known to hold. Of an unknown law or objective, that is nothing."""
    of_shop = shop.derived(_of_shop_and_law)
    if not (of_shop and is_built_in(objective)):
        return Traits.NONE
    return of_shop | _of_objective(objective, shop)
