"""Wide tables: a row a job and a column a machine, or the other way round."""

from collections import Counter

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, is_broken, label
from lefs.io.choices import Choices
from lefs.io.found import Reading
from lefs.io.layout.orientation import oriented
from lefs.io.layout.shapes import check_not_ragged
from lefs.io.notes import (
    Message,
    Note,
    Question,
    ReadError,
    Switch,
    column_switch,
    decided,
    guessed,
    listed,
    unknown_layout,
)
from lefs.io.progress.columns import progress_columns
from lefs.io.progress.in_orders import Places, reports_in
from lefs.io.progress.status import closed_rows
from lefs.io.tables.accounting import area, close_account
from lefs.io.tables.body import is_sum_column, job_rows
from lefs.io.tables.deadlines import Work
from lefs.io.tables.fields import job_fields, pieces_made, text_columns
from lefs.io.tables.machines import counts_in_names, in_route_order
from lefs.io.tables.measures import marks_of, table_numbers
from lefs.io.tables.roles import Roles, holds_times
from lefs.io.tables.times import read_times
from lefs.io.tables.unused import check_spare_columns, note_unused
from lefs.io.tables.wide_roles import wide_roles
from lefs.model import Instance
from lefs.model.laws.position_laws import Power
from lefs.model.limits import check_size


def _labels(grid: Grid, rows: list[int], kind: str) -> list[str] | None:
    if grid.column_numbers[0] == 0:
        return None
    for row in rows:
        if is_broken(grid.cells[row][0]):
            raise grid.misfit(row, 0, "label")
        if grid.cells[row][0] == "":
            raise grid.fault(row, 0, f"the {kind} has no label")
    return [label(grid.cells[row][0]) for row in rows]


def _repeat(grid: Grid, rows: list[int], names: list[str], kind: str, advice: str) -> ReadError:
    later = next(k for k, name in enumerate(names) if name in names[:k])
    earlier = grid.row_numbers[rows[names.index(names[later])]]
    axis = "column" if grid.turned else "row"
    repeated = f"{kind} {names[later]} is repeated from {axis} {earlier}"
    return grid.fault(rows[later], 0, repeated, advice)


def _job_labels(grid: Grid, notes: list[Note]) -> list[str] | None:
    """A product that is ordered twice is two jobs. If all are, a job may have several rows."""
    rows = list(range(1, len(grid.cells)))
    if not (names := _labels(grid, rows, "job")) or len(uses := Counter(names)) == len(names):
        return names
    if len(set(uses.values())) == 1 and not headings.only(grid.name(0), "product", "identifier"):
        ignore = Switch("ignore", grid.name(0), quoted=True)
        advice = Message(", as each job is. A job has one row; if each is a job, ", ignore)
        raise _repeat(grid, rows, names, "job", advice)
    notes.append(
        decided(
            "Repeated labels were read as separate jobs, and numbered: "
            f"{listed([name for name in uses if uses[name] > 1])}. ",
            column_switch("label"),
            " picks others.",
        )
    )
    seen, taken, unique = Counter[str](), set(names), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        unique.append(f"{name} ({seen[name]})" if seen[name] > 1 else name)
    return unique


def _jobs_by_row(grid: Grid, rows: list[int]) -> dict[int, str]:
    """Return each row's label, or else its count among the jobs."""
    return {row: label(grid.cells[row][0]) or str(count) for count, row in enumerate(rows, 1)}


def _machine_labels(grid: Grid, machines: list[int], altered: bool) -> list[str] | None:
    """A heading loses its unit if the times are no longer as it says."""
    turned = grid.transposed()
    if (names := _labels(turned, machines, "machine")) is None:
        return None
    short = [headings.own_name(name, "run") or name for name in names]
    names = short if altered and len(set(short)) == len(short) else names
    if len(set(names)) < len(names):
        raise _repeat(turned, machines, names, "machine", "")
    return names


