"""What stands beside, above or below a table: notes, and other tables."""

import itertools
from collections.abc import Iterable

from lefs import headings
from lefs.io.cells.dates import is_date
from lefs.io.cells.values import (
    Cell,
    label,
)
from lefs.io.choices import Choices
from lefs.io.layout.lines import Line, headed_values
from lefs.io.notes import Note, Question, left_out, listed, names_switch, plural

_MOST_NAMED = 8  # other tables
_OTHER_TABLES = "setup due release weight never"  # what a caption says of a table of no times


def _keys(line: Line, columns: set[int]) -> list[Cell]:
    return [line.cells[c] for c in line.filled if c in columns and c not in line.values]


def _belongs(heading: str, beside: set[str]) -> bool:
    """Whether a heading beyond an empty column says that it is part of the table before it."""
    in_series = headings.is_a_machine(heading) and any(map(headings.is_a_machine, beside))
    is_timed = headings.marks(heading).unit and any(headings.marks(each).unit for each in beside)
    return bool(in_series or is_timed) or headings.role(heading) not in (
        None,
        "label",
        "machine",
        "time",
        "step",
    )


def side_columns(lines: list[Line], choices: Choices, notes: list[Note]) -> set[int]:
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
    theirs = {str(key) for line in above for key in _keys(line, main)}
    side, named = set[int](), {name.casefold() for name in choices.named}
    for block, count in zip(blocks, counts, strict=True):
        own = {str(key) for line in above for key in _keys(line, block)}
        if block is main or named & {name.casefold() for name in own - theirs}:
            continue
        full = max(sum(line.at(c) != "" for line in body) for c in block) >= 0.8 * len(body)
        longer = sum(bool(block.intersection(line.values)) for line in lines) > len(body) + 1
        again = 2 * len(own & theirs) > len(own)
        # The labels may stand apart on the left. On the right, an empty column ends the table.
        follows = count > 0 and min(block) > max(main)
        foreign = follows and not (own and all(_belongs(name, theirs) for name in own))
        if again or longer or not full or foreign:
            side |= block
            if count > 0 and full and not choices.machines:
                _confirm_columns(block, body, main, own - theirs, choices, again=again)
    if side:
        tops = {c: label(line.at(c)) for line in above for c in side}
        names = [f"{c + 1} ({tops[c]})" if tops.get(c) else str(c + 1) for c in sorted(side)]
        what = f"Left out, as beside the table: {plural('column', len(side))} {listed(names)}."
        notes.append(left_out(what, columns=[column + 1 for column in side]))
    return side


def _confirm_columns(
    block: set[int], body: list[Line], main: set[int], own: set[str], choices: Choices, again: bool
) -> None:
    """Ask about numbers beyond an empty column, if they may be further machines or further jobs."""
    first = f"column {min(block) + 1}"
    if own and not again and all(any(c in line.values for line in body) for c in block):
        answers = {
            "They are part of the table": names_switch("keep", *sorted(own)),
            "They play no part": names_switch("ignore", *sorted(own)),
        }
        raise Question(f"an empty column stands before {listed(sorted(own))}.", answers=answers)
    has_other_jobs = any(line.at(min(block)) != line.at(min(main)) for line in body)
    if again and has_other_jobs and not choices.ignores(first):
        answers = {"It plays no part": names_switch("ignore", first)}
        what = f"from {first} on, there is a second table with the same headings."
        raise Question(what, answers={"If it has further jobs, move them below": [], **answers})


def confirm_rows(lines: list[Line], what: str, choices: Choices) -> None:
    """Ask about rows that are outside the table, and that could change the plan."""
    if not choices.ignores(first := f"row {lines[0].number}"):
        raise Question(
            f"{first} ({lines[0].text[:40]}) {what}.",
            answers={
                "Move it into the table, or to a sheet of its own": [],
                "It plays no part": names_switch("ignore", first),
            },
        )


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
            heads_next = 2 * headed_values(line, below) > len(below.values)
            begins = heads_next and (line.after_gap or caption)
        if begins:
            starts.append(k - 1 if caption and len(line.filled) > 1 else k)
            data, header = [], line
    return [lines[a:b] for a, b in itertools.pairwise([*starts, len(lines)])]


def _size(section: list[Line]) -> float:
    """Count a table's numbers. One whose caption says that they are no times ranks below all."""
    caption, count = section[0], sum(len(line.values) for line in section)
    holds_no_times = len(caption.filled) == 1 and headings.has(caption.text, _OTHER_TABLES)
    return 1e-9 * count if holds_no_times else count


def bears_on_plan(cells: Iterable[Cell], names: Iterable[str]) -> bool:
    """Whether the cells of another table speak of dates, of hours, or of the shop's own `names`."""
    texts = {cell for cell in cells if isinstance(cell, str) and cell != ""}
    ours = {headings.own_name(name).casefold() for name in names} - {""}
    return any(
        is_date(text)
        or headings.has(text, "calendar setup due release")
        or headings.own_name(text).casefold() in ours
        for text in texts
    )


def _bears_on(section: list[Line], main: list[Line]) -> bool:
    header = next((line for line in main if len(line.filled) > 1), main[0])
    cells = (cell for line in section[:200] for cell in line.cells)
    return bool(header.values) or bears_on_plan(cells, map(label, header.cells[1:]))


def main_section(lines: list[Line], choices: Choices, notes: list[Note]) -> list[Line]:
    """Return the first table of some size, unless its caption says that it holds no times."""
    sections = _sections(lines)
    sizes = list(map(_size, sections))
    main = next(each for each, size in zip(sections, sizes, strict=True) if 2 * size >= max(sizes))
    others = [each for each in sections if each is not main]
    if len(others) > _MOST_NAMED:  # the last note stands for all the rest
        others[_MOST_NAMED - 1 :] = [list(itertools.chain(*others[_MOST_NAMED - 1 :]))]
    for each in others:
        if _bears_on(each, main):
            confirm_rows(each, "begins another table, and this layout has one to a sheet", choices)
        rows = f"rows {each[0].number} to {each[-1].number} ({each[0].text[:40]})"
        numbers = [line.number for line in each]
        notes.append(left_out(f"Left out, as another table: {rows}.", rows=numbers))
    return main + [line for each in others for line in each if line.gives_learning and line.values]
