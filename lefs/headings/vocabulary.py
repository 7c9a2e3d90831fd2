"""From a heading to its words, and from those to the concepts of `words.toml`."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib import resources
from typing import NamedTuple

BRACKETS = re.compile(r"(?<=\S)\s*[(\[（]([^()\[\]（）]*)[)\]）]")
_LONGEST_PHRASE = 3  # words
_LONGEST_HEADING = 200  # letters; what follows them is not looked at


class Term(NamedTuple):
    """A word or a phrase, and what it can mean. An unknown word has no concepts."""

    text: str
    concepts: frozenset[str]


def words(heading: object) -> list[str]:
    """Split a heading into lower-case words without accents, digits or what is in brackets."""
    text = BRACKETS.sub(" ", str(heading)[:_LONGEST_HEADING])
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)).casefold()
    letters = "".join(letter for letter in text if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|[#%€$£¥₹₩₽∑]", letters)


@cache
def _concepts() -> dict[str, frozenset[str]]:
    source = resources.files(__package__).joinpath("words.toml").read_text(encoding="utf-8")
    found: dict[str, frozenset[str]] = {}
    for concept, entries in tomllib.loads(source).items():
        for entry in (" ".join(words(each)) for each in entries.split(",")):
            found[entry] = found.get(entry, frozenset()) | {concept}
    return found


@lru_cache(maxsize=10_000)
def _parts(word: str) -> tuple[str, ...]:
    """Split a compound into known words, or return nothing. German may put an s between them."""
    known, shortest = _concepts(), 1 if max(word) >= "\u1100" else 3
    if word in known:
        return (word,) if len(word) >= shortest or word in ("nr", "no", "id") else ()
    for cut in range(min(len(word) - 1, 20), shortest - 1, -1):
        if word[:cut] not in known:
            continue
        for rest in (word[cut:], word[cut:].removeprefix("s")):
            if rest and (others := _parts(rest)):
                return word[:cut], *others
    return ()


@lru_cache(maxsize=50_000)
def terms(heading: str) -> tuple[Term, ...]:
    """Return a heading's terms, taking the longest known phrase at each place."""
    known, left, found = _concepts(), words(heading), list[str]()
    while left:
        phrases = (" ".join(left[:count]) for count in range(_LONGEST_PHRASE, 0, -1))
        phrase = next((each for each in phrases if each in known), None)
        found += [phrase] if phrase else _parts(left[0]) or left[:1]
        left = left[1 + (phrase or "").count(" ") :]
    return tuple(Term(text, known.get(text, frozenset())) for text in found)


def has(heading: object, concepts: str) -> bool:
    """Whether some term means one of `concepts`, which have spaces between them."""
    wanted = concepts.split()
    return any(not term.concepts.isdisjoint(wanted) for term in terms(str(heading)))


def only(heading: object, concepts: str, beside: str = "") -> bool:
    """Whether some term means one of `concepts`, and each other one of those or of `beside`."""
    allowed = f"{concepts} {beside}".split()
    return has(heading, concepts) and all(
        not term.concepts.isdisjoint(allowed) for term in terms(str(heading))
    )
