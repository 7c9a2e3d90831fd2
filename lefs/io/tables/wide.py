"""Wide tables: a row a job and a column a machine, or the other way round."""

import re
from collections import Counter

import numpy as np

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import Numbers, is_broken, label
from lefs.io.choices import Choices, Reading
from lefs.io.notes import Message, Note, ReadError, Switch, column_switch, decided, listed, warning
from lefs.io.tables.body import is_sum_column, job_rows
from lefs.io.tables.fields import Work, job_fields, text_columns
from lefs.io.tables.orientation import oriented
from lefs.io.tables.roles import Roles, holds_times, note_unused, wide_roles
from lefs.io.tables.times import marks_of, read_times, table_numbers
from lefs.model import Instance
from lefs.model.limits import check_size
from lefs.model.position_laws import Power

_SEVERAL = re.compile(r"(?i)\([2-9] ?(x|×|ma\w+|stations|units)\)|[ (][x×] ?[2-9]\)?$")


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
                f"Added to each operation's time: {names}. ", Switch("ignore"), " leaves one out."
            )
        )
    for c in (c for c in roles if roles[c] == "setup" and c not in pairs.values()):
        roles[c] = "unused"
        if c in setups and not pairs:
            notes.append(
                warning(
                    f"{grid.name(c)} belongs to no one machine, and is left out. ",
                    column_switch("setup", grid.name(c)),
                    " adds it to the time on each.",
                )
            )
    return pairs


def _learning(
    grid: Grid,
    rows: list[int],
    roles: Roles,
    machines: list[int],
    numbers: Numbers,
    ignored: set[str],
) -> Power | None:
    """Read learning by job from a column, by machine from a row, and for all from a short row."""
    by_job, by_machine, found = None, None, [c for c in roles if roles[c] == "learning"]
    kinds = {
        c: headings.learning_kind(grid.name(c)) or headings.learning_kind(grid.context(c))
        for c in found
    }
    indices = [[grid.index(r, c, numbers, kinds[c]) for c in found] for r in rows]
    if len(found) == len(machines) > 1:
        return Power(indices)
    if len(found) > 1:
        raise grid.fault(
            0, found[1], "a second column of learning; keep one, or one for each machine"
        )
    if found:
        by_job = [each[0] for each in indices]
    for row in sorted(set(range(1, len(grid.cells))) - set(rows)):
        cells = grid.cells[row]
        if (kind := headings.learning_kind(cells[0])) and label(cells[0]).casefold() not in ignored:
            if by_machine is not None:
                raise grid.fault(row, 0, "a second row of learning")
            filled = [c for c in range(1, len(cells)) if cells[c] != ""]
            sources = [1] * len(machines) if filled == [1] else machines
            by_machine = [grid.index(row, c, numbers, kind) for c in sources]
    return None if by_job is None and by_machine is None else Power(job=by_job, machine=by_machine)


def read_wide(grid: Grid, choices: Choices, notes: list[Note]) -> Reading:
    whole = oriented(grid, choices, notes)
    roles, machines = wide_roles(whole, choices, notes)
    if not machines:
        raise ReadError(
            "the table holds no processing times; ", Switch("machines"), " names their columns"
        )
    numeric = [c for c in roles if roles[c] in ("time", "setup", "learning")]
    numbers = table_numbers(whole, numeric, choices, notes)
    rows, others = job_rows(whole, machines, numbers, choices, notes)
    if not rows:
        raise ReadError("the table holds no processing times")
    check_size(len(rows), len(machines))
    grid = whole.rows([0, *rows])
    if not choices.machines and is_sum_column(grid, machines, numbers):
        roles[machines.pop()] = "unused"
    for name in (grid.name(c) for c in machines if _SEVERAL.search(grid.name(c))):
        notes.append(warning(f"{name} is planned as one machine: lefs has no parallel machines."))
    setups = _setup_columns(grid, roles, machines, choices, notes)
    note_unused(grid, roles, others, Switch("machines"), notes)

    columns, unit = read_times(grid, roles, numbers, choices, notes)
    times = np.column_stack(
        [columns[c] + (columns[setups[c]] if c in setups else 0) for c in machines]
    )
    marked = [marks_of(grid, c) for c in machines]
    altered = bool(setups) or any(
        each.unit not in (None, unit)
        or each.speed
        or (each.per_piece and "quantity" in roles.values())
        for each in marked
    )
    ignored = {name.casefold() for name in choices.ignore}
    learning = _learning(whole, rows, roles, machines, numbers, ignored)
    rows_of = [[row] for row in range(1, len(rows) + 1)]
    in_rows = [label(whole.cells[r][0]) for r in set(range(1, len(whole.cells))) - set(rows)]
    for name in [*in_rows, *(grid.name(c) for c in roles if roles[c] == "learning")]:
        if learning and headings.learning_kind(name) and not headings.has(name, "learning"):
            notes.append(
                decided(
                    f"{name} was read as learning; ",
                    Switch("ignore"),
                    ", ",
                    Switch("keep"),
                    " or ",
                    Switch("machines"),
                    " changes it.",
                )
            )
    roles = {0: "label"} | roles
    fields, used = job_fields(grid, roles, rows_of, Work(times, unit), choices, notes)
    jobs, names = _job_labels(grid, notes), _machine_labels(grid, machines, altered)
    shop = Instance(times, learning, **fields, jobs=jobs, machines=names, unit=unit)
    of_job, of_machine = ("column", "row") if grid.turned else ("row", "column")
    layout = f"a table with a {of_job} for each job and a {of_machine} for each machine"
    used.pop("setup", None)
    return Reading(
        shop, layout, notes, used, texts=text_columns(grid, roles, rows_of), is_table=True
    )
