"""A shop's law in the form that kernels take: a `LawTiming`, which is one of a few named tuples.

Each gives an operation's `duration` from a prefix's state, and can `remember` what it needs of the
prefix in further columns of that state. Positions count from 0.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lefs.compiling import overridable, step
from lefs.kernels.custom import ByCustom, by_custom, least_times
from lefs.kernels.formulas import ByFormula, by_formula
from lefs.kernels.pieces import ByPieces, by_pieces
from lefs.model import Floats, Instance
from lefs.model.arrays import exact_parts
from lefs.model.evaluation import position_table
from lefs.model.laws.custom_law import Custom
from lefs.model.laws.families import family_of
from lefs.model.laws.history_laws import CANCELLED, Experience, RemainingWork, StartLaw
from lefs.model.laws.pieces import Pieces
from lefs.model.laws.position_laws import FixedGain, Linear, PositionLaw, Power


@step
def later(first: float, second: float) -> float:
    """Return the larger; unlike `max`, this compiles to one instruction."""
    return first if first > second else second


@step
def lookup(table: Floats, position: int, job: int, machine: int) -> float:
    """Read `table[position, job, machine]`; a table of one row serves every position."""
    row = position if len(table) > 1 else 0
    return table[np.uint64(row), np.uint64(job), np.uint64(machine)]  # type: ignore[no-any-return]


@step
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    """Copy one row to another. A slice assignment would take seconds to compile."""
    for column in range(len(source)):
        target[column] = source[column]


@step
def clear(state: Floats) -> None:
    """Make this the state of no jobs."""
    for column in range(len(state)):
        state[column] = 0.0


class ByPosition(NamedTuple):
    """time = table[position]."""

    times: Floats
    table: Floats

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        return lookup(self.table, position, job, machine)

    def is_reversible(self) -> bool:
        return True

    def depends_on_set(self) -> bool:
        return True


class ByWork(NamedTuple):
    """time = table[position] · ((offset[position] + work) / divisor) ^ exponent.

    The work starts at `origin`, and each job adds its `parts`. It is held as a few numbers that
    each add up without rounding, so it depends on the set of earlier jobs and not on their order.
    Where offset + work is zero, the time is table[position].
    """

    times: Floats
    table: Floats
    offset: Floats
    origin: Floats  # [part, machine]
    parts: Floats  # [part, job, machine]
    divisor: Floats  # [machine]
    exponent: Floats

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        machines, cell = np.uint64(self.times.shape[1]), np.uint64(machine)
        offset = lookup(self.offset, position, job, machine)
        base = offset + (self.origin[0, cell] + state[machines + cell])
        if len(self.parts) > 1:  # whole times have one part, and skip the loop
            for part in range(1, len(self.parts)):
                base += self.origin[part, cell] + state[(part + 1) * self.times.shape[1] + machine]
        share = base / self.divisor[cell] if base > later(0.0, -CANCELLED * offset) else 1.0
        factor = math.pow(share, self.exponent[np.uint64(job), cell])
        return lookup(self.table, position, job, machine) * factor

    def remember(self, before: Floats, position: int, job: int, after: Floats) -> None:
        machines = self.times.shape[1]
        for part in range(len(self.parts)):
            for machine in range(machines):
                column = np.uint64((part + 1) * machines + machine)
                after[column] = before[column] + self.parts[part, np.uint64(job), machine]

    def state_size(self) -> int:
        return int(self.times.shape[1]) * (1 + len(self.parts))

    def depends_on_set(self) -> bool:
        return True


class ByStart(NamedTuple):
    """time = table[position] + growth[position] · start."""

    times: Floats
    table: Floats
    growth: Floats

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        growth = lookup(self.growth, position, job, machine)
        return lookup(self.table, position, job, machine) + growth * start

    def growth_of(self, position: int, job: int, machine: int) -> float:
        return lookup(self.growth, position, job, machine)


class WithFixed(NamedTuple):
    """time = fixed + that of a law which has no table to add it to."""

    times: Floats
    inner: ByWork | ByPieces | ByCustom
    fixed: Floats

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> Any:
        fixed = self.fixed[np.uint64(job), np.uint64(machine)]
        return fixed + duration(self.inner, position, job, machine, state, start)

    def record(self, before: Floats, machine: int, time: float, end: float, after: Floats) -> None:
        record(self.inner, before, machine, time, end, after)

    def remember(self, before: Floats, position: int, job: int, after: Floats) -> None:
        remember(self.inner, before, position, job, after)

    def state_size(self) -> int:
        return state_size(self.inner)

    def depends_on_set(self) -> bool:
        return depends_on_set(self.inner)


LawTiming = ByPosition | ByFormula | ByWork | ByStart | ByPieces | ByCustom | WithFixed


def _by_work(law: Experience | RemainingWork, times: Floats) -> ByWork:
    parts = exact_parts(times)
    index = np.where(times > 0, law.index, 0.0)  # 0·∞ is NaN
    if isinstance(law, Experience):
        origin, divisor = np.zeros_like(parts[:, 0]), np.ones(times.shape[1])
        return ByWork(times, times[None].copy(), law.offsets(times), origin, parts, divisor, index)
    table = Power(law.position_index).by_position(times)
    origin = parts.sum(axis=1)
    total = np.where(times.any(axis=0), origin.sum(axis=0), 1.0)
    return ByWork(times, table, np.zeros((1, *times.shape)), origin, -parts, total, index)


def law_timing(shop: Instance) -> LawTiming | None:
    """Build the shop's law anew, or return None if it has no such form. `shop.derived` keeps it."""
    law, times = shop.law, shop.run_times
    form: ByWork | ByPieces | ByCustom
    match law:
        case _ if family_of(law) is None:
            return None
        case Power() | Linear() | FixedGain() if not law.is_tabulated:
            return by_formula(shop, law)
        case PositionLaw():
            return ByPosition(shop.times, shop.derived(position_table))
        case StartLaw():
            table, growth = law.line(times)
            return ByStart(shop.times, shop.with_fixed(table), growth)
        case Experience() | RemainingWork():
            form = _by_work(law, times)
        case Pieces():
            form = by_pieces(shop, law)
        case Custom() if law.is_by_position:
            return ByPosition(shop.times, least_times(shop))
        case Custom():
            form = by_custom(shop, law)
        case _:
            return None
    return form if shop.fixed is None else WithFixed(shop.times, form, shop.fixed)


