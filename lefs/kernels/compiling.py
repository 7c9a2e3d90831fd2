"""Compile a user's law to a function in memory, which kernels call by its address.

numba freezes the globals that a function reads. So we compile a copy that holds their values of
the moment, and compile again when one has changed.
"""

import hashlib
import inspect
import math
import re
import sys
from collections.abc import Callable
from functools import partial
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from lefs.kernels.jit import uncharged
from lefs.model.custom_law import ARGUMENTS, arguments_of
from lefs.progress import working

_ADAPTER = """
def adapter(p, job, machine, position, W, t, busy, idle):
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
    code, freeze = value.__code__, partial(_frozen, callers=(*callers, value))
    reached = _names(code) & value.__globals__.keys()
    outer = {name: freeze(value.__globals__[name]) for name in reached}
    cells = tuple(CellType(freeze(cell.cell_contents)) for cell in value.__closure__ or ())
    # numba has no keyword-only arguments.
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    defaults = [each.default for each in inspect.signature(value).parameters.values()]
    while any(each is inspect.Parameter.empty for each in defaults):
        del defaults[0]
    outer["__name__"] = __name__
    copy = FunctionType(code, outer, value.__name__, tuple(map(freeze, defaults)), cells)
    return numba.njit(boundscheck=True)(copy)


class _Given(str):
    """One of the values that a law is given, by its name."""


def _compile(function: Callable[..., float]) -> Any:
    import numba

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
    values = [*call.args, *call.kwargs.values()]
    words = [each if isinstance(each, _Given) else f"c{k}" for k, each in enumerate(values)]
    outer = {f"c{k}": _frozen(each) for k, each in enumerate(values)}
    outer |= {"law": _frozen(function), "nan": math.nan, "__name__": __name__}
    kinds = [
        numba.int64 if name in ("job", "machine", "r") else numba.float64 for name in ARGUMENTS
    ]

    def with_r_as(kind: str) -> Any:
        exec(_ADAPTER.format(kind=kind, arguments=", ".join(words)), outer)
        return numba.cfunc(numba.float64(*kinds))(outer["adapter"])

    try:
        return with_r_as("float")  # compiled, a whole number's negative power would be 0
    except numba.core.errors.NumbaError:
        return with_r_as("int")  # it may be an index


def _reason(error: Exception) -> str:
    """Return the line of numba's long message that names the cause."""
    lines = [line.strip() for line in re.sub(r"\x1b\[[\d;]*m", "", str(error)).splitlines()]
    causes = [line for line in lines if line and not line.startswith("Failed in")]
    return causes[0][:200].rstrip(".:") if causes else type(error).__name__


def compiled(function: Callable[..., float]) -> Any:
    """Return the function compiled, with an `address` and `ctypes`; or a text that says why not."""
    with uncharged():
        import numba

        if numba.config.DISABLE_JIT:
            return "NUMBA_DISABLE_JIT is set"
        key = fingerprint(function)
        if key not in _compiled:
            try:
                with working(lambda: "compiling the law"):
                    _compiled[key] = _compile(function)
            except Exception as error:  # whatever it is, Python can still run the law
                _compiled[key] = _reason(error)
        return _compiled[key]
