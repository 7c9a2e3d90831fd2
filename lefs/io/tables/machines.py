"""What the machines' names say of their order, and of machines that may work side by side."""

import re
from collections import defaultdict

from lefs import headings
from lefs.io.notes import Note, Switch, count_switch, guessed, listed, warning
from lefs.io.tables.machine_counts import counts_not_applied

_SEVERAL = re.compile(r"(?i)\([2-9] ?(x|×|ma\w+|stations|units)\)|[ (][x×] ?[2-9]\)?$")
_NUMBER_OR_LETTER = re.compile(r"[\s_#.-]*\d+$|[\s_-]+[A-Z]$")


def natural(name: str) -> list[tuple[int, str]]:
    """Return a key that sorts M2 before M10."""
    return [(len(part) if part.isdigit() else 0, part) for part in re.split(r"(\d+)", name)]


def by_number(names: list[str]) -> list[str]:
    """Sort names that differ only in their numbers. Others keep their order."""
    alike = len({re.sub(r"\d+", "", name) for name in names}) == 1
    return sorted(names, key=natural) if alike else names


def in_route_order(names: list[str], notes: list[Note]) -> list[str]:
    """Undo a sorting as text, which puts Machine10 before Machine2."""
    route = by_number(names)
    by_digits = sorted(names, key=lambda name: re.findall(r"\d+", name))
    if names not in (sorted(names), by_digits) or route == names:
        return names
    sorted_as_text = f"The machines were sorted as text. The route was read as {listed(route)}; "
    notes.append(guessed(sorted_as_text, Switch("machines"), " changes it."))
    return route


def _twins(names: list[str]) -> list[str]:
    """Return machines such as CNC 1 and CNC 2. "Stage 1" and "Stage 2" only number the route."""
    by_stem = defaultdict(list)
    for name in names:
        stem, is_numbered = _NUMBER_OR_LETTER.subn("", headings.own_name(name, "run"))
        generic = headings.only(stem, "machine step time run", "filler identifier")
        if is_numbered and len(stem) > 2 and (not generic or re.search(r"\d", stem)):
            by_stem[stem.casefold()].append(name)
    if len(names) > 3 and list(by_stem.values()) == [names]:
        return []  # a word for "stage" that we do not know
    return [name for alike in by_stem.values() if len(alike) > 1 for name in alike]


def note_parallel(names: list[str], notes: list[Note]) -> None:
    """Warn of names that suggest several machines in one stage."""
    for name, stage in zip(names, headings.without_units(names), strict=True):
        if several := _SEVERAL.search(name):
            counts = {stage: int(re.sub(r"\D", "", several[0]))}
            notes.append(counts_not_applied(f"{name} seems to name parallel machines.", counts))
    if twins := _twins(names):
        notes.append(
            warning(
                f"{listed(twins)} are planned in series, so every job visits each. ",
                Switch("machines"),
                " confirms the route, or leaves one out; for parallel machines, keep one and give ",
                count_switch(),
                ".",
            )
        )
