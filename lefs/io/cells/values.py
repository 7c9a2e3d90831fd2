"""What one cell can hold: a number as people write it, a duration, a rate, or a mark."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from lefs import headings
from lefs.io.choices import Choices
from lefs.io.notes import Note, Question, Switch, guessed

# A workbook's cell becomes the text that it shows, if that says more than its number: 90%, 5 min.
Cell = str | float
Rows = list[list[Cell]]

_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?")
_AMOUNT = re.compile(r"(\d[\d.,]*|[.,]\d+)\s*([^\W\d_]*)\.?\s*")
_RATE = re.compile(r"(\d[\d.,]*)\s*([^\W\d_]+\.?\s*(?:/| per ).+)")
_ERROR = re.compile(r"#(REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|NV|WERT!|BEZUG!|#+)")
_NEXT_UNIT = {"d": "h", "h": "min", "min": "s"}


class Heading(str):
    """A cell that is known to head a column.

    `context` is what stands above or below it. `sheet` names the sheet of orders that it is from.
    """

    context = sheet = ""


class Uncalculated(str):
    """A formula whose result was never stored."""


def heading(text: str, context: str = "", sheet: str = "") -> Heading:
    cell = Heading(text)
    cell.context, cell.sheet = context, sheet
    return cell


def label(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def spelling(name: str) -> str:
    """Return what spellings of one label share, whatever their case, form or last dot."""
    return unicodedata.normalize("NFKC", name).casefold().strip().removesuffix(".")


def as_first_spelt(names: list[str]) -> list[str]:
    """Give each label the spelling that it has first."""
    first: dict[str, str] = {}
    usual = {name: first.setdefault(spelling(name), name) for name in dict.fromkeys(names)}
    return [usual[name] for name in names]


def carried_on(cells: Iterable[Cell]) -> list[str]:
    """Return labels, of which an empty one is the same as the one before it."""
    names: list[str] = []
    for cell in cells:
        names.append(label(cell) or (names[-1] if names else ""))
    return names


def _form(point: str, groups: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:[{groups}]\d\d)+[{groups}]\d{{3}}"
    whole = rf"(?:\d+|{thousands}|{lakhs})"
    return re.compile(rf"[+-]?(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][+-]?\d+)?")


_FORMS = {".": _form(".", ", '’"), ",": _form(",", ". '’")}


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").lstrip("'")


@lru_cache(maxsize=100_000)
def _values(text: str) -> dict[str, float]:
    """Return the value of `text` under each decimal mark that it can be read with."""
    text = _plain(text).removesuffix("%").strip()
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


@lru_cache(maxsize=100_000)
def _amounts(text: str) -> tuple[tuple[str, str], ...]:
    """Split "1h30" into (("1", "h"), ("30", "min")). Any other text gives nothing."""
    parts, amounts = _AMOUNT.findall(text := _plain(text[:60])), list[tuple[str, str]]()
    if _AMOUNT.sub("", text) or not (parts and parts[0][1]):
        return ()
    for number, word in parts:
        unit = "min" if word == "m" else headings.unit_named(word)
        unit = unit if word else _NEXT_UNIT.get(amounts[-1][1])
        if unit is None or not _values(number):
            return ()
        amounts.append((number, unit))
    return tuple(amounts)


@lru_cache(maxsize=100_000)
def _rate(text: str) -> tuple[str, headings.Marks] | None:
    if (parts := _RATE.fullmatch(text[:60])) and _values(parts[1]):
        marks = headings.marks(f"({parts[2]})")
        return (parts[1], marks) if marks.unit and (marks.speed or marks.per_piece) else None
    return None


def rate_marks(cell: Cell) -> headings.Marks | None:
    """Return what a cell such as "30 s/pc" or "120 pcs/h" says of its number."""
    rate = _rate(cell) if isinstance(cell, str) else None
    return rate[1] if rate else None


def is_clock(cell: Cell) -> bool:
    """Such as 1:30."""
    return isinstance(cell, str) and ":" in cell and bool(_CLOCK.fullmatch(cell))


def is_number(cell: Cell) -> bool:
    if isinstance(cell, float):
        return True
    return bool(_values(cell) or is_clock(cell) or _amounts(cell) or _rate(cell))


def is_broken(cell: Cell) -> bool:
    """Whether a spreadsheet should have given a value here, and has not."""
    return isinstance(cell, Uncalculated) or (isinstance(cell, str) and bool(_ERROR.match(cell)))


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, or stands in for one that is not known, as "tbd" does."""
    if cell == "" or isinstance(cell, Heading):
        return False
    return is_number(cell) or is_broken(cell) or _is_word(str(cell), "?.", "unknown")


