"""An operation's actual time in a plant, where the machines of a stage share their learning."""

from typing import Any

import numpy as np

from lefs.kernels.custom import least_by_law
from lefs.model import Floats, InputError, Instance, Ints
from lefs.model.laws.custom_law import Custom
from lefs.model.laws.families import family_of
from lefs.model.laws.pieces import Pieces
from lefs.model.laws.position_laws import PositionLaw, Power, Table
from lefs.plant.floor import Floor


def takes_law(shop: Instance) -> bool:
    """Whether a plant can follow the shop's law."""
    return family_of(shop.law) in (PositionLaw, Pieces)


def check_law(shop: Instance) -> None:
    """Refuse a law that a plant cannot follow."""
    if not takes_law(shop):
        raise InputError(
            f"a plant cannot follow the law {shop.law!r}: it learns by position or by pieces. "
            "A line takes any law"
        )


def learns(shop: Instance) -> bool:
    """Whether a time may depend on the order."""
    law = shop.law
    if type(law) is Power or type(law) is Pieces:
        return bool(np.any(law.index))
    return True


def _cells(parameter: Any, jobs: Ints, stage: int) -> Any:
    return parameter[jobs, stage] if np.ndim(parameter) == 2 else parameter


def by_position(shop: Instance, floor: Floor, stage: int, jobs: Ints, r: Any) -> Floats:
    """Return these jobs' times at a stage in the positions `r`, which count from 1."""
    law = shop.law
    if isinstance(law, Table | Custom):  # they have no formula over arrays
        table = shop.derived(least_by_law)
        if len(table) > 1 and np.max(r, initial=0) > len(table):
            raise InputError(f"the law {law!r} gives no times past position {len(table)}")
        whole = table[(r - 1) % len(table), jobs, stage]
    else:
        parameters = (_cells(each, jobs, stage) for each in law.parameters().values())
        whole = type(law).formula(shop.run_times[jobs, stage], 1.0 * r, *parameters)
    if not np.all(whole >= 0):
        raise InputError(f"by position {np.max(r)}, the law {law!r} gives a negative time")
    return np.asarray(floor.fixed[jobs, stage] + floor.share[jobs, stage] * whole)


def pieces_left(shop: Instance, floor: Floor) -> Floats:
    """Return the pieces that each `[job, stage]` has still to make."""
    assert isinstance(shop.law, Pieces)
    return shop.law.taught(shop.run_times) * floor.share * floor.to_do


def by_pieces(shop: Instance, floor: Floor, stage: int, jobs: Ints, before: Floats) -> Floats:
    """Return these jobs' times at a stage, if the plan has made so many of their group `before`."""
    law = shop.law
    assert isinstance(law, Pieces)
    normal = shop.run_times[jobs, stage] * floor.share[jobs, stage]
    pieces = np.where(normal > 0, pieces_left(shop, floor)[jobs, stage], 1)
    curve = (_cells(each, jobs, stage) for each in (law.index, law.steady))
    actual = law.formula(normal, floor.made[jobs, stage] + before, pieces, *curve)
    return np.asarray(floor.fixed[jobs, stage] + actual)


def actual_times(shop: Instance, floor: Floor, stage: int, jobs: Ints, machines: Ints) -> Floats:
    """Return the times of a stage's operations, given in its order with their machines."""
    groups = shop.rules.group[jobs]
    if isinstance(shop.law, Pieces):
        made, before = np.zeros(len(shop.group_labels)), np.empty(len(jobs))
        for place, pieces in enumerate(pieces_left(shop, floor)[jobs, stage]):
            before[place] = made[groups[place]]
            made[groups[place]] += pieces
        return by_pieces(shop, floor, stage, jobs, before)
    r = floor.positions[stage] + np.arange(1, len(jobs) + 1)
    if shop.law.restarts:  # a changeover belongs to one machine, and so does the run after it
        last, run = floor.last_group.copy(), floor.run.copy()
        for place, (group, machine) in enumerate(zip(groups, machines, strict=True)):
            run[machine] = run[machine] + 1 if last[machine] == group else 1
            last[machine], r[place] = group, run[machine]
    return by_position(shop, floor, stage, jobs, r)
