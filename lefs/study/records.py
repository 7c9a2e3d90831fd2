"""A finished run, as rows of `runs.csv` and `histories.csv`."""

import csv
import hashlib
import io
import math
import platform
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from lefs.compiling import cpu_clock
from lefs.model import MAKESPAN, Objective, evaluate
from lefs.search.result import HISTORY_COLUMNS, Point, value_column
from lefs.solving import solve
from lefs.store.files import csv_text, unguarded
from lefs.study.protocol import Key, Run, objective_of
from lefs.study.published import value_by_digest

KEY_COLUMNS = ["instance", "method", "run"]
BOUND_COLUMNS = ["lower_bound", "optimal"]
TIME_COLUMNS = ["cpu_seconds", "computer"]
_SMALLEST_GAIN = 5e-5  # relative; a smaller one is not worth a row of a makespan's history


class Record(NamedTuple):
    """What is kept of a run."""

    key: Key
    seed: int
    value: float
    evaluations: int
    seconds: float
    sequence: str
    lower_bound: float | None = None
    optimal: bool = False
    history: tuple[Point, ...] = ()
    cpu_seconds: float | None = None  # runs in folders of versions 1 to 3 have none
    computer: str = ""

    def row(self, bounds: bool) -> list[Any]:
        row = [*self.key, self.seed, self.value, self.evaluations, self.seconds, self.sequence]
        return [*row, self.lower_bound, self.optimal] if bounds else row

    def history_rows(self) -> list[list[Any]]:
        return [[*self.key, *point] for point in self.history]


class Layout(NamedTuple):
    """The columns of a study's files. Under another objective than the makespan, rows name it."""

    bounds: bool
    objective: str
    timed: bool

    @property
    def named(self) -> bool:
        return self.objective != "makespan"

    def run_columns(self) -> list[str]:
        value = value_column(self.objective)
        columns = [*KEY_COLUMNS, "seed", value, "evaluations", "seconds", "sequence"]
        if self.named or self.bounds:
            columns += BOUND_COLUMNS
        if self.named:
            columns.append("objective")
        return columns + TIME_COLUMNS if self.timed else columns

    def history_columns(self) -> list[str]:
        return [*KEY_COLUMNS, *HISTORY_COLUMNS, value_column(self.objective)]

    def row(self, record: Record) -> list[Any]:
        row = record.row(self.named or self.bounds)
        if self.named:
            row.append(self.objective)
        return [*row, record.cpu_seconds, record.computer] if self.timed else row


def join_labels(labels: Iterable[str]) -> str:
    """Put spaces between labels, quoting those that hold one."""
    quoted = (
        '"' + label.replace('"', '""') + '"' if label.split() != [label] or '"' in label else label
        for label in labels
    )
    return " ".join(quoted)


def split_labels(text: str) -> list[str]:
    """Undo `join_labels`."""
    if '"' not in text:
        return text.split()
    found = re.findall(r'"((?:[^"]|"")*)"|(\S+)', text)
    return [bare or quoted.replace('""', '"') for quoted, bare in found]


def _thinned(points: list[Point], objective: Objective) -> tuple[Point, ...]:
    """Leave out a makespan's tiniest gains. What is kept is never 0.005% above the true history."""
    smallest = _SMALLEST_GAIN * points[-1][3] if objective == MAKESPAN else 0
    kept = points[:1]
    for point in points[1:-2]:
        if kept[-1][3] - point[3] > smallest:
            kept.append(point)
    kept += points[1:][-2:]  # the last gain, and the end
    return tuple((step, spent, round(seconds, 5), best) for step, spent, seconds, best in kept)


@cache
def this_computer() -> str:
    """Tell this computer from another, without naming it."""
    return "pc-" + hashlib.sha256(repr(platform.uname()[:2]).encode()).hexdigest()[:4]


def perform(run: Run) -> Record:
    """Compute one run. An interrupted run is no run."""
    began = cpu_clock()
    result = solve(run.shop, run.method, objective=run.objective, seed=run.seed)
    cpu_seconds = cpu_clock() - began
    if result.interrupted:
        raise KeyboardInterrupt
    return Record(
        run.key,
        run.seed,
        result.value,
        result.evaluations,
        round(result.seconds, 5),
        join_labels(result.labels),
        result.lower_bound,
        result.optimal,
        _thinned(result.points, run.objective),
        round(cpu_seconds, 5),
        this_computer(),
    )


