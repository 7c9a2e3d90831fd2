"""Read shops from tables, workbooks, benchmark files and JSON. The content decides which."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from lefs.io._json import read_json
from lefs.io.benchmarks.matrices import read_benchmarks
from lefs.io.benchmarks.other_layouts import check_language
from lefs.io.capacity import with_capacity
from lefs.io.cells.delimited import delimiter_of, split_text
from lefs.io.cells.grid import Grid
from lefs.io.cells.source import file_bytes
from lefs.io.cells.values import Rows, is_value, label
from lefs.io.choices import Choices, Source
from lefs.io.found import Reading
from lefs.io.laws import chosen_law, law_in_words
from lefs.io.layout.finding import find_table
from lefs.io.notes import (
    Message,
    Note,
    Question,
    ReadError,
    ReadWarning,
    Switch,
    decided,
    doubts_among,
    errors_of,
    listed,
    message_of,
    names_switch,
    plural,
)
from lefs.io.plants.making import completed
from lefs.io.plants.remembered import choices_for
from lefs.io.products import by_product, notes_on_law, with_pieces
from lefs.io.questions import asking
from lefs.io.sources import path_of, sheets_of, text_of, title_of
from lefs.io.tables.changeovers import with_changeovers
from lefs.io.tables.extent import check_top
from lefs.io.workbooks.sheets import is_workbook, sheets
from lefs.io.workbooks.shops import changeover_sheet, read_sheets, read_table
from lefs.io.workbooks.values import Sheet, frame_rows
from lefs.learning import Pieces
from lefs.model import InputError, Instance, Law, check_whole
from lefs.store.files import PathLike

if TYPE_CHECKING:
    from lefs.plant import Plant


def _read_text(text: str, choices: Choices) -> list[Reading]:
    start = re.sub(r"(?m)^\s*(//|#).*|\s", "", text[:1000])
    is_set_of_numbers = re.match(r"\{+-?\d", start)  # as C writes an array
    if start.startswith(("{", "[[", "[{", "[]")) and not is_set_of_numbers:
        return read_json(text, choices, read_table)
    check_language(text)
    delimiter = delimiter_of(text)
    if benchmarks := read_benchmarks(text, choices, delimited=delimiter in ",;|"):
        return benchmarks
    count = sum(1 for _ in re.finditer(r"\d.*", text))
    check_top(count, lambda most: split_text(text[:1_000_000], delimiter, most), choices)
    return [read_table(split_text(text, delimiter), choices, delimiter)]


def _changeover_rows(path: PathLike, choices: Choices, notes: list[Note]) -> tuple[Rows, str]:
    """Return the rows of a file of changeovers, and their delimiter."""
    book, delimiter = sheets_of(path, Choices(encoding=choices.encoding), notes)
    if len(filled := [sheet for sheet in book.values() if any(sheet.rows)]) != 1:
        raise ReadError(f"a workbook of setups must have one sheet, and this has {len(filled)}")
    return filled[0].rows, delimiter


def _with_setups(
    read: Callable[[Choices], list[Reading]], book: dict[str, Sheet], choices: Choices
) -> list[Reading]:
    """Read shops, and give them the changeovers of their own workbook or of another file."""
    sheet, notes = changeover_sheet(book, choices), list[Note]()
    if sheet is None and choices.setups is None:
        return read(choices)
    title = f"sheet {sheet}" if sheet else Switch("setups", str(choices.setups))
    with errors_of(title):
        if sheet is not None:
            rows, delimiter = book[sheet].rows, ""
        elif book and not Path(str(choices.setups)).expanduser().exists():
            raise ReadError(f"it is no file, and none of the sheets {listed(list(book))}")
        else:
            rows, delimiter = _changeover_rows(str(choices.setups), choices, notes)
    found = read(choices.knowing(label(cell) for row in rows for cell in row))
    if choices.setups is None:
        undo = names_switch("ignore", str(sheet))
        notes.append(
            decided(f"The changeovers are those of sheet {sheet}; ", undo, " leaves them out.")
        )
    with errors_of(title):
        try:
            return [
                with_changeovers(each, rows, delimiter, sheet or "", choices).noting(*notes)
                for each in found
            ]
        except ReadError as error:
            if choices.setups is not None or isinstance(error, Question):
                raise
            answers = {"Mend it": [], "Plan without changeovers": [undo]}
            raise Question(message_of(error), ".", answers=answers) from None


def _in_workbook(book: dict[str, Sheet], choices: Choices) -> list[Reading]:
    """Read a workbook. What is hidden in it needs a question only if it would change the shop."""
    shown = {name: sheet.as_shown() for name, sheet in book.items()}
    if choices.hidden is not None or not any(sheet.hidden for sheet in book.values()):
        return read_sheets(book if choices.hidden else shown, choices)

    def outcome(sheets: dict[str, Sheet]) -> object:
        try:
            return [
                (each.shop, each.capacity, each.reports) for each in read_sheets(sheets, choices)
            ]
        except InputError as error:
            return str(error)

    if outcome(book) != outcome(shown):
        hidden = listed([place for sheet in book.values() for place in sheet.hidden])
        answers = {"Read all": Switch("hidden"), "Only what is shown": Switch("hidden", False)}
        raise Question(f"what is hidden would change the plan: {hidden}.", answers=answers)
    return read_sheets(shown, choices)


def _read(source: Source, choices: Choices) -> list[Reading]:
    notes, book = list[Note](), dict[str, Sheet]()
    content = b"" if isinstance(source, pd.DataFrame) else file_bytes(Path(source).expanduser())
    if is_workbook(content):
        book = sheets(content, choices)

    def shops(choices: Choices) -> list[Reading]:
        if isinstance(source, pd.DataFrame):
            found = [read_table(frame_rows(source), choices)]
        elif book:
            found = _in_workbook(book, choices)
        else:
            found = _read_text(text_of(content, choices, notes), choices)
        for each in found:
            if each.table is None and (choices.columns or choices.per_piece):
                switches = Message(Switch("columns"), " and ", Switch("per_piece"))
                raise ReadError(switches, f" are for tables, and this is {each.layout}")
        return [with_capacity(each, choices) for each in found]

    found = _with_setups(shops, book, choices)
    return [replace(each, notes=notes).noting(*each.notes) for each in found]


def tables_of(source: Source, choices: Choices) -> dict[str, tuple[Grid, list[Note]]]:
    """Return each sheet's table with its notes, for a reader of something else than shops."""
    notes, tables = list[Note](), {}
    book, delimiter = sheets_of(source, choices, notes)
    for name, sheet in book.items():
        if any(is_value(cell) for row in sheet.rows for cell in row):
            said = notes + sheet.notes
            grid = find_table(sheet.rows, choices, said, delimiter)
            tables[name] = replace(grid, epoch=sheet.epoch), said
    if not tables:
        raise ReadError("the file holds no numbers")
    return tables


