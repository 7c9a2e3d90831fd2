"""The settings that every method has."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from lefs.model._arrays import check_positive, check_whole
from lefs.model.instance import Instance

if TYPE_CHECKING:
    from lefs.search.search import Search


@dataclass(frozen=True, kw_only=True, repr=False)
class Method:
    """Frozen, self-validating settings.

    Parameters
    ----------
    iterations, evaluations, time_limit
        The first limit reached ends the run. With none, the method's default for the size applies.
    stall
        Also stop after this many iterations without a better schedule.
    """

    name: ClassVar[str]
    _gives_bound: ClassVar[bool] = False
    iterations: int | None = None
    evaluations: int | None = None
    time_limit: float | None = None
    stall: int | None = None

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
        self._check()

    def _check(self) -> None:
        """Refuse bad values of the method's own settings."""

    def _title(self) -> str:
        return self.name

    def _label(self) -> str:
        """Name the method in a study: "ga" as it comes, and by its settings otherwise."""
        return repr(self) if self._changed() else self.name

    def _is_stored_as(self, text: str, same_python: bool) -> bool:
        """Whether a study's manifest, in which a method is `text`, means this one."""
        return text == repr(self)

    def _default_budget(self, shop: Instance) -> dict[str, Any]:
        return {"iterations": 1000}

    def _run(self, search: Search) -> None:
        raise NotImplementedError

    def _changed(self, *hidden: str) -> str:
        """List what differs from the defaults, so that a new setting leaves old manifests valid."""
        return ", ".join(
            f"{field.name}={getattr(self, field.name)!r}"
            for field in sorted(fields(self), key=lambda field: field.name)
            if field.name not in hidden and getattr(self, field.name) != field.default
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._changed()})"
