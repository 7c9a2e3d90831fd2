"""Write down the arithmetic that a user's law does, by calling it with stand-ins for its numbers.

numba is never given the law itself, because its Python is not Python's: it rounds otherwise, and
its whole numbers overflow. It gets a list of operations on floats, each of which gives the same
bits in both. A law that needs any other operation is `Untraceable`, and stays in Python.
"""

import builtins
import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from types import CellType, FunctionType, ModuleType
from typing import Any, NoReturn

import numpy as np

_MOST_BRANCHES = 200
_MOST_OPERATIONS = 500  # in one call
_EXACT_INTEGERS = 2**53  # below this, a float holds a whole number exactly
_MOST_DIGITS = 11  # to which `rounded` is exact
_NUMPY = frozenset(["numpy"])  # among its sources, it marks a number that may be one of numpy's
_FUNCTIONS = ("exp", "expm1", "log", "log1p", "log2", "log10", "sqrt", "tanh")


class Untraceable(BaseException):
    """Leaves the law, past its own `except Exception`. `sources` are the arguments at fault."""

    def __init__(self, reason: str, sources: frozenset[str] = frozenset()) -> None:
        super().__init__(reason)
        self.sources = sources


class _Branch(BaseException):
    """The law has asked a question to which this call has no answer."""


class Call:
    """One call of a law, whose comparisons get these `answers`. It keeps what follows the last."""

    def __init__(self, answers: list[bool], constants: list[float]) -> None:
        self.answers, self.constants = answers[::-1], constants
        self.lines: list[str] = []
        self.stopped_by: BaseException | None = None  # kept, since a law could catch it
        self._operations = 0

    def stop(self, cause: BaseException) -> NoReturn:
        self.stopped_by = self.stopped_by or cause
        raise cause

    def write(self, expression: str, doubt: str = "") -> str:
        """Add an operation, and return the name of its result."""
        self._operations += 1
        if self._operations > _MOST_OPERATIONS:
            self.stop(Untraceable("it takes too many steps"))
        name = f"v{self._operations}"
        if not self.answers and self.stopped_by is None:
            self.lines.append(f"{name} = {expression}")
            if doubt:
                self.lines.append(f"doubt += {doubt.format(name)}")
        return name

    def number(self, value: Any) -> "Number":
        """Return an operand as a `Number`. Constants stay out of the text, so a sweep shares it."""
        if type(value) is Number:
            return value
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value[()]
        is_whole = isinstance(value, int | np.integer | np.bool_)
        if not (isinstance(value, float) or (is_whole and abs(int(value)) < _EXACT_INTEGERS)):
            self.stop(Untraceable(f"it calculates with this {type(value).__name__}: {value!s:.20}"))
        name = self.write(f"floats[row + {len(self.constants) + 1}]")
        if not self.answers:
            self.constants.append(float(value))
        sources = _NUMPY if isinstance(value, np.generic) else frozenset()
        return Number(self, name, sources, is_whole)

    def ask(self, condition: str) -> bool:
        if not self.answers:
            self.stop(_Branch(condition))
        return self.answers.pop()


def _calculate(
    template: str, *operands: Any, whole: bool | None = None, exact: bool = True
) -> "Number":
    """Add an operation. By default its result may be an `int` if all its operands may be."""
    call = next(each for each in operands if type(each) is Number).call
    numbers = [call.number(each) for each in operands]
    if whole is None:
        whole = all(each.may_be_int for each in numbers)
    # Past these limits Python would raise an error, or count on exactly. `doubt` becomes NaN.
    doubt = f"0.0 if abs({{0}}) < {_EXACT_INTEGERS} else nan" if whole else "{0} - {0}"
    name = call.write(template.format(*(each.name for each in numbers)), doubt)
    sources = frozenset().union(*(each.sources for each in numbers))
    return Number(call, name, sources, whole, exact and all(each.is_exact for each in numbers))


def _jump(template: str, *operands: Any, whole: bool | None = None) -> "Number":
    """Add an operation whose result jumps, so that an operand's last bit can matter."""
    result = _calculate(template, *operands, whole=whole)
    if not result.is_exact:
        result.refuse("rounds or compares what `sum` or numpy gave; use + and `math` there")
    return result


def _both_ways(operation: Callable[..., "Number"], template: str) -> tuple[Any, Any]:
    return (
        lambda self, other: operation(template, self, other),
        lambda self, other: operation(template, other, self),
    )


