"""Learning laws: rules for an operation's actual time."""

from typing import Any

from lefs.model._arrays import check_choice
from lefs.model._law import Law, by_job, by_machine
from lefs.model.position_laws import Power, index_from_rate

__all__ = ["Law", "Power", "by_job", "by_machine", "index_from_rate", "named"]

_LAWS: dict[str, type[Law]] = {law._name: law for law in (Power,)}


def named(law: str, **parameters: Any) -> Law:
    """Build a law from its name in files and on the command line, such as "power"."""
    check_choice("law", law, list(_LAWS))
    return _LAWS[law](**parameters)
