"""What the notebooks share: one look, a line of progress, and errors without a traceback."""

import html
import inspect
import os
import re
import textwrap
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import HTML, Markdown, display

from lefs import plots, progress
from lefs.model import InputError
from lefs.progress import counted

__all__ = [
    "as_parameters",
    "begin",
    "counted",
    "link",
    "plain_errors",
    "plan_paths",
    "say",
    "source",
]

_QUIET_SECONDS = 3.0
_GROUP_HEADING = re.compile(r'<th colspan="(\d+)" halign="left">')
_GROUP_STYLE = "text-align: center; border-bottom: 2px solid #888; border-left: 1px solid #888"
_OTHER_PARAMETERS = (
    "**You have changed the parameters.** The tables and figures below are computed for yours. "
    "The conclusions that we wrote about the defaults are left out."
)
# JupyterLab shows all open notebooks in one page, so the rule must find the one that it is in.
_WITHOUT_CONCLUSIONS = (
    '<span class="other-parameters"></span>'
    "<style>.jp-Notebook:has(.other-parameters) .about-the-defaults {display: none}</style>"
)


def begin(at_defaults: bool = True) -> None:
    """Set a notebook up. If its parameters were changed, say what that means for its text."""
    plots.use_style()
    pd.set_option("display.width", 200)
    for limit in ("max_colwidth", "max_columns", "max_rows"):
        pd.set_option(f"display.{limit}", None)  # nbval would not compare what pandas leaves out
    shell: Any = get_ipython()
    if shell is not None:
        shell.display_formatter.formatters["text/html"].for_type(pd.DataFrame, _table)
        _progress_line(shell).start()
    if not at_defaults:
        say(_OTHER_PARAMETERS)
        display(HTML(_WITHOUT_CONCLUSIONS))


def say(text: str) -> None:
    """Show a sentence that was computed, as Markdown."""
    display(Markdown(text))


def source(*functions: Callable[..., object]) -> None:
    """Show the library's own source of some functions."""
    code = "\n".join(textwrap.dedent(inspect.getsource(each)) for each in functions)
    say(f"```python\n{code}```")


def link(path: str | os.PathLike[str], words: str) -> None:
    """Show a link to a file, after some words."""
    try:
        address = quote(Path(os.path.relpath(path)).as_posix())
    except ValueError:  # on Windows, it is on another drive
        address = Path(path).resolve().as_uri()
    anchor = f'<a href="{address}">{html.escape(Path(path).name)}</a>'
    display(HTML(f'<p class="tex2jax_ignore mathjax_ignore">{html.escape(words)} {anchor}</p>'))


def _table(frame: pd.DataFrame) -> str:
    """Centre and underline a heading that covers several columns. Jupyter puts it over the last."""
    table = frame.to_html(notebook=True)
    return _GROUP_HEADING.sub(rf'<th colspan="\1" style="{_GROUP_STYLE}">', table)


class _ProgressLine:
    """Says what a cell is busy with once it has run for some seconds, and vanishes at its end."""

    def __init__(self) -> None:
        self._cell_ended = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self, *_: Any) -> None:
        self.stop()
        self._cell_ended.clear()
        self._thread = threading.Thread(target=self._show, daemon=True)
        self._thread.start()

    def stop(self, *_: Any) -> None:
        self._cell_ended.set()
        if self._thread is not None:
            self._thread.join()

    def _show(self) -> None:
        began = time.monotonic()
        if self._cell_ended.wait(_QUIET_SECONDS):
            return
        show = progress.line_in_notebook()
        while True:
            parts = [f"Working for {time.monotonic() - began:.0f} s", *progress.status()]
            show(" · ".join(parts))
            if self._cell_ended.wait(1):
                break
        show("")


@cache
def _progress_line(shell: Any) -> _ProgressLine:
    line = _ProgressLine()
    progress.watched.set()
    shell.events.register("pre_run_cell", line.start)
    shell.events.register("post_run_cell", line.stop)
    return line


def as_parameters(message: str) -> str:
    """Name the parameters of `your_shop` in a reader's message, where the command names flags."""
    from lefs.io.notes import Message, Switch

    return message.spelt(Switch.as_parameter) if isinstance(message, Message) else message


class BadInput(ValueError):
    """A fault in the user's file or parameters, which Jupyter shows as its message alone."""

    def _render_traceback_(self) -> list[str]:
        return [re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", str(self))]


def _in_one_message(error: Exception) -> BadInput:
    from lefs.io.notes import message_of
    from lefs.io.questions import Unanswered

    if not isinstance(error, Unanswered):
        return BadInput(as_parameters(message_of(error)))
    lines = [f"{name} = {value!r}" for name, value in error.choices.items()]
    lead = [f"\n{error.lead}, end the first cell with:"] if lines else []
    return BadInput("\n".join([as_parameters(error.questions), *lead, *lines]))


@contextmanager
def plain_errors(held: list[BadInput] | None = None) -> Iterator[None]:
    """Stop the notebook at bad input with one message, in place of a traceback.

    With a list in which it is `held`, only the block stops, and a later cell can raise it.
    """
    try:
        yield
    except (InputError, OSError) as error:
        if held is None:
            raise _in_one_message(error) from None
        held.append(_in_one_message(error))


def plan_paths(out: object, file: str | None, folder: str = "../build") -> list[str]:
    """Return where to save a plan. True is a page and a workbook, under a name that is free.

    A browser may show an old page under the same name, and `previous` may be the last plan.
    """
    if out is not True:
        return [str(path) for path in (out if isinstance(out, list | tuple) else [out]) if path]
    Path(folder).mkdir(exist_ok=True)
    stem, number = f"{folder}/{Path(file or 'example').stem}_plan", 1
    paths = [f"{stem}.html", f"{stem}.xlsx"]
    while file and any(map(os.path.exists, paths)):
        number += 1
        paths = [f"{stem}_{number}.html", f"{stem}_{number}.xlsx"]
    return paths
