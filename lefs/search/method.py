"""The settings that every method has."""

from dataclasses import dataclass, fields
from typing import ClassVar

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
        """Name the method in a result."""
        return self.name

    def label(self) -> str:
        """Name the method in a study: "ga" as it comes, and by its settings otherwise."""
        return repr(self) if self.changed() else self.name

    def is_stored_as(self, text: str, same_python: bool) -> bool:
        """Whether a study's manifest, in which a method is `text`, means this one."""
        return text == repr(self)

    def run(self, search: Search) -> None:
        """Search, through the interface of `Search` alone."""
        raise NotImplementedError

    def changed(self, *hidden: str) -> str:
        """List what differs from the defaults, so that a new setting leaves old manifests valid."""
        return ", ".join(
            f"{field.name}={getattr(self, field.name)!r}"
            for field in sorted(fields(self), key=lambda field: field.name)
            if field.name not in hidden and getattr(self, field.name) != field.default
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.changed()})"
