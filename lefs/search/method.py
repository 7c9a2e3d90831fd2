"""The settings that every method has."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from lefs.model import Instance, check_positive, check_whole
from lefs.search.budget import Budget
from lefs.search.search import Search


@dataclass(frozen=True, kw_only=True, repr=False)
class Method(Budget):
    """Frozen settings that check themselves, and the algorithm that they belong to."""

    name: ClassVar[str]
    shows_state: ClassVar[bool] = False  # whether it calls `Search.show`

    def __post_init__(self) -> None:
        for field in fields(self):  # plain numbers print, and so are stored, alike everywhere
            if isinstance(value := getattr(self, field.name), np.generic):
                value = value.item()
            counts = str(field.type).startswith(("int", "<class 'int'>"))
            if counts and isinstance(value, float) and value.is_integer():  # such as 1e6
                value = int(value)
            object.__setattr__(self, field.name, value)
        for limit in ("iterations", "evaluations", "stall"):
            if getattr(self, limit) is not None:
                check_whole(limit, getattr(self, limit))
        if self.time_limit is not None:
            check_positive("time_limit", self.time_limit)
        self.check()

    def check(self) -> None:
        """Refuse bad values of the method's own settings."""

    def suits(self, shop: Instance) -> bool:
        """Whether the shop has what the method needs."""
        return True

    def check_shop(self, shop: Instance) -> None:
        """Refuse a shop that the method does not suit, and say why."""

    def title(self) -> str:
        """Name the method in a result. A user's subclass does not go by its parent's name."""
        kind = type(self)
        is_named = _is_ours(kind) or "name" in vars(kind)
        return self.name if is_named else kind.__name__

    def label(self) -> str:
        """Name the method in a study: "ga" as it comes, and by its settings otherwise."""
        return repr(self) if self.changed() else self.title()

    def run(self, search: Search) -> None:
        """Search, through the interface of `Search` alone."""
        raise NotImplementedError

    def changed(self, *hidden: str) -> str:
        """List what differs from the defaults, so that a new setting leaves old manifests valid."""
        changed = changed_settings(self)
        return as_arguments({name: changed[name] for name in changed.keys() - hidden})

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.changed()})"


def as_arguments(values: Mapping[str, Any]) -> str:
    """Write values as in a call. An address is left out, since a label decides a run's seed."""
    text = ", ".join(f"{name}={values[name]!r}" for name in sorted(values))
    return re.sub(r" at 0x[0-9a-fA-F]+>", ">", text)


def changed_settings(method: Method) -> dict[str, Any]:
    """Return the fields that differ from their defaults."""
    changed = {}
    for field in fields(method):
        value = getattr(method, field.name)
        if isinstance(value, np.ndarray) or value != field.default:
            changed[field.name] = value
    return changed


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("lefs.")


def is_users_method(method: Method) -> bool:
    """Whether a method runs the user's own code."""
    return method.name == "own" or not _is_ours(type(method))
