"""The textbook's rules. Each sorts the jobs by their normal times, due dates or weights.

They are blind to learning, release dates and setups, and claim no proof. Ties keep the row order.
"""

import heapq
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from lefs.model import Floats, InputError, Instance, Ints
from lefs.model.objectives import ON_TIME
from lefs.search import Method, Search


def _ascending(keys: Any) -> Ints:
    return np.argsort(keys, kind="stable")


def _johnson(first: Floats, second: Floats) -> Ints:
    leads = first < second
    return np.lexsort((np.where(leads, first, -second), ~leads))


@dataclass(frozen=True, kw_only=True, repr=False)
class DispatchingRule(Method):
    """A method that builds one order, or a few, without searching."""

    needs: ClassVar[str] = ""

    def orders(self, shop: Instance) -> list[Ints]:
        """Return the orders that the rule proposes."""
        raise NotImplementedError

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return {}

    def check_shop(self, shop: Instance) -> None:
        if not self.suits(shop):
            machines = "1 machine" if len(shop.machines) == 1 else f"{len(shop.machines)} machines"
            dates = " and no due dates" if "due" in self.needs and shop.due is None else ""
            raise InputError(
                f"the rule {self.name} needs {self.needs}, "
                f"but {shop.name or 'the shop'} has {machines}{dates}"
            )

    def run(self, search: Search) -> None:
        search.evaluate(np.array(self.orders(search.shop)))


class SPT(DispatchingRule):
    """Shortest processing time first, by each job's total over the machines. Any shop will do.

    On one machine without learning, it minimises the total completion time.
    """

    name = "spt"

    def orders(self, shop: Instance) -> list[Ints]:
        return [_ascending(shop.times.sum(axis=1))]


class WSPT(DispatchingRule):
    """Smith's rule: least total time over weight first. Without weights, each job weighs 1.

    On one machine without learning, it minimises the weighted completion time.
    """

    name = "wspt"

    def orders(self, shop: Instance) -> list[Ints]:
        weights = 1 if shop.weights is None else shop.weights
        with np.errstate(all="ignore"):  # a job of no weight sorts last
            return [_ascending(shop.times.sum(axis=1) / weights)]


class EDD(DispatchingRule):
    """Earliest due date first. On one machine without learning, it minimises maximum lateness."""

    name = "edd"
    needs = "due dates"

    def suits(self, shop: Instance) -> bool:
        return shop.due is not None

    def orders(self, shop: Instance) -> list[Ints]:
        return [_ascending(shop.due)]


class Moore(DispatchingRule):
    """Moore and Hodgson's rule. Without learning, it minimises the number of tardy jobs.

    Take the jobs by due date. Whenever one is late, set aside the longest so far, to run last.
    """

    name = "moore"
    needs = "one machine and due dates"

    def suits(self, shop: Instance) -> bool:
        return len(shop.machines) == 1 and shop.due is not None

    def orders(self, shop: Instance) -> list[Ints]:
        assert shop.due is not None
        by_date, time = _ascending(shop.due), shop.times[:, 0]
        kept: list[tuple[float, int]] = []  # a heap, with the longest job on top
        set_aside = np.zeros(len(time), dtype=bool)
        for job in by_date:
            heapq.heappush(kept, (-time[job], job))
            end = -sum(length for length, _ in kept)  # a running total would keep its rounding
            if end - shop.due[job] > ON_TIME * abs(shop.due[job]):
                set_aside[heapq.heappop(kept)[1]] = True
        return [by_date[_ascending(set_aside[by_date])]]


class Johnson(DispatchingRule):
    """Johnson's rule. On two machines without learning, it minimises the makespan.

    Jobs that are quicker on the first machine lead, by rising time there. The rest follow, by
    falling time on the second.
    """

    name = "johnson"
    needs = "exactly two machines (cds extends it to more)"

    def suits(self, shop: Instance) -> bool:
        return len(shop.machines) == 2

    def orders(self, shop: Instance) -> list[Ints]:
        return [_johnson(*shop.times.T)]


class Palmer(DispatchingRule):
    """Palmer's rule: jobs whose times rise most along the route come first.

    A job's slope is Σ (2j − m − 1)·p[j], over the machines j = 1..m.
    """

    name = "palmer"
    needs = "two machines or more"

    def suits(self, shop: Instance) -> bool:
        return len(shop.machines) >= 2

    def orders(self, shop: Instance) -> list[Ints]:
        m = len(shop.machines)
        return [_ascending(-(shop.times * (2 * np.arange(1, m + 1) - m - 1)).sum(axis=1))]


class CDS(DispatchingRule):
    """Campbell, Dudek and Smith's rule: Johnson's, on the first k machines against the last k.

    That gives an order for each k from 1 to m − 1. The one with the best true value is kept.
    """

    name = "cds"
    needs = "two machines or more"

    def suits(self, shop: Instance) -> bool:
        return len(shop.machines) >= 2

    def orders(self, shop: Instance) -> list[Ints]:
        first, last = shop.times.cumsum(axis=1), shop.times[:, ::-1].cumsum(axis=1)
        return [_johnson(first[:, k], last[:, k]) for k in range(len(shop.machines) - 1)]


RULES = SPT, WSPT, EDD, Moore, Johnson, Palmer, CDS
