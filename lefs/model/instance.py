"""A flow shop: normal times, labels, a learning law, and what is known of each job."""

from __future__ import annotations

import hashlib
import html
import json
import warnings
import weakref
from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from lefs import headings
from lefs.model.arrays import Floats, Labels, finite_table, frozen
from lefs.model.calendar import MINUTES, Calendar, minutes_in
from lefs.model.checks import check_choice
from lefs.model.custom_law import Custom
from lefs.model.law import Law
from lefs.model.parameters import per_job
from lefs.model.position_laws import Power, index_from_rate
from lefs.model.rules import BETWEEN, Rules, as_groups, as_setups
from lefs.model.timetable import completion_times

T = TypeVar("T")

MAX_JOBS = 5_000
MAX_MACHINES = 1_000
MAX_TABLE = 500_000_000  # jobs² × machines: a table by position of 4 GB

JOB_FIELDS = {"due": "due date", "weights": "weight", "release": "release date"}
FIELDS = (*JOB_FIELDS, "groups", "setups", "between")
CLOCK = ("unit", "start", "hours")

_LARGE_TABLE = 1_000_000
_with_large_table: deque[weakref.ref[Instance]] = deque()


def check_size(jobs: int, machines: int, *, learning: bool = False) -> None:
    """Refuse a shop past the limits, before anything of its size is allocated."""
    if jobs < 1 or machines < 1:
        raise ValueError("a shop needs at least one job and one machine")
    if jobs > MAX_JOBS or machines > MAX_MACHINES:
        raise ValueError(
            f"{jobs:,} jobs × {machines:,} machines is past the limit of "
            f"{MAX_JOBS:,} jobs and {MAX_MACHINES:,} machines"
        )
    if learning and jobs * jobs * machines > MAX_TABLE:
        raise ValueError(
            f"{jobs:,} jobs × {machines:,} machines is past the limit for a shop with learning: "
            f"jobs² × machines may be at most {MAX_TABLE:,}"
        )


def _labels(given: Iterable[Any] | None, count: int, axis: str, prefix: str) -> Labels:
    if given is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    labels = tuple(str(label) for label in given)
    if len(labels) != count:
        raise ValueError(f"there are {len(labels)} {axis} labels for {count} {axis}s")
    for number, label in enumerate(labels, 1):
        if not label.strip():
            raise ValueError(f"{axis} number {number} has an empty label")
    label, uses = Counter(labels).most_common(1)[0]
    if uses > 1:
        raise ValueError(f"{axis} {label} is repeated: every {axis} needs its own label")
    return labels


def _own_labels(axis: pd.Index[Any]) -> pd.Index[Any] | None:
    """Return a frame's labels, unless they are only pandas' count from 0."""
    unlabelled = isinstance(axis, pd.RangeIndex) and axis.equals(pd.RangeIndex(len(axis)))
    return None if unlabelled and axis.name is None else axis


def _warn_of_headings(columns: Iterable[Any]) -> None:
    work = (None, "time", "machine")
    if others := [str(each) for each in columns if headings.role(str(each)) not in work]:
        warnings.warn(
            f"Instance takes every column as a machine, and so {', '.join(others[:8])}. "
            "lefs.read(frame) gives each column its role; machines= silences this.",
            stacklevel=3,
        )


def _clock(unit: str | None, start: Any, hours: str | None) -> dict[str, str | None]:
    if unit is not None:
        unit = headings.unit_named(str(unit)) or unit
        check_choice("unit", unit, list(MINUTES))
    if hours is not None:
        minutes_in("d", hours)
    if start is not None:
        if unit is None:
            raise ValueError('a start needs the unit of the times, such as unit="min"')
        start = str(Calendar(start, hours, unit).start)
    return {"unit": unit, "start": start, "hours": hours}


