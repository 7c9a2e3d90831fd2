"""How folders of versions 1 to 3 know a user's code: by its own text, and the numbers it reads."""

import ast
import hashlib
import inspect
from types import FunctionType
from typing import Any

from lefs.heuristics import Heuristic
from lefs.model import Law
from lefs.model.laws.custom_law import Custom
from lefs.search import Method
from lefs.search.sources import bytecode, definitions, outline


def _plain(function: FunctionType, outer: dict[str, Any]) -> list[Any]:
    outer = outer | (function.__kwdefaults__ or {})
    values = [*(function.__defaults__ or ()), *(outer[name] for name in sorted(outer))]
    return [value for value in values if isinstance(value, int | float | str)]


def _by_source(function: FunctionType) -> Any:
    code, (_, found) = function.__code__, definitions(function)
    used = {each.id for node in found for each in ast.walk(node) if isinstance(each, ast.Name)}
    outer = function.__globals__ | dict(inspect.getclosurevars(function).nonlocals)
    reached = {name: outer.get(name) for name in used - {*code.co_varnames, *code.co_cellvars}}
    return outline(found), _plain(function, reached)


def _by_bytecode(function: FunctionType) -> Any:
    closure = inspect.getclosurevars(function)
    return bytecode(function.__code__), _plain(function, {**closure.nonlocals, **closure.globals})


def _digest(function: Any, by_bytecode: bool) -> str:
    def described(each: Any) -> Any:
        nonlocal by_bytecode
        if inspect.isfunction(each):
            by_bytecode = by_bytecode or not definitions(each)[1]
            return _by_bytecode(each) if by_bytecode else _by_source(each)
        if hasattr(each, "func"):  # functools.partial
            return described(each.func), repr((each.args, each.keywords))
        return type(each).__name__

    digest = hashlib.sha256(repr(described(function)).encode()).hexdigest()[:8]
    return f"{'code' if by_bytecode else 'source'} {digest}"


def label(method: Method) -> str:
    """Return the label that a method got if the user gave it none."""
    if isinstance(method, Heuristic):
        title, limits = getattr(method.function, "__name__", "own"), method.changed("function")
        return f"{title}({limits})" if limits else title
    return repr(method) if method.changed() else method.name


def of_method(method: Method, stored: str) -> str:
    """Return a method's text in a manifest, with the same kind of digest as the `stored` text."""
    if isinstance(method, Heuristic):
        return f"Heuristic({label(method)}, {_digest(method.function, ', code ' in stored)})"
    return repr(method)


def of_law(law: Law) -> str | None:
    """Return a law's text in a manifest."""
    if not isinstance(law, Custom):
        return None
    digests = [_digest(each, False) for each in (law.function, law.adds) if each is not None]
    return " and ".join(digests) + (", falls" if law.falls else "")