def _overridden(found: Reading, law: Law | None, choices: Choices, notes: list[Note]) -> Reading:
    shop, notes, between = found.shop, found.notes + notes, choices.between
    if between is not None:
        if shop.between not in ("free", between):
            notes.append(
                decided(f"This overrides the file's rule between machines ({shop.between}).")
            )
        shop = shop.replace(between=between)
    if law is not None and shop.learning is not None:
        notes.append(
            decided(f"This overrides the file's learning ({law_in_words(shop.learning)}).")
        )
    found = replace(found, shop=shop, notes=notes)
    if isinstance(law, Pieces):
        found = by_product(found)
        found = replace(found, shop=with_pieces(found, law))
    elif law is not None:
        found = replace(found, shop=shop.with_learning(law))
    return found.noting(*notes_on_law(found, has_log=choices.log is not None))


def lines_in(path: Source, choices: Choices) -> list[Reading]:
    """Return each shop of a file under its law, as yet without its plant."""
    notes: list[Note] = []
    law = chosen_law(choices.learning_index, choices.learning_rate, choices.law, notes)
    stem, named = Path(title_of(path)).stem, []
    with errors_of(path_of(path)):
        found = _read(path, choices)
    for number, each in enumerate(found, 1):
        name = each.shop.name or (stem if len(found) == 1 else f"{stem}-{number}")
        titled = replace(each, shop=each.shop.with_name(name))
        with errors_of(path_of(path)) if each.made is not None else nullcontext():
            named.append(_overridden(titled, law, choices, notes))
    return named


def one_line_in(path: Source, choices: Choices) -> Reading:
    """Return the only shop of a file, or that of a number or a name."""
    found, instance = lines_in(path, choices), choices.instance
    for each in found:
        if instance in (each.shop.name, each.sheet):
            return each
    if instance is None and len(found) == 1:
        return found[0]
    if instance is not None and not isinstance(instance, str):
        check_whole("instance", instance)
        if instance <= len(found):
            return found[instance - 1]
    holds = f"holds {len(found)} {plural('instance', len(found))}"
    if instance is None and all(each.sheet for each in found):
        answers = {
            each.shop.summary(): Switch("instance", each.sheet, quoted=True) for each in found
        }
        with errors_of(path_of(path)):
            raise Question(f"it {holds}.", answers=answers)
    lines = [f"\n{number:4}  {each.shop.summary()}" for number, each in enumerate(found[:200], 1)]
    fault = "" if instance is None else f" and none is {instance!r}"
    raise ReadError(
        f"{path_of(path)} {holds}{fault}; pick one with ",
        Switch("instance"),
        f" (in Python, instance=):{''.join(lines)}",
    )


