"""A sheet of orders, joined to the sheet that has each product's times."""

from dataclasses import replace

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Cell, counts_up, heading, label, spelling
from lefs.io.notes import Note, ReadError, decided, left_out, listed
from lefs.io.tables.roles import FIELDS, heading_role, holds_times


def _key(cell: Cell) -> str:
    return spelling(label(cell))


def _roles(grid: Grid) -> list[str | None]:
    return [heading_role(grid, column) for column in range(len(grid.cells[0]))]


def _work(grid: Grid) -> set[str]:
    """Return the headings that could be those of times."""
    return {
        grid.name(c).casefold()
        for c, role in enumerate(_roles(grid))
        if role in (None, "time") and holds_times(grid.column(c))
    }


def key_columns(orders: Grid, times: Grid) -> tuple[int, int] | None:
    """Return the column that both sheets share, if the first has orders and the second times."""
    own, theirs = _work(orders), _work(times)
    if (
        not set(_roles(orders)) & set(FIELDS)
        or len(own) > 1
        or own & theirs
        or len(theirs) <= len(own)
    ):
        return None
    for b in (c for c, role in enumerate(_roles(times)) if role in ("label", "group") or c == 0):
        if counts_up(times.column(b)) and not headings.names_jobs(times.name(b)):
            continue  # it only numbers the rows
        known = set(map(_key, times.column(b)))
        for a in range(len(orders.cells[0])):
            names = [_key(cell) for cell in orders.column(a) if cell != ""]
            alike = orders.name(a).casefold() == times.name(b).casefold()
            alike |= headings.names_jobs(orders.name(a)) and headings.names_jobs(times.name(b))
            if alike and 2 * sum(name in known for name in names) > len(names):
                return a, b
    return None


def joined(
    orders: Grid, times: Grid, keys: tuple[int, int], names: tuple[str, str], notes: list[Note]
) -> Grid:
    """Return the rows of times, each beside its order. Rows keep their numbers among the times."""
    (a, b), rows_of = keys, dict[str, list[int]]()
    for row, cell in enumerate(times.column(b), 1):
        rows_of.setdefault(_key(cell), []).append(row)
    ordered = [
        r
        for r in range(1, len(orders.cells))
        if not any(map(headings.is_total, orders.cells[r][:2]))
    ]
    for row in ordered:
        if _key(product := orders.cells[row][a]) not in rows_of:
            fault = orders.fault(row, a, f"sheet {names[1]} has no times for {label(product)!r}")
            raise ReadError(f"sheet {names[0]}, {fault}")
    pairs = [(order, row) for order in ordered for row in rows_of[_key(orders.cells[order][a])]]
    if len(pairs) == len({row for _, row in pairs}) == len(times.cells) - 1:
        pairs.sort(key=lambda pair: pair[1])  # the same jobs, so the order of the times stands
    elif unordered := sorted(set(range(1, len(times.cells))) - {row for _, row in pairs}):
        count = len({_key(times.cells[row][b]) for row in unordered})
        what = f"Left out, as not on sheet {names[0]}: {count} of those on sheet {names[1]}."
        notes.append(left_out(what, **times.place_of_rows(unordered)))
    if totals := sorted(set(range(1, len(orders.cells))) - set(ordered)):
        where = listed([f"row {orders.row_numbers[row]}" for row in totals])
        notes.append(left_out(f"Left out of sheet {names[0]}, as totals: {where}."))
    key = label(orders.cells[0][a]) or "their labels"
    notes.append(
        decided(f"The orders of sheet {names[0]} were joined to sheet {names[1]} by {key}.")
    )
    # Where both sheets have a heading, the orders' own quantities and dates hold.
    ours = {orders.name(c).casefold() for c, role in enumerate(_roles(orders)) if role in FIELDS}
    others = [c for c in range(len(times.cells[0])) if c != b]
    right = [c for c in others if times.name(c).casefold() not in ours]
    theirs = {times.name(c).casefold() for c in right}
    left = [c for c in range(len(orders.cells[0])) if orders.name(c).casefold() not in theirs]
    if twice := [c for c in others if c not in right]:
        what = f"Left out of sheet {names[1]}, as sheet {names[0]} has it too: "
        notes.append(
            left_out(what, listed([times.name(c) for c in twice]), ".", **times.place_of(twice))
        )
    if repeated := [orders.name(c) for c in range(len(orders.cells[0])) if c not in left]:
        what = f"Left out of sheet {names[0]}, as sheet {names[1]} has it too: {listed(repeated)}."
        notes.append(left_out(what))
    top: list[Cell] = [heading(orders.name(c), orders.context(c), names[0]) for c in left]
    cells = [
        [orders.cells[order][c] for c in left] + [times.cells[row][c] for c in right]
        for order, row in pairs
    ]
    joined_by = times.column_numbers[b] - 1  # the orders' column takes its place
    return replace(
        times,
        source=[[*row[:joined_by], "", *row[joined_by + 1 :]] for row in times.source],
        cells=[top + [times.cells[0][c] for c in right], *cells],
        row_numbers=[times.row_numbers[0], *(times.row_numbers[row] for _, row in pairs)],
        column_numbers=[orders.column_numbers[c] for c in left]
        + [times.column_numbers[c] for c in right],
    )
