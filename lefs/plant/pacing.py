"""One stretch of a run, cut into batches of moves between which the clock is read."""

from collections.abc import Iterator

from lefs.plant.run import PlantSearch
from lefs.solver.local.ig import LOOKUPS_A_SECOND

_BATCHES = 50  # at the least, so that a stretch cools smoothly
_LONGEST_BATCH = 0.02  # seconds


def affordable(search: PlantSearch, share: float, most: float) -> float:
    """Return about how many evaluations a share of the remaining budget buys, up to `most`."""
    seconds = search.time_limit * share * max(1 - search.share, 1e-9)
    in_time = seconds * LOOKUPS_A_SECOND / (search.cost * search.shop.times.size)
    return min(most, search.evaluations_left * share, in_time)


def batches(
    search: PlantSearch, share: float, most: int, evaluations: float = 1.0
) -> Iterator[tuple[int, float]]:
    """Yield each batch's moves, and how far the stretch has come from 0 to 1.

    It ends after `most` moves, or a `share` of what is left of the budget. A move counts as so
    many `evaluations`, and a batch as an iteration.
    """
    size, began, done = search.shop.times.size, search.share, 0
    allowed = share * (1 - began)
    longest = _LONGEST_BATCH * LOOKUPS_A_SECOND / (search.cost * size)
    moves = min(longest, affordable(search, share, most * evaluations) / _BATCHES) / evaluations
    for _ in search.iterations():
        progress = max(done / most, (search.share - began) / allowed if allowed > 0 else 1)
        count = int(min(max(moves, 1), search.evaluations_left / evaluations))
        if progress >= 1 or count == 0:
            return
        yield count, progress
        done += count
        search.charge(int(count * evaluations * size))


def between(first: float, last: float, progress: float) -> float:
    """Go from one value to another in equal ratios."""
    return float(first * (last / first) ** progress)
