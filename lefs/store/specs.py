"""Settings written as text: a name, then optionally `:key=value,key=value`."""

import json
import re
from collections.abc import Callable
from typing import Any

from lefs import learning
from lefs.model import InputError, check_choice

_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[\]]*\])")
_AXES: dict[str, Callable[[Any], Any]] = {
    "job": learning.by_job,
    "group": learning.by_group,
    "machine": learning.by_machine,
}


def settings_from_text(text: str) -> dict[str, Any]:
    """Read "population=100,move=insert"."""
    settings = {}
    for part in filter(None, map(str.strip, _COMMA_OUTSIDE_BRACKETS.split(text))):
        key, equals, value = map(str.strip, part.partition("="))
        if not equals:
            raise InputError(f"a setting is written key=value, not {part!r}")
        try:
            settings[key] = json.loads(value.lower())
        except ValueError:
            settings[key] = float(value) if re.fullmatch(r"[+-]?\d*\.\d*\d|\d+\.", value) else value
    return settings


def law_from_text(text: str) -> learning.Law:
    """Read "linear:beta=1,alpha=0.01". A key such as `index.machine` takes a list by machine."""
    name, _, rest = str(text).partition(":")
    parameters = {}
    for key, value in settings_from_text(rest).items():
        parameter, _, axis = key.partition(".")
        if axis:
            check_choice("axis", axis, list(_AXES))
            value = _AXES[axis](value)
        parameters[parameter] = value
    return learning.named(name.strip().lower(), **parameters)
