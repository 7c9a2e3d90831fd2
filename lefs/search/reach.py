"""All that a user's code reaches: its helpers, its classes, and the values that they read.

A study knows the code again by a digest of that, keeps its text, and sends it to its workers.
"""

import dataclasses
import dis
import random
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from lefs.search.method import Method, changed_settings
from lefs.search.sources import bytecode, definition, outline

_PLAIN = (int, float, complex, str, bytes, type(None), np.generic)
_OWN_IN_A_DATACLASS = ("__call__", "__post_init__")  # Python writes its other special methods
_LONGEST_VALUE = 100_000  # characters


def is_users(module_name: str | None) -> bool:
    """Whether a module is the user's own, and no part of Python, lefs or an installed package."""
    package = (module_name or "").partition(".")[0]
    if package == "lefs" or package in sys.builtin_module_names:
        return False
    file = getattr(sys.modules.get(module_name or ""), "__file__", None)
    if module_name == "__main__" or file is None:  # a script, a notebook, or a file that we ran
        return package not in sys.stdlib_module_names
    path = Path(file)
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    is_pythons = path.is_relative_to(sysconfig.get_path("stdlib"))
    return path.suffix == ".py" and not (is_installed or is_pythons)


def random_module_of(value: Any) -> ModuleType | None:
    """Return `random` or `np.random`, if this is a function of theirs such as `shuffle`.

    Those are methods of a hidden generator, whose state must be neither hashed nor copied.
    """
    if callable(value):
        for module in (random, np.random):
            if vars(module).get(str(getattr(value, "__name__", ""))) is value:
                return module
    return None


def _hash(description: Any) -> str:
    import joblib  # slow to load, and needed only for the user's code

    return str(joblib.hash(description))


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _outer_values(function: FunctionType) -> dict[str, Any]:
    """Return the globals and enclosing variables that a function, or one inside it, reads."""
    read = {
        each.argval
        for code in _codes(function.__code__)
        for each in dis.get_instructions(code)
        if each.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    }
    values = {name: function.__globals__[name] for name in read & function.__globals__.keys()}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            values[name] = cell.cell_contents
        except ValueError:  # it is not assigned yet
            continue
    return dict(sorted(values.items()))


