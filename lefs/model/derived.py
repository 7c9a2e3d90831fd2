"""Tables that are derived from a shop, and kept so that each is computed once."""

import weakref
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

_LARGE = 1_000_000  # numbers in a table by position
_MOST_LARGE_SHOPS = 2
_large: deque[weakref.ref["DerivedTables"]] = deque()  # the oldest first


class DerivedTables:
    """One shop's tables. Only the latest large shops keep theirs, since a study has many."""

    def __init__(self, table_size: int) -> None:
        self._is_large = table_size > _LARGE
        self._kept: dict[Any, Any] | None = None

    def get(self, build: Callable[[Any], T], shop: Any) -> T:
        """Return `build(shop)`, from the last time if it is still kept."""
        kept = self._kept
        if kept is None:
            kept = self._kept = {}
            self._make_room()
        if build not in kept:
            kept[build] = build(shop)
        table: T = kept[build]
        return table

    def _make_room(self) -> None:
        if self._is_large:
            _large.append(weakref.ref(self))
        if len(_large) > _MOST_LARGE_SHOPS and (oldest := _large.popleft()()) is not None:
            oldest._kept = None
