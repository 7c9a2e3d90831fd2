"""Digests of a user's function, by which a study notices that it has been edited."""

import ast
import hashlib
import inspect
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any


def _plain(values: list[Any]) -> list[Any]:
    return [value for value in values if isinstance(value, int | float | str)]


def _outline(node: Any) -> Any:
    """Describe a syntax tree, without the empty fields that Python's releases add and drop."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.AST):
        parts = [(name, _outline(value)) for name, value in sorted(ast.iter_fields(node)) if value]
        return type(node).__name__, parts
    if isinstance(node, list):  # some releases end an f-string's format with an empty text
        return [part for part in map(_outline, node) if part != "''"]
    return node


def _first_line(node: ast.FunctionDef | ast.Lambda) -> int:
    return min(each.lineno for each in [node, *getattr(node, "decorator_list", [])])


def _source_of(function: FunctionType) -> Any:
    code = function.__code__
    found = [
        node
        for node in ast.walk(ast.parse("".join(inspect.findsource(function)[0])))
        if isinstance(node, ast.FunctionDef | ast.Lambda)
        and (_first_line(node), getattr(node, "name", "<lambda>"))
        == (code.co_firstlineno, code.co_name)
    ]
    if not found:
        raise OSError("the function is not in its file")
    used = {each.id for node in found for each in ast.walk(node) if isinstance(each, ast.Name)}
    outer = function.__globals__ | dict(inspect.getclosurevars(function).nonlocals)
    reached = {name: outer.get(name) for name in used - {*code.co_varnames, *code.co_cellvars}}
    reached |= function.__kwdefaults__ or {}
    values = [*(function.__defaults__ or ()), *(reached[name] for name in sorted(reached))]
    return _outline(found), _plain(values)


def _bytecode(code: Any) -> Any:
    if isinstance(code, CodeType):
        return code.co_code, code.co_names, [_bytecode(each) for each in code.co_consts]
    return sorted(map(repr, code)) if isinstance(code, frozenset) else repr(code)


def _bytecode_of(function: FunctionType) -> Any:
    closure = inspect.getclosurevars(function)
    reached = {**closure.nonlocals, **closure.globals, **(function.__kwdefaults__ or {})}
    values = [*(function.__defaults__ or ()), *(reached[name] for name in sorted(reached))]
    return _bytecode(function.__code__), _plain(values)


def _digest(function: Any, describe: Callable[[FunctionType], Any]) -> str:
    def unwrapped(each: Any) -> Any:
        if inspect.isfunction(each):
            return describe(each)
        if hasattr(each, "func"):  # functools.partial
            return unwrapped(each.func), repr((each.args, each.keywords))
        return type(each).__name__

    return hashlib.sha256(repr(unwrapped(function)).encode()).hexdigest()[:8]


def bytecode_digest(function: Any) -> str:
    """Digest the compiled code. Each Python release compiles differently."""
    return f"code {_digest(function, _bytecode_of)}"


def digest(function: Any) -> str:
    """Digest the source, which is alike under every Python; or, without a source, the bytecode.

    Comments and layout play no part. The numbers and texts that the function takes from outside do.
    """
    try:
        return f"source {_digest(function, _source_of)}"
    except (OSError, SyntaxError):
        return bytecode_digest(function)
