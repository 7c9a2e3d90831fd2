"""From text or a sheet to a rectangle of cells that remember their place."""

import csv
import io
import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice

from lefs.io import _words
from lefs.io._choices import ReadError, listed
from lefs.io._numbers import Numbers, counts_up, is_number, is_percentage, rate_as_share, whole
from lefs.io._source import MAX_CELLS, Cell
from lefs.io.files import unguarded
from lefs.model.instance import MAX_JOBS

# Commas and spaces also occur inside cells, so they count for less.
_DELIMITERS = {"\t": 1, ";": 1, "|": 1, ",": 0.9, "  ": 0.6, " ": 0.6}
_DECLARED = re.compile(r'(?i)\A"?sep=([^"\n])"?\n')


def split_text(text: str, delimiter: str, most: int | None = None) -> list[list[Cell]]:
    """Return the text's rows, or the first `most`."""
    text = _DECLARED.sub("\n", text)
    if delimiter == "  ":
        lines = islice(io.StringIO(text), most)
        return [list(re.split(r"\s{2,}", line.strip())) for line in lines]
    source = io.StringIO(text.replace("\t", " ") if delimiter == " " else text)
    try:
        rows = islice(csv.reader(source, delimiter=delimiter, skipinitialspace=True), most)
        return [[cell.strip() for cell in row] for row in rows]
    except csv.Error as error:
        raise ReadError(f"this is no table: {error}") from None


def _is_torn(cell: Cell) -> bool:
    """Whether a cell such as "5 2" or "1;2" shows that numbers were cut in the wrong places."""
    date = re.fullmatch(r"\d+\.\d+\.\d+", str(cell))
    return bool(re.fullmatch(r"[\d\s.,;|]+", str(cell))) and not (date or is_number(cell))


def _fitness(sample: str, delimiter: str) -> float:
    rows = [row for row in split_text(sample, delimiter, 200) if any(row)]
    split = [row for row in rows if len(row) > 1]
    cells = [cell for row in split for cell in row if cell]
    if not any(map(is_number, cells)):
        return 0
    even = max(Counter(map(len, split)).values())
    share = (len(split) + even / 4) / len(rows) - 2 * sum(map(_is_torn, cells)) / len(cells)
    return share * _DELIMITERS[delimiter]


def delimiter_of(text: str) -> str:
    """Return the delimiter that is declared, or else that sets numbers apart in the most lines."""
    if declared := _DECLARED.match(text):
        return declared[1]
    sample = text[:100_000]
    fitness = {delimiter: _fitness(sample, delimiter) for delimiter in _DELIMITERS}
    if max(fitness.values()) > 0:
        return max(fitness, key=fitness.__getitem__)
    one_column = any(map(is_number, sample.split("\n")))
    return ";" if ";" in sample else "\t" if one_column else ","


