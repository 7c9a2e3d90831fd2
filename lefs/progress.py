"""What the library is busy with, for whoever wants to show it."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from threading import Event
from typing import TypeVar

T = TypeVar("T")

_tasks: list[Callable[[], str]] = []  # the outermost first
watched = Event()  # set once something shows `status`, which makes other bars needless


@contextmanager
def working(describe: Callable[[], str]) -> Iterator[None]:
    """Announce a task while it lasts. Another thread may call `describe` at any moment."""
    _tasks.append(describe)
    try:
        yield
    finally:
        _tasks.remove(describe)


def counted(items: Collection[T], unit: str) -> Iterator[T]:
    """Yield the items, as a task that says how many of them are done."""
    done = 0
    with working(lambda: f"{done:,} of {len(items):,} {unit}"):
        for item in items:
            yield item
            done += 1


def status() -> list[str]:
    """Describe each task that is under way."""
    return [describe() for describe in list(_tasks)]


def line_in_notebook() -> Callable[[str], None]:
    """Add an empty line to the cell's output, and return a function that replaces its text.

    nbval compares neither such a line nor its updates.
    """
    from IPython.display import display

    line = display(display_id=True)
    return lambda text: line.update({"text/plain": text}, raw=True)