@dataclass(frozen=True, eq=False, init=False)
class Instance:
    """An immutable permutation flow shop.

    Parameters
    ----------
    times
        Normal processing times, jobs × machines. A DataFrame brings its labels.
    learning
        None, one index, a jobs × machines array of indices, a rate such as "90%", or a law from
        `lefs.learning`.
    due, weights, release
        For each job: when it should be done, how much it matters, and when it can start at the
        earliest. Each is a list in job order, a mapping from labels, or one number for all jobs.
    groups
        A label for each job, such as its product. By default, each job is its own group.
    setups
        By `[group, machine]`: paid before the first job, and whenever the group changes. Or by
        `[machine, previous group, next group]`: paid between every two jobs. Groups are numbered
        by first appearance. A setup may run before its job arrives, and does not learn.
    between
        "free": jobs can wait between machines. "blocking": a job holds its machine until the next
        is ready. "no-wait": a job starts only when it can pass through without waiting.
    jobs, machines
        Labels, kept as text. They default to 1..n and M1..Mm.
    name
        What results and files call this shop. It plays no part in equality.
    unit, start, hours
        How plans show time: its unit ("s", "min", "h" or "d"), the date of time 0, such as
        "2027-03-22 06:00", and the working hours, such as "Mon-Fri 06:00-14:00". They play no part
        in a schedule, or in equality.
    """

    times: Floats
    learning: Law | None
    due: Floats | None
    weights: Floats | None
    release: Floats | None
    groups: Labels | None
    setups: Floats | None
    between: str
    jobs: Labels
    machines: Labels
    name: str
    unit: str | None
    start: str | None
    hours: str | None

    def __init__(
        self,
        times: Any,
        learning: Any = None,
        due: Any = None,
        weights: Any = None,
        release: Any = None,
        groups: Any = None,
        setups: Any = None,
        between: str = "free",
        *,
        jobs: Iterable[Any] | None = None,
        machines: Iterable[Any] | None = None,
        name: str = "",
        unit: str | None = None,
        start: Any = None,
        hours: str | None = None,
    ) -> None:
        if isinstance(times, pd.DataFrame):
            jobs = _own_labels(times.index) if jobs is None else jobs
            _warn_of_headings(times.columns if machines is None else [])
            machines = _own_labels(times.columns) if machines is None else machines
            times = times.to_numpy()
        try:
            shape = len(times), len(times[0]) if len(times) else 0
        except (TypeError, KeyError):
            raise ValueError("times must be a table: a row a job, a column a machine") from None
        check_size(*shape, learning=learning is not None)
        job_labels = _labels(jobs, shape[0], "job", "")
        machine_labels = _labels(machines, shape[1], "machine", "M")
        table = frozen(finite_table(times, "time", job_labels, machine_labels))
        for job, machine in np.argwhere(table < 0)[:1]:
            raise ValueError(
                f"the time of job {job_labels[job]} on machine {machine_labels[machine]} "
                f"is negative: {table[job, machine]:g}"
            )
        vars(self).update(times=table, jobs=job_labels, machines=machine_labels, name=str(name))
        for (field, words), given in zip(JOB_FIELDS.items(), (due, weights, release), strict=True):
            vars(self)[field] = per_job(given, words, job_labels, signed=field == "due")
        check_choice("rule between machines", between, BETWEEN)
        vars(self).update(groups=as_groups(groups, job_labels), between=str(between))
        vars(self)["setups"] = as_setups(setups, self.group_labels, machine_labels)
        law = _as_law(learning)._bound_to(table, job_labels, machine_labels, self.rules)
        vars(self)["learning"] = None if learning is None else law
        vars(self).update(_clock(unit, start, hours))

    def replace(self, **changes: Any) -> Instance:
        """Return the same shop with other values for some arguments: `shop.replace(due=dates)`."""
        return replace(self, **changes)

    def with_learning(self, learning: Any) -> Instance:
        """Return the same shop under another law."""
        return self.replace(learning=learning)

    def with_name(self, name: str) -> Instance:
        """Return the same shop under another name."""
        shop = object.__new__(Instance)
        vars(shop).update(vars(self), name=str(name))
        return shop

    def to_frame(self) -> pd.DataFrame:
        """Return the normal times, with their labels."""
        index = pd.Index(self.jobs, name="job")
        return pd.DataFrame(self.times.copy(), index=index, columns=list(self.machines))

    @property
    def law(self) -> Law:
        """The learning law; for a shop without one, the power law with an index of 0."""
        return _as_law(self.learning)

    @property
    def extras(self) -> dict[str, Any]:
        """Those of the optional fields that this shop has, by name."""
        given = {name: vars(self)[name] for name in FIELDS if vars(self)[name] is not None}
        return {name: each for name, each in given.items() if name != "between" or each != "free"}

    @property
    def clock(self) -> dict[str, str]:
        """Those of `unit`, `start` and `hours` that this shop has."""
        return {name: vars(self)[name] for name in CLOCK if vars(self)[name] is not None}

    @cached_property
    def calendar(self) -> Calendar | None:
        """The map between working time and dates, if the shop has a start."""
        return Calendar(self.start, self.hours, self.unit) if self.start and self.unit else None

    @property
    def job_fields(self) -> dict[str, Any]:
        """Those of the extras that hold one value a job."""
        return {name: each for name, each in self.extras.items() if name in (*JOB_FIELDS, "groups")}

    def extras_in_words(self) -> str:
        """Name the extras, as in "due dates, weights, blocking"."""
        words = {name: f"{each}s" for name, each in JOB_FIELDS.items()} | {"between": self.between}
        return ", ".join(words.get(name, name) for name in self.extras)

    @property
    def group_labels(self) -> Labels:
        """Each group once, in the order in which setups and `by_group` list them."""
        return tuple(dict.fromkeys(self.groups or self.jobs))

    @cached_property
    def rules(self) -> Rules:
        """What decides a schedule, besides the times and their law."""
        number = {label: place for place, label in enumerate(self.group_labels)}
        group = np.array([number[label] for label in self.groups or self.jobs], dtype=np.int64)
        return Rules(frozen(group), tuple(number), self.release, self.setups, self.between)

    @property
    def latest_release(self) -> float:
        """The time from which every job may start."""
        return 0.0 if self.release is None else float(self.release.max())

    def extreme_times(self, *, most: bool = False) -> Floats:
        """Return the least, or the most, that `[position, job, machine]` takes in any order."""
        table = self.law.extreme_times(self.times, most=most)
        if not self.law.restarts or len(table) == 1:
            return table
        # A job may follow any number of its own group, as far as the position and the group allow.
        (np.maximum if most else np.minimum).accumulate(table, axis=0, out=table)
        group, each = self.rules.group, np.arange(len(table))
        return np.asarray(table[np.minimum.outer(each, np.bincount(group)[group] - 1), each])

    def derived(self, build: Callable[[Instance], T]) -> T:
        """Return `build(self)`, computed once. Only the two latest large shops keep theirs."""
        large = self.learning is not None and len(self.jobs) * self.times.size > _LARGE_TABLE
        if large and "_derived" not in vars(self):
            _with_large_table.append(weakref.ref(self))
            if len(_with_large_table) > 2 and (oldest := _with_large_table.popleft()()) is not None:
                vars(oldest).pop("_derived", None)
        kept: dict[Any, T] = vars(self).setdefault("_derived", {})
        return kept[build] if build in kept else kept.setdefault(build, build(self))

    @cached_property
    def digest(self) -> str:
        """Identify the shop by content. Stored manifests hold this: it must never change."""
        law = self.law
        digest = hashlib.sha256(json.dumps([self.jobs, self.machines, law.name]).encode())
        for value in (self.times, *law.parameters().values()):
            if isinstance(law, Custom) and value is law.function:
                value = _probe(law, self.times)
            if np.ndim(value) == 0:
                value = np.full(self.times.shape, np.nan if value is None else value)
            digest.update(np.ascontiguousarray(value, dtype="<f8").tobytes())
        for name, values in self.extras.items():
            digest.update(name.encode())
            if isinstance(values, np.ndarray):
                digest.update(np.ascontiguousarray(values, dtype="<f8").tobytes())
            if name not in JOB_FIELDS:
                digest.update(json.dumps(getattr(values, "shape", values)).encode())
        digest.update(b"within_group" * law.restarts)
        return digest.hexdigest()[:16]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        functions = (getattr(shop.learning, "function", None) for shop in (self, other))
        return self.digest == other.digest and next(functions) is next(functions)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[Any, ...]:
        # Leaves the table by position behind, and keeps the copy read-only.
        return _rebuild, (
            self.times,
            self.learning,
            self.jobs,
            self.machines,
            self.name,
            self.extras | self.clock,
        )

    def summary(self) -> str:
        learning = "no learning" if self.learning is None else repr(self.learning)
        size = f"{len(self.jobs)} jobs × {len(self.machines)} machines, {learning}"
        size += f", {self.extras_in_words()}" if self.extras else ""
        return f"{self.name}: {size}" if self.name else size

    def __repr__(self) -> str:
        return f"<Instance {self.summary()}>"

    def _repr_html_(self) -> str:
        frame = self.to_frame()
        if self.job_fields:
            frame = pd.concat([frame, pd.DataFrame(self.job_fields, index=frame.index)], axis=1)
        return captioned(self.summary(), frame)


