"""Compile kernels on first use, or run the same source as Python for a law written in Python."""

import hashlib
import inspect
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import RLock, local
from typing import Any, Generic, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_steps: set[Callable[..., Any]] = set()
_dispatched: set[Callable[..., Any]] = set()
_registered: set[Callable[..., Any]] = set()
_lock = RLock()
_announced = False


class _Setup(local):
    seconds = 0.0
    active = False


setup = _Setup()


def clock() -> float:
    """Seconds on a clock that stands still while this thread compiles or imports."""
    return time.perf_counter() - setup.seconds


@contextmanager
def uncharged() -> Iterator[None]:
    """Keep one-off preparation out of every time limit."""
    began, setup.active = time.perf_counter(), True
    try:
        yield
    finally:
        setup.seconds += time.perf_counter() - began
        setup.active = False


def step(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call. It may not allocate, which spares reference counting."""
    _steps.add(function)
    return function


def by_law(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a step that stands for the method of the same name on its first argument."""
    _dispatched.add(function)
    return step(function)


def _register_steps() -> None:
    from numba.extending import overload, register_jitable

    options = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    for function in _steps - _registered:
        if function in _dispatched:

            def choose(law: Any, *_: Any, name: str = function.__name__) -> Any:
                return getattr(law.instance_class, name)

            overload(function, jit_options=options, strict=False)(choose)
        else:
            register_jitable(**options)(function)
        _registered.add(function)


def _source_digest(function: Callable[..., Any]) -> str:
    """Digest the files of the steps within reach: numba's cache watches only the kernel's own."""
    files, pending = {Path(__file__)}, [function]
    while pending:
        reached = pending.pop()
        if (file := Path(inspect.getfile(reached))) not in files:
            files.add(file)
            names = reached.__globals__.values()
            pending += [value for value in names if inspect.isfunction(value) and value in _steps]
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()[:8]


def _announce() -> None:
    global _announced
    if not _announced and sys.stderr is not None and sys.stderr.isatty():
        print("lefs: compiling for this machine; later runs skip this.", file=sys.stderr)
    _announced = True


class kernel(Generic[P, R]):
    """A loop that Python calls. It is compiled unless its first argument holds a Python law."""

    def __init__(self, source: Callable[P, R]) -> None:
        self.source = source
        self._compiled: Any = None
        self._ready: set[type] = set()

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if type(args[0]) not in self._ready:
            if hasattr(args[0], "function"):
                return self.source(*args, **kwargs)
            with _lock, uncharged():
                self._compile(args)
        result: R = self._compiled(*args)
        return result

    def _compile(self, args: tuple[Any, ...]) -> None:
        import numba

        _register_steps()
        if self._compiled is None:
            self.source.__qualname__ = f"{self.source.__name__}_{_source_digest(self.source)}"
            compiler = numba.njit(error_model="numpy", nogil=True)
            self._compiled = compiler(self.source)
            if not numba.config.DISABLE_JIT:
                with suppress(RuntimeError):  # a read-only install with nowhere to cache
                    self._compiled.enable_caching()
        if not numba.config.DISABLE_JIT:
            with _announcing():
                self._compiled.compile(tuple(numba.typeof(value) for value in args))
        self._ready.add(type(args[0]))


def _announcing() -> Any:
    """Speak up only when numba really compiles, not when it loads its cache."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc, unused-ignore]
        def on_start(self, _: Any) -> None:
            _announce()

        def on_end(self, _: Any) -> None:
            """Nothing to add."""

    return event.install_listener("numba:compile", Announcer())
