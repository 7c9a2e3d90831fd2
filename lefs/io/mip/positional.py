"""Build the positional model of a shop, or refuse a problem that it cannot state exactly."""

from typing import Any, NamedTuple

from lefs.io.mip.costs import Costs, gains_by_delay, is_by_job
from lefs.io.mip.program import Program
from lefs.io.mip.timing import add_timing, horizon_of
from lefs.model import InputError, Instance, Objective, as_objective
from lefs.model.laws.families import family_of
from lefs.model.laws.position_laws import PositionLaw
from lefs.model.objectives import is_built_in

MAX_COEFFICIENTS = 5_000_000  # a file of some 200 MB

# The fields of a shop that the model states, or that cannot matter under a law by position.
_KNOWN = {"due", "weights", "release", "groups", "setups", "between", "quantities", "fixed"}


class Positional(NamedTuple):
    """A program, and its variables `x[position, job]`."""

    program: Program
    x: Any


def _coefficients(shop: Instance, objective: Objective) -> int:
    """Estimate the size of the constraint matrix, from its terms that grow with jobs²."""
    jobs, machines, groups = len(shop.jobs), len(shop.machines), len(shop.group_labels)
    starts = (3 if shop.between == "blocking" else 2) * machines * jobs**2
    if shop.release is not None:
        starts += 2 * jobs**2
    if shop.setups is not None:
        by_pair = shop.setups.ndim == 3
        starts += jobs * (machines + 2) * (groups**2 if by_pair else groups) + 4 * jobs**2
    if gains_by_delay(objective):
        starts *= 2
    costs = sum(3 if is_by_job(shop, part) else "due" in part.uses for part, _ in objective.parts())
    return starts + (2 + costs) * jobs**2


def _check(shop: Instance, objective: Objective) -> None:
    if family_of(shop.law) is not PositionLaw:
        raise InputError(
            "the positional model needs times that depend on the position alone, "
            f"and {shop.law!r} is not known to be such a law"
        )
    if shop.law.restarts:
        raise InputError(
            "the positional model cannot state learning that restarts with each group "
            "(within_group=True)"
        )
    if unknown := sorted(shop.extras.keys() - _KNOWN):
        raise InputError(f"the positional model cannot state the shop's {', '.join(unknown)}")
    if not is_built_in(objective):
        raise InputError(f"the positional model states only built-in objectives, not {objective}")
    objective.check(shop)
    if (size := _coefficients(shop, objective)) > MAX_COEFFICIENTS:
        raise InputError(
            f"the shop is too large to write as a model: it would have about {size:,} "
            f"coefficients, and the limit is {MAX_COEFFICIENTS:,}"
        )


def positional_model(shop: Instance, objective: Any = "makespan") -> Positional:
    """Return the mixed-integer program whose optimum is the least value of any sequence."""
    objective = as_objective(objective)
    _check(shop, objective)
    table = shop.extreme_times()
    program, horizon = Program(), horizon_of(shop, table)
    x, C = add_timing(program, shop, table, horizon, delays=not gains_by_delay(objective))
    program.minimise(Costs(program, shop, x, C[:, -1], horizon).of(objective))
    return Positional(program, x)
