"""What a heading or a label names, and so which role its column has."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from lefs.headings.units import marks
from lefs.headings.vocabulary import BRACKETS, has, only, terms, words

_TIMES = "time run s min h d"
_ANYTHING = f"{_TIMES} job product machine identifier filler piece rate"


def _numbered(cell: object) -> bool:
    return isinstance(cell, str) and bool(re.search(r"\d", cell))


def names_jobs(cell: object) -> bool:
    """Whether this heads job labels, as "Job" and "Order no." do."""
    per_job = has(cell, "per")
    return not (_numbered(cell) or per_job) and only(cell, "job product", "identifier filler")


def names_rows(cell: object) -> bool:
    """Whether this heads labels of either kind, as "ID" and "#" do."""
    return only(cell, "identifier") or str(cell).lower() == "index"


def names_machines(cell: object) -> bool:
    """Whether this heads machine labels, as "Work centre" does."""
    return not _numbered(cell) and only(cell, "machine", "identifier")


def names_steps(cell: object) -> bool:
    """Whether this heads the steps of a route, as "Operation no." does."""
    return not _numbered(cell) and only(cell, "step", "identifier filler")


def names_times(cell: object) -> bool:
    """Whether this heads times and names no machine, as "Run time (min)" does."""
    return not _numbered(cell) and only(cell, f"{_TIMES} each", "filler piece")


def corner_says(cell: object) -> str | None:
    """Return what the rows are, by a corner such as "Machine" or "job \\ machine"."""
    first = re.split(r"[\\/|]", str(cell))[0]
    return "jobs" if names_jobs(first) else "machines" if names_machines(first) else None


def is_a_job(cell: object) -> bool:
    """Such as "J1", "Job 7"."""
    return _numbered(cell) and only(cell, "job product", "identifier")


def is_a_machine(cell: object) -> bool:
    """Such as "M1", "p_machine2", "Station B", and a textbook's "p1j"."""
    found = words(cell)
    lettered = len(found) == 2 and has(found[0], "machine") and len(found[1]) == 1 < len(found[0])
    subscripts = re.fullmatch(r"[pt]_?[({]?(\d+[,_]?[ij]|[ij][,_]?\d+)[)}]?", str(cell))
    numbered = _numbered(cell) and only(cell, "machine", f"{_TIMES} filler")
    return bool(lettered or subscripts or numbered)


def is_total(cell: object) -> bool:
    """Such as "Grand total" and "Average per machine"."""
    return not _numbered(cell) and only(cell, "total", f"{_ANYTHING} capacity")


def is_capacity(cell: object) -> bool:
    """Whether a row with this label describes the machines, as "Available hours" does."""
    about = "capacity never setup rate"
    return not _numbered(cell) and only(cell, about, f"{_ANYTHING} period measure aside")


def progress_kind(cell: object) -> str | None:
    """Return "done" for a heading such as "Qty done" or "% complete", or "left" for "Qty open"."""
    if only(cell, "done progress", "quantity piece measure filler job rate"):
        return "done"
    counted = only(cell, "left open", "quantity piece filler job") and has(cell, "quantity piece")
    is_left = counted or only(cell, "left", f"{_TIMES} filler") or words(cell) == ["open"]
    return "left" if is_left else None


def may_be_due_or_release(heading: str) -> bool:
    """Such as "Ready", or "Zips due", which may be what an order waits for."""
    found = terms(heading)
    is_unknown = any(not word.concepts and after.text == "due" for word, after in pairwise(found))
    return is_unknown or {term.text for term in found} - {"date"} == {"ready"}


def _heads_arrivals(heading: str) -> bool:
    when = "due release date delivery arriving"
    return has(heading, "supply") and only(heading, when, f"supply filler {_TIMES}")


