"""One stretch of a plant's annealing: a few chains, of which the worst are dropped as they cool."""

from typing import NamedTuple

from lefs.plant.annealing.listing import Listing, draft_from
from lefs.plant.annealing.ties import Tiebreak
from lefs.plant.annealing.walk import go_on, new_walk
from lefs.plant.pacing import affordable, batches, between
from lefs.plant.run import PlantSearch

_FOR_A_CHAIN = 30  # evaluations for each job squared; with fewer, there are fewer chains
_FOR_COUNTS = 0.1  # of the targets: most moves leave a count of late jobs as it is
_LEAST_WORK = 15  # operations for one evaluation, so that it buys a move even in a tiny plant


class Stretch(NamedTuple):
    freedom: int
    share: float  # of what is left of the budget
    hot: float  # the share of worsening moves to accept at first
    cold: float  # and at last
    chains: int = 1  # at most
    survivors: int = 1
    length: int = 8  # in evaluations for each job cubed, at most; small plants get many rounds


class Found(NamedTuple):
    score: float
    listing: Listing


def anneal(
    search: PlantSearch, starts: list[Listing], stretch: Stretch, tiebreak: Tiebreak | None = None
) -> list[Found]:
    """Return the best listing of each surviving chain, the best first."""
    timing, jobs = search.form, len(search.best)
    most = stretch.length * max(jobs, 5) ** 3
    chains = affordable(search, stretch.share, most) / (_FOR_A_CHAIN * jobs**2)
    chains = int(min(max(chains, 1), stretch.chains))
    walks = [
        new_walk(timing, starts[chain % len(starts)], stretch.freedom, tiebreak or Tiebreak())
        for chain in range(chains)
    ]
    coldness = _FOR_COUNTS if timing.terms.tardy_job and tiebreak is None else 1.0
    for evaluations, progress in batches(search, stretch.share, most):
        del walks[round(between(chains, stretch.survivors, progress)) :]
        # With a move's own costs, an operation takes about twice as long as in a decoding.
        work = evaluations * (search.shop.times.size // 2 + _LEAST_WORK) // len(walks)
        target = coldness * between(stretch.hot, stretch.cold, progress)
        for walk in walks:
            go_on(timing, walk, search.scratch, work, target, search.rng)
        walks.sort(key=lambda walk: walk.state["best"][0])
        if tiebreak is None and walks[0].state["best"][0] < search.best_value:
            search.offer_draft(draft_from(timing, walks[0].best))
    return [Found(float(walk.state["best"][0]), walk.best) for walk in walks]