def without_doubts(path: Source, found: Reading, choices: Choices) -> Reading:
    """Refuse a reading with doubts, if the user allows none."""
    if choices.strict and (unsettled := doubts_among(found.notes)):
        lines = [Message("\n  ", note) for note in unsettled]
        raise ReadError(f"{path_of(path)}: ", Switch("strict"), " allows no doubts:", *lines)
    return found


def _readings(path: Source, given: dict[str, Any], *, only_one: bool) -> list[Reading]:
    choices, said = choices_for(path, given)
    if choices.log is not None or choices.steady is not None:
        needs = "learning from a log needs lefs.fitting.intake_with_log; to do without, give "
        raise ReadError(needs, Switch("law", "none"))
    lines = [one_line_in(path, choices)] if only_one else lines_in(path, choices)
    found = [completed(path, each.noting(*said), choices) for each in lines]
    return [without_doubts(path, each, choices) for each in found]


def readings(path: Source, **given: Any) -> list[Reading]:
    """Return each shop of a file, with its `layout` and `notes`; nothing is printed or warned."""
    return asking(partial(_readings, path, only_one=False), given)


def reading(path: Source, instance: int | str | None = None, **given: Any) -> Reading:
    """Return one shop of a file with its notes: the only one, or that of a number or name."""
    return asking(partial(_readings, path, only_one=True), given | {"instance": instance})[0]


def _warn(path: Source, notes: list[Note]) -> None:
    for note in dict.fromkeys(notes):
        warnings.warn(f"{title_of(path)}: {note}", ReadWarning, stacklevel=3)


def read(path: Source, instance: int | str | None = None, **choices: Any) -> Instance | Plant:
    """Read one shop from a file or a DataFrame. What is left out or guessed gives a `ReadWarning`.

    A file that could well mean two things raises one `ValueError` with all its questions. The
    error's `choices` are the arguments that give the first answer to each.

    Parameters
    ----------
    instance
        In a file of several, the one to read: its number from 1, or its name.
    transpose : bool
        Exchange jobs and machines.
    decimal : "." or ","
    encoding : str
    machines : list of str, or int
        The machines' headings in the order of the route, or how many machines there are.
    durations : "h:mm" or "m:ss"
        How to read 1:30. Either way, the unit is the minute.
    columns : dict
        Headings by role: label, time, setup, quantity, due, release, weight, group, learning, made,
        status, done or left; and in a long table machine, step or unit.
    ignore, keep : list of str
        Headings, sheets, statuses or rows' labels to leave out, or to plan after all.
    hidden, skip_blanks : bool
        Read a workbook's hidden rows and columns; and read a missing time as a skipped machine.
    per_piece : bool
        Whether times are multiplied by the quantity. By default, if their headings say so.
    unit : "s", "min", "h" or "d"
        The unit of numbers that have none, and of the shop.
    start, hours : str
        The date of time 0 and the working hours, as for `Instance`. Dates need a start.
    closed, overtime : str or list of str
        Departures from the working hours, as for `Instance`.
    counts : dict
        The identical machines of a stage, as in `{"CNC": 2}`. This returns a `Plant`. So do hours,
        closures or overtime with a name, such as "CNC: Mon-Fri 06:00-22:00", in a list or a dict.
    overtake : bool
        Whether to return a `Plant`, in which each stage has its own order. By default, if the file
        gives counts of machines or work that is done, or if there is a `start` and a job skips.
    previous, progress, freeze
        Return a `Plant` as it stands at `start`, as `lefs.resume` does. The choices that the
        `previous` plan was made with hold again, unless new ones are given.
    dates : "day-first" or "month-first"
    setups : str or path
        The sheet or file with a table of changeovers. By default, the workbook's own.
    learning_index, learning_rate, law, between
        In place of what the file says: a rate such as "90%", a law such as "experience:index=-0.1".
    strict : bool
        Make each guess that could change the plan an error.
    """
    found = reading(path, instance, **choices)
    _warn(path, found.notes)
    return found.to_solve


def read_all(path: Source, **choices: Any) -> list[Instance | Plant]:
    """Read every shop of a file, with the choices of `read`."""
    found = readings(path, **choices)
    _warn(path, [note for each in found for note in each.notes])
    return [each.to_solve for each in found]
