"""Which family a law belongs to. Every shortcut rests on this, so a law in doubt has none."""

import inspect

from lefs.model.laws.custom_law import Custom
from lefs.model.laws.history_laws import (
    Deteriorating,
    Experience,
    Proportional,
    RemainingWork,
    StartLaw,
)
from lefs.model.laws.law import Law
from lefs.model.laws.pieces import Pieces
from lefs.model.laws.position_laws import FixedGain, Linear, PositionLaw, Power, Table

_FAMILY: dict[type[Law], type[Law]] = {
    **dict.fromkeys([Power, Linear, FixedGain, Table, PositionLaw], PositionLaw),
    **dict.fromkeys([Deteriorating, Proportional, StartLaw], StartLaw),
    Experience: Experience,
    RemainingWork: RemainingWork,
    Pieces: Pieces,
    Custom: Custom,
}
# What a subclass may write anew, and still be timed as its parent is.
_MAY_REWRITE = {"_fit", "_check", "line"}


def _rewritten(kind: type[Law], parent: type[Law]) -> set[str]:
    methods = inspect.getmembers(parent, inspect.isfunction)
    changed = {name for name, method in methods if getattr(kind, name) is not method}
    return {name for name in changed if not name.startswith("__")}


def family_of(law: Law) -> type[Law] | None:
    """Return the class whose promises the law keeps, or None if nothing is known of it.

    A subclass of `PositionLaw` or `StartLaw` makes that class's promise by stating its formula.
    One that changes how a built-in law computes its times has promised nothing.
    """
    kind = type(law)
    parent = next((each for each in kind.__mro__ if each in _FAMILY), None)
    if parent is None or (kind is not parent and _rewritten(kind, parent) - _MAY_REWRITE):
        return None
    if isinstance(law, Custom) and law.is_by_position:
        return PositionLaw
    return _FAMILY[parent]
