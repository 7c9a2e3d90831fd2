"""What a plant's machines are called, and which of them a user's text means."""

from collections.abc import Sequence

from lefs import headings
from lefs.model import InputError
from lefs.model.arrays import Labels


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
