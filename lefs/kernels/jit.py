"""Compile kernels on first use, or run the same source as Python for a law written in Python."""

import hashlib
import inspect
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from threading import RLock, local
from typing import Any, Generic, ParamSpec, TypeVar

from lefs.progress import working

P = ParamSpec("P")
R = TypeVar("R")

_steps: set[Callable[..., Any]] = set()
_defaults: dict[Callable[..., Any], Callable[..., Any]] = {}  # of the steps marked `overridable`
_registered: set[Callable[..., Any]] = set()
_lock = RLock()


class _Setup(local):
    seconds = 0.0
    active = False


_setup = _Setup()


def clock() -> float:
    """Seconds on a clock that stands still while this thread compiles or imports."""
    return time.perf_counter() - _setup.seconds


def is_compiling() -> bool:
    """Whether this thread is compiling or importing."""
    return _setup.active


@contextmanager
def uncharged() -> Iterator[None]:
    """Keep one-off preparation out of every time limit."""
    began, _setup.active = time.perf_counter(), True
    try:
        yield
    finally:
        _setup.seconds += time.perf_counter() - began
        _setup.active = False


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


def call_law(address: int, floats: int, *arguments: Any) -> float:
    """Call a compiled law, with its floats' address and its `ARGUMENTS`. Only a kernel can."""
    raise RuntimeError("a law was called by its address from Python")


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

    _register_call_law()
    options = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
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
    files, pending = {Path(__file__)}, [function]
    while pending:
        reached = inspect.unwrap(pending.pop())
        if (file := Path(inspect.getfile(reached))) not in files:
            files.add(file)
            names = getattr(reached, "__globals__", None) or vars(sys.modules[reached.__module__])
            pending += [value for value in names.values() if _holds_steps(value)]
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()[:8]


class kernel(Generic[P, R]):
    """A loop that Python calls. It is compiled unless its first argument holds a function."""

    def __init__(self, source: Callable[P, R]) -> None:
        self.source = source
        self._compiled: Any = None
        self._ready: set[tuple[type, ...]] = set()

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        layers: list[Any] = [args[0]]  # a law may lie inside wrappers
        while (inner := getattr(layers[-1], "inner", None)) is not None:
            layers.append(inner)
        kind = tuple(map(type, layers))
        if kind not in self._ready:
            if hasattr(layers[-1], "function"):
                return self.source(*args, **kwargs)
            with uncharged(), _lock:  # waiting for another thread to compile is free too
                self._compile(args)
                self._ready.add(kind)
        result: R = self._compiled(*args)
        if hasattr(layers[-1], "fault"):
            layers[-1].raise_fault()
        return result

    def _compile(self, args: tuple[Any, ...]) -> None:
        import numba

        _register_steps()
        if self._compiled is None:
            source = self.source
            source.__qualname__ = f"{source.__name__}_{_source_digest(source)}"  # names the cache
            self._start_anew(cached=True)
        if numba.config.DISABLE_JIT:
            return
        signature = tuple(numba.typeof(value) for value in args)
        with _announcing(), working(lambda: "compiling for this machine"):
            # A cache that is damaged, or cannot be written, must only cost time.
            for cached_next in (True, False):
                try:
                    self._compiled.compile(signature)
                    return
                except Exception:  # a fault in the kernel itself comes again below
                    if signature in self._compiled.signatures:
                        return  # only the saving failed
                self._delete_cache()
                self._start_anew(cached=cached_next)
            self._compiled.compile(signature)

    def _start_anew(self, *, cached: bool) -> None:
        import numba

        self._ready.clear()
        self._compiled = numba.njit(error_model="numpy", nogil=True)(self.source)
        if cached and not numba.config.DISABLE_JIT:
            with suppress(RuntimeError, OSError):  # a read-only install with nowhere to cache
                self._compiled.enable_caching()

    def _delete_cache(self) -> None:
        if folder := self._compiled.stats.cache_path:
            with suppress(OSError):
                for file in Path(folder).glob(f"*.{self.source.__qualname__}-*.nb[ic]"):
                    file.unlink()


@cache
def _announce() -> None:
    if sys.stderr is not None and sys.stderr.isatty():
        print("lefs: compiling for this machine, once for each kind of shop.", file=sys.stderr)


def _announcing() -> Any:
    """Speak up only when numba really compiles, not when it loads its cache."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc, unused-ignore]
        def on_start(self, _: Any) -> None:
            _announce()

        def on_end(self, _: Any) -> None:
            """Nothing to add."""

    return event.install_listener("numba:compile", Announcer())
