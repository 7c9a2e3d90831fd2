"""The one route through the machines, as a table gives it."""

import graphlib
import itertools
import re

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import label
from lefs.io.choices import Choices, first_machines
from lefs.io.notes import (
    Message,
    Note,
    Question,
    ReadError,
    Switch,
    count_switch,
    decided,
    guessed,
    left_out,
    listed,
)
from lefs.io.tables.machines import by_number, in_route_order, natural

Operations = dict[tuple[str, str], int]  # the row of each job and machine


def _chosen(names: list[str], choices: Choices) -> list[str]:
    if isinstance(choices.machines, int):
        return first_machines(names, choices.machines)
    folded = {name.casefold(): name for name in reversed(names)}
    for name in choices.machines or ():
        if str(name).casefold() not in folded:
            raise ReadError(
                Switch("machines"), f" names {name!r}, which is not among {listed(names)}"
            )
    return [folded[str(name).casefold()] for name in choices.machines or ()]


def _merged(routes: list[list[str]]) -> list[str] | None:
    """Return an order of the machines that every route keeps, if there is one."""
    sorter = graphlib.TopologicalSorter[str]()
    for route in map(list, dict.fromkeys(map(tuple, routes))):
        sorter.add(route[0])
        for before, after in itertools.pairwise(route):
            sorter.add(after, before)
    try:
        return list(sorter.static_order())
    except graphlib.CycleError:
        return None


def _by_rows(grid: Grid, row_of: Operations, step: int | None, notes: list[Note]) -> list[str]:
    """Follow the steps, or else the rows."""
    pairs, routes = list(row_of), dict[str, list[str]]()
    if step is not None:
        order = {cell: natural(label(cell)) for cell in set(grid.column(step))}
        pairs.sort(key=lambda pair: order[grid.cells[row_of[pair]][step]])
    for job, machine in pairs:
        routes.setdefault(job, []).append(machine)
    first, longest = max(routes.items(), key=lambda pair: len(pair[1]))
    route = _merged(list(routes.values()))
    together = len(list(itertools.groupby(job for job, _ in pairs))) == len(routes)
    if route is None and (step is not None or together):
        odd = next(
            job for job in routes if not _merged([longest, routes[job]]) or job == pairs[-1][0]
        )
        raise ReadError(
            f"row {grid.row_numbers[row_of[odd, routes[odd][0]]]}: job {odd} visits "
            f"{listed(routes[odd])}, but job {first} visits {listed(longest)}. That is a "
            "job shop, and a flow shop has one route; if only the rows are out of order, "
            "give the route with ",
            Switch("machines"),
        )
    found = route or list(dict.fromkeys([*longest, *(machine for _, machine in pairs)]))
    if route is None:
        found = by_number(found)
        read = f"The route was read as {listed(found)}; "
        notes.append(guessed(read, Switch("machines"), " changes it."))
    return found if step is not None else in_route_order(found, notes)


def _check_skips(
    row_of: Operations, jobs: list[str], route: list[str], choices: Choices, notes: list[Note]
) -> None:
    """A job with no row for a machine skips it, unless something else explains the gap."""
    gaps = [(job, machine) for job in jobs for machine in route if (job, machine) not in row_of]
    if not gaps:
        return
    lacking, last = {job for job, _ in gaps}, next(reversed(row_of))
    cut_off = gaps[-1] == (jobs[-1], route[-1]) and (
        lacking == {last[0]} or {machine for _, machine in gaps} == {last[1]}
    )
    halves = (pair for pair in itertools.pairwise(jobs) if lacking.issuperset(pair))
    split = any(all(((a, m) in row_of) != ((b, m) in row_of) for m in route) for a, b in halves)
    if not choices.skip_blanks and (cut_off or split or len(lacking) == len(jobs)):
        mend = "If the file is cut off, save it again"
        if not cut_off:
            mend = Message("Give a stage one name, and its parallel machines with ", count_switch())
        raise Question(
            f"job {gaps[0][0]} has no row for machine {gaps[0][1]}, among {listed(route)}.",
            answers={
                "A job skips a machine that it has no row for": Switch("skip_blanks"),
                mend: [],
            },
        )
    skips = listed([f"{job} skips {machine}" for job, machine in gaps[:1000]])
    notes.append(decided(f"A job with no row for a machine takes the time 0 there: {skips}."))


def route_of(
    grid: Grid, row_of: Operations, step: int | None, choices: Choices, notes: list[Note]
) -> list[str]:
    """Return the machines in the order in which every job visits them."""
    jobs, machines = (list(dict.fromkeys(pair[k] for pair in row_of)) for k in (0, 1))
    route = _chosen(machines, choices)
    if not route:
        route = _by_rows(grid, row_of, step, notes)
    if others := [name for name in machines if name not in route]:
        rows = [row for (_, machine), row in row_of.items() if machine in others]
        what = f"Left out: the operations on {listed(others)}, which are not among "
        notes.append(left_out(what, Switch("machines"), ".", **grid.place_of_rows(rows)))
    _check_skips(row_of, jobs, route, choices, notes)
    return route


def route_columns(grid: Grid, columns: list[int]) -> list[int]:
    """Return the columns of a wide table that spell out routes. Refuse routes that differ.

    A route is one cell, such as "2-1-3", or else a machine before each time.
    """
    before_times = [
        c
        for c, after in itertools.pairwise(columns)
        if headings.has(grid.name(c), "machine step")
        and not headings.has(grid.name(c), "time")
        and headings.only(grid.name(after), "time", "run")
    ]
    forms = [[c] for c in columns if headings.role(grid.name(c)) == "step"]
    if len(before_times) > 1:
        forms.append(before_times)
    for form in forms:
        cells = ([label(row[c]) for c in form] for row in grid.cells[1:])
        routes = [each if form[1:] else re.split(r"\s*[-–>→,;/]+\s*", each[0]) for each in cells]
        routes = [route for route in routes if all(route) and len(set(route)) == len(route) > 1]
        if routes and _merged(routes) is None:
            raise ReadError(
                f"the routes under {grid.name(form[0])} differ. That is a job shop, and a "
                "flow shop has one route; ",
                Switch("ignore"),
                " leaves the column out",
            )
    return before_times if len(before_times) > 1 else []
