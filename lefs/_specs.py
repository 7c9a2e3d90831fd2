"""Laws and methods written as text: a name, then optionally `:key=value,key=value`."""

import inspect
import json
import re
import runpy
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from lefs import learning
from lefs.heuristics._presets import fitted, tuned
from lefs.model._arrays import check_choice
from lefs.search.method import Method
from lefs.solve import _as_method

_PRESETS = {"tuned": tuned, "fitted": fitted}
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^\[\]]*\])")


def _settings(text: str) -> dict[str, Any]:
    settings = {}
    for part in filter(None, map(str.strip, _COMMA_OUTSIDE_BRACKETS.split(text))):
        key, equals, value = map(str.strip, part.partition("="))
        if not equals:
            raise ValueError(f"a setting is written key=value, not {part!r}")
        try:
            settings[key] = json.loads(value.lower())
        except ValueError:
            settings[key] = float(value) if re.fullmatch(r"[+-]?\d*\.\d*\d|\d+\.", value) else value
    return settings


def law_from_text(text: str) -> learning.Law:
    """Read "linear:beta=1,alpha=0.01". A key such as `index.machine` takes a list by machine."""
    name, _, rest = str(text).partition(":")
    parameters = {}
    for key, value in _settings(rest).items():
        parameter, _, axis = key.partition(".")
        if axis:
            check_choice("axis", axis, ("job", "machine"))
            value = (learning.by_job if axis == "job" else learning.by_machine)(value)
        parameters[parameter] = value
    return learning.named(name.strip().lower(), **parameters)


def method_from_text(text: str, base: Path = Path()) -> Method:
    """Read "ga", "ga:population=100", "ga:tuned" or "file.py:function", each with more settings."""
    if found := re.fullmatch(r"(.+\.py):(\w+)(?:[:,](.*))?", text):
        path, rest = base / Path(found[1]).expanduser(), found[3] or ""
        if not path.is_file():
            raise ValueError(f"there is no file {found[1]}")
        # Run as a script, so that workers get the function itself and need not import the file.
        function = runpy.run_path(str(path)).get(found[2])
        if not inspect.isfunction(function):
            raise ValueError(f"{found[1]} has no function called {found[2]}")
        method = _as_method(function)
    else:
        name, _, rest = text.partition(":")
        method = _as_method(name.strip())
        if preset := _PRESETS.get(rest.partition(",")[0].strip()):
            method, rest = preset(method.name), rest.partition(",")[2]
    settings = _settings(rest)
    for key in settings:
        check_choice(f"setting of {method.name}", key, [field.name for field in fields(method)])
    return replace(method, **settings)