def _setup_columns(
    grid: Grid, roles: Roles, machines: list[int], choices: Choices, notes: list[Note]
) -> dict[int, int]:
    """Return the setup column of each machine that has one: by its name, or else in order."""
    setups = [c for c in roles if roles[c] == "setup" and holds_times(grid.column(c))]
    core = {c: headings.own_name(grid.name(c), "setup run").casefold() for c in setups + machines}
    pairs = {m: c for m in machines for c in setups if core[c] == core[m] != ""}
    if "setup" in choices.columns and not pairs:
        pairs = dict.fromkeys(machines, grid.find(choices.columns["setup"])[0])
    elif len(setups) == len(machines) and not pairs:
        pairs = dict(zip(sorted(machines), setups, strict=True))
    if pairs:
        names = listed([grid.name(c) for c in dict.fromkeys(pairs.values())])
        notes.append(
            decided(
                f"Added to each operation's time: {names}. They do not learn. ",
                Switch("ignore"),
                " leaves one out.",
            )
        )
    for c in (c for c in roles if roles[c] == "setup" and c not in pairs.values()):
        roles[c] = "unused"
        if c in setups and any(label(cell) not in ("", "0") for cell in grid.column(c)):
            answers = {"It plays no part": [grid.switch("ignore", c)]}
            if pairs:
                answers = {"Head it with its machine's name": []} | answers
            else:
                answers = {
                    "It is added on each machine": [column_switch("setup", grid.name(c))]
                } | answers
            raise Question(f"{grid.name(c)} belongs to no one machine.", answers=answers)
    return pairs


def _learning_by_job(
    grid: Grid, roles: Roles, machines: list[int], numbers: Numbers
) -> list[list[float]] | None:
    """Return each job's index, or its index on each machine."""
    found = [c for c in roles if roles[c] == "learning"]
    if len(found) == len(machines):  # they stand in the file's order, which the route may not
        found = [found[sorted(machines).index(machine)] for machine in machines]
    elif len(found) > 1:
        advice = "keep one, or one for each machine"
        raise grid.fault(0, found[1], f"a second column of learning; {advice}")
    kinds = [
        headings.learning_kind(grid.name(c)) or headings.learning_kind(grid.context(c))
        for c in found
    ]
    indices = [
        [grid.index(row, c, numbers, kind) for c, kind in zip(found, kinds, strict=True)]
        for row in range(1, len(grid.cells))
    ]
    return indices if found else None


def _learning_by_machine(
    grid: Grid, rows: list[int], machines: list[int], numbers: Numbers
) -> tuple[list[float] | None, list[int]]:
    """Read a row of learning, which may hold one number for all. Also return the columns used."""
    if not rows:
        return None, []
    if len(rows) > 1:
        raise grid.fault(rows[1], 0, "a second row of learning")
    cells = grid.cells[rows[0]]
    filled = [c for c in range(1, len(cells)) if cells[c] != ""]
    sources = [1] * len(machines) if filled == [1] else machines
    kind = headings.learning_kind(cells[0])
    return [grid.index(rows[0], c, numbers, kind) for c in sources], [0, *sources]


def _law(by_job: list[list[float]] | None, by_machine: list[float] | None) -> Power | None:
    if by_job is None:
        return None if by_machine is None else Power(machine=by_machine)
    if len(by_job[0]) > 1:
        return Power(by_job)
    return Power(job=[each[0] for each in by_job], machine=by_machine)


def _note_learning(names: list[str], notes: list[Note]) -> None:
    for name in names:
        if headings.learning_kind(name) and not headings.has(name, "learning"):
            switches = Switch("ignore"), ", ", Switch("keep"), " or ", Switch("machines")
            notes.append(guessed(f"{name} was read as learning; ", *switches, " changes it."))


def _no_times(grid: Grid) -> ReadError:
    what = "the table holds no processing times"
    if any(holds_times(grid.column(c)) for c in range(1, len(grid.cells[0]))):
        return ReadError(
            f"{what}; if some of its numbers are, ", Switch("machines"), " names their columns"
        )
    return unknown_layout(what)


def _route(
    grid: Grid, roles: Roles, machines: list[int], numbers: Numbers, notes: list[Note]
) -> list[int]:
    """Return the machines in their order, where the user has not given it."""
    if is_sum_column(grid, machines, numbers):
        roles[machines.pop()] = "unused"
    column_of = {grid.name(c): c for c in machines}
    if not grid.row_numbers[0] or len(column_of) < len(machines):
        return machines
    return [column_of[name] for name in in_route_order(list(column_of), notes)]