def captioned(caption: str, frame: pd.DataFrame, *, index: bool = True) -> str:
    """Render a caption and a table for Jupyter, with labels safe from HTML and from MathJax."""
    table = frame.to_html(max_rows=20, max_cols=15, float_format="{:.6g}".format, index=index)
    classes = "tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}"><p>{html.escape(caption)}</p>{table}</div>'


def _probe(law: Custom, times: Floats) -> list[float]:
    """Sample a Python law, which has no parameters to tell it from another."""
    samples: list[float] = []
    for order in (np.arange(len(times)), np.arange(len(times))[::-1]):
        *_, last = completion_times(law.timer(times, order), times.shape, many=False)
        samples += [*last, *law.work(times, order)[-1]]
    return [float(f"{value:.9g}") for value in samples]


def _as_law(learning: Any) -> Law:
    if isinstance(learning, Law):
        return learning
    if callable(learning):
        raise ValueError("to use a function as a law, wrap it: lefs.learning.Custom(function)")
    if isinstance(learning, str) and learning.strip().endswith("%"):
        return Power(index_from_rate(learning))
    if isinstance(learning, int | float) and (0.5 <= learning <= 1 or 50 <= learning <= 100):
        warnings.warn(
            f"the learning index {learning:g} makes every job slower than the one before. For a "
            f'learning rate, write "{learning if learning > 1 else 100 * learning:g}%"; '
            f"if you mean it, write lefs.learning.Power({learning:g}).",
            stacklevel=3,
        )
    return Power(0.0 if learning is None else learning)


def _rebuild(
    times: Floats, learning: Any, jobs: Labels, machines: Labels, name: str, extras: Any = None
) -> Instance:
    return Instance(times, learning, jobs=jobs, machines=machines, name=name, **extras or {})
