"""What a plant's machines are called, and which of them a user's text means."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from lefs import headings
from lefs.model import InputError
from lefs.model.arrays import Labels

WHOLE_SHOP = ""  # in place of a name
_BEFORE_A_DATE = re.compile(r"(?s)(.+):\s*(\d{4}-\d.*)")
_BEFORE_HOURS = re.compile(r"(?s)(.*\S)\s*:(?:\s+|(?=[^\W\d]))(.*)|(.*[^\W\d]):(\d.*)")


def machine_names(stages: Labels, counts: Sequence[int]) -> list[Labels]:
    """Name each stage's machines: "Saw" if it has one, and "CNC 1" and "CNC 2" if it has more."""
    mark = " "
    while True:
        names = [
            (stage,) if count == 1 else tuple(f"{stage}{mark}{k}" for k in range(1, count + 1))
            for stage, count in zip(headings.without_units(stages), counts, strict=True)
        ]
        numbered = [name for each in names if len(each) > 1 for name in each]
        if set(numbered).isdisjoint([*stages, *headings.without_units(stages)]):
            return names
        mark += "#"  # another stage is already called "CNC 1"


def name_and_period(text: str) -> tuple[str | None, str]:
    """Split "CNC 1: 2027-03-24 08:00 to 12:00". A period of the whole shop has no name."""
    parts = _BEFORE_A_DATE.fullmatch(text) or _BEFORE_HOURS.fullmatch(text)
    if parts is None:
        return None, text.strip()
    name, period = (part.strip() for part in parts.groups() if part is not None)
    return name, period


def _entries(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple | set) else [given]


def named_entries(given: Any) -> list[tuple[str, Any]]:
    """Return each entry with its name, from texts such as "CNC: …" or from mappings."""
    pairs: list[tuple[Any, Any]] = []
    for entry in _entries(given):
        if isinstance(entry, Mapping):  # YAML also reads [CNC: always] as a list of these
            pairs += [(name, each) for name, value in entry.items() for each in _entries(value)]
        elif isinstance(entry, date):
            pairs.append((None, entry))
        else:
            pairs.append(name_and_period(str(entry)))
    return [(WHOLE_SHOP if name is None else str(name), entry) for name, entry in pairs]


def _plain(name: str) -> str:
    return "".join(name.casefold().split())


def find(name: str, *spellings: Sequence[str]) -> int | None:
    """Return the place of a name in any of these lists. Case and spaces count only in a tie."""
    for same in (str, _plain):
        for labels in spellings:
            places = [place for place, label in enumerate(labels) if same(label) == same(name)]
            if len(places) == 1:
                return places[0]
    return None


def stage_named(name: str, stages: Labels) -> int | None:
    """Return the stage with this name, which need not carry its heading's unit."""
    return find(name, stages, headings.without_units(stages))


def unknown(what: str, name: str, known: Sequence[str]) -> InputError:
    """Refuse a name, and list those that there are."""
    shown = ", ".join(dict.fromkeys(known[:40])) + (", …" if len(known) > 40 else "")
    return InputError(f"there is no {what} called {name!r}; there are {shown}")
