"""Orders whose status says that they need no plan: done, cancelled, on hold or only quoted."""

import re
from collections.abc import Sequence

from lefs import headings
from lefs.io.cells.grid import Grid
from lefs.io.cells.values import label
from lefs.io.choices import Choices
from lefs.io.notes import Note, Question, ReadError, Switch, left_out, listed, names_switch
from lefs.io.progress.columns import Column, stage_in
from lefs.io.progress.rows import is_ticked, status_in
from lefs.plant.resuming.records import Status

_HELD_IN_PROSE = re.compile(r"(?i)\b(on hold|cancell?ed|do not (start|make))\b")


def _is_over(state: str) -> bool:
    is_heading = headings.only(state, "done cancelled held", "job date filler actual")
    return is_heading or status_in(state) in (Status.DONE, Status.CANCELLED)


def _states(grid: Grid, column: Column, job_of: dict[int, str], choices: Choices) -> dict[int, str]:
    """Return each row's status, unless the user keeps it. A tick stands for its heading."""
    states = {row: label(grid.cells[row][column.number]) for row in job_of}
    if column.holds == "ticks":
        name = grid.name(column.number)
        word = name if _is_over(name) else "done"
        states = {row: word for row, state in states.items() if is_ticked(state)}
    return {
        row: state
        for row, state in states.items()
        if state and not (choices.keeps(state) or choices.keeps(job_of[row]))
    }


def _ask_about(what: str, names: Sequence[str]) -> Question:
    names = [name.split(",")[0] for name in names]
    answers = {
        "Plan those orders": names_switch("keep", *names),
        "Leave them out": names_switch("ignore", *names),
    }
    return Question(what, answers=answers)


def _check_remarks(
    grid: Grid, roles: dict[int, str], job_of: dict[int, str], choices: Choices
) -> None:
    """Ask about open orders that a remark calls cancelled or on hold."""
    for column in sorted({c for c in roles if roles[c] == "unused"} - grid.named(choices.ignore)):
        texts = {row: label(grid.cells[row][column]) for row in job_of}
        marked = {job_of[row]: text for row, text in texts.items() if _HELD_IN_PROSE.search(text)}
        if jobs := [job for job in marked if not choices.keeps(job)]:
            said = listed([f"{job} ({marked[job]})" for job in jobs], width=60)
            raise _ask_about(f"{grid.name(column)} may say that these need no plan: {said}.", jobs)


def closed_rows(
    grid: Grid,
    roles: dict[int, str],
    columns: list[Column],
    job_of: dict[int, str],
    stages: Sequence[str],
    choices: Choices,
    notes: list[Note],
) -> set[int]:
    """Return the rows of the orders that need no plan. `job_of` gives each row's label.

    A long table is given no `stages`.
    """
    over, statuses = dict[int, str](), [column for column in columns if column.is_status]
    for column in statuses:
        states = _states(grid, column, job_of, choices)
        ends = {
            state for state in set(states.values()) if _is_over(state) or choices.ignores(state)
        }
        over |= {row: state for row, state in states.items() if state in ends}
        others = sorted(set(states.values()) - ends)
        if unknown := [each for each in others if not (status_in(each) or stage_in(each, stages))]:
            what = f"{listed(unknown, 20)} under {grid.name(column.number)} is no known status."
            raise _ask_about(what, unknown)
    rows = set(over) if stages else _of_whole_jobs(grid, statuses, job_of, over)
    if len(rows) == len(job_of):
        raise ReadError("no order is open; ", Switch("keep", "LABEL"), " plans one all the same")
    _check_remarks(grid, roles, {r: job for r, job in job_of.items() if r not in rows}, choices)
    if rows:
        names = dict.fromkeys(f"{job_of[row][:24]} ({over[row]})" for row in over if row in rows)
        what = f"Left out, by their status: {listed(list(names), 25)}. "
        advice = Switch("keep", "LABEL"), " takes one back, and ", Switch("keep", "STATUS")
        notes.append(left_out(what, *advice, " all with a status.", **grid.place_of_rows(rows)))
    return rows


def _of_whole_jobs(
    grid: Grid, columns: list[Column], job_of: dict[int, str], over: dict[int, str]
) -> set[int]:
    """Return the rows of a long table's jobs that are held anywhere, or have nothing left to do."""

    def is_open(row: int) -> bool:  # a status may stand in only one of a job's rows
        filled = (each.holds == "ticks" or grid.cells[row][each.number] != "" for each in columns)
        return row not in over and any(filled)

    unfinished = {job for row, job in job_of.items() if is_open(row)}
    closed = {
        job_of[row]
        for row, state in over.items()
        if job_of[row] not in unfinished
        or not (headings.has(state, "done") or status_in(state) is Status.DONE)
    }
    return {row for row, job in job_of.items() if job in closed}
