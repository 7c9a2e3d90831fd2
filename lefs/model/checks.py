"""Checks of single settings, each with a message that names the cause."""

import math
import numbers
from collections.abc import Sequence
from typing import Any


class InputError(ValueError):
    """A fault in what the user gave. Any other ValueError is a fault in some code."""


def check_whole(name: str, value: Any, least: int = 1) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")


def check_range(name: str, value: Any, least: float = 0, most: float = math.inf) -> None:
    """Refuse anything but a finite number from `least` to `most`."""
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (real and math.isfinite(value) and least <= value <= most):
        span = f"from {least:g} to {most:g}" if most < math.inf else f"of at least {least:g}"
        raise InputError(f"{name} must be a finite number {span}, not {value!r}")


def check_positive(name: str, value: Any) -> None:
    """Refuse anything but a finite number above zero."""
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not 0 < float(value) < math.inf
    ):
        raise InputError(f"{name} must be a finite number above 0, not {value!r}")


def check_choice(name: str, value: Any, choices: Sequence[Any]) -> None:
    """Refuse anything but one of `choices`."""
    if value not in list(choices):
        raise InputError(f"unknown {name} {value!r}; choose from {', '.join(map(str, choices))}")
