"""A plan remembers the choices that it was made with, so the next needs only what has changed."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from lefs import headings
from lefs.io.choices import Choices, Source, as_named, choices_of, names_in
from lefs.io.notes import Message, Note, Switch, count_switch, decided
from lefs.io.plants.previous import opened_plan
from lefs.io.sources import path_of
from lefs.model import Instance
from lefs.model.arguments import counts_by_stage
from lefs.model.dates.calendar import as_moment, as_start
from lefs.model.dates.named import WHOLE_SHOP, named_entries
from lefs.model.dates.periods import as_periods, change_of
from lefs.plant.resuming.records import History

_LEARNING = ("learning_index", "learning_rate", "law", "log")
_OF_LOG = ("steady", "log_columns", "log_ignore")
_FILES = ("setups", "log")  # remembered by their way from the orders' folder
_PLAIN = (
    *_LEARNING, *_OF_LOG, "setups", "between", "machines", "per_piece", "unit", "dates",
    "durations", "decimal", "skip_blanks", "transpose", "ignore", "keep", "columns",
)  # fmt: skip
_NONE = "none"  # in place of what was remembered


def _key(name: str) -> str:
    return "".join(headings.own_name(name).casefold().split())


def _is_unset(value: object) -> bool:
    return value is None or value is False or (isinstance(value, dict) and not value)


def _is_none(value: object) -> bool:
    return isinstance(value, str) and value == _NONE


def _with_name(name: str, text: object) -> str:
    return f"{name}: {text}" if name else str(text)


def flags_of(path: Source, shop: Instance, choices: Choices) -> dict[str, Any]:
    """Return the choices that a plan is to remember."""
    flags: dict[str, Any] = {
        "counts": counts_by_stage(choices.counts, shop.machines),
        "hours": ({WHOLE_SHOP: choices.hours} if choices.hours else {}) | dict(choices.plant.hours),
        "closed": [*choices.closed, *choices.plant.closed],
        "overtime": [*choices.overtime, *choices.plant.overtime],
        **{name: getattr(choices, name) for name in _PLAIN},
    }
    for name in _FILES:
        if not isinstance(flags[name], str | os.PathLike):
            flags[name] = None
        elif (file := Path(flags[name]).expanduser()).is_file():
            with suppress(ValueError):  # on Windows, it may be on another drive
                flags[name] = Path(os.path.relpath(file, Path(path_of(path)).parent)).as_posix()
    flags["counts"] = {stage: int(count) for stage, count in flags["counts"].items()}
    flags |= {} if flags["log"] else dict.fromkeys(_OF_LOG)
    return {
        name: os.fspath(value) if isinstance(value, os.PathLike) else value
        for name, value in flags.items()
        if value or (value is not None and name in ("per_piece", "learning_index"))
    }


def _periods(given: Any) -> list[tuple[str, str]]:
    return [
        (name, text) for name, texts in named_entries(given) for text in as_periods(texts) or ()
    ]


def periods_kept(
    history: History, kind: str, given: Any, now: datetime, *, replaces_all: bool = False
) -> list[str]:
    """Return the remembered "closed" or "overtime" periods that still hold.

    Those that are given for a name replace its future ones, and any past one that they overlap.
    """
    new, kept = dict[str, list[tuple[datetime, ...]]](), []
    for name, text in _periods(given):
        spans = new.setdefault(_key(name), [])
        spans += [change_of(text, opens=kind == "overtime")[:2]] if text != _NONE else []
    for name, text in _periods(history.flags.get(kind)):
        begin, end, *_ = change_of(text, opens=kind == "overtime")
        if replaces_all or _key(name) in new:
            if begin >= now or any(a < end and begin < b for a, b in new.get(_key(name), ())):
                continue
            if end > now:
                text = f"{begin:%Y-%m-%d %H:%M} to {now:%Y-%m-%d %H:%M}"
        if end > as_start(history.start):
            kept.append(_with_name(name, text))
    return kept


def taken_over(history: History, given: Mapping[str, Any], now: datetime) -> dict[str, Any]:
    """Return the remembered choices for which the user has given no new ones."""
    old = history.flags
    taken = {name: old[name] for name in _PLAIN if name in old and _is_unset(given.get(name))}
    if given.get("per_piece") is not None:
        taken.pop("per_piece", None)
    if given.get("log") is not None:  # another log may have other headings
        taken = {name: each for name, each in taken.items() if name not in _OF_LOG[1:]}
    if any(given.get(name) is not None for name in _LEARNING):
        taken = {name: each for name, each in taken.items() if name not in _LEARNING}
    if "log" not in taken and (given.get("log") is None or _is_none(given["log"])):
        taken = {name: each for name, each in taken.items() if name not in _OF_LOG}
    columns, counts = given.get("columns") or {}, given.get("counts")
    named = {as_named(each) for key in ("ignore", "keep") for each in names_in(given.get(key))}
    named |= {as_named(str(each)) for each in columns.values()}
    for name in ("ignore", "keep"):
        taken[name] = [each for each in old.get(name, ()) if as_named(each) not in named]
    pairs = old.get("columns", {}).items()
    taken["columns"] = {k: v for k, v in pairs if k not in columns and as_named(v) not in named}
    if counts is None or isinstance(counts, Mapping):
        anew = {_key(str(stage)) for stage in counts or ()}
        taken["counts"] = {k: n for k, n in old.get("counts", {}).items() if _key(k) not in anew}
    anew = {_key(name) for name, _ in named_entries(given.get("hours"))}
    taken["hours"] = {k: text for k, text in old.get("hours", {}).items() if _key(k) not in anew}
    for kind in ("closed", "overtime"):
        taken[kind] = periods_kept(history, kind, given.get(kind), now)
    return {name: value for name, value in taken.items() if value not in ([], {})}


def _switches(flags: Mapping[str, Any]) -> Iterator[Switch]:
    for name, value in flags.items():
        if name == "counts":
            yield count_switch(value)
        elif name in ("columns", "log_columns"):
            yield from (Switch(name, heading, role, quoted=True) for role, heading in value.items())
        elif name == "hours":
            yield from (Switch(name, _with_name(*pair), quoted=True) for pair in value.items())
        elif name in ("closed", "overtime"):
            yield from (Switch(name, period, quoted=True) for period in value)
        elif isinstance(value, bool):
            yield Switch(name, None if value else False)
        else:
            yield Switch(
                name,
                ",".join(names_in(value)) if isinstance(value, list) else str(value),
                quoted=True,
            )


def said_of(history: History, taken: Mapping[str, Any], now: datetime) -> list[Note]:
    """Say what is taken over, and which of the periods to come are not."""
    replaced = {
        kind: [
            _with_name(name, text)
            for name, text in _periods(history.flags.get(kind))
            if _with_name(name, text) not in taken.get(kind, ())
            and change_of(text, opens=False).end > now
        ]
        for kind in ("closed", "overtime")
    }
    notes = []
    for words, flags in (("Taken over from", taken), ("Replaced, of what stood in", replaced)):
        if switches := [Message(" ", each) for each in _switches(flags)]:
            notes.append(decided(f"{words} the previous plan:", *switches))
    return notes


def _merged(taken: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    merged = {**given, **taken}
    for name in ("counts", "columns"):
        if name in taken:
            merged[name] = {**taken[name], **(given.get(name) or {})}
    for name in ("ignore", "keep"):
        merged[name] = [*taken.get(name, ()), *names_in(given.get(name))]
    hours = [*taken.get("hours", {}).items(), *named_entries(given.get("hours"))]
    merged["hours"] = [{name: text} for name, text in hours]
    for kind in ("closed", "overtime"):
        new = [_with_name(*each) for each in _periods(given.get(kind)) if each[1] != _NONE]
        merged[kind] = [*taken.get(kind, ()), *new]
    cleared = [name for name in ("law", *_FILES) if _is_none(merged.get(name))]
    return merged | dict.fromkeys(cleared)


def choices_for(path: Source, given: Mapping[str, Any]) -> tuple[Choices, list[Note]]:
    """Return the user's choices, with those that a previous plan remembers; and say which."""
    if given.get("previous") is None or given.get("start") is None:
        return choices_of(given), []
    saved, now = opened_plan(given["previous"]), as_start(given["start"])
    history = saved.history or History()
    taken = taken_over(history, given, now)
    notes, merged = said_of(history, taken, now), _merged(taken, given)
    for name in (name for name in _FILES if name in taken):
        if (file := Path(path_of(path)).parent / taken[name]).is_file():
            merged[name] = str(file)
    if history.start and as_moment(given["start"]).tzinfo is None:
        merged["start"] = now.replace(tzinfo=as_moment(history.start).tzinfo)
    # What was named for the previous plan need not be in today's orders.
    names = [*taken.get("ignore", ()), *taken.get("keep", ()), *taken.get("columns", {}).values()]
    names += [*taken.get("counts", ()), *taken.get("hours", ())]
    names += [name for kind in ("closed", "overtime") for name, _ in _periods(taken.get(kind))]
    return replace(choices_of(merged), previous=saved).knowing(names), notes
