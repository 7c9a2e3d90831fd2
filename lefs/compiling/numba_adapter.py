"""Everything that lefs needs of numba's private parts. Try this file first when numba is upgraded.

numba is imported only when a kernel is first called, since that takes a while.
"""

import ctypes
import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from threading import Lock
from types import FunctionType
from typing import Any

Signature = tuple[object, ...]  # numba's types of a kernel's arguments

_PACKAGE = Path(__file__).parents[1]
_BEYOND_THE_KERNELS = ("cli", "fitting", "headings", "io", "plots", "store", "study")
_adding = Lock()
_WHOLE, _REAL = ctypes.c_int64, ctypes.c_double
LAW = ctypes.CFUNCTYPE(_REAL, _WHOLE, _REAL, _WHOLE, _WHOLE, _WHOLE, _REAL, _REAL, _REAL, _REAL)


def new_dispatcher(function: Callable[..., Any]) -> Any:
    """Return numba's wrapper of a function, with the options that all kernels have."""
    import numba

    return numba.njit(error_model="numpy", nogil=True)(function)


def dispatcher_of_builds(source: Callable[..., Any], build: Callable[[Signature], "Build"]) -> Any:
    """Return a wrapper that asks `build` for the code, whenever it meets new types."""
    dispatcher = new_dispatcher(source)

    def add(signature: Signature) -> object:
        code = build(signature).code
        with _adding:
            if signature not in dispatcher.overloads:
                dispatcher.add_overload(code)
        return code.entry_point

    if dispatcher is not source:  # as it is under NUMBA_DISABLE_JIT
        dispatcher.compile = add
    return dispatcher


def register_step(function: Callable[..., Any], default: Callable[..., Any] | None) -> None:
    """Let kernels inline a function. With a `default`, its first argument may override that."""
    from numba.extending import overload, register_jitable

    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "error_model": "numpy"}
    if default is None:
        register_jitable(**options)(function)
        return

    def choose(first: Any, *_: object) -> Any:
        return getattr(first.instance_class, default.__name__, default)

    overload(function, jit_options=options, strict=False)(choose)


def call_law(address: int, floats: int, *arguments: float) -> float:
    """Call a compiled law, with its floats' address and its `ARGUMENTS`."""
    return float(LAW(address)(floats, *arguments))


@cache
def register_call_law() -> None:
    """Let kernels call `call_law`."""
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


@cache
def _source_digest() -> str:
    """Digest all that a kernel may be made of. numba itself watches only the kernel's own file."""
    digest = hashlib.sha256()
    for file in sorted(_PACKAGE.glob("*/**/*.py")):
        if file.relative_to(_PACKAGE).parts[0] not in _BEYOND_THE_KERNELS:
            digest.update(file.read_bytes())
    return digest.hexdigest()[:8]


@contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """numba makes so many objects that collecting them takes a tenth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Build:
    """A kernel's machine code for one set of argument types.

    Each has cache files of its own: two processes that add to one file may mix up its entries.

    Attributes
    ----------
    source, signature
        The kernel as Python, and the types of its arguments.
    code
        What numba has loaded or compiled; None until then.
    """

    def __init__(self, source: Any, signature: Signature) -> None:
        from numba.core.caching import FunctionCache

        self.source, self.signature = source, signature
        self.code: Any = None
        self._name = f"{source.__name__}_{hashlib.sha256(str(signature).encode()).hexdigest()[:8]}"
        self._function = FunctionType(source.__code__, source.__globals__, source.__name__)
        self._function.__qualname__ = f"{self._name}_{_source_digest()}"  # names the cache's files
        self._cache: Any = None
        with suppress(RuntimeError, OSError):  # a read-only install with nowhere to cache
            self._cache = FunctionCache(self._function)

    @property
    def is_cached(self) -> bool:
        """Whether there is a folder in which to keep the code."""
        return self._cache is not None

    def load(self) -> bool:
        """Take the code from the cache, if it is there."""
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.registry import cpu_target

        if self.code is None and self.is_cached:
            try:
                with global_compiler_lock, _without_collecting_garbage():
                    self.code = self._cache.load_overload(self.signature, cpu_target.target_context)
            except Exception:  # a damaged cache must only cost time
                self._delete_files(current=True)
        return self.code is not None

    def compile(self) -> None:
        """Load or compile the code, and cache it where that is possible."""
        from numba.core.compiler_lock import global_compiler_lock

        if self.load():
            return
        with _without_collecting_garbage(), global_compiler_lock:
            dispatcher = new_dispatcher(self._function)
            dispatcher.compile(self.signature)
            self.code = dispatcher.overloads[self.signature]
            if self.is_cached:
                self._delete_files(current=False)
                with suppress(Exception):  # a full disk, or a file that was damaged meanwhile
                    self._cache.save_overload(self.signature, self.code)

    def _delete_files(self, *, current: bool) -> None:
        """Delete the files made from today's source, or those made from any other."""
        module = self.source.__module__.rpartition(".")[2]
        with suppress(OSError):
            for file in Path(self._cache.cache_path).glob(f"{module}.{self._name}_*.nb[ic]"):
                if (_source_digest() in file.name) == current:
                    file.unlink()