def table_of(shop: Instance) -> Floats:
    """Return the times of a law by position: the very table that the kernels read."""
    law = shop.derived(law_timing)
    assert isinstance(law, ByPosition)
    return law.table


@overridable
def state_size(timing: Any) -> int:
    """Return how many columns a prefix's state has: by default, one for each machine."""
    return int(timing.times.shape[1])


@overridable
def duration(
    timing: Any, position: int, job: int, machine: int, state: Floats, start: float
) -> Any:
    """Return the actual time of one operation. Every form has its own."""


@overridable
def growth_of(timing: Any, position: int, job: int, machine: int) -> float:
    """Return what an operation gains in length if it starts one unit later: by default, nothing."""
    return 0.0


@overridable
def record(
    timing: Any, before: Floats, machine: int, time: float, end: float, after: Floats
) -> None:
    """Note an operation's actual time and its end, for a law that asks: by default, none does."""


@overridable
def remember(timing: Any, before: Floats, position: int, job: int, after: Floats) -> None:
    """Add the job to what the law remembers of the prefix: by default, nothing."""


@overridable
def is_reversible(timing: Any) -> bool:
    """`Traits.REVERSIBLE`, for a kernel to ask as it is compiled."""
    return False


@overridable
def depends_on_set(timing: Any) -> bool:
    """`Traits.TIMES_BY_SET` in a plain shop, for a kernel to ask as it is compiled."""
    return False
