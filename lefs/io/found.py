"""What a reader returns: a shop, and what has to be said of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from lefs.io.cells.grid import Grid
from lefs.io.choices import Capacity
from lefs.io.notes import Note
from lefs.model import Floats, Instance

if TYPE_CHECKING:
    from lefs.plant import Plant
    from lefs.plant.resuming.records import Report

OWN_JSON = "lefs JSON"  # the layout of what `lefs.write` writes


@dataclass(frozen=True)
class Reading:
    """A shop, how it was laid out, and what was left out or had to be decided.

    Attributes
    ----------
    roles, sheet
        The heading of each column that is used and is no machine, and the workbook's sheet.
    table, texts, made
        If the file is a table: its cells, the columns that could name the jobs' groups, and a
        column with the role `made`.
    capacity, plant
        What the file or the user gives beside a line's shop, and the plant that this makes.
    reports
        What the orders' own columns say of their progress.
    flags
        The user's choices, as a plan remembers them.
    """

    shop: Instance
    layout: str
    notes: list[Note] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    sheet: str = ""
    table: Grid | None = field(default=None, repr=False, compare=False)
    texts: dict[str, list[str]] = field(default_factory=dict, repr=False)
    made: Floats | None = field(default=None, repr=False)
    capacity: Capacity | None = field(default=None, repr=False)
    plant: Plant | None = None
    reports: list[Report] = field(default_factory=list, repr=False)
    flags: dict[str, Any] | None = field(default=None, repr=False)

    @property
    def to_solve(self) -> Instance | Plant:
        """The plant if there is one, and else the shop."""
        return self.shop if self.plant is None else self.plant

    def counting(self, counts: Mapping[str, int]) -> Reading:
        """Return the reading with the file's counts of machines, if any stage has several."""
        if max(counts.values(), default=1) == 1:
            return self
        capacity = self.capacity or Capacity()
        return replace(self, capacity=replace(capacity, counts={**capacity.counts, **counts}))

    def noting(self, *notes: Note) -> Reading:
        """Return the reading with further notes. None is said twice."""
        return replace(self, notes=list(dict.fromkeys([*self.notes, *notes])))
