"""A rectangle of cells under one row of headings, in which each cell remembers its place."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from lefs import headings
from lefs.io.cells.dates import EPOCH_1900
from lefs.io.cells.values import (
    Cell,
    Numbers,
    Rows,
    Uncalculated,
    is_percentage,
    label,
    rate_as_share,
)
from lefs.io.notes import ReadError, Switch, listed, names_switch


@dataclass(frozen=True)
class Grid:
    """Rows of equal length. A row or column that was added for missing labels has number 0.

    `source` holds all the rows among which the table was found, and `header` the numbers of those
    that head it or rule it. `epoch` is the day from which its workbook counts days.
    """

    cells: Rows
    row_numbers: list[int]
    column_numbers: list[int]
    turned: bool = False
    title: str = ""
    delimiter: str = ""
    source: Rows = field(default_factory=list, repr=False)
    header: frozenset[int] = frozenset()
    epoch: datetime = EPOCH_1900

    def column(self, column: int) -> list[Cell]:
        """Return a column's cells below the header."""
        return [row[column] for row in self.cells[1:]]

    def transposed(self) -> "Grid":
        cells = [list(column) for column in zip(*self.cells, strict=True)]
        return replace(
            self,
            cells=cells,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            turned=not self.turned,
        )

    def name(self, column: int) -> str:
        """Return a column's heading, or else its number."""
        return label(self.cells[0][column]) or str(self.column_numbers[column])

    def context(self, column: int) -> str:
        """Return what stands above or below a column's heading, such as its unit."""
        return str(getattr(self.cells[0][column], "context", ""))

    def find(self, name: str) -> list[int]:
        """Return the columns that the user means: by heading, with no unit, or by number."""
        columns, wanted = range(len(self.column_numbers)), name.strip().casefold()
        return (
            [c for c in columns if self.name(c).casefold() == wanted]
            or [c for c in columns if headings.own_name(self.name(c), "run").casefold() == wanted]
            or [c for c in columns if str(self.column_numbers[c]) == wanted]
        )

    def switch(self, name: str, *columns: int) -> Switch:
        """Return the switch `ignore`, `keep` or `machines` for some columns."""
        names = (
            self.name(c) if "," not in self.name(c) else self.column_numbers[c] for c in columns
        )
        return names_switch(name, *map(str, names))

    def named(self, names: Iterable[str]) -> set[int]:
        """Return the columns that any of some names mean."""
        return {column for name in names for column in self.find(name)}

    def must_find(self, name: str, switch: Switch) -> int:
        if found := self.find(name):
            return found[0]
        names = [self.name(c) for c, number in enumerate(self.column_numbers) if number]
        raise ReadError(switch, f" names {name!r}, which is not among {listed(names, 20)}")

    def rows(self, wanted: list[int]) -> "Grid":
        numbers = [self.row_numbers[row] for row in wanted]
        return replace(self, cells=[self.cells[row] for row in wanted], row_numbers=numbers)

    def place_of(self, columns: Iterable[int]) -> dict[str, Any]:
        """Return where these columns are in the file, as a note takes it."""
        return {"rows" if self.turned else "columns": [self.column_numbers[c] for c in columns]}

    def place_of_rows(self, rows: Iterable[int]) -> dict[str, Any]:
        """Return the same for these rows."""
        return {"columns" if self.turned else "rows": [self.row_numbers[row] for row in rows]}

    def with_header(self) -> "Grid":
        """Add an empty header."""
        cells: Rows = [[""] * len(self.column_numbers), *self.cells]
        return replace(self, cells=cells, row_numbers=[0, *self.row_numbers])

    def fault(self, row: int, column: int, *what: str | Switch) -> ReadError:
        """Return an error that names a cell by its place in the file."""
        if sheet := getattr(self.cells[0][column], "sheet", ""):
            job = label(self.cells[row][0])[:40]
            return ReadError(f"with sheet {sheet}, whose {self.name(column)} for {job}: ", *what)
        return ReadError(f"{self.place_in_words(row, column)}: ", *what)

    def place_in_words(self, row: int, column: int) -> str:
        """Such as "row 3, column 2 (Saw)"."""
        file_row, file_column = self.row_numbers[row], self.column_numbers[column]
        heading = label(self.cells[0][column])
        if self.turned:
            file_row, file_column = file_column, file_row
            heading = label(self.cells[row][0])
        named = f" ({heading[:40]})" if heading and row else ""
        return f"row {file_row}, column {file_column}{named}"

    def misfit(self, row: int, column: int, what: str) -> ReadError:
        """Say why a cell is not the `what` that it should be."""
        cell = self.cells[row][column]
        if isinstance(cell, Uncalculated):
            why = (
                f"the formula {cell[:40]} has no stored result; "
                "open the workbook in a spreadsheet program, and save it"
            )
        elif cell == "":
            why = f"the {what} is missing (an empty cell, or a cut-off row)"
        else:
            why = f"{label(cell)[:40]!r} is not a {what}"
        return self.fault(row, column, why)

    def number(self, row: int, column: int, numbers: Numbers, what: str) -> float:
        """Read a number that has no unit of time."""
        value, unit = numbers.measure(self.cells[row][column])
        if unit or not math.isfinite(value):
            raise self.misfit(row, column, what)
        return value

    def index(self, row: int, column: int, numbers: Numbers, kind: str | None) -> float:
        """Read a learning index, or a rate: 90%, and 0.9 or 90 unless the heading says index."""
        value = self.number(row, column, numbers, "learning rate or index")
        percentage = is_percentage(self.cells[row][column])
        if not percentage and (kind == "index" or (kind != "rate" and value <= 0)):
            return value
        if value <= 0:
            raise self.fault(
                row, column, f"a learning rate must be above 0, such as 90%, not {value:g}"
            )
        return math.log2(rate_as_share(value, percentage))
