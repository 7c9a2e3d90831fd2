"""A label is dropped only for one that ends no later, whatever follows."""

from itertools import permutations

import numpy as np
import pytest
from bounds import from_a_poor_start
from oracle import finish

import lefs
from lefs.kernels.prefix import advance, new_states
from lefs.learning import Experience, Power
from lefs.solver.labels.label_loops import Level, _dominates
from lefs.solver.labels.label_search import LabelSearch

PREFIXES = list(permutations(range(4)))  # the fifth job follows


def level_of_prefixes(timing):
    states = new_states(timing, len(PREFIXES))
    for state, prefix in zip(states, PREFIXES, strict=True):
        for position, job in enumerate(prefix):
            advance(timing, state, position, job, state)
    placed = np.tile(np.arange(5) < 4, (len(PREFIXES), 1))
    return Level(states, placed, np.zeros(len(PREFIXES), dtype=np.int64))


@pytest.mark.parametrize(
    "law",
    [None, Power(-0.5, within_group=True), Experience(-0.5, within_group=True)],
    ids=["the last group", "the length of its run", "the work of its run"],
)
def test_dominance_heeds_what_the_next_job_depends_on(law):
    """Whole searches seldom compare such labels, since they fall in other slots of the table."""
    dropped = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        times, setups = rng.integers(1, 50, (5, 2)), rng.integers(0, 9, (2, 2))
        shop = lefs.Instance(times, law, groups=list("AAABA"), setups=setups)
        relaxation = from_a_poor_start(shop)[1]
        root = finish(relaxation.certify(relaxation.machine_flows()[0]))
        search = LabelSearch(relaxation, [root], None, 100, False)
        finish(search._prepare())
        level = level_of_prefixes(search.timing)
        makespans = lefs.makespan(shop, [(*prefix, 4) for prefix in PREFIXES])
        for one, other in permutations(range(len(PREFIXES)), 2):
            if _dominates(search.timing, search.guide, level, 4, one, other):
                assert makespans[one] <= makespans[other] * (1 + 1e-12), (seed, one, other)
                dropped += 1
    assert dropped > 50
