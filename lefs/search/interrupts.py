"""Ctrl-C during a run.

An exception on its way into a kernel can crash numba, so our own loops poll a flag. Compiling, the
model and users' code do not poll, and get the usual KeyboardInterrupt. So does a second Ctrl-C.
"""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from lefs.compiling import is_compiling

_flags: list[Callable[[], None]] = []  # of the main thread's runs, one inside another


def call_users_code(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function that Ctrl-C must break into."""
    return function(*arguments)


def _polls(frame: FrameType | None) -> bool:
    def module() -> str:
        return "" if frame is None else str(frame.f_globals.get("__name__"))

    # The callback that ends a compilation would swallow the exception, and print it.
    if is_compiling() and not module().endswith("binding.executionengine"):
        return False
    while frame is not None and not module().startswith("lefs."):
        frame = frame.f_back
    in_users_code = frame is not None and frame.f_code is call_users_code.__code__
    return not (in_users_code or module().startswith("lefs.model."))


@contextmanager
def on_interrupt(set_flag: Callable[[], None]) -> Iterator[None]:
    """Have Ctrl-C call `set_flag`, unless the program handles that signal itself."""
    pressed = False

    def handle(_: int, frame: FrameType | None) -> None:
        nonlocal pressed
        again, pressed = pressed, True
        for each in _flags:
            each()
        if again or not _polls(frame):
            raise KeyboardInterrupt

    def report(unraisable: Any) -> None:
        # In a destructor the exception gets no further. The flag then ends the run.
        if unraisable.exc_type is not KeyboardInterrupt:
            usual_report(unraisable)

    usual_report = sys.unraisablehook
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    is_main = threading.current_thread() is threading.main_thread()
    ours, others = usual and is_main, len(_flags)
    try:
        if is_main:
            _flags.append(set_flag)
        if ours:
            signal.signal(signal.SIGINT, handle)
            sys.unraisablehook = report
        yield
    finally:
        if is_main:
            del _flags[others:]
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            sys.unraisablehook = usual_report
