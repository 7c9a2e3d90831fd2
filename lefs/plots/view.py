"""A result as every chart, page and table reads it, whether it is a line's or a plant's."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd

from lefs.model import Floats, Instance
from lefs.search import Result

if TYPE_CHECKING:
    from lefs.plant.result import PlantResult


def plain_names(machines: Sequence[str]) -> tuple[str, ...]:
    """Return machines' names without the units of their headings."""
    if all(name[:1] == "M" and name[1:].isdigit() for name in machines):
        return tuple(machines)  # so that the paper's shops load no extension
    from lefs import headings

    return headings.without_units(machines)


def as_steps(operations: pd.DataFrame, machines: Sequence[str]) -> pd.DataFrame:
    """Give each operation its machine's `row`, its `work`, and any `setup_start`."""
    row_of = {machine: row for row, machine in enumerate(machines)}
    steps = operations.assign(row=operations["machine"].map(row_of).astype(int))
    if "work" not in steps:
        steps["work"] = steps["finish"] - steps["start"]
    if "setup" in steps and "setup_start" not in steps:
        steps["setup_start"] = steps["start"] - steps["setup"]
    return steps.reset_index(drop=True)


class View:
    """A line's result. Its times are working time, so no machine is ever closed.

    Attributes
    ----------
    shop
        The planned jobs, with the due dates and the calendar that go with the result's times.
    machines, stage_of
        The machines' labels, and the number of each one's stage.
    """

    is_line = True
    follows_a_plan = False  # an earlier one

    def __init__(self, result: Result) -> None:
        self.result = result
        self.shop: Instance = result.shop
        self.machines: Sequence[str] = result.shop.machines
        self.stage_of: Sequence[int] = range(len(self.machines))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The machines, as people call them."""
        return plain_names(self.machines)

    @cached_property
    def jobs(self) -> pd.DataFrame:
        return self.result.jobs

    @cached_property
    def operations(self) -> pd.DataFrame:
        """The operations as they are exported. Those of a job, or a machine, are in order."""
        return self.result.schedule

    @cached_property
    def steps(self) -> pd.DataFrame:
        """The same rows, with what `as_steps` adds, and a `setup` only if there can be one."""
        steps = as_steps(self.operations, self.machines)
        if self.result.shop.setups is None and "setup" in steps and not steps["setup"].any():
            return steps.drop(columns=["setup", "setup_start"])
        return steps

    @cached_property
    def closed(self) -> list[Floats]:
        """For each machine, when it is closed before the makespan, as rows of two ends."""
        return [np.empty((0, 2))] * len(self.machines)

    @property
    def open_time(self) -> Floats:
        """The work that each machine has time for before the makespan."""
        return np.full(len(self.machines), self.result.makespan)

    @property
    def is_on_clock(self) -> bool:
        """Whether 24 hours of the result's time are a day."""
        return False

    @property
    def hides_pauses(self) -> bool:
        """Whether the shop has pauses that the result's times leave out."""
        return bool(self.shop.calendar and (self.shop.hours or self.shop.closed))


class _PlantView(View):
    """A plant's result. Its times are on the clock, and each machine has its own pauses."""

    is_line = False
    result: PlantResult

    def __init__(self, result: PlantResult) -> None:
        self.result = result
        self.shop = result.plant.on_clock
        self.follows_a_plan = result.plant.floor.previous is not None
        self.machines = result.plant.machines
        self.stage_of = result.plant.stage_of.tolist()

    @cached_property
    def operations(self) -> pd.DataFrame:
        return self.result.operations

    @cached_property
    def closed(self) -> list[Floats]:
        return [opening.pauses(self.result.makespan) for opening in self.result.plant.openings]

    @property
    def open_time(self) -> Floats:
        plant = self.result.plant
        on_clock = np.array([opening.worked(self.result.makespan) for opening in plant.openings])
        return np.asarray(on_clock / plant.clock_per_work)

    @property
    def is_on_clock(self) -> bool:
        return self.shop.calendar is not None


def view_of(result: Result) -> View:
    """Return the view of a line's or a plant's result."""
    if hasattr(result, "plant"):  # asking for its class would load the extension
        return _PlantView(cast("PlantResult", result))
    return View(result)
