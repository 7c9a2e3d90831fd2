"""Compile a user's law to a function in memory, which kernels call by its address.

numba freezes the globals that a function reads. The law's own floats are therefore passed to it in
an array, so that one compilation serves a sweep. For all else we compile a copy that holds the
values of the moment, and compile again when one has changed.
"""

import hashlib
import inspect
import math
import re
import sys
from collections.abc import Callable
from functools import partial
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from lefs.kernels.jit import uncharged
from lefs.model import Floats
from lefs.model.custom_law import ARGUMENTS, arguments_of
from lefs.progress import working

_ADAPTER = """
def adapter(floats, p, job, machine, position, W, t, busy, idle):
    r = {kind}(position)
    try:
        return float(law({arguments}))
    except Exception:
        return nan
"""
_compiled: dict[Any, Any] = {}  # by fingerprint: a function in memory, or why there is none


def _names(code: CodeType) -> set[str]:
    inner = [_names(each) for each in code.co_consts if isinstance(each, CodeType)]
    return set(code.co_names).union(*inner)


def _is_the_users(value: Any) -> bool:
    """Whether this is a function in Python that numba cannot be expected to know."""
    package = (getattr(value, "__module__", None) or "").partition(".")[0]
    return isinstance(value, FunctionType) and package not in {"numpy", *sys.stdlib_module_names}


def fingerprint(value: Any, names: Any = (), seen: tuple[int, ...] = ()) -> Any:
    """Return something that changes with all that compiling freezes. `names` may be attributes."""
    if id(value) in seen:
        return None
    seen = *seen, id(value)
    if isinstance(value, partial):
        return fingerprint([value.func, value.args, list(value.keywords.items())], (), seen)
    if _is_the_users(value):
        names = sorted(_names(value.__code__))
        outer = [value.__globals__.get(name) for name in names]
        outer += [cell.cell_contents for cell in value.__closure__ or ()]
        outer += [value.__defaults__, list((value.__kwdefaults__ or {}).items())]
        return value.__code__, fingerprint(outer, names, seen)
    if isinstance(value, ModuleType):
        return value.__name__, fingerprint([vars(value).get(name) for name in names], names, seen)
    if isinstance(value, list | tuple):
        return tuple(fingerprint(each, names, seen) for each in value)
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).digest()
    is_plain = isinstance(value, int | float | complex | str | np.generic | None)
    return repr(value) if is_plain else (type(value), id(value))


def _frozen(value: Any, callers: tuple[Any, ...] = ()) -> Any:
    """Return a value as numba takes it: the user's functions compiled, and lists as arrays."""
    import numba

    if isinstance(value, list | np.ndarray):
        return np.array(value)
    if not _is_the_users(value) or value in callers:
        return value
    return numba.njit(boundscheck=True)(_frozen_copy(value, callers))


def _frozen_copy(function: FunctionType, callers: tuple[Any, ...] = ()) -> FunctionType:
    code, freeze = function.__code__, partial(_frozen, callers=(*callers, function))
    reached = _names(code) & function.__globals__.keys()
    outer = {name: freeze(function.__globals__[name]) for name in reached}
    cells = tuple(CellType(freeze(cell.cell_contents)) for cell in function.__closure__ or ())
    # numba has no keyword-only arguments.
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    defaults = [each.default for each in inspect.signature(function).parameters.values()]
    while any(each is inspect.Parameter.empty for each in defaults):
        del defaults[0]
    outer["__name__"] = __name__
    return FunctionType(code, outer, function.__name__, tuple(map(freeze, defaults)), cells)


class _Given(str):
    """A value that a law is given when it runs, as the adapter's expression for it."""


class _FloatPool:
    """The floats that a law reads when it runs, end to end."""

    def __init__(self) -> None:
        self.floats = np.empty(0)

    def take(self, value: Any) -> Any:
        """Keep a float, or a tuple, list or array of them, and say how to read it back.

        Any other value is returned as it is.
        """
        pointer = f"floats_at(floats + {self.floats.nbytes})"
        if isinstance(value, float):
            expression = f"{pointer}[0]"
        elif type(value) is tuple and value and all(isinstance(each, float) for each in value):
            return _Given(f"({', '.join(map(self.take, value))},)")
        elif _is_float_array(value):
            expression = f"read_only(carray({pointer}, {np.shape(value)}))"
        else:
            return value
        self.floats = np.append(self.floats, value)
        return _Given(expression)


def _is_float_array(value: Any) -> bool:
    try:
        is_array = type(value) in (list, np.ndarray)
        return is_array and np.ndim(value) > 0 and np.asarray(value).dtype == np.float64
    except ValueError:  # a ragged list
        return False


