"""A user's law in the form that kernels take: a table, or a function that they call by address."""

import ctypes
import math
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lefs.compiling import kernel, step
from lefs.compiling.numba_adapter import LAW, call_law
from lefs.compiling.traced_law import Native, compiled
from lefs.model import Floats, Instance
from lefs.model.laws.custom_law import Custom, TimesAt

_WORTH_COMPILING = 100_000  # entries of a table; Python fills a smaller one sooner
_SAMPLES = 300
_warned: set[Any] = set()


@step
def _time(law: Any, p: float, job: int, machine: int, r: int, history: Any) -> float:
    """Call the compiled law, and ask Python for any time that it does not give."""
    W, t, busy, idle = history
    floats = law.floats.ctypes.data
    if law.compiled:
        found = call_law(law.compiled, floats, p, job, machine, r, W, t, busy, idle)
        if 0 <= found < math.inf:
            return found
    return call_law(law.python, floats, p, job, machine, r, W, t, busy, idle)


class _Callback:
    """Lets a kernel call the law in Python. An exception cannot pass a kernel, so it is kept."""

    def __init__(self, law: Callable[..., float]) -> None:
        self.errors: list[BaseException] = []
        errors = self.errors

        def call(_: int, *arguments: Any) -> float:
            try:
                return 0.0 if errors else law(*arguments)
            except BaseException as error:
                errors.append(error)
                return 0.0

        self.pointer = LAW(call)


class _Constants(np.ndarray[Any, Any]):
    """A compiled law's floats. They also hold its callback, which a kernel could not be given."""

    callback: _Callback


class ByCustom(NamedTuple):
    """time = the function at the address `compiled`, which reads its constants from `floats`.

    That address is 0 for a law that cannot be compiled. `python` is the address of the law itself.

    A state gains, for each machine, the parts of W; and if the law `tracks` them, the time that
    the machine has worked, and when its last operation ended.
    """

    times: Floats
    compiled: int
    python: int
    floats: Floats
    parts: Floats  # [part, job, machine]
    weights: Floats
    tracks: bool
    by_set: bool

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> float:
        p = self.times[np.uint64(job), np.uint64(machine)]
        history = _history(self, position, machine, state, start)
        return _time(self, p, job, machine, position + 1, history)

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
        """After a kernel has run, raise any error that the law gave it."""
        if errors := vars(self.floats)["callback"].errors:
            raise errors[0]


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


def _differs(law: Custom, times: Floats, native: Native) -> bool:
    """Whether the compiled law misses a time on a few random orders, as one with a state does."""
    rng, in_python, (jobs, machines) = np.random.default_rng(0), law.checked(), times.shape
    in_machine_code, floats = LAW(native.code.address), native.floats.ctypes.data
    for _ in range(3):
        order = rng.permutation(jobs)
        work = law.work(times, order)
        for r, j in rng.integers((jobs, machines), size=(_SAMPLES // 3, 2)).tolist():
            job, (busy, idle) = int(order[r]), (rng.random(2) * times[order[:r], j].sum()).tolist()
            values = times.item(job, j), job, j, r + 1, work.item(r, j), busy + idle, busy, idle
            try:
                expected = in_python(*values)
            except Exception:  # perhaps no order has these times; if one does, it is refused
                continue
            if not math.isclose(in_machine_code(floats, *values), expected, rel_tol=1e-12):
                return True
    return False


def _native(shop: Instance) -> Native | str:
    """Return the compiled law, or say why there is none."""
    law, times = shop.law, shop.run_times
    assert isinstance(law, Custom)
    native = compiled(law, *times.shape)
    if isinstance(native, str):
        return native
    return "it gives other times once compiled" if _differs(law, times, native) else native


def _form(law: Custom, times: Floats, native: Native | None) -> ByCustom:
    floats = (native.floats if native else np.empty(0)).view(_Constants)
    floats.callback = _Callback(law.checked())
    return ByCustom(
        times=times.copy(),
        compiled=native.code.address if native else 0,
        python=ctypes.cast(floats.callback.pointer, ctypes.c_void_p).value or 0,
        floats=floats,
        parts=np.ascontiguousarray(law.parts(times)),
        weights=np.ones(len(times)) if law.weights is None else law.weights.copy(),
        tracks=bool(law.takes & {"busy", "idle"}),
        by_set=law.is_by_work and law.weights is None,
    )


def by_custom(shop: Instance, law: Custom) -> ByCustom:
    """Compile a law that has no table. If that fails, say why, once, and leave it in Python."""
    times = shop.run_times
    law.check_fall(times)  # a global may have changed since the shop was made
    native = shop.derived(_native)
    if isinstance(native, Native):
        return _form(law, times, native)
    name = getattr(law.function, "__name__", "given")
    if (key := (getattr(law.function, "__code__", name), native)) not in _warned:
        _warned.add(key)
        warnings.warn(
            f"the law {name} runs as Python, about a hundred times slower than compiled: {native}",
            stacklevel=2,
        )
    return _form(law, times, None)


def seconds_for_table(shop: Instance) -> float:
    """Estimate how long Python takes to tabulate a user's law. A quick table counts as 0."""
    law, times = shop.law, shop.run_times
    if not isinstance(law, Custom) or not (law.is_by_position or (law.is_by_work and law.falls)):
        return 0.0
    in_python, calls, began = law.checked(), 0, time.perf_counter()
    while calls < min(times.size, _SAMPLES) and time.perf_counter() - began < 0.01:
        job, machine = divmod(calls, times.shape[1])
        in_python(times.item(job, machine), job, machine, 1, 0.0, 0.0, 0.0, 0.0)
        calls += 1
    seconds = (time.perf_counter() - began) / calls * len(times) * times.size
    return seconds if _quick_times_at(shop, law) is None else 0.0


@step
def _fill_position(law: ByCustom, r: int, W: Floats, found: Floats) -> None:
    for job in range(len(W)):
        for machine in range(W.shape[1]):
            p, history = law.times[job, machine], (W[job, machine], 0.0, 0.0, 0.0)
            found[job, machine] = _time(law, p, job, machine, r, history)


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


def least_by_law(shop: Instance) -> Floats:
    """Return the law's `extreme_times`, with a user's law compiled where that is quicker."""
    law, times = shop.law, shop.run_times
    if isinstance(law, Custom):
        return law.extreme_times(times, at=_quick_times_at(shop, law))
    return law.extreme_times(times)


def least_times(shop: Instance) -> Floats:
    """Return `shop.extreme_times()` in the same way."""
    if isinstance(shop.law, Custom):
        return shop.with_fixed(least_by_law(shop))
    return shop.extreme_times()
