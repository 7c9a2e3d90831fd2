"""What a reader has to say: notes and errors, as values that are also their own text."""

import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Self

from lefs.model import InputError

ON_OR_OFF = ("hidden", "overtake", "per_piece", "skip_blanks", "strict", "transpose")
_FLAGS = {"columns": "column", "log_columns": "log-column", "counts": "count"}


def _in_quotes(text: str) -> str:
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'


def shell_word(text: str) -> str:
    """Write text so that a shell takes it as one word, and runs none of it."""
    return text if re.fullmatch(r"[\w@%=.,:/+-]+", text) else _in_quotes(text)


@dataclass(frozen=True)
class Switch:
    """One of the user's choices, by its name in `lefs.read`, and perhaps a value to give it."""

    name: str
    value: str | bool | None = None
    role: str | None = None  # of the heading that `columns` is given
    quoted: bool = False  # the value is the user's own text
    counts: tuple[tuple[str, int], ...] = ()  # the value of `counts`: machines by stage

    def as_flag(self) -> str:
        """Spell it as the command takes it, such as `--column due="Ship by"`."""
        if self.counts:
            values = [f"{stage}={count}" for stage, count in self.counts]
            return " ".join(f"--count {shell_word(value)}" for value in values)
        name = _FLAGS.get(self.name, self.name.replace("_", "-"))
        if self.value is False:
            return f"--no-{name}"
        if self.value is None:
            return f"--{name} {self.role}" if self.role else f"--{name}"
        value = _in_quotes(str(self.value)) if self.quoted else self.value
        return f"--{name} {self.role}={value}" if self.role else f"--{name} {value}"

    def as_parameter(self) -> str:
        """Spell it as a notebook takes it, such as `columns = {"due": "Ship by"}`."""
        if self.counts:
            pairs = ", ".join(f'"{stage}": {count}' for stage, count in self.counts)
            return f"`counts = {{{pairs}}}`"
        if self.name in ON_OR_OFF:
            return f"`{self.name} = {self.value is not False}`"
        if self.role:
            value = "HEADING" if self.value is None else self.value
            return f'`{self.name} = {{"{self.role}": "{value}"}}`'
        return f"`{self.name}`" if self.value is None else f'`{self.name} = "{self.value}"`'


def column_switch(role: str, heading: str | None = None) -> Switch:
    """Return the switch that gives a role to this heading, or to one that the user is to name."""
    return Switch("columns", heading or "HEADING", role, quoted=heading is not None)


def names_switch(name: str, *names: str) -> Switch:
    """Return the switch `ignore`, `keep` or `machines` for some headings or labels."""
    return Switch(name, ",".join(names), quoted=True)


def count_switch(counts: Mapping[str, int] | None = None) -> Switch:
    """Return the switch that gives these stages their counts of machines, or an example."""
    return Switch("counts", counts=tuple((counts or {"STAGE": 2}).items()))


class Message(str):
    """Text with switches in it. As a string, it spells them as the command's flags."""

    parts: tuple[str | Switch, ...]

    def __new__(cls, *parts: str | Switch) -> Self:
        flat = [each for part in parts for each in getattr(part, "parts", [part])]
        message = super().__new__(cls, _spelt(flat, Switch.as_flag))
        message.parts = tuple(flat)
        return message

    @property
    def switches(self) -> list[Switch]:
        return [part for part in self.parts if isinstance(part, Switch)]

    def spelt(self, spell: Callable[[Switch], str]) -> str:
        """Return the text with its switches spelt another way. Users' own text stays as it is."""
        return _spelt(self.parts, spell)


def _spelt(parts: Iterable[str | Switch], spell: Callable[[Switch], str]) -> str:
    return "".join(spell(part) if isinstance(part, Switch) else part for part in parts)


class Kind(Enum):
    """What a note reports."""

    DECIDED = auto()  # how something was read
    LEFT_OUT = auto()
    OUTCOME = auto()  # of the plan, and so shown beside it
    WARNING = auto()  # something that is likely to be wrong


class Note(Message):
    """Something that a reader decided, left out or warns of.

    Attributes
    ----------
    kind
    is_doubt
        Whether it reports a guess that could change the plan.
    about
        What other code may look for, such as "due" or "hidden".
    rows, columns, cells
        The whole rows, whole columns and single cells that it accounts for, by their numbers.
    flags
        On the first line of `intake`: the choices that an exported plan is to remember.
    """

    kind = Kind.DECIDED
    is_doubt = False
    about = ""
    rows: frozenset[int] = frozenset()
    columns: frozenset[int] = frozenset()
    cells: frozenset[tuple[int, int]] = frozenset()
    flags: dict[str, Any] | None = None


