"""Read the user's shop for the command line and the notebook, and say what was read."""

import math
from typing import Any

import numpy as np

from lefs.io._choices import listed
from lefs.io._numbers import rate_as_share
from lefs.io.files import PathLike
from lefs.io.readers import reading
from lefs.io.specs import law_from_text
from lefs.learning import Law, Power, index_from_rate
from lefs.model import Instance
from lefs.model.instance import JOB_FIELDS


def _number(text: Any, name: str) -> float:
    try:
        return float(str(text).strip().removesuffix("%").replace(",", ".").replace("−", "-"))
    except ValueError:
        raise ValueError(f"the {name} must be a number, not {text!r}") from None


def _chosen_law(index: Any, rate: Any, law: str | None, notes: list[str]) -> Law | None:
    if sum(given is not None for given in (index, rate, law)) > 1:
        raise ValueError("give only one of a learning index, a learning rate and a law")
    if rate is not None:
        share = rate_as_share(_number(rate, "learning rate"), "%" in str(rate))
        if share > 1:
            notes.append(f"Warning: a rate of {share:.0%} means that jobs get slower.")
        elif 0 < share < 0.5:
            notes.append(
                f"Warning: a rate of {share:.0%} is very steep; "
                f"a gain of {share:.0%} is a rate of {1 - share:.0%}."
            )
        return Power(index_from_rate(share))
    if index is not None:
        if "%" in str(index):
            raise ValueError(f"{index} is a rate, not an index: use --learning-rate")
        if (value := _number(index, "learning index")) > 0:
            notes.append(
                f"Warning: a positive index means that jobs get slower. If {value:g} is a "
                f"learning rate, use --learning-rate {value:g}."
            )
        return Power(value)
    return None if law is None else law_from_text(law)


def _in_words(law: Law | None) -> str:
    if law is None:
        return "none"
    if not isinstance(law, Power) or np.any(law.floor) or law.restarts:
        return repr(law)
    indices = np.atleast_2d(law.index)
    low, high = indices.min(), indices.max()
    rates = [f"{math.pow(2, min(index, 100)):.1%}".replace(".0%", "%") for index in (low, high)]
    if low == high:
        return f"rate {rates[0]} (index {low:.3g}) for the whole shop"
    by = (
        "job"
        if np.ptp(indices, axis=1).max() == 0
        else "machine"
        if np.ptp(indices, axis=0).max() == 0
        else "job and machine"
    )
    return f"by {by}, rates {rates[0]} to {rates[1]} (indices {low:.3g} to {high:.3g})"


def _rules_in_words(shop: Instance) -> list[str]:
    groups, lines = shop.group_labels, []
    if shop.groups is not None:
        lines.append(f"Groups: {listed(groups, 25)}.")
    if shop.setups is not None:
        kind = "group" if shop.groups else "job"
        lines.append(
            f"Setups: by {kind} and machine, paid at the start and at each change of {kind}."
            if shop.setups.ndim == 2
            else f"Setups: by machine, previous {kind} and next {kind}, paid between all jobs."
        )
    if shop.between != "free":
        lines.append(f"Between machines: {shop.between}; --between changes it.")
    if shop.law.restarts and len(groups) == len(shop.jobs):
        lines.append("Warning: no two jobs share a group, so nothing is learnt within one.")
    return lines


def intake(
    path: PathLike,
    *,
    learning_index: Any = None,
    learning_rate: Any = None,
    law: str | None = None,
    between: str | None = None,
    **choices: Any,
) -> tuple[Instance, list[str]]:
    """Read a shop as `lefs solve` does. Return it, with lines that say what was read.

    A learning index, a rate such as "90%" or a law such as "experience:index=-0.1" overrides the
    file's learning, and `between` its rule between machines. The `choices` are as for `lefs.read`.
    """
    notes: list[str] = []
    chosen, found = _chosen_law(learning_index, learning_rate, law, notes), reading(path, **choices)
    given = {"learning": chosen, "between": between}
    changes = {name: each for name, each in given.items() if each is not None}
    shop = found.shop.replace(**changes) if changes else found.shop
    dated = [f"{words}s" for name, words in JOB_FIELDS.items() if name in shop.extras]
    if found.shop.between not in ("free", shop.between):
        notes.append(f"This overrides the file's rule between machines ({found.shop.between}).")
    if chosen is not None and found.shop.learning is not None:
        notes.append(f"This overrides the file's learning ({_in_words(found.shop.learning)}).")
    return shop, [
        f"Read {shop.name}: {len(shop.jobs)} jobs × {len(shop.machines)} machines, "
        f"from {found.layout}.",
        f"Machines: {listed(shop.machines, 25)}.",
        *found.notes,
        *[f"The jobs have {', '.join(dated)}."] * bool(dated),
        *_rules_in_words(shop),
        f"Learning: {_in_words(shop.learning)}.",
        *notes,
    ]
