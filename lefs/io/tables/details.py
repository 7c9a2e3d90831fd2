"""An order's spare columns, such as its item and its customer, which work lists show."""

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import is_number, label
from lefs.io.choices import Choices
from lefs.io.tables.roles import Roles

_MOST_KEPT, _MOST_SEARCHED = 8, 50  # columns


def _texts(grid: Grid, column: int, rows_of: list[list[int]], jobs: list[str]) -> dict[str, str]:
    """Return each job's text. A column that differs within a job is not the order's own."""
    texts = {}
    for job, rows in zip(jobs, rows_of, strict=True):
        found = {label(grid.cells[row][column]) for row in rows} - {""}
        if len(found) > 1:
            return {}
        if found:
            texts[job] = found.pop()
    return texts


def _is_numeric(texts: dict[str, str]) -> bool:
    return 2 * sum(map(is_number, texts.values())) > len(texts)


def details_of(
    grid: Grid, roles: Roles, rows_of: list[list[int]], jobs: list[str], choices: Choices
) -> dict[str, dict[str, str]]:
    """Return texts by heading and job, in the file's order. Text goes before numbers if many."""
    ignored = grid.named(choices.ignore)
    spare = [c for c in sorted(roles) if roles[c] == "unused" and c not in ignored]
    headed = [c for c in spare if grid.row_numbers[0] and grid.cells[0][c] != ""]
    details: dict[str, dict[str, str]] = {}
    for column in headed[:_MOST_SEARCHED]:
        heading = grid.name(column)
        if not headings.is_total(heading) and (texts := _texts(grid, column, rows_of, jobs)):
            details.setdefault(heading, texts)
    kept = sorted(details, key=lambda heading: _is_numeric(details[heading]))[:_MOST_KEPT]
    return {heading: texts for heading, texts in details.items() if heading in kept}
