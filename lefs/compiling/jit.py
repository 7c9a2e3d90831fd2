"""Compile kernels on first use, or run the same source as Python for a black box."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from threading import RLock, local
from typing import Any, Generic, ParamSpec, TypeVar

from lefs.compiling import numba_adapter
from lefs.compiling.clocks import uncharged
from lefs.compiling.notice import compiling
from lefs.compiling.numba_adapter import Build, Signature

P = ParamSpec("P")
R = TypeVar("R")

# The steps that numba has not been told of yet. An overridable one comes with its default.
_new_steps: dict[Callable[..., Any], Callable[..., Any] | None] = {}
_lock = RLock()


class _Rehearsal(local):
    missing: list[Build] | None = None  # None unless this thread is rehearsing


_rehearsal = _Rehearsal()
# It holds one function until that is called. The threads of a run share it.
_foresight: ContextVar[list[Callable[[], None]]] = ContextVar("foresight")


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
    earlier = _rehearsal.missing
    _rehearsal.missing = [] if earlier is None else earlier
    try:
        yield _rehearsal.missing
    finally:
        _rehearsal.missing = earlier


def is_rehearsing() -> bool:
    """Whether this thread runs kernels as Python in place of compiling them."""
    return _rehearsal.missing is not None


def step(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call. It may not allocate, which spares reference counting."""
    _new_steps[function] = None
    return function


def overridable(default: Callable[P, R]) -> Callable[P, R]:
    """Mark a step that calls its first argument's method of the same name, if there is one.

    A kernel makes that choice when it is compiled, so it costs nothing.
    """

    @wraps(default)
    def dispatch(*args: P.args, **kwargs: P.kwargs) -> R:
        return getattr(type(args[0]), default.__name__, default)(*args, **kwargs)

    _new_steps[dispatch] = default
    return dispatch


class _Rehearsed(Exception):
    """Leaves numba's dispatcher, for the kernel to run as Python."""


class kernel(Generic[P, R]):
    """A loop that Python calls. It is compiled unless its first argument holds a function."""

    def __init__(self, source: Callable[P, R]) -> None:
        self.source = source
        self._dispatcher: Any = None
        self._builds: dict[Signature, Build] = {}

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

    def build(self, signature: Signature) -> Build:
        """Return the kernel for arguments of these types, whether or not it is compiled yet."""
        numba_adapter.register_call_law()
        while _new_steps:
            numba_adapter.register_step(*_new_steps.popitem())
        if signature not in self._builds:
            self._builds[signature] = Build(self.source, signature)
        return self._builds[signature]

    def _first_dispatcher(self) -> Any:
        with uncharged(), _lock:
            if self._dispatcher is None:
                self._dispatcher = numba_adapter.dispatcher_of_builds(self.source, self._ready)
        return self._dispatcher

    def _ready(self, signature: Signature) -> Build:
        if _rehearsal.missing and self._builds.get(signature) in _rehearsal.missing:
            raise _Rehearsed
        with uncharged(), _lock:  # waiting for another thread to compile is free too
            build = self.build(signature)
            if not build.load():
                _provide(build)
        return build


def _provide(build: Build) -> None:
    """Deal with a build that the cache does not hold."""
    if _rehearsal.missing is not None:
        _rehearsal.missing.append(build)
        raise _Rehearsed
    if foresight := _foresight.get(None):
        foresight.pop()()
    if build.code is None:
        with compiling(1):
            build.compile()
