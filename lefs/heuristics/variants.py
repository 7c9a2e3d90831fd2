"""A user's subclass of one of `lefs.paper`'s methods, made fit for any shop."""

from dataclasses import dataclass, fields
from functools import cache
from typing import Any

from lefs import paper
from lefs.heuristics.aco import ACO, AnyShopACO
from lefs.heuristics.any_shop import AnyShop
from lefs.heuristics.ga import GA
from lefs.heuristics.pso import PSO
from lefs.heuristics.sa import SA, AnyShopSA
from lefs.model import InputError
from lefs.paper.method import Method as PaperMethod
from lefs.search.budget import Budget

_ORIGINALS: dict[type, type[AnyShop]] = {paper.GA: GA, paper.SA: SA, paper.ACO: ACO, paper.PSO: PSO}
_BASES = {paper.GA: GA, paper.SA: AnyShopSA, paper.ACO: AnyShopACO, paper.PSO: PSO}


def for_any_shop(method: PaperMethod) -> AnyShop:
    """Return the method with the same settings and operators, for `lefs.solve`."""
    return _made(type(method), _settings(method))


def _settings(method: PaperMethod) -> dict[str, Any]:
    return {field.name: getattr(method, field.name) for field in fields(method) if field.init}


def _made(variant: type, settings: dict[str, Any]) -> AnyShop:
    kind = _ORIGINALS.get(variant) or _joined(variant)
    return kind(**settings)


@cache
def _joined(variant: type) -> type[AnyShop]:
    """Return a class in which the variant's operators come first, then ours, then the paper's."""
    bases = [base for original, base in _BASES.items() if issubclass(variant, original)]
    if not bases:
        raise InputError(f"{variant.__name__} must inherit from paper.GA, SA, ACO or PSO")
    for limit in fields(Budget):
        if hasattr(variant, limit.name):
            raise InputError(
                f"{variant.__name__} has a setting called {limit.name}, which lefs.solve would "
                "take for a limit on the run. Give it another name"
            )
    for owner in variant.__mro__[:-1]:
        if "__init__" in vars(owner) and "__dataclass_fields__" not in vars(owner):
            raise InputError(
                f"{owner.__name__} has an __init__, but a run copies a method by its fields. "
                "Give it its settings as fields, with @dataclass(frozen=True)"
            )
    namespace: dict[str, Any] = {
        "__module__": variant.__module__,
        "made_from": variant,
        "__repr__": AnyShop.__repr__,
        # A worker cannot import this class, so it joins the two again.
        "__reduce__": lambda self: (_made, (variant, _settings(self))),
    }
    if isinstance(vars(variant).get("name"), str):
        namespace["name"] = vars(variant)["name"]
    joined = type(variant.__name__, (variant, bases[0]), namespace)
    return dataclass(frozen=True, kw_only=True, repr=False)(joined)
