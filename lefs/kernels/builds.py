"""A kernel's machine code for one set of argument types, and the files in which numba caches it."""

import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any


def new_dispatcher(function: Callable[..., Any]) -> Any:
    """Return numba's wrapper of a function, with the options that all kernels have."""
    import numba

    return numba.njit(error_model="numpy", nogil=True)(function)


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


class _ContextForLoading:
    """numba's context, without the third of a second that it takes to get ready to compile."""

    def __getattr__(self, name: str) -> Any:
        from numba.core.registry import cpu_target

        return getattr(cpu_target.target_context, name)

    def refresh(self) -> None:
        """Cached code needs only the runtime, which allocates its arrays."""
        from numba.core.runtime import rtsys

        rtsys.initialize(self)


class Build:
    """Each has cache files of its own: two processes that add to one file may mix up its entries.

    Attributes
    ----------
    source, signature
        The kernel as Python, and numba's types of its arguments.
    code
        What numba has loaded or compiled; None until then.
    """

    def __init__(self, source: Any, digest: str, signature: tuple[Any, ...]) -> None:
        from numba.core.caching import FunctionCache

        self.source, self.signature = source, signature
        self.code: Any = None
        of_types = hashlib.sha256(str(signature).encode()).hexdigest()[:8]
        self._function = FunctionType(source.__code__, source.__globals__, source.__name__)
        self._function.__qualname__ = f"{source.__name__}_{digest}_{of_types}"  # names the cache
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

        if self.code is None and self.is_cached:
            try:
                with global_compiler_lock:
                    self.code = self._cache.load_overload(self.signature, _ContextForLoading())
            except Exception:  # a damaged cache must only cost time
                self._delete_cache()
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
                with suppress(Exception):  # a full disk, or a file that was damaged meanwhile
                    self._cache.save_overload(self.signature, self.code)

    def _delete_cache(self) -> None:
        pattern = f"*.{self._function.__qualname__}-*.nb[ic]"
        with suppress(OSError):
            for file in Path(self._cache.cache_path).glob(pattern):
                file.unlink()
