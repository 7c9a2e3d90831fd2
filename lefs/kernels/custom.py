"""A user's law in the form that kernels take: a table, a compiled function, or else Python."""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lefs.kernels.compiling import Native, compiled, fingerprint
from lefs.kernels.jit import call_law, kernel, step
from lefs.model import Floats, InputError, Instance
from lefs.model.custom_law import ARGUMENTS, Custom, TimesAt

_WORTH_COMPILING = 100_000  # entries of a table; Python fills a smaller one sooner
_SAMPLES = 300
_warned: set[Any] = set()


@step
def _checked_call(law: Any, p: float, job: int, machine: int, r: int, history: Any) -> float:
    """Call the law. The first bad time goes to `fault`, with its arguments and after a 1."""
    W, t, busy, idle = history
    fault, floats = law.fault, law.floats.ctypes.data
    time = call_law(law.address, floats, p, job, machine, r, W, t, busy, idle)
    if 0 <= time < math.inf:
        return time
    if not fault[0]:
        fault[0], fault[1], fault[2], fault[3], fault[4] = 1.0, p, job, machine, r
        fault[5], fault[6], fault[7], fault[8] = history
    return 0.0


class _Fault(np.ndarray[Any, Any]):
    """Where a kernel leaves a bad time's arguments. Python then calls the law, for its message."""

    replay: Callable[..., float]


class ByCustom(NamedTuple):
    """time = the compiled function at `address`, which reads its parameters from `floats`.

    A state gains, for each machine, the parts of W; and if the law `tracks` them, the time that
    the machine has worked, and when its last operation ended.
    """

    times: Floats
    address: int
    floats: Floats
    parts: Floats  # [part, job, machine]
    weights: Floats
    tracks: bool
    by_set: bool
    fault: Floats

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        p = self.times[np.uint64(job), np.uint64(machine)]
        history = _history(self, position, machine, state, start)
        return _checked_call(self, p, job, machine, position + 1, history)

    def record(self, before: Floats, machine: int, time: float, end: float, after: Floats) -> None:
        if self.tracks:
            machines = self.times.shape[1]
            busy = (1 + len(self.parts)) * machines + machine
            after[busy], after[busy + machines] = before[busy] + time, end

    def remember(self, before: Floats, position: int, job: int, after: Floats) -> None:
        machines, weight = self.times.shape[1], self.weights[np.uint64(position)]
        for part in range(len(self.parts)):
            for machine in range(machines):
                column = np.uint64((part + 1) * machines + machine)
                after[column] = before[column] + weight * self.parts[part, np.uint64(job), machine]

    def state_size(self) -> int:
        return int(self.times.shape[1]) * (1 + len(self.parts) + 2 * self.tracks)

    def depends_on_set(self) -> bool:
        return self.by_set

    def raise_fault(self) -> None:
        """After a kernel has run, refuse any bad time that it met."""
        if self.fault[0]:
            p, job, machine, r, *history = self.fault[1:].tolist()
            self.fault[0] = 0
            vars(self.fault)["replay"](p, int(job), int(machine), int(r), *history)
            raise InputError(
                f"once compiled, the law gives no time to the job in row {job:.0f} in position "
                f"{r:.0f}, though it does in Python. A whole number in it may overflow"
            )


@step
def _history(law: ByCustom, position: int, machine: int, state: Floats, start: float) -> Any:
    """Return W, t, busy and idle."""
    machines = law.times.shape[1]
    W, busy, idle = state[np.uint64(machines + machine)], 0.0, 0.0
    if len(law.parts) > 1:
        for part in range(1, len(law.parts)):
            W += state[np.uint64((part + 1) * machines + machine)]
    if law.tracks and position > 0:
        column = (1 + len(law.parts)) * machines + machine
        busy, idle = state[column], start - state[column + machines]
    return W, start, busy, idle


class ByFunction(ByCustom):
    """The same for a law that cannot be compiled. Kernels then run as Python."""

    function: Callable[..., float]

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        history = map(float, _history(self, position, machine, state, start))
        p = self.times.item(job, machine)
        return self.function(p, int(job), int(machine), int(position) + 1, *history)


