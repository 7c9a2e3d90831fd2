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


class _NotInCache(Exception):
    """Stops numba as it sets out to compile."""


class Build:
    """Each has cache files of its own: two processes that add to one file may mix up its entries.

    Attributes
    ----------
    source, signature
        The kernel as Python, and numba's types of its arguments.
    """

    def __init__(self, source: Any, digest: str, signature: tuple[Any, ...]) -> None:
        self.source, self.signature = source, signature
        of_types = hashlib.sha256(str(signature).encode()).hexdigest()[:8]
        self._function = FunctionType(source.__code__, source.__globals__, source.__name__)
        self._function.__qualname__ = f"{source.__name__}_{digest}_{of_types}"  # names the cache
        self._start_anew(cached=True)

    @property
    def code(self) -> Any:
        """What numba has loaded or compiled; None until then."""
        return self._dispatcher.overloads.get(self.signature)

    def load(self) -> bool:
        """Take the code from the cache, if it is there."""
        from numba.core import event

        dispatcher = self._dispatcher

        class Stop(event.Listener):  # type: ignore[misc, unused-ignore]
            def on_start(self, happening: Any) -> None:
                if happening.data["dispatcher"] is dispatcher:
                    raise _NotInCache

            def on_end(self, _: Any) -> None:
                """Nothing to add."""

        try:
            with event.install_listener("numba:compile", Stop()):
                dispatcher.compile(self.signature)
        except _NotInCache:
            return False
        except Exception:  # a damaged cache must only cost time
            self._delete_cache()
            return False
        return True

    def compile(self) -> None:
        """Load or compile the code, and cache it where that is possible."""
        with _without_collecting_garbage():
            try:
                self._dispatcher.compile(self.signature)
            except Exception:
                if self.code is None:  # else only the saving failed
                    self._start_anew(cached=False)
                    self._dispatcher.compile(self.signature)  # a fault in the kernel comes again

    def _start_anew(self, *, cached: bool) -> None:
        self._dispatcher, self.is_cached = new_dispatcher(self._function), False
        if cached:
            with suppress(RuntimeError, OSError):  # a read-only install with nowhere to cache
                self._dispatcher.enable_caching()
                self.is_cached = True

    def _delete_cache(self) -> None:
        if folder := self._dispatcher.stats.cache_path:
            with suppress(OSError):
                for file in Path(folder).glob(f"*.{self._function.__qualname__}-*.nb[ic]"):
                    file.unlink()