def read_wide(grid: Grid, choices: Choices, notes: list[Note]) -> Reading:
    whole = oriented(grid, choices, notes)
    roles, machines = wide_roles(whole, choices, notes)
    if not machines:
        raise _no_times(whole)
    numeric = [c for c in roles if roles[c] in ("time", "setup", "learning")]
    numbers = table_numbers(whole, numeric, choices, notes)
    rows, others, counts, of_counts = job_rows(whole, machines, numbers, choices, notes)
    if not rows:
        raise ReadError("the table holds no processing times")
    check_size(len(rows), len(machines))
    in_use = {*rows, *of_counts}
    of_learning = [
        row
        for row in range(1, len(whole.cells))
        if row not in in_use and whole.row_numbers[row] not in others
    ]
    job_of = _jobs_by_row(whole, rows)
    stages = [whole.name(c) for c in machines]
    progress = progress_columns(whole, roles, stages, choices)
    finished = closed_rows(whole, roles, progress, job_of, stages, choices, notes)
    rows = [row for row in rows if row not in finished]
    grid = whole.rows([0, *rows])
    if not choices.skip_blanks:
        check_not_ragged(grid, machines)
    if not choices.machines:
        machines = _route(grid, roles, machines, numbers, notes)
    setups = _setup_columns(grid, roles, machines, choices, notes)
    check_spare_columns(grid, roles, list(job_of.values()), choices)
    note_unused(whole, roles, others, Switch("machines"), notes)

    columns, unit = read_times(grid, roles, numbers, choices, notes)
    fixed = np.column_stack(
        [columns[setups[c]] if c in setups else 0 * columns[c] for c in machines]
    )
    runs = np.column_stack([columns[c] for c in machines])
    if len(set(setups.values())) < len(setups):  # a setup for all is none where a job skips
        fixed = np.where(runs > 0, fixed, 0.0)
    times = runs + fixed
    marked = [marks_of(grid, c) for c in machines]
    altered = bool(setups) or any(
        each.unit not in (None, unit)
        or each.speed
        or (each.per_piece and "quantity" in roles.values())
        for each in marked
    )
    by_job = _learning_by_job(grid, roles, machines, numbers)
    if by_job and len(by_job[0]) > 1:
        of_learning = []  # each operation has its own
    by_machine, learning_columns = _learning_by_machine(whole, of_learning, machines, numbers)
    headed = [grid.name(c) for c in roles if roles[c] == "learning"]
    _note_learning([label(whole.cells[row][0]) for row in of_learning] + headed, notes)

    roles = {0: "label"} | roles
    rows_of = [[row] for row in range(1, len(rows) + 1)]
    jobs = _job_labels(grid, notes) or [job_of[row] for row in rows]
    fields, used = job_fields(grid, roles, rows_of, Work(jobs, times, unit), choices, notes)
    names = _machine_labels(grid, machines, altered)
    shop = Instance(
        times, _law(by_job, by_machine), **fields, fixed=fixed, jobs=jobs, machines=names, unit=unit
    )
    in_shop = [c for c in roles if roles[c] != "unused"]
    areas = [
        area(whole, [0, *rows, *of_counts], in_shop),
        area(whole, of_learning, learning_columns),
    ]
    label_of = dict(zip(map(grid.name, machines), shop.machines, strict=True))
    counts = {label_of[name]: count for name, count in counts.items() if name in label_of}
    counts |= close_account(whole, roles, areas, shop.machines, choices, notes)
    counts |= counts_in_names(shop, choices, notes)
    progress = [each._replace(stage=label_of.get(str(each.stage))) for each in progress]
    places: Places = {row: (job, None) for row, job in enumerate(shop.jobs, 1)}
    reports = reports_in(grid, progress, places, shop, choices, notes)
    of_job, of_machine = ("column", "row") if grid.turned else ("row", "column")
    layout = f"a table with a {of_job} for each job and a {of_machine} for each machine"
    used.pop("setup", None)
    texts = text_columns(grid, roles, rows_of)
    made = pieces_made(grid, roles, rows_of, choices)
    found = Reading(shop, layout, notes, used, texts=texts, made=made, reports=reports)
    return found.counting(counts)
