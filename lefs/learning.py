"""Learning laws: rules for an operation's actual time.

Each parameter is one number, a jobs × machines array, or comes from `by_job`, `by_group` or
`by_machine`.
"""

import inspect
from typing import Any

from lefs.model import InputError, Law, check_choice
from lefs.model.laws.custom_law import Custom
from lefs.model.laws.history_laws import Deteriorating, Experience, Proportional, RemainingWork
from lefs.model.laws.pieces import Pieces
from lefs.model.laws.position_laws import FixedGain, Linear, Power, Table, as_index, index_from_rate
from lefs.model.parameters import ByGroup, Spread, by_group, by_job, by_machine, each_value

__all__ = [
    "Custom", "Deteriorating", "Experience", "FixedGain", "Law", "Linear", "Pieces", "Power",
    "Proportional", "RemainingWork", "Table", "by_group", "by_job", "by_machine",
    "index_from_rate", "named",
]  # fmt: skip

_STORABLE = (
    Power, Linear, FixedGain, Table, RemainingWork, Experience, Deteriorating, Proportional, Pieces,
)  # fmt: skip
_LAWS: dict[str, type[Law]] = {law.name: law for law in _STORABLE}


def _with_index(law: str, parameters: dict[str, Any]) -> dict[str, Any]:
    """Turn a learning rate into the law's index. Under deterioration, `rate` is the law's own."""
    own = inspect.signature(_LAWS[law]).parameters
    deteriorates = law in ("deteriorating", "proportional")
    if deteriorates and "%" in str(parameters.get("rate")):
        raise InputError(f"the rate of the law {law} is its deterioration; write learning_rate=80%")
    if "index" not in own or law == "remaining-work":  # whose index is none of a rate
        return parameters
    settings = dict(parameters)
    for name in ["learning_rate"] if deteriorates else ["rate", "learning_rate"]:
        if name in settings:
            if "index" in settings:
                raise InputError(f"the law {law} takes an index or a rate, and not both")
            settings["index"] = each_value(settings.pop(name), _index_of_share_or_percent)
    if isinstance(settings.get("index"), str | Spread | ByGroup):
        settings["index"] = each_value(settings["index"], as_index)
    return settings


def _index_of_share_or_percent(rate: Any) -> float:
    return index_from_rate(rate / 100 if isinstance(rate, int | float) and rate > 2 else rate)


def named(law: str, **parameters: Any) -> Law:
    """Build a law from its name in files and on the command line, such as "remaining-work".

    A law with an index of learning also takes a `rate`, such as "80%".
    """
    check_choice("law", law, list(_LAWS))
    parameters, own = _with_index(law, parameters), inspect.signature(_LAWS[law]).parameters
    takes = f"the law {law} takes {', '.join(own)}"
    if law in ("power", "experience"):
        takes += ", or a rate in place of the index"
    if unknown := [name for name in parameters if name not in own]:
        raise InputError(f"{takes}; it has no setting {unknown[0]!r}")
    needed = [name for name, each in own.items() if each.default is each.empty]
    if missing := [name for name in needed if name not in parameters]:
        raise InputError(f"{takes}; {missing[0]} is missing")
    return _LAWS[law](**parameters)
