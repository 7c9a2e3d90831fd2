"""Say that lefs is compiling, and how far it is, in the way that suits whoever may be watching."""

import math
import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from lefs import progress

_BETWEEN_LINES = 5.0  # seconds
_last_line = -math.inf


def _in_a_pipe(text: str) -> None:
    global _last_line
    if text and time.monotonic() - _last_line > _BETWEEN_LINES:
        _last_line = time.monotonic()
        print(text, file=sys.stderr, flush=True)


def _on_a_terminal(text: str) -> None:
    print(f"\r{text:79}\r", end="", file=sys.stderr, flush=True)


def _way_to_show() -> Callable[[str], None]:
    """Return a function that shows a line of text, and that takes it away when it is given none."""
    if progress.watched.is_set() or os.environ.get("LEFS_QUIET") or sys.stderr is None:
        return lambda _: None
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return progress.line_in_notebook()
    if sys.stderr.isatty():
        return _on_a_terminal
    is_worker = multiprocessing.parent_process() is not None  # all of a study's would say the same
    return (lambda _: None) if is_worker else _in_a_pipe


@contextmanager
def compiling(count: int) -> Iterator[Callable[[int], None]]:
    """Show the compiling of so many loops. Tell the function that this yields how many are done."""
    show, text = _way_to_show(), ""

    def update(done: int) -> None:
        nonlocal text
        how_far = f"{done} of {count} loops done" if count > 1 else "one loop"
        text = f"compiling for this kind of shop, once: {how_far}"
        with suppress(OSError):  # whoever read the pipe has gone
            show(f"lefs: {text}")

    update(0)
    try:
        with progress.working(lambda: text):
            yield update
    finally:
        with suppress(OSError):
            show("")