def learning_kind(cell: object) -> str | None:
    """Return "rate", "index", or "either" for a heading of learning, and otherwise None."""
    spelt_out = has(cell, "learning") and has(cell, "rate index")
    alone = only(cell, "learning rate index", "job product machine filler effect measure")
    if str(cell) == "ETA" or not (spelt_out or alone):
        return None
    marked = marks(str(cell))
    if not has(cell, "learning") and (marked.unit or marked.other_measure):
        return "rate" if "%" in str(cell) else None  # not a rate of pay, or of output
    if has(cell, "rate") or "%" in str(cell):
        return "rate"
    return "index" if has(cell, "index") else "either"


def _without_unit_in_brackets(heading: str) -> str:
    return BRACKETS.sub(lambda part: "" if any(marks(f"({part[1]})")) else part[0], heading)


def own_name(heading: str, without: str = "") -> str:
    """Return a heading without its unit and the concepts `without`: "Saw" for "Saw run (min)"."""
    text = _without_unit_in_brackets(heading)
    pieces = re.split(r"(?i)[\s_:/]+|(?<!set)-(?!\d)", re.sub(r"(?i)set up", "setup", text))
    dropped = f"time per piece s min h d {without}"
    return " ".join(
        piece for piece in pieces if len(piece) == 1 or _numbered(piece) or not only(piece, dropped)
    ).strip(" ,-")


def without_units(machines: Sequence[str]) -> tuple[str, ...]:
    """Return machines' names as people say them: "Saw" for "Saw (min/pc)". They stay distinct."""
    names = [_without_unit(label) for label in machines]
    uses = Counter([*names, *(set(machines) - set(names))])
    return tuple(
        name if uses[name] == 1 else label for name, label in zip(names, machines, strict=True)
    )


def _without_unit(label: str) -> str:
    bare = _without_unit_in_brackets(label)
    return (own_name(bare) if any(marks(bare)[:3]) else bare.strip()) or label


@lru_cache(maxsize=20_000)
def role(heading: str) -> str | None:
    """Return the role of a column with this heading, or None if its words do not say.

    The first test that holds decides, so "Total quantity" is a quantity and "Setup cost" is unused.
    """
    found, marked = terms(heading), marks(heading)
    if learning_kind(heading):
        return "learning"
    if len(heading) < 2 or not found or "activity" in found[-1].concepts:
        return None
    if marked.speed and not marked.other_measure:
        return "time" if not own_name(heading) else None
    plain = not (_numbered(heading) or marked.other_measure)
    tests = [
        ("unused", has(heading, "period") and has(heading, "due delivery")),
        ("release", plain and _heads_arrivals(heading)),
        ("unused", has(heading, "recorded") and only(heading, "recorded", "due date job filler")),
        ("due", has(heading, "due") and not marked.other_measure),
        ("label", plain and (names_jobs(heading) or names_rows(heading))),
        ("made", plain and only(heading, "made", "quantity piece total filler")),
        ("unused", has(heading, "never") or is_total(heading)),
        ("unused", plain and only(heading, "status done cancelled", "job")),
        ("unused", words(heading) == ["on", "hold"]),
        ("quantity", words(heading) == ["ordered"]),
        ("quantity", has(heading, "quantity")),
        ("unit", plain and only(heading, "unit", "time filler") and not marked.per_piece),
        ("quantity", not marked.unit and only(heading, "piece", "job identifier filler")),
        ("unused", marked.other_measure or bool(progress_kind(heading))),
        ("group", plain and only(heading, "group", "job product setup identifier filler aside")),
        ("setup", has(heading, "setup")),
        ("weight", plain and only(heading, "weight", "job filler")),
        ("release", plain and only(heading, "release", f"{_ANYTHING} aside")),
        ("machine", names_machines(heading)),
        ("step", names_steps(heading)),
        ("time", names_times(heading)),
        ("unused", plain and only(heading, "aside period weight rate", f"{_ANYTHING} step")),
        ("unused", plain and len(found) > 1 and "identifier" in _last_word(heading)),
    ]
    return next((name for name, holds in tests if holds), None)


def _last_word(heading: str) -> frozenset[str]:
    last = terms(heading)[-1]
    return last.concepts if last.text not in ("n", "label") else frozenset()
