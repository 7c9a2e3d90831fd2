"""A table whose columns are known by their headings, and whose rows can be named in a message."""

from collections.abc import Callable

from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, label
from lefs.io.workbooks.values import Sheet

_ROWS_ABOVE = 30  # titles and remarks


def table_under(
    sheet: Sheet, is_header: Callable[[list[str]], bool], delimiter: str
) -> Grid | None:
    """Return the rows under the first that passes as a header, without the empty ones."""
    for first, header in enumerate(sheet.rows[:_ROWS_ABOVE]):
        if is_header([label(cell) for cell in header]):
            numbered = [
                (number, row)
                for number, row in enumerate(sheet.rows[first:], first + 1)
                if any(cell != "" for cell in row)
            ]
            width = max(len(row) for _, row in numbered)
            cells: list[list[Cell]] = [[*row, *[""] * (width - len(row))] for _, row in numbered]
            numbers, columns = [number for number, _ in numbered], list(range(1, width + 1))
            return Grid(cells, numbers, columns, delimiter=delimiter, epoch=sheet.epoch)
    return None