def _comparison(sign: str) -> Any:
    def compare(self: "Number", other: Any) -> bool:
        return self.call.ask(_jump(f"1.0 if {{}} {sign} {{}} else 0.0", self, other).name)

    return compare


def _refusal(what: str) -> Any:
    return lambda self, *_: self.refuse(what)


class Number:
    """Stands for a number that is known only when the law runs."""

    def __init__(
        self,
        call: Call,
        name: str,
        sources: frozenset[str],
        may_be_int: bool,
        is_exact: bool = True,
    ) -> None:
        self.call, self.name, self.sources = call, name, sources
        self.may_be_int, self.is_exact = may_be_int, is_exact

    def refuse(self, what: str) -> NoReturn:
        self.call.stop(Untraceable(f"it {what}", self.sources))

    __add__, __radd__ = _both_ways(_calculate, "{} + {}")
    __sub__, __rsub__ = _both_ways(_calculate, "{} - {}")
    __mul__, __rmul__ = _both_ways(_calculate, "{} * {}")
    __pow__, __rpow__ = _both_ways(_calculate, "math.pow({}, {})")
    __truediv__, __rtruediv__ = _both_ways(partial(_calculate, whole=False), "{} / {}")
    __floordiv__, __rfloordiv__ = _both_ways(_jump, "{} // {}")
    __mod__, __rmod__ = _both_ways(_jump, "{} % {}")
    __lt__, __le__, __eq__ = _comparison("<"), _comparison("<="), _comparison("==")
    __gt__, __ge__, __ne__ = _comparison(">"), _comparison(">="), _comparison("!=")

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __neg__(self) -> "Number":
        return _calculate("-{}", self)

    def __abs__(self) -> "Number":
        return _calculate("abs({})", self)

    def __floor__(self) -> "Number":
        return _jump("np.floor({})", self, whole=True)

    def __ceil__(self) -> "Number":
        return _jump("np.ceil({})", self, whole=True)

    def __trunc__(self) -> "Number":
        return _jump("np.trunc({})", self, whole=True)

    def __round__(self, digits: Any = None) -> "Number":
        if digits is None:
            return _jump("np.rint({})", self, whole=True)
        if type(digits) is not int or not 0 <= digits <= _MOST_DIGITS:
            self.refuse(f"rounds to other than 0 to {_MOST_DIGITS} decimals")
        if self.sources >= _NUMPY:
            self.refuse("rounds one of numpy's numbers, which have a rule of their own")
        return _jump("rounded({}, {})", self, 10**digits)

    def __array_ufunc__(self, function: np.ufunc, how: str, *operands: Any, **options: Any) -> Any:
        """A numpy number on the left of an operator comes here too."""
        name = function.__name__
        if how != "__call__" or options or name not in _NUMPY_FUNCTIONS:
            self.refuse(f"calls numpy's {name}")
        result = _NUMPY_FUNCTIONS[name](*map(self.call.number, operands))
        if type(result) is Number:
            result.sources |= _NUMPY
        return result

    __index__ = __hash__ = _refusal("uses a time as an index or a key")
    __float__ = __int__ = _refusal("calls a function that lefs does not know")
    __getattr__ = __repr__ = _refusal("uses a number in a way that lefs does not know")
    __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = _refusal("works on bits")
    __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = __invert__ = __and__
    __pos__ = __divmod__ = __rdivmod__ = __getattr__
    __class__ = property(_refusal("asks for a number's type"))  # type: ignore[assignment, unused-ignore]


def _larger(first: Any, second: Any) -> Any:
    if Number in (type(first), type(second)):
        return _choice("{1} if {1} > {0} else {0}", first, second)
    return max(first, second)


def _smaller(first: Any, second: Any) -> Any:
    if Number in (type(first), type(second)):
        return _choice("{1} if {1} < {0} else {0}", first, second)
    return min(first, second)


def _choice(template: str, *operands: Any) -> Number:
    numbers = (each.may_be_int if type(each) is Number else each % 1 == 0 for each in operands)
    return _calculate(template, *operands, whole=any(numbers))


def _logarithm(value: Any, base: Any = None) -> Any:
    if base is not None:
        return _STAND_INS[math.log](value) / _STAND_INS[math.log](base)
    return _calculate("math.log({})", value, whole=False)


def _when_traced(usual: Any, traced: Callable[..., Any]) -> Callable[..., Any]:
    """Return a function that is the usual one, unless it is given a `Number`."""

    def either(*operands: Any, **options: Any) -> Any:
        is_traced = not options and Number in map(type, operands)
        return traced(*operands) if is_traced else usual(*operands, **options)

    return either


