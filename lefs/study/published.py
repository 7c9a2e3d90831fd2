"""The published instances, and the best value known for each."""

import csv
from functools import cache
from importlib import resources
from typing import Any

from lefs.model import InputError, Instance, Objective, as_objective
from lefs.model.digest import shop_digest
from lefs.model.laws.position_laws import Power
from lefs.model.objectives import Named
from lefs.model.taillard import taillard
from lefs.study.protocol import PAPER_SIZES, dated, instances

WIDE_MACHINES = (5, 10, 20)
TABLE = "best_known.csv"  # written by `collect`, and installed with the package


def wide_instances() -> list[Instance]:
    """Return the wide benchmark: five shops each of 20, 50 and 100 jobs on 5, 10 and 20 machines.

    They are drawn as the paper's are, and named from "20x5-01" to "100x20-05".
    """
    return [
        shop
        for jobs in PAPER_SIZES
        for machines in WIDE_MACHINES
        for shop in instances(jobs, machines, count=5)
    ]


@cache
def _drawn_shops() -> dict[str, Instance]:
    return {shop.name: shop for shop in [*dated(instances()), *wide_instances()]}


@cache
def _rows() -> list[dict[str, str]]:
    text = resources.files(__package__).joinpath(TABLE).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def shop_named(name: str) -> Instance | None:
    """Return the published shop of this name, with its due dates if it has any."""
    if name in _drawn_shops():
        return _drawn_shops()[name]
    if any(row["instance"] == name for row in _rows()):
        return taillard(int(name.removeprefix("ta")))
    return None


def problem_digest(shop: Instance, objective: Objective) -> str:
    """Digest what decides the objective's values under the power law.

    Labels are left out, and so are the fields that the objective does not read.
    """
    unread = {"due", "weights"} - objective.uses
    fields = {name: value for name, value in shop.extras.items() if name not in unread}
    fields.pop("quantities", None)  # the power law does not count pieces
    return shop_digest(shop.times, (), (), shop.law, fields)


def published_value(shop: Instance, objective: Objective) -> float | None:
    """Return the best known value of this problem, or None if it is not published."""
    # A subclass may have the name and parameters of ours, and another formula.
    if type(shop.law) is not Power or type(objective) is not Named:
        return None
    problem = str(objective), problem_digest(shop, objective)
    for row in _rows():
        if (row["objective"], row["digest"]) == problem:
            return float(row["value"])
    return None


def value_by_digest(name: str, digest: str, objective: str) -> float | None:
    """Return the same for a shop of which a manifest has only the name and the digest."""
    if not any((row["instance"], row["objective"]) == (name, objective) for row in _rows()):
        return None
    shop = shop_named(name)
    assert shop is not None
    if digest not in (shop.digest, shop.replace(due=None, weights=None).digest):
        return None
    return published_value(shop, as_objective(objective))


def best_known(shop: Instance | str, objective: Any = "makespan") -> float:
    """Return the best known value of a published instance.

    Parameters
    ----------
    shop
        A published name, such as "20x3-01", "50x10-03" or "ta001", or a shop. A shop is known by
        its content, whatever its name and labels, and any other than a published one is refused.
    objective
        The makespan or, for the 60 shops on three machines, also "total-completion" or
        "total-tardiness". The due dates are those of `dated`.
    """
    objective = as_objective(objective)
    if isinstance(shop, Instance):
        value = published_value(shop, objective)
        if value is not None:
            return value
    elif not isinstance(shop, str):
        raise InputError(f"best_known needs a shop or its name, not {type(shop).__name__}")

    name = shop if isinstance(shop, str) else shop.name
    values = {row["objective"]: float(row["value"]) for row in _rows() if row["instance"] == name}
    if not values:
        raise InputError(
            f"{name or 'the shop'} is not a published instance; those are 20x3-01 to 100x3-20, "
            "20x5-01 to 100x20-05, and ta001 to ta120"
        )
    if type(objective) is not Named or str(objective) not in values:
        raise InputError(
            f"{name} has no published value for {objective}, only for {', '.join(values)}"
        )
    if isinstance(shop, str):
        return values[str(objective)]
    raise InputError(
        f"this shop is called {name}, but is not the published {name}: "
        f"{_difference(shop, objective)}, so the published value does not apply"
    )


def _difference(shop: Instance, objective: Objective) -> str:
    """Say how a shop differs from the published shop of its name."""
    ours = shop_named(shop.name)
    assert ours is not None
    if published_value(ours, objective) is None:
        return "this installation's random generator draws other shops than the published ones"
    if shop.times.tolist() != ours.times.tolist():
        return "its times differ"
    with_its_law = shop_digest(shop.times, (), (), shop.law, {})
    if type(shop.law) is not Power or with_its_law != shop_digest(ours.times, (), (), ours.law, {}):
        return "its learning differs"
    if "due" in objective.uses and shop.due is None:
        return "it lacks the due dates of lefs.study.dated"
    return f"it differs in its other fields ({shop.extras_in_words()})"
