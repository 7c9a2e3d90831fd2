"""What the four methods share: random keys, and the way to run one."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from lefs.paper.model import Floats, Ints, Shop
from lefs.paper.run import Run, Watcher, seeded_globals


def decode(keys: ArrayLike) -> Ints:
    """Return the order that *random keys* stand for: the jobs, sorted by their keys.

    Any real numbers make an order in this way. `keys` is one row of them, or many.
    """
    # The default sort is much quicker, but it breaks a tie differently on each kind of processor.
    ascending = np.sort(keys)
    has_ties = (ascending[..., 1:] == ascending[..., :-1]).any()
    return np.argsort(keys, kind="stable" if has_ties else None)


@dataclass(frozen=True, kw_only=True)
class Method:
    """A method's settings are its fields, and their defaults are the paper's."""

    def __post_init__(self) -> None:
        for field in fields(self):
            stated = getattr(type(self), field.name, None)
            if isinstance(stated, int | float | str) and stated != field.default:
                raise ValueError(
                    f"Python would ignore {field.name} = {stated!r} in {type(self).__name__}. "
                    "Give it a type, and put @dataclass(frozen=True) on the class"
                )

    def default_iterations(self, jobs: int) -> int:
        """Return the paper's number of generations for a shop of this size."""
        raise NotImplementedError

    def run(self, run: Run) -> None:
        """Search for a good order."""
        raise NotImplementedError

    def first_keys(self, members: int, run: Run) -> Floats:
        """Draw a row of keys on (0, 1) for each member of the first population."""
        return run.rng.random((members, len(run.shop.times)))

    def fitness(self, keys: Floats, run: Run) -> Floats:
        """Return the makespan of the order that each row of keys stands for."""
        return np.asarray(run.evaluate(decode(keys)))


def check_in_place(operator: str, returned: object) -> None:
    """Refuse an operator that returned its work, since the method would go on without it."""
    if returned is not None:
        raise ValueError(f"{operator} must change its arrays in place, and return nothing")


def solve(
    shop: Shop,
    method: Method,
    *,
    seed: int = 0,
    iterations: int | None = None,
    watch: Watcher | None = None,
) -> Run:
    """Run a method, by default for the paper's number of iterations. One seed gives one result.

    After each iteration, `watch` is called with a dict of the method's state.
    """
    if not isinstance(shop, Shop) or not isinstance(method, Method):
        raise ValueError("paper.solve needs a paper.Shop, and a method such as paper.GA()")
    if iterations is None:
        iterations = method.default_iterations(len(shop.times))
    if not isinstance(iterations, int | np.integer) or iterations < 1:
        raise ValueError(f"iterations must be a whole number of at least 1, not {iterations!r}")
    run = Run(shop, iterations, seed, watch)
    with seeded_globals(seed):
        method.run(run)
    return run
