"""Hybrid flow shops: jobs, stages, each stage's count of machines, and then a row for each job."""

from lefs.io.benchmarks.extra_blocks import MOST_PARALLEL, could_be_due
from lefs.io.benchmarks.numeric_lines import Line, lines_taken, values_of
from lefs.io.cells.values import counts_up, whole
from lefs.io.choices import Capacity, Choices
from lefs.io.found import Reading
from lefs.io.notes import Note, Switch, decided, left_out, warning
from lefs.model import Floats, Instance


def _counts_in(line: Line, times: Floats) -> list[int] | None:
    """Return a line's counts of machines, if they are several and too small to be times."""
    counts = [whole(cell) or 0 for cell in line.cells]
    are_counts = min(counts) >= 1 and 1 < max(counts) <= MOST_PARALLEL
    return counts if are_counts and times.mean() > 2 * max(counts) else None


def _ends_there(rest: list[Line]) -> bool:
    """Whether nothing follows, or a caption does, or the two sizes of another instance."""
    return not rest or bool(rest[0].prose) or [len(line.cells) for line in rest[:2]] == [1, 1]


def read_hybrid(sizes: tuple[int, int], body: list[Line], choices: Choices) -> Reading | None:
    """Read the counts and the rows that follow the sizes, or return None for another layout."""
    jobs, stages = sizes
    if stages < 2 or choices.transpose or not lines_taken(body, jobs + 1, stages, wrapped=False):
        return None
    if any(line.prose for line in body[2 : jobs + 1]) or not _ends_there(body[jobs + 1 :]):
        return None
    times = values_of(body[1 : jobs + 1]).reshape(jobs, stages)
    if (counts := _counts_in(body[0], times)) is None:
        return None
    # The rows may as well be machines, the last of them followed by due dates or by an order.
    last, others = times[-1], times[:-1]
    ends_in_order = counts_up(sorted(last.tolist()))
    if 1 < jobs <= stages and (ends_in_order or could_be_due(last, Instance(others))):
        return None
    is_unsure = jobs <= stages or ends_in_order or bool(last.mean() > 1.5 * others.max())
    layout, row = "a benchmark with a row for each job", body[0].number
    if "counts" in choices.ignore:
        note = left_out(f"Left out: row {row}, which may count each stage's machines.")
        return Reading(Instance(times), layout, [note])
    note = decided(
        f"Row {row} was read as the count of parallel machines in each stage, so this is a plant; ",
        Switch("ignore", "counts"),
        " leaves it out, and ",
        Switch("counts"),
        " confirms or changes a count.",
        doubt=is_unsure and choices.counts is None,
        about="plant",
    )
    shop = Instance(times)
    capacity = Capacity(dict(zip(shop.machines, counts, strict=True)))
    return Reading(shop, layout, [note], capacity=capacity)


def notes_on_first_job(first: Line, shop: Instance) -> list[Note]:
    """Warn of a first job that looks like counts. A hybrid file that lacks a row begins so."""
    jobs, stages = shop.times.shape
    if not jobs > stages > 2 or len(first.cells) != stages:
        return []
    counts, others = _counts_in(first, shop.times[1:]), shop.times[1:]
    if counts is None or max(counts) > min(MOST_PARALLEL / 2, others.mean() / 4):
        return []
    what = f"row {first.number} was read as a job. If it counts each stage's machines, "
    return [warning(what, "the file lacks a row.")]
