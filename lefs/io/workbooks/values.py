"""From the values of a sheet or a DataFrame to rows of cells that keep their meaning."""

import datetime
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lefs.io.cells.dates import EPOCH_1900
from lefs.io.cells.source import MAX_CELLS
from lefs.io.cells.values import Cell, Rows, heading, label
from lefs.io.notes import Note, ReadError, Switch, left_out, listed

_ISO_DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


@dataclass
class Sheet:
    """Rows from the first on, and what has to be said of them.

    If some rows or columns are `hidden`, that names them, and `shown` has the rest.
    """

    rows: Rows
    notes: list[Note] = field(default_factory=list)
    epoch: datetime.datetime = EPOCH_1900
    hidden: list[str] = field(default_factory=list)
    shown: Rows = field(default_factory=list)

    def as_shown(self) -> "Sheet":
        """Return the sheet without what is hidden."""
        if not self.hidden:
            return self
        what = f"Left out, as hidden: {listed(self.hidden)}. "
        note = left_out(what, Switch("hidden"), " reads them.", about="hidden")
        return Sheet(self.shown, [*self.notes, note], self.epoch)


def _as_duration(value: datetime.date, epoch: datetime.datetime) -> datetime.timedelta | None:
    """Under the format h:mm, a workbook gives 24 hours or more as one of its first days."""
    since = datetime.datetime.fromisoformat(value.isoformat()).replace(tzinfo=None) - epoch
    if epoch == EPOCH_1900 and since.days < 61:  # it counts a 29 February 1900
        since -= datetime.timedelta(days=1)
    return since if 0 <= since.days < 1000 else None


def as_cell(value: Any, epoch: datetime.datetime | None = None) -> Cell:
    """Return a value as a cell. A workbook's comes with the day from which it counts."""
    if epoch and isinstance(value, datetime.date):
        value = _as_duration(value, epoch) or value
    if type(value) is str and (span := _ISO_DURATION.fullmatch(value)):  # as ods has long ones
        hours, minutes, seconds = map(float, span.groups())
        value = datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if value is None or type(value) is str:
        return (value or "").strip()
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:06.3f}".removesuffix(".000")
    number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
    return float(value) if number else str(value).strip()


def frame_rows(frame: pd.DataFrame) -> Rows:
    """Return a DataFrame's rows under its headings. An index of unnamed numbers is no label."""
    if frame.size > MAX_CELLS:
        raise ReadError(f"the table is past the limit of {MAX_CELLS:,} cells")
    headed = not isinstance(frame.columns, pd.RangeIndex)
    levels = [list(frame.columns.get_level_values(k)) for k in range(frame.columns.nlevels)]
    top: Rows = [[heading(label(as_cell(name))) for name in level] for level in levels]
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        top = [[*(heading(str(name or "")) for name in frame.index.names), *row] for row in top]
        index = frame.index.to_frame().astype(object).to_numpy().tolist()
        body = [[*names, *row] for names, row in zip(index, body, strict=True)]
    rows = [[as_cell(each) for each in row] for row in body]
    return top + rows if headed else rows
