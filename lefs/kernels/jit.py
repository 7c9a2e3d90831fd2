"""Compile kernels on first use, or run the same source as Python for a black box."""

import ctypes
import hashlib
import inspect
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property, wraps
from pathlib import Path
from threading import RLock, current_thread, local, main_thread
from typing import Any, Generic, ParamSpec, TypeVar

from lefs.kernels.builds import Build, new_dispatcher
from lefs.kernels.notice import compiling

P = ParamSpec("P")
R = TypeVar("R")

_steps: set[Callable[..., Any]] = set()
_defaults: dict[Callable[..., Any], Callable[..., Any]] = {}  # of the steps marked `overridable`
_registered: set[Callable[..., Any]] = set()
_lock = RLock()


class _Setup(local):
    seconds = 0.0
    cpu_seconds = 0.0
    active = False
    missing: list[Build] | None = None  # during a rehearsal


_setup = _Setup()
# It holds one function until that is called. The threads of a run share it.
_foresight: ContextVar[list[Callable[[], None]]] = ContextVar("foresight")


def clock() -> float:
    """Seconds on a clock that stands still while this thread compiles or imports."""
    return time.perf_counter() - _setup.seconds


def cpu_clock() -> float:
    """The same for CPU time: the process's, unless other threads may have runs of their own."""
    is_alone = current_thread() is main_thread()
    return (time.process_time() if is_alone else time.thread_time()) - _setup.cpu_seconds


def is_compiling() -> bool:
    """Whether this thread is compiling or importing."""
    return _setup.active


@contextmanager
def uncharged() -> Iterator[None]:
    """Keep one-off preparation out of every time limit."""
    began, seconds, was_active = time.perf_counter(), _setup.seconds, _setup.active
    cpu_began, _setup.active = cpu_clock(), True
    try:
        yield
    finally:
        _setup.cpu_seconds += cpu_clock() - cpu_began
        _setup.seconds, _setup.active = seconds + time.perf_counter() - began, was_active


@contextmanager
def before_compiling(foresee: Callable[[], None]) -> Iterator[None]:
    """Call `foresee` once, if the block comes to a kernel that the cache does not hold."""
    earlier = _foresight.set([foresee])
    try:
        yield
    finally:
        _foresight.reset(earlier)


@contextmanager
def rehearsing() -> Iterator[list[Build]]:
    """Run as Python each kernel that would have to be compiled, and list what is missing."""
    earlier = _setup.missing
    _setup.missing = [] if earlier is None else earlier
    try:
        yield _setup.missing
    finally:
        _setup.missing = earlier


def is_rehearsing() -> bool:
    """Whether this thread runs kernels as Python in place of compiling them."""
    return _setup.missing is not None


