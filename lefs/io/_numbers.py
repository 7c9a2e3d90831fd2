"""Numbers as people write them: decimal commas, thousands separators, durations and rates."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from lefs.io._choices import Choices
from lefs.io._source import Cell

_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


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


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_values(cell) or _DURATION.fullmatch(cell))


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
        self, cells: Iterable[Cell], choices: Choices, notes: list[str], delimiter: str = ""
    ) -> None:
        texts = sorted({cell for cell in cells if isinstance(cell, str)})
        votes = Counter(next(iter(_values(text))) for text in texts if len(_values(text)) == 1)
        usual = "," if delimiter == ";" else "."
        self.forced, self.seconds_last = choices.decimal, choices.durations == "m:ss"
        self.mark = choices.decimal or max((usual, ".", ","), key=votes.__getitem__)
        open_forms = [text for text in texts if len(set(_values(text).values())) > 1]
        doubtful = [text for text in open_forms if "," in text or self.mark == ","]
        if doubtful and not choices.decimal:
            notes.append(
                f"{doubtful[0]} was read as {self(doubtful[0]):.10g}, with the decimal mark "
                f"'{self.mark}'; --decimal changes it."
            )
        if durations := sorted(filter(_DURATION.fullmatch, texts), key=len):
            switch = "; --durations m:ss changes it" * (
                durations[0].count(":") == 1 and not choices.durations
            )
            notes.append(
                f"Times are in minutes: {durations[0]} was read as {self(durations[0]):g}{switch}."
            )

    def __call__(self, cell: Cell) -> float:
        """Return a cell's value, or NaN. A percentage gives the number before its sign."""
        if isinstance(cell, float):
            return cell
        if values := _values(cell):
            return values.get(self.mark, math.nan if self.forced else next(iter(values.values())))
        if parts := _DURATION.fullmatch(cell):
            value = 60 * float(parts[1]) + float(parts[2]) + float(parts[3] or 0) / 60
            return value / 60 if self.seconds_last and not parts[3] else value
        return math.nan
