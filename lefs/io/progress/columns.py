"""Which columns of the orders say how far the work has come."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lefs import headings
from lefs.io.cells.dates import have_passed, holds_dates
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import is_number, is_percentage, label
from lefs.io.choices import Choices
from lefs.io.notes import Question, column_switch
from lefs.io.progress.rows import is_ticked, role_of, status_in

_OVER = "done cancelled held"


class Column(NamedTuple):
    """`holds` is a role in a table of progress. A heading such as "Cut done" names its `stage`."""

    number: int
    holds: str
    stage: str | None = None

    @property
    def is_status(self) -> bool:
        return self.holds in ("status", "ticks") and self.stage is None


def stage_in(text: str, stages: Sequence[str]) -> str | None:
    """Return the stage that a cell names."""
    short = dict(zip(map(str.casefold, headings.without_units(stages)), stages, strict=True))
    return short.get(text.casefold())


def _has_ticks(grid: Grid, column: int) -> bool:
    """Whether the cells say yes or no, or give a date for yes."""
    cells = set(grid.column(column)) - {""}
    return all(is_ticked(c) or label(c) in ("0", "-") or headings.only(c, "no") for c in cells)


def _by_heading(grid: Grid, column: int, heading: str, choices: Choices) -> str | None:
    cells = [cell for cell in grid.column(column) if cell != ""]
    if headings.only(heading, _OVER, "job date filler actual") and _has_ticks(grid, column):
        now = choices.start if holds_dates(cells) else None
        return "ticks" if now is None or have_passed(cells, now, choices.dates) else None
    holds = role_of(heading)
    if holds == "status" or (holds == "done" and not any(map(is_number, cells))):
        return "status"
    return holds if headings.progress_kind(heading) else None


def _as_named(grid: Grid, column: int, role: str) -> str:
    """Return what a column holds, to which the user has given a role."""
    if role == "status":
        return "ticks" if _has_ticks(grid, column) else "status"
    if role == "done":
        return "pieces done"
    is_time = headings.marks(grid.name(column)).unit or headings.has(grid.name(column), "time")
    return "time left" if is_time else "pieces left"


def _check_is_clear(grid: Grid, found: Column, *, has_stage: bool) -> None:
    """Ask about numbers whose heading does not say what they count."""
    name, cells = grid.name(found.number), grid.column(found.number)
    are_bare = any(is_number(c) and not is_percentage(c) and label(c) != "0" for c in cells)
    says_time = headings.marks(name).unit or headings.has(name, "time")
    answers = {"They play no part": [grid.switch("ignore", found.number)]}
    if found.holds == "done" and are_bare and not ("%" in name or headings.has(name, "rate")):
        pieces = {"Pieces that are done": [column_switch("done", name)]}
        answers = pieces | {"If they are per cent, put % in the heading": []} | answers
    elif found.holds == "time left" and not says_time:
        answers = {"Pieces that are left": [column_switch("left", name)]} | answers
    elif found.holds == "time left" and not has_stage:
        answers = {"Give what is left of each stage in the stage's own column": []} | answers
    else:
        return
    answers["They are a machine's times"] = [grid.switch("keep", found.number)]
    raise Question(f"the numbers under {name} may say how far the work has come.", answers=answers)


def _check_no_status(grid: Grid, column: int, stages: Sequence[str]) -> None:
    """Ask about a column that reads like a status, under a heading that is not known as one."""
    name, texts = grid.name(column), {label(cell) for cell in grid.column(column)} - {""}
    if not texts or headings.has(name, "supply recorded") or len(texts) > len(stages) + 20:
        return
    says_much = any(headings.only(text, _OVER, "job") or stage_in(text, stages) for text in texts)
    if says_much and all(status_in(text) or stage_in(text, stages) for text in texts):
        answers = {
            "It is each order's status, or the stage that it is at": column_switch("status", name),
            "It plays no part": grid.switch("ignore", column),
        }
        raise Question(f"{name} may say how far the work has come.", answers=answers)


def progress_columns(
    grid: Grid, roles: dict[int, str], stages: Sequence[str], choices: Choices
) -> list[Column]:
    """Find these columns, and give each its role. A long table is given no `stages`."""
    named = {c: role for c, role in roles.items() if role in ("status", "done", "left")}
    found = [Column(c, _as_named(grid, c, role)) for c, role in named.items()]
    spare = {c for c in roles if roles[c] == "unused"} - grid.named(choices.ignore)
    for column in sorted(c for c in spare if any(cell != "" for cell in grid.column(c))):
        heading, stage = grid.name(column), None
        for short, each in zip(headings.without_units(stages), stages, strict=True):
            rest, count = re.subn(rf"(?i)\b{re.escape(short)}\b", "", grid.name(column))
            if count and role_of(rest):
                heading, stage = rest.strip(), each
        if (holds := _by_heading(grid, column, heading, choices)) is None:
            _check_no_status(grid, column, stages)
            continue
        found.append(each_column := Column(column, holds, stage))
        _check_is_clear(grid, each_column, has_stage=stage is not None or len(stages) < 2)
        kind = "left" if holds.endswith("left") else "done"
        roles[column] = "status" if each_column.is_status else kind
    return found
