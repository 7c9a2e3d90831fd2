"""Learning laws: rules for an operation's actual time.

Each parameter is one number, a jobs × machines array, or comes from `by_job`, `by_group` or
`by_machine`.
"""

import inspect
from typing import Any

from lefs.model import InputError, Law, check_choice
from lefs.model.custom_law import Custom
from lefs.model.history_laws import Deteriorating, Experience, Proportional, RemainingWork
from lefs.model.parameters import by_group, by_job, by_machine
from lefs.model.position_laws import FixedGain, Linear, Power, Table, index_from_rate

__all__ = [
    "Custom", "Deteriorating", "Experience", "FixedGain", "Law", "Linear", "Power", "Proportional",
    "RemainingWork", "Table", "by_group", "by_job", "by_machine", "index_from_rate", "named",
]  # fmt: skip

_STORABLE = Power, Linear, FixedGain, Table, RemainingWork, Experience, Deteriorating, Proportional
_LAWS: dict[str, type[Law]] = {law.name: law for law in _STORABLE}


def named(law: str, **parameters: Any) -> Law:
    """Build a law from its name in files and on the command line, such as "remaining-work"."""
    check_choice("law", law, list(_LAWS))
    signature = inspect.signature(_LAWS[law])
    try:
        signature.bind(**parameters)
    except TypeError as error:
        raise InputError(
            f"the law {law} takes {', '.join(signature.parameters)}: {error}"
        ) from None
    return _LAWS[law](**parameters)
