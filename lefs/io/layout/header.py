"""Where a table's header is, and the one heading that it gives each column."""

from collections import Counter

from lefs import headings
from lefs.io.cells.values import (
    Cell,
    Heading,
    carried_on,
    counts_up,
    heading,
    is_value,
    label,
)
from lefs.io.layout.lines import Line, headed_values


def _numbers_the_columns(line: Line, below: list[Line]) -> bool:
    """Whether a first row with numbers in it is a header, as "Job, 1, 2, 3" is."""
    columns = sorted({c for each in [line, *below] for c in each.filled})
    top, first = [line.at(c) for c in columns], [each.at(columns[0]) for each in below]
    if headings.corner_says(top[0]) or headings.names_rows(top[0]):
        return True
    numeric = {c for each in below[:20] for c in each.values}
    if not below or top[0] == "":  # an empty corner before numbered machines, or a missing time
        return bool(below) and (counts_up(top[1:]) or counts_up(first) or columns[0] not in numeric)
    texts = len(numeric.intersection(line.filled).difference(line.values))
    over_numbers = columns[0] in numeric and not is_value(top[0])
    return 2 * texts > len(numeric) or (over_numbers and counts_up(top[1:]))


def _is_units(line: Line) -> bool:
    cells = [str(line.cells[c]).strip("([])") for c in line.filled if c > 0]
    units = [cell for cell in cells if headings.only(cell, "s min h d measure piece", "per filler")]
    return 2 * sum(cell not in ("S", "H", "D") for cell in units) > len(cells)


def _groups_columns(upper: Line, lower: Line, data: Line) -> bool:
    """Whether the line above a header belongs to it, as "Processing time" above "Saw, Drill"."""
    inner = [upper.at(c) for c in upper.filled if c > data.filled[0]]
    if upper.values or not inner or upper.number != lower.number - 1:
        return False
    kinds, beside = "time machine job setup run s min h", "filler piece"
    known = any(headings.only(cell, kinds, beside) for cell in inner)
    fills = any(lower.at(c) == "" for c in upper.filled) and len(upper.filled) > 1
    return _repeats(lower) or known or fills or isinstance(inner[0], Heading)


def headings_of(stack: list[Line], units: Line | None, columns: list[int]) -> list[Cell]:
    """Make one heading a column from a header of one row or two, and perhaps a row of units."""
    names = [label(stack[-1].at(c)) for c in columns]
    above = carried_on(map(stack[0].at, columns)) if len(stack) > 1 else [""] * len(columns)
    uses, found = Counter(names), list[Cell]()
    for column, name, group in zip(columns, names, above, strict=True):
        group = "" if group == name or not (name or stack[0].at(column)) else group
        vague = uses[name] > 1 or not name or headings.only(name, "time run setup identifier")
        vague |= headings.only(name, "aside") and headings.has(group, "due release")
        below = f" ({label(units.at(column)).strip('([])')})" if units and units.at(column) else ""
        if vague:
            found.append(heading(f"{group} {name}".strip(), below))
        else:
            found.append(heading(name, group + below))
    return found


def _header(above: list[Line], data: Line) -> tuple[list[Line], Line | None]:
    """Return the rows of the header among the lines above the data, and any row of units."""
    scores = [0 if line.is_remark else headed_values(line, data) for line in above]
    heads = [k for k, score in enumerate(scores) if score and 2 * score >= max(scores)]
    if not heads:
        return [], None
    last, units = heads[-1], None
    if len(heads) > 1:
        upper, lower = above[heads[-2]], above[last]
        corner = lower.at(upper.filled[0])
        whole_row = set(upper.filled) >= set(lower.filled) and not _repeats(upper)
        if _is_units(lower) or (whole_row and corner == ""):
            last, units = heads[-2], lower
        elif whole_row and headings.corner_says(upper.at(upper.filled[0])) and not lower.after_gap:
            last = last if headings.role(str(corner)) in ("label", "machine") else heads[-2]
    after = above[last + 1 : last + 2]
    if after and not (units or after[0].values) and _is_units(after[0]):
        units = after[0]
    grouped = last > 0 and _groups_columns(above[last - 1], above[last], data)
    return above[last - 1 : last + 1] if grouped else [above[last]], units


def _repeats(line: Line) -> bool:
    return len(set(map(line.at, line.filled))) < len(line.filled)


def first_data(lines: list[Line], usual: int) -> int:
    """Return the first full row of numbers. One that a fuller row of words follows is a title."""
    full = [
        k
        for k, line in enumerate(lines)
        if len(line.filled) >= max(usual - 1, min(usual, 2)) and not line.gives_learning
    ] or list(range(len(lines)))
    first = next((k for k in full if lines[k].values), full[0])
    widest = max(len(line.filled) for line in lines[: first + 1])
    for k in (k for k in full if first < k <= first + 5 and not lines[k].values):
        below = next((j for j in full if j > k and lines[j].values), None)
        wider = len(lines[k].filled) > widest or (lines[k].after_gap and k == first + 1)
        if below is not None and wider and headed_values(lines[k], lines[below]):
            return below
    return first


def header_rows(lines: list[Line], first: int) -> tuple[list[Line], Line | None]:
    """As `_header`, but the first row of numbers may be a header too, or the corner be missing."""
    data, below = lines[first], lines[first + 1 :]
    stack, units = _header(lines[:first], data)
    bare = set(data.values) - set(stack[-1].filled if stack else ())
    counts = bool(bare) and counts_up(data.cells[c] for c in data.values)
    if (not stack or counts) and _numbers_the_columns(data, below):
        grouped = first > 0 and bool(below) and _groups_columns(lines[first - 1], data, below[0])
        return lines[first - 1 : first + 1] if grouped else [data], None
    short = len(stack) == 1 and [c + 1 for c in stack[0].filled] == data.values == data.filled[1:]
    even = all(line.filled == data.filled for line in below[:5])
    if short and even and headings.role(str(stack[0].at(data.filled[0]))) != "label":
        stack = [stack[0]._replace(cells=["", *stack[0].cells], filled=data.values)]
    return stack, units
