"""A user's function as text, and as an outline in which comments and layout play no part."""

import ast
import inspect
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

Definition = ast.FunctionDef | ast.Lambda


def outline(node: Any) -> Any:
    """Describe a syntax tree, without the empty fields that Python's releases add and drop."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.AST):
        parts = [(name, outline(value)) for name, value in sorted(ast.iter_fields(node)) if value]
        return type(node).__name__, parts
    if isinstance(node, list):  # some releases end an f-string's format with an empty text
        return [part for part in map(outline, node) if part != "''"]
    return node


def bytecode(code: Any) -> Any:
    """Describe compiled code, for when there is no source. Each Python release compiles its own."""
    if isinstance(code, CodeType):
        return code.co_code, code.co_names, [bytecode(each) for each in code.co_consts]
    return sorted(map(repr, code)) if isinstance(code, frozenset) else repr(code)


def _first_line(node: Definition) -> int:
    return min(each.lineno for each in [node, *getattr(node, "decorator_list", [])])


@lru_cache(maxsize=16)
def _all_definitions(text: str) -> list[Definition]:
    return [node for node in ast.walk(ast.parse(text)) if isinstance(node, Definition)]


def definitions(function: FunctionType) -> tuple[str, list[Definition]]:
    """Return the text of a function's file, and all that its line defines under its name."""
    code = function.__code__
    try:
        text = "".join(inspect.findsource(function)[0])
        nodes = _all_definitions(text)
    except (OSError, SyntaxError):
        return "", []
    wanted = code.co_firstlineno, code.co_name
    return text, [each for each in nodes if (_first_line(each), _name(each)) == wanted]


def _name(node: Definition) -> str:
    return getattr(node, "name", "<lambda>")


def definition(function: FunctionType) -> tuple[str, Definition] | None:
    """Return a function's own text and syntax tree, or None if its source is not to be had."""
    text, nodes = definitions(function)
    if len(nodes) > 1:  # lambdas that share a line are told apart by where their code ends
        positions = function.__code__.co_positions()
        end = max((line or 0, column or 0) for _, line, _, column in positions)
        nodes = [each for each in nodes if (each.end_lineno, each.end_col_offset) == end]
    if len(nodes) != 1:
        return None
    node = nodes[0]
    if isinstance(node, ast.Lambda):
        return str(ast.get_source_segment(text, node)), node
    return "\n".join(text.split("\n")[_first_line(node) - 1 : node.end_lineno]), node