def decided(
    *parts: str | Switch,
    about: str = "",
    doubt: bool = False,
    rows: Iterable[int] = (),
    columns: Iterable[int] = (),
    cells: Iterable[tuple[int, int]] = (),
) -> Note:
    """Note how something was read."""
    note = Note(*parts)
    note.about, note.is_doubt = about, doubt
    note.rows, note.columns, note.cells = frozenset(rows), frozenset(columns), frozenset(cells)
    return note


def guessed(*parts: str | Switch) -> Note:
    """Note a guess that could change the plan."""
    return decided(*parts, doubt=True)


def left_out(*parts: str | Switch, **more: Any) -> Note:
    """Note what is in the file, and not in the shop. The other arguments are as for `decided`."""
    note = decided(*parts, **more)
    note.kind = Kind.LEFT_OUT
    return note


def warning(*parts: str | Switch, doubt: bool = True, **more: Any) -> Note:
    """Note something that is likely to be wrong."""
    note = decided("Warning: ", *parts, doubt=doubt, **more)
    note.kind = Kind.WARNING
    return note


def outcome(*parts: str | Switch) -> Note:
    """Note something about the plan, and not about the reading."""
    note = Note(*parts)
    note.kind = Kind.OUTCOME
    return note


def outcomes_among(lines: Iterable[str]) -> list[Note]:
    """Return those of the lines that are about the plan."""
    return [line for line in lines if isinstance(line, Note) and line.kind is Kind.OUTCOME]


def routine_among(lines: Sequence[str]) -> list[str]:
    """Return the lines that are neither about the plan nor doubts."""
    others = {*outcomes_among(lines), *doubts_among(lines)}
    return [line for line in lines if line not in others]


def doubts_among(lines: Iterable[str]) -> list[Note]:
    """Return those of the lines that report a guess which could change the plan."""
    return [line for line in lines if isinstance(line, Note) and line.is_doubt]


def doubts(lines: Iterable[str]) -> list[str]:
    """Return the doubts among the lines of `intake`, worded to stand beside a result."""
    return [Message("Check the reading. ", note) for note in doubts_among(lines)]


class ReadError(InputError):
    """A file is no shop. The message names the cause, and the place where there is one."""

    def __init__(self, *parts: str | Switch) -> None:
        super().__init__(Message(*parts))


class Question(ReadError):
    """A file could well mean two things, or says something that a plan cannot hold.

    `answers` maps each meaning to the switches that choose it, the likeliest first. An answer with
    none is a change to the file. `place` names the file, and the sheet.
    """

    def __init__(
        self, *parts: str | Switch, answers: Mapping[str, Switch | Sequence[Switch]]
    ) -> None:
        self.place: str = ""
        self.what = parts
        self.answers = {
            meaning: [each] if isinstance(each, Switch) else list(each)
            for meaning, each in answers.items()
        }
        lines: list[str | Switch] = []
        for meaning, switches in self.answers.items():
            lines += ["\n     ", meaning, ":" if switches else "."]
            lines += [part for switch in switches for part in (" ", switch)]
        super().__init__(*parts, *lines)


class ReadWarning(UserWarning):
    """Something in a file was left out, or could be read in two ways."""


def unknown_layout(what: str) -> ReadError:
    """Refuse a file that no switch would turn into a sensible shop."""
    return ReadError(
        f"{what}. This is not a layout that lefs reads; "
        "`lefs example` writes a workbook to paste the times into"
    )


def message_of(error: Exception) -> str:
    """Return an error's text, which keeps its switches if it has any."""
    return error.args[0] if isinstance(error, ReadError) else str(error)


@contextmanager
def errors_of(*title: str | Switch) -> Iterator[None]:
    """Put the name of a file, or of a part of it, before what is wrong there."""
    try:
        yield
    except Question as question:
        question.place = Message(*title, ": ", question.place)
        raise
    except InputError as error:
        raise ReadError(*title, ": ", message_of(error)) from None


def listed(names: Sequence[str], most: int = 8, width: int = 40) -> str:
    """Join names for a message, without letting a thousand of them fill the screen."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(name[:width] for name in names[:most]) + more


def plural(word: str, count: int) -> str:
    """Return "row" for one, and "rows" for more."""
    return word if count == 1 else f"{word}s"
