"""What a heading says of its numbers: their unit, and whether they are for one piece."""

import re
from functools import lru_cache
from typing import NamedTuple

from lefs.headings.vocabulary import BRACKETS, Term, has, only, terms

_UNITS = frozenset({"s", "min", "h", "d"})


class Marks(NamedTuple):
    """`Saw (min/pc)` is in minutes and per piece. `Saw (pcs/h)` is in hours, and is a speed."""

    unit: str | None = None
    per_piece: int = 0  # how many pieces a time is for, or 0 for the whole job
    speed: bool = False
    other_measure: bool = False  # such as money or kilograms


def _unit_of(term: Term) -> str | None:
    return next(iter(term.concepts & _UNITS), None)


def unit_named(text: str) -> str | None:
    """Return "s", "min", "h" or "d" for a word such as "hours", and otherwise None."""
    found = terms(text)
    return _unit_of(found[0]) if len(found) == 1 and not re.search(r"\d", text) else None


@lru_cache(maxsize=10_000)
def marks(heading: str) -> Marks:
    """Read a heading's unit. One after a number, as in "Oven (2 h)", is part of a name."""
    heading = re.sub(r"(?i)\b(h+:m+(:s+)?|m\w*:s\w*)", "", heading)  # its cells bring their unit
    batch = re.search(r"(?i)(/|\bper )\s*([1-9]\d{0,5})\s*([^\W\d]*)", heading)
    count = int(batch[2]) if batch and (not batch[3] or has(batch[3], "piece product")) else 0
    if batch and count and (batch[3] or count % 10 == 0):  # as in "min/100 pcs"
        heading = heading.replace(batch[0], "/pc")
    inside = [part for part in BRACKETS.findall(f"_{heading}") if not re.search(r"\d", part)]
    outside = re.sub(r"\d\s*[^\W\d_]{2,}\W*$", "", BRACKETS.sub(" ", f"_{heading}"))
    unit, per_piece, speed = None, has(heading, "each"), False
    for part in (outside, *inside):
        found = terms(part.replace("/", " per "))
        for place, term in enumerate(found):
            divides = place > 0 and "per" in found[place - 1].concepts
            suffix = re.search(rf"(?i)(,|[a-z]{{3}}_|\bin )\s*{re.escape(term.text)}\W*$", part)
            divided = place + 1 < len(found) and "per" in found[place + 1].concepts
            plain = part is not outside or "short" not in term.concepts or suffix
            pieces = any("piece" in each.concepts for each in found[:place])
            if _unit_of(term) and divides:
                unit, speed = (_unit_of(term), True) if pieces and not unit else (unit, speed)
            elif _unit_of(term) and (plain or divided) and not speed:
                unit = _unit_of(term)
            per_piece |= divides and bool(term.concepts & {"piece", "product"})
            per_piece |= term.text in ("each", "ea") and place == len(found) - 1
    is_name = re.search(r"\d|^[A-Z]{2}$", heading)  # "Saw 300 mm", or "FT" for a final test
    pieces_of_name = [] if is_name else re.split(r"[\s_/]+|(?<=\w)(?=[%€$£¥]$)", outside)
    other = any(has(part, "measure") for part in inside)
    other |= any(only(piece, "measure") for piece in pieces_of_name)
    pieces_timed = (count or 1) if per_piece and not speed else 0
    return Marks(unit, pieces_timed, speed, other and not unit)
