"""What stands beside, above or below a table: notes, and other tables."""

import itertools

from lefs import headings
from lefs.io.cells.values import (
    Cell,
)
from lefs.io.choices import Choices
from lefs.io.notes import Note, left_out
from lefs.io.tables.lines import Line, headed_values

_OTHER_TABLES = "setup due release weight never"  # what a caption says of a table of no times


def _keys(line: Line, columns: set[int]) -> list[Cell]:
    return [line.cells[c] for c in line.filled if c in columns and c not in line.values]


def side_columns(lines: list[Line], choices: Choices) -> set[int]:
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


def _sections(lines: list[Line]) -> list[list[Line]]:
    """Split tables that stand one below another. A header that only comes again splits nothing."""
    starts, data, header = [0], list[Line](), None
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
            begins = (line.after_gap or caption) and 2 * headed_values(line, below) > len(
                below.values
            )
        if begins:
            starts.append(k - 1 if caption and len(line.filled) > 1 else k)
            data, header = [], line
    return [lines[a:b] for a, b in itertools.pairwise([*starts, len(lines)])]


def _size(section: list[Line]) -> float:
    """Count a table's numbers. One whose caption says that they are no times ranks below all."""
    caption, count = section[0], sum(len(line.values) for line in section)
    holds_no_times = len(caption.filled) == 1 and headings.has(caption.text, _OTHER_TABLES)
    return 1e-9 * count if holds_no_times else count


def main_section(lines: list[Line], notes: list[Note]) -> list[Line]:
    """Return the first table of some size, unless its caption says that it holds no times."""
    sections = _sections(lines)
    sizes = list(map(_size, sections))
    main = next(each for each, size in zip(sections, sizes, strict=True) if 2 * size >= max(sizes))
    others = [each for each in sections if each is not main]
    for each in others[:8]:
        what = (
            f"Left out, as another table: rows {each[0].number} to {each[-1].number} "
            f"({each[0].text[:40]}). This layout is read one table to a file or sheet."
        )
        notes.append(left_out(what, rows=[line.number for line in each]))
    return main + [line for each in others for line in each if line.gives_learning and line.values]
