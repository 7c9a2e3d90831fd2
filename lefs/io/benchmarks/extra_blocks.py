"""What a benchmark file has before or after its matrix: due dates, changeovers, or an answer."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from lefs import headings
from lefs.io.benchmarks.numeric_lines import Line, lines_taken, values_of
from lefs.io.cells.values import counts_up
from lefs.io.choices import Choices
from lefs.io.found import Reading
from lefs.io.notes import Note, Question, ReadError, Switch, count_switch, guessed, left_out
from lefs.model import Floats, Instance
from lefs.model.instance import JOB_FIELDS
from lefs.model.limits import check_size

MOST_PARALLEL = 10  # machines in a stage
_ANSWER = re.compile("best|opt|makespan|bound|order|sequence|solution|result|permut")
_WORDS = JOB_FIELDS | {"setups": "setup", "times": "setup"}


class ExtraBlock(NamedTuple):
    """A field of the shop, from `row` on. The field "times" is added to the times."""

    field: str
    values: Floats
    row: int
    is_guess: bool = False


def _said(line: Line) -> str | None:
    if headings.has(caption := " ".join(line.prose.split("\n")[-2:]), "run"):
        return None  # such as "processing times, without setups"
    concepts = {"setups": "setup", "due": "due", "weights": "weight", "release": "release"}
    return next((field for field, word in concepts.items() if headings.has(caption, word)), None)


def could_be_due(values: Floats, shop: Instance) -> bool:
    """An order of the jobs is no list of due dates, and neither is one more row of times."""
    return not counts_up(sorted(values.tolist())) and values.mean() > 1.5 * shop.times.mean()


def line_before(
    line: Line, shop: Instance, fits: bool, choices: Choices, notes: list[Note]
) -> list[ExtraBlock] | None:
    """Read a line between the sizes and the matrix. Return None if it is no such line.

    If it also `fits` as the matrix's first row, then it must look unlike a row of times.
    """
    values, (jobs, machines) = values_of([line]), shop.times.shape
    small = values.max() <= MOST_PARALLEL / 2 < shop.times.mean() / 2
    if fits and not (small or (len(values) == jobs and could_be_due(values, shop))):
        return None
    if len(values) == machines and 1 <= values.min() <= values.max() <= MOST_PARALLEL:
        if values.max() > 1 and not (choices.counts is not None or "counts" in choices.ignore):
            answers = {
                "It does": count_switch(dict(zip(shop.machines, map(int, values), strict=True))),
                "Each stage has one": Switch("ignore", "counts"),
            }
            what = f"row {line.number} seems to count the parallel machines of each stage."
            raise Question(what, answers=answers)
        what = "gives each stage one machine" if values.max() == 1 else "seems to count machines"
        notes.append(left_out(f"Left out: row {line.number}, which {what}."))
        return []
    if len(values) == jobs and could_be_due(values, shop):
        return [ExtraBlock("due", values, line.number, is_guess=True)]
    return [] if line.cells == ["1"] else None


def _block(shop: Instance, lines: list[Line]) -> tuple[list[ExtraBlock], int] | None:
    """Read the block that these lines begin with, if its caption or its shape says what it is."""
    (jobs, machines), row, field = shop.times.shape, lines[0].number, _said(lines[0])
    if "reldue" in lines[0].prose.lower() and (taken := lines_taken(lines, jobs, 4, False)):
        rows = [
            line._replace(cells=[re.sub("^-1$", "0", c) for c in line.cells])
            for line in lines[:taken]
        ]
        release, due, _, weights = values_of(rows).reshape(jobs, 4).T  # -1 stands for none
        given = {"release": release, "due": due, "weights": weights}
        return [ExtraBlock(name, each, row) for name, each in given.items() if each.any()], taken
    if field in (None, "setups") and jobs > 1:
        for count in (machines, 1) if field else (machines,):  # one for all needs a caption
            if taken := lines_taken(lines, count * jobs, jobs, False):
                matrices = values_of(lines[:taken]).reshape(count, jobs, jobs)
                if field or not matrices.diagonal(axis1=1, axis2=2).any():
                    setups = np.broadcast_to(matrices, (machines, jobs, jobs))
                    return [ExtraBlock("setups", setups, row, is_guess=not field)], taken
    if field == "setups":
        for turned in (False, True):
            shape = (machines, jobs) if turned else (jobs, machines)
            if taken := lines_taken(lines, *shape, False):
                table = values_of(lines[:taken]).reshape(shape)
                return [ExtraBlock("times", table.T if turned else table, row)], taken
    elif taken := lines_taken(lines, 1, jobs, True):
        values, width = values_of(lines[:taken]), len(lines[0].cells)
        alike = takewhile(lambda line: len(line.cells) == width and not line.prose, lines[taken:])
        alone = taken > 1 or sum(1 for _ in alike) % jobs == 0  # or before whole matrices
        if field or (alone and not lines[0].prose and jobs > 2 and could_be_due(values, shop)):
            return [ExtraBlock(field or "due", values, row, is_guess=not field)], taken
    return None


def captioned_before(sizes: tuple[int, int], lines: list[Line]) -> tuple[list[ExtraBlock], int]:
    """Read the blocks that a caption puts before the matrix, and count the lines taken."""
    blocks, at = list[ExtraBlock](), 0
    while at < len(lines) - 1 and _said(lines[at]):
        check_size(*sizes)
        if not (block := _block(Instance(np.zeros(sizes)), lines[at:-1])):
            break
        blocks, at = blocks + block[0], at + block[1]
    return blocks, at


def blocks_after(
    found: Reading,
    lines: list[Line],
    head_width: int,
    begins_instance: Callable[[list[Line]], bool],
) -> tuple[list[ExtraBlock], int]:
    """Read on to the next instance, and count the lines taken. An answer is left out aloud."""
    blocks, left, at = list[ExtraBlock](), list[int](), 0
    while at < len(lines):
        line, rest = lines[at], lines[at:]
        caption = line.prose.rpartition("\n")[2].lower()
        sized = len(line.cells) == head_width and not _said(line)
        if sized and begins_instance(rest):
            break
        is_answer = not sized and _ANSWER.search(caption)
        ascending = sorted(line.cells, key=lambda cell: cell.zfill(9))
        is_order = len(line.cells) == len(found.shop.jobs) and counts_up(ascending)
        is_lone_number = len(line.cells) == 1 and not (sized and len(rest) > 1)
        could_be_sizes = sized or (len(line.cells) == 2 and len(found.shop.machines) != 2)
        if not is_answer and (block := _block(found.shop, rest)):
            blocks, at = blocks + block[0], at + block[1]
        elif is_order or is_lone_number or is_answer:
            left, at = [*left, line.number], at + 1
        elif could_be_sizes:
            break  # an instance with a fault, which reading it will name
        elif line.prose or (left and left[-1] == lines[at - 1].number and len(left) > 1):
            block_end = next((k for k, each in enumerate(rest[1:], 1) if each.prose), len(rest))
            left, at = left + [each.number for each in rest[:block_end]], at + block_end
        else:
            raise ReadError(
                f"row {line.number} follows a whole matrix of times, and is neither due dates nor "
                "changeovers. Either the sizes are wrong, or lefs does not know this layout"
            )
    if left:
        where = f"row {left[0]}" if len(left) == 1 else f"{len(left)} rows from row {left[0]} on"
        found.notes.append(left_out(f"Left out, as not times: {where}."))
    return blocks, at


def with_blocks(found: Reading, blocks: list[ExtraBlock], choices: Choices) -> Reading:
    """Return the reading with its fields. `--ignore due` or `--ignore setups` leaves one out."""
    fields, notes = {}, list(found.notes)
    for field, values, row, is_guess in blocks:
        name = "setups" if field == "times" else field
        if name in choices.ignore or field in fields:
            notes.append(left_out(f"Left out: the numbers from row {row} on."))
            continue
        fields[field] = values
        if field == "times":
            fields |= {"times": values + found.shop.times, "fixed": values}
        if is_guess or field == "times":
            how = ", and added to the times" if field == "times" else ""
            notes.append(
                guessed(
                    f"The extra numbers from row {row} on were read as {_WORDS[field]}s{how}; ",
                    Switch("ignore", name),
                    " leaves them out.",
                )
            )
    return replace(found, shop=found.shop.replace(**fields), notes=notes) if blocks else found
