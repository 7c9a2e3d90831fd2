"""Hours and periods that begin with the name of a stage or a machine, as in "Oven: always"."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

WHOLE_SHOP = ""  # in place of a name
_BEFORE_A_DATE = re.compile(r"(?s)(.+):\s*(\d{4}-\d.*)")
_BEFORE_HOURS = re.compile(r"(?s)(.*\S)\s*:(?:\s+|(?=[^\W\d]))(.*)|(.*[^\W\d]):(\d.*)")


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