def is_honest(record: Record, run: Run) -> bool:
    """Whether the record has the run's seed, and its sequence has the value it claims."""
    rows = {label: row for row, label in enumerate(run.shop.jobs)}
    try:
        sequence = [rows[label] for label in split_labels(record.sequence)]
        value = evaluate(run.shop, sequence, run.objective)
    except (KeyError, ValueError):
        return False
    # A tardiness is a difference, whose last bits are those of the far larger completion times.
    rounding = 0 if run.objective == MAKESPAN else 1e-12 * run.shop.times.sum()
    agrees = math.isclose(value, record.value, rel_tol=1e-12, abs_tol=rounding)
    return record.seed == run.seed and agrees


def _whole_rows(path: Path) -> Iterator[tuple[Key, list[str], dict[str, str]]]:
    """Yield each row's key, its other cells, and all by column. A line without its end was torn."""
    if not path.exists():
        return
    text = path.read_bytes().decode("utf-8-sig", errors="replace").replace("\0", "")
    usual = csv.field_size_limit(2**31 - 1)  # a sequence of long labels passes the usual limit
    try:
        rows = list(csv.reader(io.StringIO(text[: text.rfind("\n") + 1], newline="")))
    finally:
        csv.field_size_limit(usual)
    for cells in rows:
        if len(cells) > 3 and cells[2].isdecimal():
            named = dict(zip(rows[0], cells, strict=False))
            yield (unguarded(cells[0]), unguarded(cells[1]), int(cells[2])), cells[3:], named


def read_records(runs: Path, histories: Path | None = None) -> dict[Key, Record]:
    """Read the rows that are whole. With `histories`, a run also needs the end of its history."""
    points: dict[Key, list[Point]] = defaultdict(list)
    for key, cells, _ in _whole_rows(histories) if histories else ():
        try:
            points[key].append((int(cells[0]), int(cells[1]), float(cells[2]), float(cells[3])))
        except (ValueError, IndexError):
            continue
    records = {}
    for key, cells, named in _whole_rows(runs):
        try:
            seed, value, evaluations, seconds, sequence = cells[:5]
            bound, cpu_seconds = named.get("lower_bound"), named.get("cpu_seconds")
            record = Record(
                key,
                int(seed),
                float(value),
                int(evaluations),
                float(seconds),
                unguarded(sequence),
                float(bound) if bound else None,
                named.get("optimal") == "True",
                tuple(points[key]),
                float(cpu_seconds) if cpu_seconds else None,
                named.get("computer", ""),
            )
        except ValueError:
            continue
        end = record.evaluations, record.seconds, record.value
        if histories is None or (record.history and record.history[-1][1:] == end):
            records[key] = record
    return records


def runs_text(records: Iterable[Record], layout: Layout) -> str:
    """Return the whole of a `runs.csv`."""
    return csv_text([layout.run_columns(), *map(layout.row, records)])


def histories_text(records: Iterable[Record], layout: Layout) -> str:
    """Return the whole of a `histories.csv`."""
    rows = (row for record in records for row in record.history_rows())
    return csv_text([layout.history_columns(), *rows])


def layout_of(records: Collection[Record], settings: Mapping[str, Any]) -> Layout:
    """Return the columns that these records need."""
    bounds = any(record.lower_bound is not None for record in records)
    timed = any(record.cpu_seconds is not None for record in records)
    return Layout(bounds, objective_of(settings), timed)


class Results(NamedTuple):
    """A study's `runs` and `histories`, as stored, with each instance's `jobs` and `machines`.

    `histories` also has `best_known`, for the shops that we publish.
    """

    runs: pd.DataFrame
    histories: pd.DataFrame


def as_results(records: list[Record], settings: Mapping[str, Any]) -> Results:
    """Tabulate records, given the settings of their manifest."""
    layout = layout_of(records, settings)
    points = [row for record in records for row in record.history_rows()]
    frames = (
        pd.DataFrame(map(layout.row, records), columns=layout.run_columns()),
        pd.DataFrame(points, columns=layout.history_columns()),
    )
    for frame in frames:
        for size in ("jobs", "machines"):
            sizes = {name: shop[size] for name, shop in settings["instances"].items()}
            frame[size] = frame["instance"].map(sizes)
    shops, objective = settings["instances"].items(), objective_of(settings)
    known = {name: value_by_digest(name, shop["digest"], objective) for name, shop in shops}
    frames[1]["best_known"] = frames[1]["instance"].map(known).astype(float)
    return Results(*frames)
