"""The role of each column in a log. No number is taken for a time unless its heading says so."""

from collections.abc import Mapping

from lefs import headings
from lefs.io.cells.dates import holds_dates
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import is_clock, is_number, whole
from lefs.io.choices import Choices
from lefs.io.notes import Question, ReadError, Switch, column_switch, listed
from lefs.io.products import names_products
from lefs.io.tables.measures import marks_of
from lefs.io.tables.roles import heading_role, holds_times

# Each of these gives the pieces of a row, or its time, in another way.
COUNTS = ("quantity", "total-quantity", "number")
TIMES = ("time", "piece-time", "total-time")
ROLES = ("product", "machine", "line", *COUNTS, *TIMES, "start", "end", "date", "made", "unit")
NOTHING = "none"  # in place of the heading of `made`: no pieces were made before the log

_BESIDE_A_TIME = "time run actual labour s min h d each per piece filler job total cumulative"


def _is_real_time(grid: Grid, column: int) -> bool:
    """Whether a heading speaks of time, and of no plan, setup, stoppage or anything unknown."""
    name = grid.name(column)
    is_timed = headings.has(name, "time each s min h d") or marks_of(grid, column).unit
    # "Std hours" are standard, while "Zeit (Std)" is in hours.
    is_nominal = headings.has(name, "nominal") or "std" in headings.words(name)[:-1]
    return bool(is_timed and headings.only(name, _BESIDE_A_TIME) and not is_nominal)


def _is_moment(grid: Grid, column: int, end: str) -> bool:
    cells = [cell for cell in grid.column(column)[:50] if cell != ""]
    has_clock = any(":" in str(cell) for cell in cells) and (
        holds_dates(cells) or is_clock(cells[0])
    )
    return has_clock and headings.has(grid.name(column), end)


def _numbers_pieces(grid: Grid, column: int) -> bool:
    """Such as "Unit" or "Piece no.", over whole numbers."""
    name, cells = grid.name(column), grid.column(column)[:200]
    is_one = headings.words(name) in (["unit"], ["piece"])
    is_worded = is_one or (headings.only(name, "piece", "identifier") and _ends_in_number(name))
    return is_worded and all(map(whole, cells)) and len(set(cells)) > 2


def _ends_in_number(name: str) -> bool:
    return headings.has(headings.words(name)[-1], "identifier")


def candidates(grid: Grid) -> dict[str, list[int]]:
    """Return the columns that could have each role."""
    columns = range(len(grid.cells[0]))
    moments = {
        end: [c for c in columns if _is_moment(grid, c, end)][:1] for end in ("start", "end")
    }
    is_dated = [
        holds_dates(grid.column(c)[:200]) or headings.only(grid.name(c), "date", "filler")
        for c in columns
    ]
    dates = [c for c in columns if is_dated[c] and any(grid.column(c))]
    said = {
        c: heading_role(grid, c)
        for c in columns
        if c not in dates + moments["start"] + moments["end"]
    }
    numeric = [c for c in said if holds_times([e for e in grid.column(c) if e != "."][:200])]

    def having(role: str) -> list[int]:
        return [c for c in said if said[c] == role]

    def is_total(column: int) -> bool:
        return headings.has(grid.name(column), "cumulative")

    numbers = [c for c in numeric if _numbers_pieces(grid, c)]
    timed = [c for c in numeric if _is_real_time(grid, c)]
    timed = [c for c in timed if headings.has(grid.name(c), "actual")] or timed
    made = [c for c in having("made") if _says_before(grid.name(c)) or having("quantity")]
    counts = [
        c
        for c in numeric
        if c not in (*timed, *numbers, *made)
        and (
            said[c] in ("quantity", "made")
            or headings.only(grid.name(c), "quantity piece done", "cumulative total filler")
        )
        and not (headings.has(grid.name(c), "nominal never") or marks_of(grid, c).unit)
    ]
    lines = [c for c in said if headings.only(grid.name(c), "line", "identifier filler")]
    return {
        "product": [c for c in said if names_products(grid.name(c))][:1] or having("group")[:1],
        "machine": (having("machine") or having("step"))[:1],
        "line": lines[:1],
        "quantity": [c for c in counts if not is_total(c)],
        "total-quantity": [c for c in counts if is_total(c)],
        "number": numbers[:1],
        "time": [c for c in timed if not is_total(c)],
        "total-time": [c for c in timed if is_total(c)],
        **moments,
        "date": [c for c in dates if not headings.has(grid.name(c), "due recorded")][:1],
        "made": made[:1],
        "unit": [c for c in having("unit") if c not in numeric][:1],
    }


def _says_before(name: str) -> bool:
    """The word "made" alone may head the pieces of the lot itself."""
    return not {*headings.words(name)} <= {"made", "qty", "quantity", "pieces", "pcs", "units"}


def _no_time(grid: Grid, free: list[int]) -> Question:
    answers: dict[str, list[Switch]] = {"Add the time that each lot really took": []}
    for column in free[:6]:
        answers[f"It is under {grid.name(column)}"] = [column_switch("time", grid.name(column))]
    return Question("no column says that it has the time that the work took.", answers=answers)


def columns_of(grid: Grid, named: Mapping[str, str], choices: Choices) -> dict[str, int]:
    """Return the column of each role that the log has."""
    if not grid.row_numbers[0]:
        raise ReadError("a log needs a header, such as Product, Machine, Quantity, Time")
    for name in choices.ignore:
        grid.must_find(name, Switch("ignore"))
    found = {
        role: grid.must_find(name, Switch("columns", role=role))
        for role, name in named.items()
        if (role, name) != ("made", NOTHING)
    }
    ignored = grid.named(choices.ignore)
    for role, columns in candidates(grid).items():
        alike = next((kind for kind in (COUNTS, TIMES) if role in kind), (role,))
        free = [column for column in columns if column not in {*found.values(), *ignored}]
        if not free or not found.keys().isdisjoint(alike) or role in named:
            continue
        if free[1:]:
            names = [grid.name(column) for column in free]
            answers = {f"Under {name}": column_switch(role, name) for name in names[:6]}
            raise Question(f"the {role} could be under {listed(names)}.", answers=answers)
        found[role] = free[0]
    spare = [c for c in range(len(grid.cells[0])) if c not in {*found.values(), *ignored}]
    numeric = [
        c
        for c in spare
        if any(map(is_number, grid.column(c)[:200])) and holds_times(grid.column(c)[:200])
    ]
    if found.keys().isdisjoint(TIMES) and not {"start", "end"} <= found.keys():
        raise _no_time(grid, numeric)
    unknown = [c for c in numeric if heading_role(grid, c) is None and not marks_of(grid, c).unit]
    unknown = [c for c in unknown if len(set(grid.column(c))) < len(grid.cells) - 1]
    if found.keys().isdisjoint(COUNTS) and unknown:
        answers = {
            f"They are under {grid.name(c)}": column_switch("quantity", grid.name(c))
            for c in unknown[:6]
        }
        answers["Each row is one piece"] = grid.switch("ignore", *unknown)
        raise Question("no column says that it counts the pieces.", answers=answers)
    return found