def _without_floats(function: FunctionType, pool: _FloatPool) -> tuple[Any, dict[str, _Given]]:
    """Return a copy whose outer floats have gone to the pool, and their expressions by name."""
    code = function.__code__
    inner = [each for each in code.co_consts if isinstance(each, CodeType)]
    # An inner function has no argument to read them from.
    stay = {name for each in inner for name in (*_names(each), *each.co_freevars)}
    outer = {name: function.__globals__[name] for name in _names(code) & {*function.__globals__}}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        outer[name] = cell.cell_contents
    outer |= {name: pool.take(outer[name]) for name in sorted(outer.keys() - stay)}
    given = {name: outer[name] for name in sorted(outer) if isinstance(outer[name], _Given)}
    cells = tuple(CellType(outer[name]) for name in code.co_freevars)
    return FunctionType(code, outer | {"__name__": __name__}, closure=cells), given


class _Call(NamedTuple):
    """All that is compiled of a law."""

    function: Any
    arguments: list[Any]
    outer_names: list[str]  # the outer variables that the last arguments stand for


def _call_of(function: Callable[..., float], pool: _FloatPool) -> _Call:
    in_order, by_name = arguments_of(function)
    first: list[Any] = list(map(_Given, in_order))
    named: dict[str, Any] = {name: _Given(name) for name in by_name}
    if isinstance(function, partial):
        first, named = [*function.args, *first], function.keywords | named
        function = function.func
    function = getattr(function, "py_func", function)  # the user may have compiled it
    if not isinstance(function, FunctionType):
        raise TypeError(f"it is a {type(function).__name__}, and no plain function")
    call = inspect.signature(function, follow_wrapped=False).bind(*first, **named)
    call.apply_defaults()
    arguments = [pool.take(each) for each in (*call.args, *call.kwargs.values())]
    if function.__code__.co_flags & inspect.CO_VARARGS:  # no argument can follow *args
        return _Call(function, arguments, [])
    copy, given = _without_floats(function, pool)
    return _Call(copy, [*arguments, *given.values()], list(given))


def _compile(call: _Call) -> Any:
    import numba

    from lefs.kernels.run_time_values import floats_at, jit_with_arguments, read_only

    values = call.arguments
    words = [each if isinstance(each, _Given) else f"c{k}" for k, each in enumerate(values)]
    outer = {f"c{k}": _frozen(each) for k, each in enumerate(values)}
    outer |= {"floats_at": floats_at, "read_only": read_only, "carray": numba.carray}
    outer |= {"nan": math.nan, "__name__": __name__}
    if call.outer_names:
        outer["law"] = jit_with_arguments(_frozen_copy(call.function), call.outer_names)
    else:
        outer["law"] = _frozen(call.function)
    kinds = [
        numba.int64 if name in ("job", "machine", "r") else numba.float64 for name in ARGUMENTS
    ]

    def with_r_as(kind: str) -> Any:
        exec(_ADAPTER.format(kind=kind, arguments=", ".join(words)), outer)
        return numba.cfunc(numba.float64(numba.int64, *kinds))(outer["adapter"])

    try:
        return with_r_as("float")  # compiled, a whole number's negative power would be 0
    except numba.core.errors.NumbaError:
        return with_r_as("int")  # it may be an index


def _reason(error: Exception) -> str:
    """Return the line of numba's long message that names the cause."""
    lines = [line.strip() for line in re.sub(r"\x1b\[[\d;]*m", "", str(error)).splitlines()]
    causes = [line for line in lines if line and not line.startswith("Failed in")]
    return causes[0][:200].rstrip(".:") if causes else type(error).__name__


class Native(NamedTuple):
    """A compiled law. `code` takes the address of `floats`, and then the law's `ARGUMENTS`."""

    code: Any
    floats: Floats


def compiled(function: Callable[..., float]) -> Native | str:
    """Return the function compiled, or a text that says why it cannot be."""
    with uncharged():
        import numba

        if numba.config.DISABLE_JIT:
            return "NUMBA_DISABLE_JIT is set"
        pool = _FloatPool()
        try:
            call = _call_of(function, pool)
        except (TypeError, ValueError) as error:
            return _reason(error)
        key = fingerprint(call)
        if key not in _compiled:
            try:
                with working(lambda: "compiling the law"):
                    code = _compile(call)
            except Exception as error:  # whatever it is, Python can still run the law
                code = _reason(error)
            _compiled.setdefault(key, code)  # another thread may be running the one it stored
        code = _compiled[key]
        return code if isinstance(code, str) else Native(code, pool.floats)
