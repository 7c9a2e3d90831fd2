"""From text to rows of cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice, pairwise

from lefs import headings
from lefs.io.cells.values import Cell, Rows, is_number
from lefs.io.notes import ReadError

# Commas and spaces also occur inside cells, so they count for less.
_DELIMITERS = {"\t": 1, ";": 1, "|": 1, ",": 0.9, "  ": 0.6, " ": 0.6}
_DECLARED = re.compile(r'(?i)\A"?sep=([^"\n])"?\n')


def split_text(text: str, delimiter: str, most: int | None = None) -> Rows:
    """Return the text's rows, or the first `most`."""
    text = _DECLARED.sub("\n", text)
    if delimiter == "  ":
        lines = islice(io.StringIO(text), most)
        return [list(re.split(r"\s{2,}", line.strip())) for line in lines]
    source = io.StringIO(text.replace("\t", " ") if delimiter == " " else text)
    try:
        found = islice(csv.reader(source, delimiter=delimiter, skipinitialspace=True), most)
        rows = [[cell.strip() for cell in row] for row in found]
    except csv.Error as error:
        raise ReadError(f"this is no table: {error}") from None
    return _rejoined(rows) if delimiter == " " else [list(row) for row in rows]


def _rejoined(rows: list[list[str]]) -> Rows:
    """Put together what single spaces tore apart: a caption, "Machine 1", "Saw (min)", "5 min"."""
    widths = {len(row) for row in rows if row and row[0] != "#"}
    names = Counter(
        word
        for row in rows
        for word, number in pairwise(row)
        if number.isdecimal() and len(word) > 1 and word.isalpha() and headings.corner_says(word)
    )
    joined: Rows = []
    for row in rows:
        prose = row[:1] == ["#"] and headings.has(" ".join(row), "prose")
        caption = "".join(row).endswith(":") and not any(map(is_number, row))
        if prose or caption or (row[:1] == ["#"] and not widths & {len(row), len(row) - 1}):
            row = [" ".join(row)]
        elif row[:1] == ["#"] and len(row) not in widths:
            row = row[1:]  # a header as numpy writes it
        cells = row[:1]
        for before, cell in pairwise(row):
            unit = not is_number(cell) and is_number(before) and is_number(f"{before} {cell}")
            if unit or cell.startswith("(") or (names[before] > 1 and cell.isdecimal()):
                cells[-1] += f" {cell}"
            else:
                cells.append(cell)
        joined.append(list(cells))
    return joined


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
