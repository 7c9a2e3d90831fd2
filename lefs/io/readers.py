"""Read shops from tables, workbooks, benchmark files and JSON. The content decides which."""

from __future__ import annotations

import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from lefs.io._json import read_json
from lefs.io._learning import chosen_law, law_in_words
from lefs.io.benchmarks.matrices import read_benchmarks
from lefs.io.benchmarks.other_layouts import check_language
from lefs.io.capacity import with_capacity, without_effect
from lefs.io.cells.delimited import delimiter_of, split_text
from lefs.io.cells.grid import Grid
from lefs.io.cells.source import file_bytes
from lefs.io.cells.values import Rows, is_value
from lefs.io.choices import Choices, Source, choices_of
from lefs.io.found import Reading
from lefs.io.layout.finding import find_table
from lefs.io.notes import (
    Message,
    Note,
    ReadError,
    ReadWarning,
    Switch,
    decided,
    doubts_among,
    errors_of,
    listed,
    message_of,
    plural,
    warning,
)
from lefs.io.products import by_product, notes_on_law, with_pieces
from lefs.io.sources import sheets_of, text_of, title_of
from lefs.io.tables.changeovers import with_changeovers
from lefs.io.tables.extent import check_top
from lefs.io.workbooks.sheets import is_workbook, sheets
from lefs.io.workbooks.shops import read_sheets, read_table
from lefs.io.workbooks.values import Sheet, frame_rows
from lefs.learning import Pieces
from lefs.model import InputError, Instance, Law, check_whole
from lefs.model.dates.working_hours import OverlappingHours, changes_of, overlap_in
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


def _changeover_rows(
    book: dict[str, Sheet], choices: Choices, notes: list[Note]
) -> tuple[Rows, str]:
    """Return the rows that --setups names, and their delimiter. A sheet goes before a file."""
    asked = str(choices.setups)
    for name, sheet in book.items():
        if name.casefold() == asked.casefold():
            return sheet.rows, ""
    if book and not Path(asked).expanduser().exists():
        raise ReadError(f"it is no file, and none of the sheets {listed(list(book))}")
    if is_workbook(content := file_bytes(Path(asked).expanduser())):
        filled = {name: each for name, each in sheets(content, Choices()).items() if any(each.rows)}
        if len(filled) != 1:
            raise ReadError(f"a workbook of setups must have one sheet, and this has {len(filled)}")
        return next(iter(filled.values())).rows, ""
    delimiter = delimiter_of(text := text_of(content, choices, notes))
    return split_text(text, delimiter), delimiter


def _read(source: Source, choices: Choices) -> list[Reading]:
    notes, book = list[Note](), dict[str, Sheet]()
    if isinstance(source, pd.DataFrame):
        found = [read_table(frame_rows(source), choices)]
    elif is_workbook(content := file_bytes(Path(source).expanduser())):
        found = read_sheets(book := sheets(content, choices), choices)
    else:
        found = _read_text(text_of(content, choices, notes), choices)
    for each in found:
        if each.table is None and (choices.columns or choices.per_piece):
            switches = Message(Switch("columns"), " and ", Switch("per_piece"))
            raise ReadError(switches, f" are for tables, and this is {each.layout}")
    found = [with_capacity(each, choices) for each in found]
    if choices.setups is not None:
        try:
            table = _changeover_rows(book, choices, notes)
            found = [with_changeovers(each, *table, choices) for each in found]
        except InputError as error:
            switch = Switch("setups", str(choices.setups))
            raise ReadError(switch, ": ", message_of(error)) from None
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


def _overridden(found: Reading, law: Law | None, between: str | None, notes: list[Note]) -> Reading:
    shop, notes = found.shop, found.notes + notes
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
    return replace(found, notes=[*found.notes, *notes_on_law(found)])


def _title(source: Source) -> PathLike:
    return "DataFrame" if isinstance(source, pd.DataFrame) else source


def lines_in(path: Source, choices: Choices, notes: list[Note]) -> list[Reading]:
    """Return each shop of a file under its law, as yet without its plant."""
    law = chosen_law(choices.learning_index, choices.learning_rate, choices.law, notes)
    stem, named = Path(_title(path)).stem, []
    with warnings.catch_warnings(action="ignore", category=OverlappingHours):  # it is a note
        with errors_of(_title(path)):
            found = _read(path, choices)
        for number, each in enumerate(found, 1):
            name = each.shop.name or (stem if len(found) == 1 else f"{stem}-{number}")
            titled = replace(each, shop=each.shop.with_name(name))
            named.append(_overridden(titled, law, choices.between, notes))
    return named