def step(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call. It may not allocate, which spares reference counting."""
    _steps.add(function)
    return function


def overridable(default: Callable[P, R]) -> Callable[P, R]:
    """Mark a step that calls its first argument's method of the same name, if there is one.

    A kernel makes that choice when it is compiled, so it costs nothing.
    """

    @wraps(default)
    def dispatch(*args: P.args, **kwargs: P.kwargs) -> R:
        return getattr(type(args[0]), default.__name__, default)(*args, **kwargs)

    _defaults[dispatch] = default
    return step(dispatch)


_WHOLE, _REAL = ctypes.c_int64, ctypes.c_double
LAW = ctypes.CFUNCTYPE(_REAL, _WHOLE, _REAL, _WHOLE, _WHOLE, _WHOLE, _REAL, _REAL, _REAL, _REAL)


def call_law(address: int, floats: int, *arguments: Any) -> float:
    """Call a compiled law, with its floats' address and its `ARGUMENTS`."""
    return float(LAW(address)(floats, *arguments))


@cache
def _register_call_law() -> None:
    from llvmlite import ir  # type: ignore[import-untyped]
    from numba import float64, int64
    from numba.extending import lower_builtin, type_callable

    kinds = int64, float64, int64, int64, int64, float64, float64, float64, float64

    def typer(address, floats, p, job, machine, r, W, t, busy, idle):  # type: ignore[no-untyped-def]
        return float64(int64, *kinds)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, *arguments = values
        kind = ir.FunctionType(ir.DoubleType(), [each.type for each in arguments])
        return builder.call(builder.inttoptr(address, kind.as_pointer()), arguments)

    type_callable(call_law)(lambda context: typer)
    lower_builtin(call_law, int64, *kinds)(emit)


def _register_steps() -> None:
    from numba.extending import overload, register_jitable

    from lefs.kernels.step_compiler import StepCompiler

    _register_call_law()
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    options["pipeline_class"] = StepCompiler
    for function in _steps - _registered:
        if function in _defaults:

            def choose(first: Any, *_: Any, default: Any = _defaults[function]) -> Any:
                return getattr(first.instance_class, default.__name__, default)

            overload(function, jit_options=options, strict=False)(choose)
        else:
            register_jitable(**options)(function)
        _registered.add(function)


def _holds_steps(value: Any) -> bool:
    """Whether this is a step, or one of our named tuples, whose methods are steps."""
    if isinstance(value, type):
        return issubclass(value, tuple) and value.__module__.startswith("lefs.")
    return inspect.isfunction(value) and value in _steps


def _source_digest(function: Callable[..., Any]) -> str:
    """Digest the files of the steps within reach: numba's cache watches only the kernel's own."""
    files = {Path(__file__).with_name(name) for name in ("jit.py", "builds.py", "step_compiler.py")}
    pending = [function]
    while pending:
        reached = inspect.unwrap(pending.pop())
        if (file := Path(inspect.getfile(reached))) not in files:
            files.add(file)
            names = getattr(reached, "__globals__", None) or vars(sys.modules[reached.__module__])
            pending += [value for value in names.values() if _holds_steps(value)]
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()[:8]


class _Rehearsed(Exception):
    """Leaves numba's dispatcher, for the kernel to run as Python."""


class kernel(Generic[P, R]):
    """A loop that Python calls. It is compiled unless its first argument holds a function."""

    def __init__(self, source: Callable[P, R]) -> None:
        self.source = source
        self._dispatcher: Any = None
        self._builds: dict[tuple[Any, ...], Build] = {}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        law: Any = args[0]  # it may lie inside wrappers
        while (inner := getattr(law, "inner", None)) is not None:
            law = inner
        if hasattr(law, "function"):
            return self.source(*args, **kwargs)
        try:
            result: R = (self._dispatcher or self._first_dispatcher())(*args)
        except _Rehearsed:
            result = self.source(*args, **kwargs)
        if hasattr(law, "raise_fault"):
            law.raise_fault()
        return result

    def build(self, signature: tuple[Any, ...]) -> Build:
        """Return the kernel for arguments of these types, whether or not it is compiled yet."""
        _register_steps()
        if signature not in self._builds:
            self._builds[signature] = Build(self.source, self._digest, signature)
        return self._builds[signature]

    @cached_property
    def _digest(self) -> str:
        return _source_digest(self.source)

    def _first_dispatcher(self) -> Any:
        with uncharged(), _lock:
            if self._dispatcher is None:
                dispatcher = new_dispatcher(self.source)
                if dispatcher is not self.source:  # as it is under NUMBA_DISABLE_JIT
                    dispatcher.compile = self._make_ready  # called for types that it has not met
                self._dispatcher = dispatcher
        return self._dispatcher

    def _make_ready(self, signature: tuple[Any, ...]) -> Any:
        if _setup.missing and self._builds.get(signature) in _setup.missing:
            raise _Rehearsed
        with uncharged(), _lock:  # waiting for another thread to compile is free too
            build = self.build(signature)
            if not build.load():
                _provide(build)
            if signature not in self._dispatcher.overloads:
                self._dispatcher.add_overload(build.code)
        return build.code.entry_point


def _provide(build: Build) -> None:
    """Deal with a build that the cache does not hold."""
    if _setup.missing is not None:
        _setup.missing.append(build)
        raise _Rehearsed
    if foresight := _foresight.get(None):
        foresight.pop()()
    if build.code is None:
        with compiling(1):
            build.compile()
