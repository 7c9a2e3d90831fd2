"""Compile the trace of a user's law to a function in memory, which kernels call by its address.

The function reads the law's constants from an array, so that one compilation serves a sweep. Where
its arithmetic could part from Python's, as on an overflow, it returns NaN, and Python is asked.
"""

import itertools
import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from lefs.compiling.clocks import uncharged
from lefs.compiling.tracing import Call, Number, Untraceable, trace, with_stand_ins
from lefs.model import Floats
from lefs.model.laws.custom_law import ARGUMENTS, Custom
from lefs.progress import working

_INDICES = ("job", "machine", "r")
_MOST_TRACES = 100_000
_MOST_LINES = 3000
# The floats begin with the step that each index takes through the rows. A row holds the number of
# its trace, and then that trace's constants.
_ROW = "3 + int(floats[0]) * job + int(floats[1]) * machine + int(floats[2]) * (r - 1)"


class Native(NamedTuple):
    """A compiled law. `code` takes the address of `floats`, and then the law's `ARGUMENTS`."""

    code: Any
    floats: Floats


def rounded(value: float, scale: float) -> float:
    """Return Python's `round(value, n)`, where `scale` is 10^n."""
    scaled = value * scale
    if abs(scaled) >= 2.0**52:
        return math.nan
    if abs(scaled) % 1 == 0.5:
        # The product may have been rounded to this tie. Dekker's splitting finds from which side.
        spread = value * (2.0**27 + 1)
        high = spread - (spread - value)
        error = (high * scale - scaled) + (value - high) * scale
        scaled += 0.5 * np.sign(error)
    return float(np.rint(scaled) / scale)


def _called(law: Callable[..., Any], known: dict[str, int], call: Call) -> Any:
    stand_ins = (
        Number(call, f"float({name})", frozenset([name]), may_be_int=name in _INDICES)
        for name in ARGUMENTS
    )
    return law(*(known.get(name, each) for name, each in zip(ARGUMENTS, stand_ins, strict=True)))


def _traced(law: Callable[..., Any], values: dict[str, range]) -> tuple[str, Floats]:
    """Trace the law once for each combination of these indices' values."""
    counts = [len(values.get(name, [0])) for name in _INDICES]
    if math.prod(counts) > _MOST_TRACES:
        raise Untraceable(f"it looks a value up for each {' and '.join(values)}, which is too many")
    numbers: dict[tuple[str, ...], int] = {}
    rows = []
    for combination in itertools.product(*values.values()):
        lines, constants = trace(partial(_called, law, dict(zip(values, combination, strict=True))))
        rows.append([numbers.setdefault(tuple(lines), len(numbers)), *constants])
        if sum(map(len, numbers)) > _MOST_LINES:
            raise Untraceable("it takes too many steps")

    table = np.zeros((len(rows), max(map(len, rows))))
    for place, row in enumerate(rows):
        table[place, : len(row)] = row
    steps = [
        table.shape[1] * math.prod(counts[place + 1 :]) if name in values else 0
        for place, name in enumerate(_INDICES)
    ]
    source = [f"def law(floats, {', '.join(ARGUMENTS)}):", f"row = {_ROW if values else 3}"]
    source.append("doubt = 0.0")
    *others, last = numbers
    for number, other in enumerate(others):
        source += [f"if floats[row] == {number}:", *(f"    {line}" for line in other)]
    return "\n    ".join([*source, *last]), np.append(steps, table)


@cache
def _compile(source: str) -> Any:
    import numba

    names = {"math": math, "np": np, "nan": math.nan, "rounded": numba.njit(rounded)}
    exec(source, names)  # it is made of our own templates alone
    kinds = [numba.int64 if name in _INDICES else numba.float64 for name in ARGUMENTS]
    signature = numba.float64(numba.types.CPointer(numba.float64), *kinds)
    with working(lambda: "compiling the law"):
        return numba.cfunc(signature, error_model="numpy")(names["law"])


def compiled(law: Custom, jobs: int, machines: int) -> Native | str:
    """Return the law compiled for a shop of this size, or a text that says why it cannot be."""
    every = {"job": range(jobs), "machine": range(machines), "r": range(1, jobs + 1)}
    needed: set[str] = set()  # the indices whose values the law must know, as to look in a list
    with uncharged():
        import numba

        if numba.config.DISABLE_JIT:
            return "NUMBA_DISABLE_JIT is set"
        function = law.of_all_arguments(with_stand_ins(law.function))
        while True:
            try:
                source, floats = _traced(function, {n: every[n] for n in _INDICES if n in needed})
            except Untraceable as refusal:
                if not refusal.sources or not refusal.sources <= every.keys():
                    return str(refusal)
                needed |= refusal.sources
            else:
                return Native(_compile(source), floats)
