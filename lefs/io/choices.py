"""What the readers share: the user's choices going in, and a shop with notes coming out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from lefs import headings
from lefs.io.notes import Note, ReadError, Switch, decided
from lefs.model import Floats, InputError, Instance, check_choice
from lefs.model.calendar import MINUTES, Calendar, as_moment, minutes_in
from lefs.model.working_hours import as_periods
from lefs.plant import Plant
from lefs.store.files import PathLike

T = TypeVar("T")

ROLES = (
    "label", "time", "setup", "quantity", "due", "release", "weight", "group", "learning",
    "machine", "step", "unit", "status", "made",
)  # fmt: skip
_SAME_ROLE = {
    "job": "label",
    "weights": "weight",
    "groups": "group",
    "qty": "quantity",
    "product": "group",
}


class PlantChoices(NamedTuple):
    """What a plant has beside its shop, as `Plant` takes it."""

    counts: Any = None
    hours: Any = None
    closed: Any = None
    overtime: Any = None


class Again(NamedTuple):
    """How to plan again, as `lefs.resume` takes it."""

    previous: Any = None
    progress: Any = None
    freeze: Any = None


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The switches for what a file leaves open; `lefs.read` describes them."""

    transpose: bool = False
    decimal: str | None = None
    encoding: str | None = None
    machines: int | Sequence[str] | None = None
    durations: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    keep: Sequence[str] = ()
    hidden: bool = False
    skip_blanks: bool = False
    per_piece: bool | None = None
    unit: str | None = None
    dates: str | None = None
    start: Any = None
    hours: str | None = None
    closed: Any = None
    overtime: Any = None
    setups: PathLike | None = None
    plant: PlantChoices | None = None

    def __post_init__(self) -> None:
        unit = self.unit and (headings.unit_named(str(self.unit)) or self.unit)
        for name, given, known in (
            ("decimal mark", self.decimal, (".", ",")),
            ("form of durations", self.durations, ("h:mm", "m:ss")),
            ("order of dates", self.dates, ("day-first", "month-first")),
            ("unit", unit, list(MINUTES)),
        ):
            if given is not None:
                check_choice(name, given, known)
        if not isinstance(self.columns or {}, Mapping):
            raise InputError('columns maps a role to a heading, as in {"due": "Ship by"}')
        columns = {
            _SAME_ROLE.get(role, role): str(heading)
            for role, heading in (self.columns or {}).items()
        }
        for role in columns:
            check_choice("role", role, ROLES)
        if isinstance(self.machines, str):
            vars(self)["machines"] = _names(self.machines)
        vars(self).update(columns=columns, ignore=_names(self.ignore), keep=_names(self.keep))
        vars(self).update(unit=unit, start=None if self.start is None else as_moment(self.start))
        vars(self).update(closed=as_periods(self.closed), overtime=as_periods(self.overtime))
        self.minutes_in("d")  # checks the hours
        if (self.closed or self.overtime) and self.start:
            self.calendar("min")  # checks them

    @property
    def named(self) -> list[str]:
        """The headings that the user has asked for."""
        machines = () if isinstance(self.machines, int) else self.machines or ()
        return [*map(str, machines), *self.columns.values()]

    @property
    def has_counts(self) -> bool:
        """Whether the user has counted the machines of any stage."""
        return self.plant is not None and self.plant.counts is not None

    def minutes_in(self, unit: str) -> float:
        return minutes_in(unit, self.hours)

    def calendar(self, unit: str | None) -> Calendar | None:
        if self.start is None or unit is None:
            return None
        return Calendar(self.start, self.hours, unit, self.closed, self.overtime)

    def usual_unit(self, notes: list[Note]) -> str | None:
        """Return the unit of a file that names none."""
        if self.unit is None and self.start is not None:
            notes.append(
                decided(
                    "The file names no unit, so its times are minutes; ",
                    Switch("unit"),
                    " changes it.",
                )
            )
            return "min"
        return self.unit


def first_machines(found: list[T], count: int) -> list[T]:
    """Return as many machines as `--machines COUNT` asks for."""
    if not 1 <= count <= len(found):
        raise ReadError(Switch("machines"), f" asks for {count}, but there are {len(found)}")
    return found[:count]


def _names(given: Any) -> list[str]:
    if isinstance(given, str | int):
        return [name.strip() for name in str(given).split(",")]
    return list(map(str, given or ()))


@dataclass(frozen=True)
class Reading:
    """A shop, how it was laid out, and what was left out or had to be decided.

    `roles` gives the heading of each column that is used and is no machine, and `sheet` the
    workbook's sheet. `texts` holds the columns that could name the jobs' groups. `is_table` says
    whether the file has columns with roles at all, and `made` holds a column with that role.
    `plant` is None for a line. It is made from `plant_in_file` and the user's `plant_asked`, and
    stands where `again` and the progress in the file's `table` put it.
    """

    shop: Instance
    layout: str
    notes: list[Note] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    sheet: str = ""
    texts: dict[str, list[str]] = field(default_factory=dict, repr=False)
    made: Floats | None = field(default=None, repr=False)
    is_table: bool = field(default=False, repr=False)
    plant: Plant | None = None
    plant_in_file: PlantChoices | None = field(default=None, repr=False)
    plant_asked: PlantChoices | None = field(default=None, repr=False)
    again: Again = field(default=Again(), repr=False)
    table: Any = field(default=None, repr=False, compare=False)  # a `Grid`
    choices: Choices | None = field(default=None, repr=False, compare=False)

    @property
    def to_solve(self) -> Instance | Plant:
        """The plant if there is one, and else the shop."""
        return self.shop if self.plant is None else self.plant
