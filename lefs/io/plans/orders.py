"""What is known of each order, apart from its times."""

from typing import Any

from lefs.model import Instance


def groups_and_quantities(shop: Instance) -> dict[str, dict[str, Any]]:
    """Return the columns `group` and `quantity` by job, as far as the shop has them."""
    columns: dict[str, dict[str, Any]] = {}
    if shop.groups is not None:
        columns["group"] = dict(zip(shop.jobs, shop.groups, strict=True))
    if shop.quantities is not None:
        counts = [int(each) if each.is_integer() else each for each in shop.quantities.tolist()]
        columns["quantity"] = dict(zip(shop.jobs, counts, strict=True))
    return columns