def label(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else unguarded(cell)


@dataclass(frozen=True)
class Grid:
    """Rows of equal length. A row or column that was added for missing labels has number 0."""

    cells: list[list[Cell]]
    row_numbers: list[int]
    column_numbers: list[int]
    turned: bool = False

    def column(self, column: int) -> list[Cell]:
        """Return a column's cells below the header."""
        return [row[column] for row in self.cells[1:]]

    def transposed(self) -> "Grid":
        cells = [list(column) for column in zip(*self.cells, strict=True)]
        return Grid(cells, self.column_numbers, self.row_numbers, not self.turned)

    def rows(self, wanted: list[int]) -> "Grid":
        numbers = [self.row_numbers[row] for row in wanted]
        return replace(self, cells=[self.cells[row] for row in wanted], row_numbers=numbers)

    def with_header(self) -> "Grid":
        """Add an empty header."""
        cells: list[list[Cell]] = [[""] * len(self.column_numbers), *self.cells]
        return replace(self, cells=cells, row_numbers=[0, *self.row_numbers])

    def fault(self, row: int, column: int, what: str) -> ReadError:
        place = self.row_numbers[row], self.column_numbers[column]
        heading = label(self.cells[row][0] if self.turned else self.cells[0][column])
        named = f" ({heading[:40]})" if heading and row else ""
        return ReadError(
            "row {}, column {}{}: {}".format(*place[:: -1 if self.turned else 1], named, what)
        )

    def number(self, row: int, column: int, numbers: Numbers, what: str = "time") -> float:
        cell = self.cells[row][column]
        value = numbers(cell)
        if cell == "":
            raise self.fault(
                row, column, f"the {what} is missing (an empty cell, or a cut-off row)"
            )
        if not math.isfinite(value) or (what == "time" and is_percentage(cell)):
            raise self.fault(row, column, f"{label(cell)[:40]!r} is not a {what}")
        if what == "time" and value < 0:
            raise self.fault(row, column, f"the time {label(cell)} is negative")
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


def check_extent(count: int, what: str) -> None:
    """Refuse far more rows or columns than a shop has jobs, before looking at each."""
    if count > 2 * MAX_JOBS:
        raise ReadError(f"a table of {count:,} {what} is past the limit of {MAX_JOBS:,} jobs")


def _filled(row: list[Cell]) -> int:
    return len(row) - row.count("")


def _is_remark(row: list[Cell], after_gap: bool) -> bool:
    """Whether a line is prose, and not a job whose times are missing."""
    text = next(str(cell) for cell in row if cell != "")
    if _filled(row) > 1 or is_number(text):
        return text.startswith(("# ", "//")) and not any(map(is_number, row))
    return after_gap or text.startswith(("#", "//", "*")) or ":" in text or len(text.split()) > 3


def _has_header(cells: list[list[Cell]]) -> bool:
    top, below = cells[0], cells[1:]
    if not any(map(is_number, top)) or _words.corner_says(top[0]) or _words.names_rows(top[0]):
        return True
    if not below:
        return False
    numeric = [c for c in range(len(top)) if any(is_number(row[c]) for row in below[:20])]
    texts = sum(top[c] != "" and not is_number(top[c]) for c in numeric)
    first = [row[0] for row in below]
    if top[0] == "":  # an empty corner before numbered machines, or a missing time
        return counts_up(top[1:]) or counts_up(first) or 0 not in numeric
    return 2 * texts > len(numeric) or (
        not is_number(top[0]) and 0 in numeric and counts_up(top[1:])
    )


def as_grid(rows: list[list[Cell]], notes: list[str]) -> Grid:
    """Cut titles, remarks and empty lines away, and give the table a header if it has none."""
    numbered = [(n, row) for n, row in enumerate(rows, 1) if _filled(row)]
    check_extent(max((_filled(row) for _, row in numbered), default=0), "columns")
    numbered = [
        (n, row)
        for n, row in numbered
        if not all(re.fullmatch(r"[-=+:_ ]{3,}|", str(c)) for c in row)
    ]
    counts = Counter(_filled(row) for _, row in numbered if any(map(is_number, row)))
    if not counts:
        for number, row in numbered:
            for column, cell in enumerate(map(str, row), 1):
                if cell[:1].isdigit():
                    raise ReadError(f"row {number}, column {column}: {cell[:40]!r} is not a time")
        raise ReadError("the file holds no processing times")
    usual = max(counts, key=lambda count: (counts[count], count))
    wide = [
        k for k, (_, row) in enumerate(numbered) if _filled(row) >= max(usual - 1, min(usual, 2))
    ]
    wide = [k for k in wide if not _is_remark(numbered[k][1], False)] or wide
    first = wide[0]
    for k in wide[1:6]:  # a fuller line of words is the header, and what is above it a title
        row = numbered[k][1]
        if not any(map(is_number, row)) and (
            _filled(row) > _filled(numbered[first][1]) or usual == 1
        ):
            first = k
    top = [whole(cell) for cell in numbered[0][1] if cell != ""]
    if (
        len(top) == 2 < usual
        and {len(numbered) - 1, len(numbered) - 2} & set(top)
        and usual - 1 in top
    ):
        numbered, wide, first = (
            numbered[1:],
            [k - 1 for k in wide if k],
            max(first - 1, 0),
        )  # the sizes
    header_found = not any(map(is_number, numbered[first][1]))
    kept, left_out = [], []
    for k, (number, row) in enumerate(numbered):
        learning = _filled(row) == 2 and _words.learning_kind(next(c for c in row if c != ""))
        title = k < first and (header_found or not any(map(is_number, row))) and not learning
        last_and_apart = k > wide[-1] and not _filled(rows[numbered[wide[-1]][0]])
        remark = k > first and usual > 1 and _is_remark(row, last_and_apart)
        repeated = k > first and header_found and row == numbered[first][1]
        units = k == first + 1 and header_found and row[0] == "" and not any(map(is_number, row))
        if title or remark or repeated or units:
            left_out.append(str(number))
        else:
            kept.append((k < first and bool(learning), number, row))
    if left_out:
        notes.append(
            f"Left out as titles or remarks: row{'s' * (len(left_out) > 1)} {listed(left_out)}."
        )
    kept.sort(key=lambda entry: entry[0])  # a learning line above the header goes below the table
    used = sorted({c for _, _, row in kept for c, cell in enumerate(row) if cell != ""})
    if len(used) * len(kept) > MAX_CELLS:
        raise ReadError(f"the table is past the limit of {MAX_CELLS:,} cells")
    cells = [[row[c] if c < len(row) else "" for c in used] for _, _, row in kept]
    grid = Grid(cells, [number for _, number, _ in kept], [c + 1 for c in used])
    return grid if _has_header(cells) else grid.with_header()
