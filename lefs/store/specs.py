"""Settings written as text: a name, then optionally `:key=value,key=value`."""

import json
import re
from collections.abc import Callable
from typing import Any

from lefs import learning
from lefs.model import InputError, check_choice

_LABELLED = re.compile(r'("[^"]*"|[^:=\[{]+?)\s*[:=]\s*(.+)', re.DOTALL)
_DEEPEST = 3  # as in a table by position, job and machine
_AXES: dict[str, Callable[[Any], Any]] = {
    "job": learning.by_job,
    "group": learning.by_group,
    "machine": learning.by_machine,
}


def _parts(text: str) -> list[str]:
    """Split at the commas that stand outside all brackets and quotes."""
    parts, depth = [""], 0
    for token in re.findall(r'"[^"]*"|.', text, re.DOTALL):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if depth > _DEEPEST:
            raise InputError(f"a setting has at most {_DEEPEST} levels of brackets")
        if token == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def _value(text: str) -> Any:
    """Read a number, true or false, a word, a list `[1,2]`, or values by label `{oak:1,ash:2}`."""
    if text[:1] + text[-1:] in ("[]", "{}"):
        entries = _parts(text[1:-1])
        labelled = [_LABELLED.fullmatch(entry) for entry in entries]
        if entries and all(labelled):
            values = {part[1].strip("\"'"): _value(part[2]) for part in labelled if part}
            if len(values) < len(entries):
                raise InputError(f"a label comes twice in {text}")
            return values
        if text[0] == "{":
            raise InputError(f"values by label are written {{oak:1,ash:2}}, not {text}")
        return list(map(_value, entries))
    try:
        return json.loads(text.lower())
    except (ValueError, RecursionError):
        return float(text) if re.fullmatch(r"[+-]?\d*\.\d*\d|\d+\.", text) else text


def settings_from_text(text: str) -> dict[str, Any]:
    """Read "population=100,move=insert"."""
    settings = {}
    for part in _parts(text):
        key, equals, value = map(str.strip, part.partition("="))
        if not equals:
            raise InputError(f"a setting is written key=value, not {part!r}")
        settings[key] = _value(value)
    return settings


def law_from_text(text: str) -> learning.Law:
    """Read "linear:beta=1,alpha=0.01". A key such as `index.machine` has a value for each."""
    name, _, rest = str(text).partition(":")
    parameters = {}
    for key, value in settings_from_text(rest).items():
        parameter, _, axis = key.partition(".")
        if axis:
            check_choice("axis", axis, list(_AXES))
            value = _AXES[axis](value)
        elif isinstance(value, dict):
            value = learning.by_group(value)
        if parameter == "law":
            raise InputError("a law has no setting 'law'")
        parameters[parameter] = value
    return learning.named(name.strip().lower(), **parameters)
