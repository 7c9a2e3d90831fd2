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
    if time.monotonic() - _last_line > _BETWEEN_LINES:
        _last_line = time.monotonic()
        with suppress(OSError):  # whoever read the pipe has gone
            print(text, file=sys.stderr, flush=True)


@contextmanager
def _line() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows a line of text. Where it can, the line goes afterwards."""
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if progress.watched.is_set() or os.environ.get("LEFS_QUIET") or sys.stderr is None:
        yield lambda _: None
    elif hasattr(shell, "kernel"):
        show = progress.line_in_notebook()
        try:
            yield show
        finally:
            show("")
    elif sys.stderr.isatty():
        from tqdm import tqdm

        with tqdm(bar_format="{desc}", leave=False, ncols=79, nrows=2) as bar:
            yield bar.set_description_str
    elif multiprocessing.parent_process() is None:  # a study's workers would all say the same
        yield _in_a_pipe
    else:
        yield lambda _: None


@contextmanager
def compiling(count: int) -> Iterator[Callable[[int], None]]:
    """Show the compiling of so many loops. Tell the function that this yields how many are done."""
    text = ""

    def update(done: int) -> None:
        nonlocal text
        how_far = f"{done} of {count} loops done" if count > 1 else "one loop"
        text = f"compiling for this kind of shop, once: {how_far}"
        show(f"lefs: {text}")

    with _line() as show, progress.working(lambda: text):
        update(0)
        yield update