def is_skip(cell: Cell) -> bool:
    """Whether a cell says that the job skips this machine."""
    return isinstance(cell, str) and cell != "" and _is_word(_plain(cell), "-—", "skip")


@lru_cache(maxsize=100_000)
def _is_word(text: str, signs: str, concept: str) -> bool:
    wordy = len(text) < 20 and not re.search(r"[\d#]", text)
    return not text.strip(signs) or (wordy and headings.only(text, concept))


def whole(cell: Cell) -> int | None:
    """Return the value of a cell that holds nothing but digits."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else None
    return int(cell) if cell.isdecimal() and len(cell) < 100 else None


def counts_up(cells: Iterable[Cell]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    values = [whole(cell) for cell in cells]
    return values in (list(range(len(values))), list(range(1, len(values) + 1)))


def is_percentage(cell: Cell) -> bool:
    return isinstance(cell, str) and _plain(cell).endswith("%")


def rate_as_share(value: float, percentage: bool = False) -> float:
    """Return 0.9 for a learning rate written as 90%, 90 or 0.9."""
    return value / 100 if percentage or value > 2 else value


class Numbers:
    """Reads the cells of one table, whose other cells settle what `1,234` means."""

    def __init__(
        self, cells: Iterable[Cell], choices: Choices, notes: list[Note], delimiter: str = ""
    ) -> None:
        written = {cell for cell in cells if isinstance(cell, str)}
        inside = {number for text in written if not _values(text) for number, _ in _amounts(text)}
        inside |= {rate[0] for text in written if "/" in text and (rate := _rate(text))}
        texts, self.minutes_in = sorted(written | inside), choices.minutes_in
        votes = Counter(next(iter(_values(text))) for text in texts if len(_values(text)) == 1)
        usual = "," if delimiter == ";" else "."
        self.forced, self.seconds_last = choices.decimal, choices.durations == "m:ss"
        self.mark = choices.decimal or max((usual, ".", ","), key=votes.__getitem__)
        open_forms = [text for text in texts if len(set(_values(text).values())) > 1]
        doubtful = [text for text in open_forms if "," in text or self.mark == ","]
        if doubtful and not choices.decimal:
            self._doubt_mark(doubtful[0], bool(votes), delimiter, notes)

    def _doubt_mark(self, text: str, has_votes: bool, delimiter: str, notes: list[Note]) -> None:
        """Between commas or semicolons, 1,234 nearly always means one thing."""
        if not has_votes and ("," not in text or delimiter not in (",", ";")):
            values = sorted(_values(text).items(), key=lambda pair: pair[0] != self.mark)
            answers = {f"As {value:.10g}": Switch("decimal", mark) for mark, value in values}
            raise Question(f"{text} can be read two ways.", answers=answers)
        read = f"{text} was read as {self(text):.10g}, with the decimal mark '{self.mark}'; "
        notes.append(guessed(read, Switch("decimal"), " changes it."))

    def __call__(self, cell: Cell) -> float:
        """Return a cell's value, or NaN. A percentage gives the number before its sign."""
        return self.measure(cell)[0]

    def measure(self, cell: Cell) -> tuple[float, str | None]:
        """Return a cell's value, and its unit if it has one of its own."""
        if isinstance(cell, float):
            return cell, None
        if values := _values(cell):
            other = math.nan if self.forced else next(iter(values.values()))
            return values.get(self.mark, other), None
        if parts := _CLOCK.fullmatch(cell):
            days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
            value = 1440 * days + 60 * hours + minutes + seconds / 60
            return value / 60 if self.seconds_last and not parts[4] else value, "min"
        if rate := _rate(cell):
            return self(rate[0]), rate[1].unit
        amounts = [(self(number), unit) for number, unit in _amounts(cell)]
        if len(amounts) > 1:
            return sum(value * self.minutes_in(unit) for value, unit in amounts), "min"
        return amounts[0] if amounts else (math.nan, None)
