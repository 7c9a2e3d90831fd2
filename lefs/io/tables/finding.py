"""Find the table among a sheet's rows: its header and its body, without what stands around them."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.source import MAX_CELLS
from lefs.io.cells.values import (
    Cell,
    Heading,
    Rows,
    carried_on,
    counts_up,
    heading,
    is_value,
    label,
    whole,
)
from lefs.io.choices import Choices, ReadError, listed
from lefs.model.limits import MAX_JOBS

_RULE = re.compile(r"[-=+:_ ]{3,}|")
_OTHER_TABLES = "setup due release weight never"  # what a caption says of a table of no times


class _Line(NamedTuple):
    number: int
    cells: list[Cell]
    filled: list[int]  # its columns that are not empty
    values: list[int]  # those that hold a number, or stand in for one
    after_gap: bool

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def text(self) -> str:
        return " ".join(label(self.cells[c]) for c in self.filled[:20])

    @property
    def gives_learning(self) -> bool:
        return len(self.filled) == 2 and bool(headings.learning_kind(self.at(self.filled[0])))

    @property
    def is_remark(self) -> bool:
        """Whether this is prose, and not a job whose times are missing."""
        if self.values or len(self.filled) > 1:
            return not self.values and self.text.startswith(("# ", "//"))
        marked = self.text.startswith(("#", "//", "*")) or ":" in self.text
        return marked or len(self.text.split()) > 3 or headings.has(self.text, "period")


def check_extent(count: int, what: str) -> None:
    """Refuse far more rows or columns than a shop has jobs, before looking at each."""
    if count > 2 * MAX_JOBS:
        raise ReadError(f"a table of {count:,} {what} is past the limit of {MAX_JOBS:,} jobs")


def _lines(rows: Rows) -> list[_Line]:
    lines, gap = list[_Line](), False
    for number, cells in enumerate(rows, 1):
        filled = [column for column, cell in enumerate(cells) if cell != ""]
        check_extent(len(filled), "columns")
        if not all(_RULE.fullmatch(str(cells[column])) for column in filled):
            values = [column for column in filled if is_value(cells[column])]
            lines.append(_Line(number, cells, filled, values, gap))
        gap = not filled
    return lines


def _keys(line: _Line, columns: set[int]) -> list[Cell]:
    return [line.cells[c] for c in line.filled if c in columns and c not in line.values]


def _side_columns(lines: list[_Line], choices: Choices) -> set[int]:
    """Return the columns, beyond an empty one, that hold notes or another table."""
    wide = [line for line in lines if len(line.filled) > 2]
    used = sorted({column for line in wide for column in line.filled})
    runs = itertools.groupby(enumerate(used), lambda pair: pair[1] - pair[0])
    blocks = [{column for _, column in run} for _, run in runs]
    if not 1 < len(blocks) <= 100:
        return set()
    counts = [sum(len(block.intersection(line.values)) for line in wide) for block in blocks]
    main = next(b for b, count in zip(blocks, counts, strict=True) if 2 * count >= max(counts))
    body = [line for line in lines if main.intersection(line.values)]
    above = [line for line in wide if body and line.number < body[0].number][-1:]
    side, named = set[int](), {name.casefold() for name in choices.named}
    for block in (each for each in blocks if each is not main):
        own, theirs = (
            {str(key) for line in above for key in _keys(line, b)} for b in (block, main)
        )
        full = max(sum(line.at(c) != "" for line in body) for c in block) >= 0.8 * len(body)
        longer = sum(bool(block.intersection(line.values)) for line in lines) > len(body) + 1
        again = 2 * len(own & theirs) > len(own)
        asked = named & {name.casefold() for name in own - theirs}
        if (again or longer or not full) and not asked:
            side |= block
    return side


def _heads(line: _Line, data: _Line) -> int:
    """Count the numbers of a row of data that have words above them in `line`."""
    return 0 if line.values else len(set(line.filled).intersection(data.values))


def _sections(lines: list[_Line]) -> list[list[_Line]]:
    """Split tables that stand one below another. A header that only comes again splits nothing."""
    starts, data, header = [0], list[_Line](), None
    for k, (line, below) in enumerate(itertools.pairwise(lines)):
        if line.values:
            data.append(line)
            continue
        caption = k > 0 and len(lines[k - 1].filled) == 1 and not lines[k - 1].values
        if len(data) < 2 or len(line.filled) == 1:
            begins = len(data) > 1 and headings.only(line.text, _OTHER_TABLES, "time filler aside")
            begins |= len(data) > 1 and line.after_gap and headings.names_times(line.text)
            header = line if not data and len(line.filled) > 1 else header
        elif header and line.cells == header.cells:
            everywhere = set(line.filled)
            begins = _keys(below, everywhere) == _keys(data[0], everywhere) and (
                below.at(below.filled[0]) == data[0].at(data[0].filled[0])
            )
        else:
            begins = (line.after_gap or caption) and 2 * _heads(line, below) > len(below.values)
        if begins:
            starts.append(k - (caption and len(line.filled) > 1))
            data, header = [], line
    return [lines[a:b] for a, b in itertools.pairwise([*starts, len(lines)])]


def _main_section(lines: list[_Line], notes: list[str]) -> list[_Line]:
    """Return the first table of some size, unless its caption says that it holds no times."""
    sections = _sections(lines)
    sizes = [
        sum(len(line.values) for line in each)
        * (1e-9 if len(each[0].filled) == 1 and headings.has(each[0].text, _OTHER_TABLES) else 1)
        for each in sections
    ]
    main = next(each for each, size in zip(sections, sizes, strict=True) if 2 * size >= max(sizes))
    others = [each for each in sections if each is not main]
    for each in others[:8]:
        notes.append(
            f"Left out, as another table: rows {each[0].number} to {each[-1].number} "
            f"({each[0].text[:40]}). This layout is read one table to a file or sheet."
        )
    return main + [line for each in others for line in each if line.gives_learning and line.values]


def _numbers_the_columns(line: _Line, below: list[_Line]) -> bool:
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


def _gives_sizes(line: _Line, below: list[_Line], usual: int) -> bool:
    sizes, rows = [whole(line.cells[c]) for c in line.filled], sum(bool(b.values) for b in below)
    if len(sizes) == 1:
        return usual > 1 and sizes == [rows]
    return len(sizes) == 2 < usual and bool({rows, rows - 1} & set(sizes)) and usual - 1 in sizes


def _is_units(line: _Line) -> bool:
    cells = [str(line.cells[c]).strip("([])") for c in line.filled[line.filled[0] == 0 :]]
    units = [cell for cell in cells if headings.only(cell, "s min h d measure piece", "per filler")]
    return 2 * sum(cell not in ("S", "H", "D") for cell in units) > len(cells)


def _groups_columns(upper: _Line, lower: _Line, data: _Line) -> bool:
    """Whether the line above a header belongs to it, as "Processing time" above "Saw, Drill"."""
    inner = [upper.at(c) for c in upper.filled if c > data.filled[0]]
    if upper.values or not inner or upper.number != lower.number - 1:
        return False
    kinds, beside = "time machine job setup run s min h", "filler piece"
    known = any(headings.only(cell, kinds, beside) for cell in inner)
    fills = any(lower.at(c) == "" for c in upper.filled) and len(upper.filled) > 1
    return _repeats(lower) or known or fills or isinstance(inner[0], Heading)


def _headings(stack: list[_Line], units: _Line | None, columns: list[int]) -> list[Cell]:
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


def _header(above: list[_Line], data: _Line) -> tuple[list[_Line], _Line | None]:
    """Return the rows of the header among the lines above the data, and any row of units."""
    scores = [0 if line.is_remark else _heads(line, data) for line in above]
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
    return above[last - grouped : last + 1], units


def _repeats(line: _Line) -> bool:
    return len(set(map(line.at, line.filled))) < len(line.filled)


def _first_data(lines: list[_Line], usual: int) -> int:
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
        if below is not None and wider and _heads(lines[k], lines[below]):
            return below
    return first


def _header_rows(lines: list[_Line], first: int) -> tuple[list[_Line], _Line | None]:
    """As `_header`, but the first row of numbers may be a header too, or the corner be missing."""
    data, below = lines[first], lines[first + 1 :]
    stack, units = _header(lines[:first], data)
    bare = set(data.values) - set(stack[-1].filled if stack else ())
    counts = bool(bare) and counts_up(data.cells[c] for c in data.values)
    if (not stack or counts) and _numbers_the_columns(data, below):
        grouped = first > 0 and bool(below) and _groups_columns(lines[first - 1], data, below[0])
        return lines[first - grouped : first + 1], None
    short = len(stack) == 1 and [c + 1 for c in stack[0].filled] == data.values == data.filled[1:]
    even = all(line.filled == data.filled for line in below[:5])
    if short and even and headings.role(str(stack[0].at(data.filled[0]))) != "label":
        stack = [stack[0]._replace(cells=["", *stack[0].cells], filled=data.values)]
    return stack, units


def _refuse_without_numbers(lines: list[_Line]) -> ReadError:
    for line in lines:
        for column in (c for c in line.filled if str(line.cells[c])[:1].isdigit()):
            text = str(line.cells[column])[:40]
            return ReadError(f"row {line.number}, column {column + 1}: {text!r} is not a time")
    return ReadError("the file holds no processing times")


def find_table(rows: Rows, choices: Choices, notes: list[str], delimiter: str = "") -> Grid:
    """Return the table, under an empty header if it has none. Say what is left out."""
    lines = _lines(rows)
    if side := _side_columns(lines, choices):
        names = [str(column + 1) for column in sorted(side)]
        notes.append(
            f"Left out, as beside the table: column{'s' * (len(side) > 1)} {listed(names)}. "
            "--machines can name their headings."
        )
        lines = _lines([["" if c in side else cell for c, cell in enumerate(r)] for r in rows])
    if not any(line.values for line in lines):
        raise _refuse_without_numbers(lines)
    lines = _main_section(lines, notes)
    counts = Counter(len(line.filled) for line in lines if line.values)
    usual = max(counts, key=lambda count: (counts[count], count))
    first = _first_data(lines, usual)
    stack, units = _header_rows(lines, first)
    top = stack[-1].number if stack else lines[first].number
    header = [line.number for line in (*stack, units) if line]

    body, learning, left = list[_Line](), list[_Line](), list[_Line]()
    for k, line in enumerate(lines):
        if line.number in header or (k < 2 and _gives_sizes(line, lines[k + 1 :], usual)):
            continue
        lone = len(line.filled) == 1 < usual and not line.values
        apart = line.after_gap or (k > 0 and lines[k - 1] in left[-1:] and line.number > top)
        again = bool(stack) and line.cells in (stack[0].cells, stack[-1].cells)
        if line.number < top and line.gives_learning:
            learning.append(line)
        elif line.number < top and (stack or not line.values):
            left.append(line)
        else:
            remark = usual > 1 and (line.is_remark or (lone and apart))
            (left if again or remark else body).append(line)
    if left:
        where = [f"{line.number} ({line.text[:24].strip()})" for line in left]
        notes.append(f"Left out as titles or remarks: row{'s' * (len(left) > 1)} {listed(where)}.")
    body += learning
    columns = sorted({column for line in stack + body for column in line.filled})
    if len(columns) * len(body) > MAX_CELLS:
        raise ReadError(f"the table is past the limit of {MAX_CELLS:,} cells")
    top_row = _headings(stack, units, columns) if stack else [""] * len(columns)
    return Grid(
        [list(top_row), *([line.at(column) for column in columns] for line in body)],
        [top if stack else 0, *(line.number for line in body)],
        [column + 1 for column in columns],
        title="\n".join(line.text for line in left[:20]),
        delimiter=delimiter,
    )
