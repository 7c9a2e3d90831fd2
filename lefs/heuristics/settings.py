"""A method's settings by name: its fields, and the keyword arguments of a user's function."""

import inspect
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

from lefs.heuristics.own import Heuristic
from lefs.model import check_choice
from lefs.search import Method


class Setting(NamedTuple):
    """A setting's value, and its type as it is annotated; "" if it is not."""

    value: Any
    annotation: str


def _keywords(method: Method) -> dict[str, Setting]:
    if not isinstance(method, Heuristic):
        return {}
    after_shop_and_search = list(inspect.signature(method.function).parameters.values())[2:]
    return {
        each.name: Setting(each.default, _type_name(each.annotation))
        for each in after_shop_and_search
        if each.default is not each.empty
    }


def _type_name(annotation: Any) -> str:
    if annotation is inspect.Parameter.empty:
        return ""
    return annotation.__name__ if isinstance(annotation, type) else str(annotation)


def settings_of(method: Method) -> dict[str, Setting]:
    """Return all that can be set."""
    own = {
        field.name: Setting(getattr(method, field.name), _type_name(field.type))
        for field in fields(method)
        if field.init and not (isinstance(method, Heuristic) and field.name == "function")
    }
    return _keywords(method) | own


def with_settings(method: Method, changes: dict[str, Any]) -> Method:
    """Return the method with other values for some settings."""
    for name in changes:
        check_choice(f"setting of {method.title()}", name, list(settings_of(method)))
    names = {field.name for field in fields(method)}
    method = replace(method, **{name: each for name, each in changes.items() if name in names})
    keywords = {name: each for name, each in changes.items() if name not in names}
    if keywords and isinstance(method, Heuristic):
        return replace(method, function=partial(method.function, **keywords))
    return method