def _notes_on_hours(found: Reading) -> list[Note]:
    shop, plant = found.shop, found.plant
    hours = {"": shop.hours, **(plant.hours if plant else {})}
    notes = [
        warning(f"{name}: {overlap}" if name else overlap)
        for name, text in hours.items()
        if text not in (None, "always") and (overlap := overlap_in(str(text)))
    ]
    if shop.calendar is None:
        return notes
    calendars = [(shop.hours, changes_of(shop.closed, shop.overtime))]
    return notes + without_effect(shop.calendar.start, plant.calendars if plant else calendars)


def completed(path: Source, found: Reading, choices: Choices) -> Reading:
    """Return a reading with its plant, if it has one, as that stands now."""
    if found.capacity is None:
        return found.noting(*_notes_on_hours(found))
    from lefs.io.plants.making import resumed, with_plant  # a line does without them

    with (
        errors_of(_title(path)),
        warnings.catch_warnings(action="ignore", category=OverlappingHours),
    ):
        found = with_plant(found, found.capacity, choices)
    return resumed(found.noting(*_notes_on_hours(found)), title_of(path), choices)


def without_doubts(path: Source, found: Reading, choices: Choices) -> Reading:
    """Refuse a reading with doubts, if the user allows none."""
    if choices.strict and (unsettled := doubts_among(found.notes)):
        lines = [Message("\n  ", note) for note in unsettled]
        raise ReadError(f"{_title(path)}: ", Switch("strict"), " allows no doubts:", *lines)
    return found


def readings(path: Source, **given: Any) -> list[Reading]:
    """Return each shop of a file, with its `layout` and `notes`; nothing is printed or warned."""
    notes: list[Note] = []
    choices = choices_of(given, notes)
    found = [completed(path, each, choices) for each in lines_in(path, choices, notes)]
    return [without_doubts(path, each, choices) for each in found]


def reading(path: Source, instance: int | str | None = None, **given: Any) -> Reading:
    """Return one shop of a file with its notes: the only one, or that of a number or name."""
    notes: list[Note] = []
    choices = choices_of(given, notes)
    found = picked(path, lines_in(path, choices, notes), instance)
    return without_doubts(path, completed(path, found, choices), choices)


def picked(path: Source, found: list[Reading], instance: int | str | None) -> Reading:
    """Return the only shop of a file, or that of a number or a name."""
    for each in found:
        if instance in (each.shop.name, each.sheet):
            return each
    if instance is None and len(found) == 1:
        return found[0]
    if instance is not None and not isinstance(instance, str):
        check_whole("instance", instance)
        if instance <= len(found):
            return found[instance - 1]
    lines = [f"\n{number:4}  {each.shop.summary()}" for number, each in enumerate(found[:200], 1)]
    fault = "" if instance is None else f" and none is {instance!r}"
    raise ReadError(
        f"{_title(path)} holds {len(found)} {plural('instance', len(found))}{fault}; "
        "pick one with ",
        Switch("instance"),
        f" (in Python, instance=):{''.join(lines)}",
    )


def _warn(path: Source, notes: list[Note]) -> None:
    for note in dict.fromkeys(notes):
        warnings.warn(f"{Path(_title(path)).name}: {note}", ReadWarning, stacklevel=3)


def read(path: Source, instance: int | str | None = None, **choices: Any) -> Instance | Plant:
    """Read one shop from a file or a DataFrame. What is left out or guessed gives a `ReadWarning`.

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
        Headings by role: label, time, setup, quantity, due, release, weight, group or learning,
        and in a long table machine, step or unit.
    ignore, keep : list of str
        Headings or row labels to leave out; and labels of rows that are jobs after all.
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
        Return a `Plant`, in which each stage has its own order, though nothing else is special.
    previous, progress, freeze
        Return a `Plant` as it stands at `start`, as `lefs.resume` does. A plant also takes the
        status and the quantity done that the orders give.
    dates : "day-first" or "month-first"
    setups : str or path
        The sheet or file with a table of changeovers.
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
