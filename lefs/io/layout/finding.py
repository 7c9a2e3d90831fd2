"""Find the table among a sheet's rows: its header and its body, without what stands around them."""

from collections import Counter

from lefs.io.cells.grid import Grid
from lefs.io.cells.source import MAX_CELLS
from lefs.io.cells.values import (
    Rows,
    whole,
)
from lefs.io.choices import Choices
from lefs.io.layout.header import first_data, header_rows, headings_of
from lefs.io.layout.lines import Line, lines_of
from lefs.io.layout.surroundings import confirm_rows, main_section, side_columns
from lefs.io.notes import Note, ReadError, left_out, listed, plural, unknown_layout


def _gives_sizes(line: Line, below: list[Line], usual: int) -> bool:
    sizes, rows = [whole(line.cells[c]) for c in line.filled], sum(bool(b.values) for b in below)
    if len(sizes) == 1:
        return usual > 1 and sizes == [rows]
    return len(sizes) == 2 < usual and bool({rows, rows - 1} & set(sizes)) and usual - 1 in sizes


def _refuse_without_numbers(lines: list[Line]) -> ReadError:
    for line in lines:
        for column in line.filled:
            if (text := str(line.cells[column])[:40])[0].isdigit():
                if text.rstrip(",;")[-1] in "])}" and "(" not in text:
                    return unknown_layout(f"{text!r} is part of a list of numbers in program code")
                return ReadError(f"row {line.number}, column {column + 1}: {text!r} is not a time")
    return unknown_layout("the file holds no processing times")


def find_table(rows: Rows, choices: Choices, notes: list[Note], delimiter: str = "") -> Grid:
    """Return the table, under an empty header if it has none. Say what is left out."""
    lines = lines_of(rows)
    ruled = {number for number, row in enumerate(rows, 1) if row} - {line.number for line in lines}
    if side := side_columns(lines, choices, notes):
        lines = lines_of([["" if c in side else cell for c, cell in enumerate(r)] for r in rows])
    if not any(line.values for line in lines):
        raise _refuse_without_numbers(lines)
    lines = main_section(lines, choices, notes)
    counts = Counter(len(line.filled) for line in lines if line.values)
    usual = max(counts, key=lambda count: (counts[count], count))
    first = first_data(lines, usual)
    stack, units = header_rows(lines, first)
    top = stack[-1].number if stack else lines[first].number
    header = [line.number for line in (*stack, units) if line]

    body, learning, left = list[Line](), list[Line](), list[Line]()
    for k, line in enumerate(lines):
        if line.number in header or (k < 2 and _gives_sizes(line, lines[k + 1 :], usual)):
            header.append(line.number)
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
            if again or remark:
                left.append(line)
            else:
                body.append(line)
    if left:
        where = [f"{line.number} ({line.text[:24].strip()})" for line in left]
        what = f"Left out as titles or remarks: {plural('row', len(left))} {listed(where)}."
        notes.append(left_out(what, rows=[line.number for line in left]))
    for line in left:
        if line.number < top and len(line.values) >= max(usual - 1, 2):
            confirm_rows(
                [line], "stands above the header, but has as many numbers as a job", choices
            )
    body += learning
    columns = sorted({column for line in stack + body for column in line.filled})
    if len(columns) * len(body) > MAX_CELLS:
        raise ReadError(f"the table is past the limit of {MAX_CELLS:,} cells")
    top_row = headings_of(stack, units, columns) if stack else [""] * len(columns)
    return Grid(
        [list(top_row), *([line.at(column) for column in columns] for line in body)],
        [top if stack else 0, *(line.number for line in body)],
        [column + 1 for column in columns],
        title="\n".join(line.text for line in left[:20]),
        delimiter=delimiter,
        source=rows,
        header=frozenset([*header, *ruled]),
    )
