"""What is known of the past, by labels and dates: an earlier plan, and reports of progress."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from typing import NamedTuple


class Planned(NamedTuple):
    """A row of an earlier plan. Its lengths are working time, in the shop's unit."""

    where: str  # such as "plan.csv, row 7"
    job: str
    stage: str
    machine: str
    setup: float
    work: float
    start: datetime
    finish: datetime
    setup_start: datetime | None  # a line's plan has none
    working_time: float  # of its start, in a line's plan


class Begun(NamedTuple):
    """An operation that was partly done when a plan began."""

    job: str
    stage: str
    share: float
    time_left: float | None
    is_running: bool


@dataclass(frozen=True)
class History:
    """What a plan knew at its own start, and hands on to the next. Stages go by their labels."""

    objective: str | None = None
    rows: int | None = None  # that it was written with
    open_time: dict[str, float] | None = None  # by machine, from the first start to the last end
    done: dict[str, list[str]] = field(default_factory=dict)  # each job's finished stages
    begun: list[Begun] = field(default_factory=list)
    positions: dict[str, int] = field(default_factory=dict)
    made: dict[str, dict[str, float]] | None = None  # by stage and group
    last: dict[str, tuple[str, int]] = field(default_factory=dict)  # each machine's group and run


@dataclass(frozen=True)
class OldPlan:
    """An exported plan. The mappings are by job, and hold what the export gave."""

    rows: list[Planned]
    is_line: bool
    groups: dict[str, str]
    quantities: dict[str, float]
    due: dict[str, datetime | None] | None
    history: History | None


class Status(Enum):
    OPEN = auto()  # which says nothing of progress
    NOT_STARTED = auto()
    WAITING = auto()  # in front of the stage, so the ones before it are done
    UNFINISHED = auto()  # it may have begun
    RUNNING = auto()
    DONE = auto()
    CANCELLED = auto()


class Report(NamedTuple):
    """What really happened to an operation or, without a stage, to a whole job."""

    where: str
    job: str
    stage: str | None = None  # or one of its machines
    status: Status | None = None
    share_done: float | None = None
    time_left: float | None = None


class Remark(NamedTuple):
    """Something that was decided, for the user to see."""

    text: str
    is_doubt: bool = False
    is_about_status: bool = False  # a status that may only be out of date has caused it


def some(names: list[str], most: int = 12) -> str:
    """Join names for a remark, without letting a thousand of them fill the screen."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")
