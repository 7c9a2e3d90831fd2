"""What the machines' names say of their order, and of machines that may work side by side."""

import re
from collections import defaultdict

import numpy as np

from lefs import headings
from lefs.io.choices import Choices
from lefs.io.notes import (
    Note,
    Question,
    Switch,
    count_switch,
    decided,
    guessed,
    listed,
    names_switch,
)
from lefs.model import Floats, Instance
from lefs.model.arguments import counts_by_stage

_MOST_WAITING = 30  # each is a row of the chart
_SEVERAL = re.compile(r"(?i)\([2-9] ?(x|×|(?P<word>ma\w+|stations|units))\)|[ (][x×] ?[2-9]\)?$")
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


def _twins(names: list[str]) -> list[list[str]]:
    """Return machines such as CNC 1 and CNC 2. "Stage 1" and "Stage 2" only number the route."""
    by_stem = defaultdict(list)
    for name in names:
        stem, is_numbered = _NUMBER_OR_LETTER.subn("", headings.own_name(name, "run"))
        generic = headings.only(stem, "machine step time run", "filler identifier")
        if is_numbered and len(stem) > 2 and (not generic or re.search(r"\d", stem)):
            by_stem[stem.casefold()].append(name)
    if len(names) > 3 and list(by_stem.values()) == [names]:
        return []  # a word for "stage" that we do not know
    return [alike for alike in by_stem.values() if len(alike) > 1]


def _check_twins(names: list[str], times: Floats) -> None:
    """Twins of which each job visits only one need no question: the file has chosen for it."""
    short = dict(zip(names, headings.without_units(names), strict=True))
    of_twins = {
        tuple(alike): times[:, [names.index(name) for name in alike]] for alike in _twins(names)
    }
    twins = [alike for alike, own in of_twins.items() if ((own > 0).sum(axis=1) > 1).any()]
    if not twins:
        return
    firsts = [name for name in names if not any(name in alike[1:] for alike in twins)]
    counts = count_switch({short[alike[0]]: len(alike) for alike in twins})
    answers = {
        "Side by side, with the first one's times": [names_switch("machines", *firsts), counts],
        "One after the other": [names_switch("machines", *names)],
    }
    if any(np.ptp(of_twins[alike], axis=1).any() for alike in twins):
        answers = dict(reversed(answers.items()))
    which = listed([name for alike in twins for name in alike])
    raise Question(f"{which} may be parallel machines.", answers=answers)


def _check_not_a_wait(name: str, jobs: int, choices: Choices) -> None:
    """A wait is a stage with room for every order, and needs nobody to be there."""
    room = [count_switch({name: min(jobs, _MOST_WAITING)})]
    if choices.start is not None:
        room.append(Switch("hours", f"{name}: always", quoted=True))
    answers = {
        f"Up to {min(jobs, _MOST_WAITING)} orders can wait at once": room,
        "It takes one order at a time": [count_switch({name: 1})],
        "It plays no part": [names_switch("ignore", name)],
    }
    raise Question(f"{name} seems to be a wait, and no machine.", answers=answers)


def counts_in_names(shop: Instance, choices: Choices, notes: list[Note]) -> dict[str, int]:
    """Return the counts in names such as "Sew (2 machines)". Ask about those that may be one."""
    names, counts = list(shop.machines), {}
    given = {name.casefold() for name in counts_by_stage(choices.counts, shop.machines)}
    if not choices.machines:
        _check_twins(names, shop.times)
    for name, stage in zip(names, headings.without_units(names), strict=True):
        if not given.isdisjoint([name.casefold(), stage.casefold()]):
            continue
        if headings.has(stage, "wait") and len(shop.jobs) > 1 and not choices.machines:
            _check_not_a_wait(stage, len(shop.jobs), choices)
        if several := _SEVERAL.search(stage):
            counts[name] = count = int(re.sub(r"\D", "", several[0]))
            one = count_switch({stage: 1})
            if not several["word"]:
                answers = {f"{count} machines": count_switch({stage: count}), "One machine": one}
                raise Question(f"{stage} may name parallel machines.", answers=answers)
            read = f"{stage} has {count} parallel machines; "
            notes.append(decided(read, one, " plans with one.", about="plant"))
    return counts