def _as_text(value: Any) -> str:
    """Write numbers out. Anything else is only named, since a text could be a password."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, int | float | None):
        return repr(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_as_text(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_as_text, value)) + "]"
    return str(getattr(value, "__name__", f"<a {type(value).__name__}>"))


class Reach:
    """What some values reach.

    Attributes
    ----------
    texts
        The source of each of the user's functions, and the numbers that it reads from outside.
    modules
        The names of the user's modules that it comes from.
    has_random_function
        Whether it has taken a function out of `random` or `np.random`.
    """

    def __init__(self, *values: Any) -> None:
        self.texts: list[str] = []
        self.modules: set[str] = set()
        self.has_random_function = False
        self._has_all_sources = True
        self._seen: dict[int, tuple[int, Any]] = {}  # each is kept, so that its id stays its own
        self._description = self._describe(values)

    @cached_property
    def digest(self) -> str:
        """It begins with "source" if it is alike under every Python, and otherwise with "code"."""
        kind = "source" if self._has_all_sources else "code"
        return f"{kind} {_hash(self._description)[:12]}"

    def _describe(self, value: Any) -> Any:
        """Return plain data that changes whenever the value does. Functions have none to hash."""
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            return value.dtype.str, value.shape, value.tobytes()
        if type(value) in _PLAIN or type(value) is bool:
            return repr(value)
        if type(value) is tuple:
            return [self._describe(each) for each in value]
        if type(value) in (set, frozenset):
            return sorted(_hash(self._describe(each)) for each in sorted(value, key=repr))
        if id(value) in self._seen:
            return "again", self._seen[id(value)][0]
        self._seen[id(value)] = len(self._seen), value
        if type(value) is list:
            return "list", self._describe(tuple(value))
        if type(value) is dict:
            return "dict", self._describe(tuple(value.items()))
        return self._describe_object(value)

    def _describe_object(self, value: Any) -> Any:
        if isinstance(value, FunctionType) and is_users(value.__globals__.get("__name__")):
            return self._describe_function(value)
        if isinstance(value, type) and is_users(value.__module__):
            return self._describe_class(value)
        if isinstance(value, ModuleType):
            return self._describe_module(value, vars(value))
        if isinstance(value, property):
            return self._describe(value.fget)
        if isinstance(value, cached_property):
            return self._describe(value.func)
        if callable(value) and not isinstance(value, type) and hasattr(value, "__wrapped__"):
            return self._describe(value.__wrapped__)
        if isinstance(value, classmethod):
            return self._describe(value.__func__)
        if isinstance(value, type | FunctionType):
            return value.__name__
        if random_module_of(value):
            self.has_random_function = True
            return value.__name__
        if isinstance(value, Method):  # a default that a later release adds must not count
            kind = vars(type(value)).get("made_from", type(value))  # as the user wrote it
            return self._describe((kind, changed_settings(value)))
        if isinstance(value, partial):
            self._note({"its first arguments": value.args} if value.args else {}, value.keywords)
        elif is_users(type(value).__module__):
            self._note(getattr(value, "__dict__", {}))
        try:  # this is how pickle takes any object apart
            parts = value.__reduce_ex__(4)
        except Exception:  # an open file, a lock, or their like
            return type(value).__name__
        if isinstance(parts, str):
            return parts
        items = tuple(tuple(each or ()) for each in parts[3:5])
        return self._describe(parts[:3] + items)

    def _describe_function(self, function: FunctionType) -> Any:
        self.modules.add(function.__module__)
        outer = _outer_values(function)
        defaults = function.__defaults__, function.__kwdefaults__
        self._note(outer)
        if found := definition(function):
            text, body = found[0], outline(found[1])
        else:
            text = f"# Python kept no source of {function.__name__}."
            body, self._has_all_sources = bytecode(function.__code__), False
        self.texts.append(text)
        attributes = {name for code in _codes(function.__code__) for name in code.co_names}
        described = [
            self._describe_module(each, attributes)
            if isinstance(each, ModuleType)
            else self._describe(each)
            for each in outer.values()
        ]
        return body, list(outer), described, self._describe(defaults)

    def _describe_module(self, module: ModuleType, names: Iterable[str]) -> Any:
        """Describe these members of a user's module. Of another, the name will do."""
        if not is_users(module.__name__):
            return module.__name__
        self.modules.add(module.__name__)
        read = sorted(name for name in {*names} & {*vars(module)} if not name.startswith("__"))
        members = {name: vars(module)[name] for name in read}
        self._note({f"{module.__name__}.{name}": each for name, each in members.items()})
        return self._describe(members)

    def _describe_class(self, kind: type) -> Any:
        self.modules.add(kind.__module__)
        members = {name: each for name, each in vars(kind).items() if _is_written(kind, name)}
        self.texts.append(f"class {kind.__name__}({_as_text(kind.__bases__)[1:-1]}):")
        self._note(members, indent="    ")
        return self._describe((kind.__name__, sorted(members.items()), kind.__bases__))

    def _note(self, *values: dict[str, Any], indent: str = "") -> None:
        for name, value in (item for each in values for item in each.items()):
            if not (callable(value) or isinstance(value, ModuleType) or name.startswith("_")):
                try:
                    text = _as_text(value)
                except RecursionError:
                    text = "<it holds itself>"
                self.texts.append(f"{indent}{name} = {text[:_LONGEST_VALUE]}")


def _is_written(kind: type, name: str) -> bool:
    """Whether the user wrote a member of a class, which Python did not add."""
    if not name.startswith("__"):
        return name != "_abc_impl"
    if dataclasses.is_dataclass(kind):
        return name in _OWN_IN_A_DATACLASS
    return isinstance(vars(kind)[name], FunctionType) and not name.startswith("__annotate")
