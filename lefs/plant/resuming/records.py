"""What is known of the past, by labels and dates: an earlier plan, and reports of progress."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from typing import Any, NamedTuple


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


class Begun(NamedTuple):
    """An operation that was partly done when a plan began."""

    job: str
    stage: str
    share: float  # of its pieces that were left
    time_left: float | None  # if that was known outright
    is_running: bool


@dataclass(frozen=True)
class History:
    """What a plan knew at its own start, and hands on to the next. All goes by labels."""

    objective: str | None = None
    rows: int | None = None  # that it was written with
    open_time: dict[str, float] | None = None  # by machine; only version 1 has it

    # How far the work had come.
    done: dict[str, list[str]] = field(default_factory=dict)  # each job's finished stages
    begun: list[Begun] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)  # jobs that left the orders half done
    positions: dict[str, int] = field(default_factory=dict)
    made: dict[str, dict[str, float]] | None = None  # by stage and group
    last: dict[str, tuple[str, int]] = field(default_factory=dict)  # each machine's group and run

    # Its shop. A plan of version 1 has none of this.
    start: str | None = None
    hours: dict[str, str | None] = field(default_factory=dict)  # by machine
    closed: list[str] = field(default_factory=list)
    overtime: list[str] = field(default_factory=list)
    quantities: dict[str, float] = field(default_factory=dict)
    times: dict[str, list[float]] = field(default_factory=dict)  # each job's normal times
    fingerprints: dict[str, str] = field(default_factory=dict)  # the last job to finish first
    flags: dict[str, Any] = field(default_factory=dict)  # what the user gave beside the orders
    has_usual_objective: bool = False
    colours: dict[str, int] = field(default_factory=dict)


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
    BEGUN = auto()  # it has, and goes on at once if its machine is free
    RUNNING = auto()
    DONE = auto()
    CANCELLED = auto()  # or on hold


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


def some(names: list[str], most: int = 12) -> str:
    """Join names for a remark, without letting a thousand of them fill the screen."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")