def _total(terms: Any, start: Any = 0) -> Any:
    """Since 3.12, Python's `sum` rounds less than one + after another."""
    total = sum(terms, start)
    return _calculate("{}", total, exact=False) if type(total) is Number else total


_NUMPY_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add, "subtract": operator.sub, "multiply": operator.mul,
    "divide": operator.truediv, "less": operator.lt, "less_equal": operator.le,
    "greater": operator.gt, "greater_equal": operator.ge, "absolute": abs, "floor": math.floor,
    "ceil": math.ceil, "maximum": _larger, "minimum": _smaller,
    # numpy has its own code for the rest, whose last bit depends on the processor.
    "power": partial(_calculate, "math.pow({}, {})", exact=False),
    **{f: partial(_calculate, f"math.{f}({{}})", whole=False, exact=False) for f in _FUNCTIONS},
}  # fmt: skip
_TRACED: dict[Any, Callable[..., Any]] = {
    **{getattr(math, f): partial(_calculate, f"math.{f}({{}})", whole=False) for f in _FUNCTIONS},
    math.log: _logarithm,
    math.pow: partial(_calculate, "math.pow({}, {})", whole=False),
    float: partial(_calculate, "{}", whole=False),
    int: math.trunc,
    max: lambda *operands: reduce(_larger, operands),
    min: lambda *operands: reduce(_smaller, operands),
}
_STAND_INS = {usual: _when_traced(usual, traced) for usual, traced in _TRACED.items()}
_STAND_INS[sum] = _total
_STAND_INS_BY_ID = {id(usual): stand_in for usual, stand_in in _STAND_INS.items()}


class _Globals(dict[str, Any]):
    def __init__(self, names: dict[str, Any]) -> None:
        super().__init__(__builtins__=builtins)
        self.names = names

    def __missing__(self, name: str) -> Any:
        names = self.names if name in self.names else vars(builtins)
        self[name] = with_stand_ins(names[name])
        return self[name]


class _Module:
    def __init__(self, module: ModuleType) -> None:
        self.__wrapped__ = module

    def __getattr__(self, name: str) -> Any:
        return with_stand_ins(getattr(self.__wrapped__, name))


def with_stand_ins(value: Any, callers: tuple[Any, ...] = ()) -> Any:
    """Return a copy of a function in which `math`, `max` and their like accept a `Number`."""
    if isinstance(value, ModuleType):
        return _Module(value)
    if isinstance(value, partial):
        return partial(with_stand_ins(value.func), *value.args, **value.keywords)
    if not isinstance(value, FunctionType) or value in callers:
        return _STAND_INS_BY_ID.get(id(value), value)
    outer = (cell.cell_contents for cell in value.__closure__ or ())
    cells = tuple(CellType(with_stand_ins(each, (*callers, value))) for each in outer)
    copy = FunctionType(value.__code__, _Globals(value.__globals__), closure=cells)
    copy.__defaults__, copy.__kwdefaults__ = value.__defaults__, value.__kwdefaults__
    return copy


def trace(law: Callable[[Call], Any]) -> tuple[list[str], list[float]]:
    """Return the lines of a function that does what the law does, and the constants they read.

    The law is called once for each way through its comparisons.
    """
    constants: list[float] = []
    branches = 0

    def lines_after(answers: list[bool]) -> list[str]:
        nonlocal branches
        call = Call(answers, constants)
        try:
            call.lines.append(f"return {call.number(law(call)).name} + doubt")
        except (Untraceable, _Branch):
            pass  # `call` has kept it
        except TypeError as error:
            raise Untraceable("it uses a number in a way that lefs does not know") from error
        except Exception:  # if an order comes this way, Python is asked, and raises it again
            call.lines.append("return nan")
        if isinstance(call.stopped_by, Untraceable):
            raise call.stopped_by
        if call.stopped_by is None:
            return call.lines
        branches += 1
        if branches > _MOST_BRANCHES or len(answers) > _MOST_BRANCHES // 4:
            raise Untraceable("it has too many branches")
        before = [line for line in call.lines if not line.startswith("return")]
        if_so = [f"    {line}" for line in lines_after([*answers, True])]
        return [*before, f"if {call.stopped_by}:", *if_so, *lines_after([*answers, False])]

    return lines_after([]), constants
