"""Ask once: gather all that a file leaves open, with the choices that would settle it.

A reader stops at its first `Question`. The file is then read again with that question's likeliest
answer, and so on until it has no more. So the answers that are offered are known to work.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from lefs.io.choices import names_in
from lefs.io.notes import ON_OR_OFF, Message, Question, ReadError, Switch, message_of
from lefs.model import InputError

T = TypeVar("T")
_MOST_QUESTIONS = 25


def with_switches(given: Mapping[str, Any], switches: Iterable[Switch]) -> dict[str, Any]:
    """Return the arguments of `lefs.read`, as they are with some further switches."""
    chosen = dict(given)
    for switch in switches:
        name, before = switch.name, chosen.get(switch.name)
        if name in ON_OR_OFF:
            chosen[name] = switch.value is not False
        elif name == "counts":
            chosen[name] = {**(before or {}), **dict(switch.counts)}
        elif name in ("columns", "log_columns"):
            chosen[name] = {**(before or {}), switch.role: switch.value}
        elif name in ("ignore", "keep", "log_ignore"):
            chosen[name] = [*names_in(before), *names_in(switch.value)]
        elif name in ("hours", "closed") and before is not None:
            chosen[name] = [*(before if isinstance(before, list) else [before]), switch.value]
        else:
            chosen[name] = switch.value
    return chosen


class Unanswered(ReadError):
    """All the questions about a file.

    Attributes
    ----------
    asked, questions
        Each of them, and their text.
    switches, choices
        The first answer to each, as switches and as arguments of `lefs.read`.
    lead
        The words that go before those, wherever they are shown.
    """

    def __init__(self, asked: list[Question], given: Mapping[str, Any]) -> None:
        self.asked, first, parts = asked, asked[0], list[str]()
        for number, each in enumerate(asked, 1):
            place = "" if each.place == first.place else each.place
            parts += [f"\n\n{number:2}.  ", place, message_of(each)]
        self.questions = Message(first.place, f"there are {len(asked)} questions.", *parts)
        if len(asked) == 1:
            self.questions = Message(first.place, message_of(first))
        answers = [next(iter(each.answers.values()), []) for each in asked]
        self.switches = [switch for answer in answers for switch in answer]
        chosen = with_switches(given, self.switches)
        self.choices = {switch.name: chosen[switch.name] for switch in self.switches}
        self.lead = "With the first answer" if len(asked) == 1 else "With each first answer"
        if not all(answers):
            self.lead += ", and the changes that you have to make yourself"
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.choices.items())
        in_python = f"\n\n{self.lead}, the arguments are: {arguments}" if arguments else ""
        super().__init__(self.questions, in_python)


def _last_question(error: InputError, place: str) -> Question:
    """Return a fault that no switch mends, without the file's name that others have too."""
    first, *rest = Message(message_of(error)).parts
    text = Message(first, *rest)
    if rest and str(first) == place.split(": ")[0]:
        text = Message(*rest[1:])
    question = Question(text, answers={})
    question.place = place
    return question


def asking(read: Callable[[dict[str, Any]], T], given: Mapping[str, Any]) -> T:
    """Return what `read` makes of some arguments, or stop with all of its questions."""
    asked, tried = list[Question](), dict(given)
    while len(asked) < _MOST_QUESTIONS:
        try:
            found = read(dict(tried))
        except Question as question:
            if any(str(question) == str(each) for each in asked):
                break
            asked.append(question)
            if not (way_on := next(filter(None, question.answers.values()), None)):
                break
            tried = with_switches(tried, way_on)
        except InputError as error:
            if not asked:
                raise
            asked.append(_last_question(error, asked[0].place))
            break
        else:
            if not asked:
                return found
            break
    raise Unanswered(asked, given)
