"""Learning that the user gives beside a file, and any learning in words."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lefs.io.cells.values import rate_as_share
from lefs.io.notes import Note, ReadError, Switch, warning
from lefs.learning import Law, Pieces, Power, index_from_rate
from lefs.model import InputError
from lefs.store.specs import law_from_text


def _number(text: Any, name: str) -> float:
    try:
        return float(str(text).strip().removesuffix("%").replace(",", ".").replace("−", "-"))
    except ValueError:
        raise InputError(f"the {name} must be a number, not {text!r}") from None


def _warn_of(*parts: str | Switch) -> Note:
    return warning(*parts, doubt=False)  # it is the user's own choice, and no guess


def chosen_law(index: Any, rate: Any, law: str | None, notes: list[Note]) -> Law | None:
    if sum(given is not None for given in (index, rate, law)) > 1:
        raise InputError("give only one of a learning index, a learning rate and a law")
    if rate is not None:
        share = rate_as_share(_number(rate, "learning rate"), "%" in str(rate))
        if share > 1:
            notes.append(_warn_of(f"a rate of {share:.0%} means that jobs get slower."))
        elif 0 < share < 0.5:
            notes.append(
                _warn_of(
                    f"a rate of {share:.0%} is very steep; a gain of {share:.0%} is a rate of "
                    f"{1 - share:.0%}."
                )
            )
        return Power(index_from_rate(share))
    if index is not None:
        if "%" in str(index):
            raise ReadError(f"{index} is a rate, not an index: use ", Switch("learning_rate"))
        if (value := _number(index, "learning index")) > 0:
            notes.append(
                _warn_of(
                    f"a positive index means that jobs get slower. If {value:g} is a learning "
                    "rate, use ",
                    Switch("learning_rate", f"{value:g}"),
                    ".",
                )
            )
        return Power(value)
    return None if law is None else law_from_text(law)


def _span(values: Any, shown: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys([shown(np.min(values)), shown(np.max(values))]))


def law_in_words(law: Law | None) -> str:
    if law is None:
        return "none"
    if isinstance(law, Pieces):
        span = _span(2.0 ** np.minimum(law.index, 100), lambda rate: f"{100 * rate:.3g}%")
        times = "those of a first piece" if law.steady is None else "standard times"
        made = _span(law.made, "{:,.0f}".format)
        return f"by pieces, at {span}; the times are {times}; made before: {made}"
    if not isinstance(law, Power) or np.any(law.floor) or law.restarts:
        return repr(law)
    indices = np.atleast_2d(law.index)
    low, high = indices.min(), indices.max()
    rates = [f"{math.pow(2, min(index, 100)):.1%}".replace(".0%", "%") for index in (low, high)]
    if low == high:
        return f"rate {rates[0]} (index {low:.3g}) for the whole shop"
    if np.ptp(indices, axis=1).max() == 0:
        by = "job"
    elif np.ptp(indices, axis=0).max() == 0:
        by = "machine"
    else:
        by = "job and machine"
    return f"by {by}, rates {rates[0]} to {rates[1]} (indices {low:.3g} to {high:.3g})"