def _differs(law: Custom, times: Floats, native: Native) -> bool:
    """Whether compiling changed a time, along a few random orders."""
    rng, time, (jobs, machines) = np.random.default_rng(0), law.checked(), times.shape
    for _ in range(3):
        order = rng.permutation(jobs)
        work = law.work(times, order)
        for r, j in rng.integers((jobs, machines), size=(_SAMPLES // 3, 2)).tolist():
            job, (busy, idle) = int(order[r]), rng.random(2) * times[order[:r], j].sum()
            values = times.item(job, j), job, j, r + 1, work.item(r, j), busy + idle, busy, idle
            try:
                expected = time(*values[:5], *map(float, values[5:]))
            except Exception:  # perhaps no order has these times; if one does, it is refused
                continue
            found = native.code.ctypes(native.floats.ctypes.data, *values)
            if not math.isclose(found, expected, rel_tol=1e-12):
                return True
    return False


def _native(shop: Instance) -> Native | str:
    """Return the compiled law, or say why there is none."""
    law, times = shop.law, shop.run_times
    assert isinstance(law, Custom)
    native = compiled(law.function)
    if isinstance(native, str):
        return native
    return "it gives other times once compiled" if _differs(law, times, native) else native


def _form(law: Custom, times: Floats, native: Native | None) -> ByCustom:
    address, floats = (native.code.address, native.floats) if native else (0, np.empty(0))
    fault = np.zeros(1 + len(ARGUMENTS)).view(_Fault)
    fault.replay = law.checked()
    weights = np.ones(len(times)) if law.weights is None else law.weights.copy()
    tracks = bool(law.takes & {"busy", "idle"})
    by_set = bool(address) and law.is_by_work and law.weights is None
    parts = np.ascontiguousarray(law.parts(times))
    return ByCustom(times.copy(), address, floats, parts, weights, tracks, by_set, fault)


def by_custom(shop: Instance, law: Custom) -> ByCustom:
    """Compile a law that looks back. If that fails, say why, once, and leave it in Python."""
    times = shop.run_times
    law.check_fall(times)  # a global may have changed since the shop was made
    native = shop.derived(_native)
    if isinstance(native, Native):
        return _form(law, times, native)
    if (key := fingerprint(law.function)) not in _warned:
        _warned.add(key)
        warnings.warn(
            f"the law {getattr(law.function, '__name__', 'given')} runs as Python, hundreds of "
            f"times slower and without a bound, since numba cannot compile it: {native}",
            stacklevel=2,
        )
    form = ByFunction(*_form(law, times, None))
    form.function = law.checked()
    return form


@step
def _fill_position(law: ByCustom, r: int, W: Floats, found: Floats) -> None:
    for job in range(len(W)):
        for machine in range(W.shape[1]):
            p, history = law.times[job, machine], (W[job, machine], 0.0, 0.0, 0.0)
            found[job, machine] = _checked_call(law, p, job, machine, r, history)


@kernel
def _times_at(law: ByCustom, r: int, W: Floats) -> Floats:
    found = np.empty(W.shape)
    _fill_position(law, r, W, found)
    return found


def _quick_times_at(shop: Instance, law: Custom) -> TimesAt | None:
    times = shop.run_times
    is_large = len(times) * times.size > _WORTH_COMPILING
    if law.is_by_position and not is_large:
        return None
    native = shop.derived(_native)
    if isinstance(native, str):
        return None
    form = _form(law, times, native)
    return lambda r, W: _times_at(form, r, np.ascontiguousarray(W))


def least_times(shop: Instance) -> Floats:
    """Return `shop.extreme_times()`, with a user's law compiled where that is quicker."""
    law, times = shop.law, shop.run_times
    if not isinstance(law, Custom):
        return shop.extreme_times()
    return shop.with_fixed(law.extreme_times(times, at=_quick_times_at(shop, law)))
