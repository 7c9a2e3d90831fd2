"""The label search, and the searches that share its proofs, each on its own."""

import numpy as np
import pytest
from bounds import from_a_poor_start
from effort import ROUNDS
from oracle import awkward_shop, finish, power_optimum

from lefs.solver.bounds.flow_bound import as_flow
from lefs.solver.bounds.flow_lp import Lp
from lefs.solver.guided.two_sided_beam import TwoSidedBeam
from lefs.solver.labels.label_search import LabelSearch
from lefs.solver.proofs.branch_and_bound import Tree


@pytest.mark.parametrize("part", ["forwards", "backwards", "tree", "two-sided"])
def test_each_search_alone_is_exact_and_its_bound_valid_at_any_width(part):
    for seed in range(0, 150 * ROUNDS, 3) if part == "two-sided" else range(50 * ROUNDS):
        shop, indices = awkward_shop(seed)
        optimum = power_optimum(shop.times, indices)
        if optimum == 0 or (part == "two-sided" and indices.any()):
            continue
        for width in (1, 3, 50_000):
            search, relaxation = from_a_poor_start(shop)
            random = np.random.default_rng(seed).random(np.add(shop.times.shape, 1))
            certificates = [finish(relaxation.certify(as_flow(random)))]
            if part == "tree":
                finish(Tree(Lp(relaxation), certificates, 1e9, width).run())
            elif part == "two-sided":
                beam = TwoSidedBeam(relaxation)
                finish(beam._pass(width, 0.1))
            else:
                labels = LabelSearch(relaxation, certificates, None, width, part == "backwards")
                relaxation.report(finish(labels.run()))
            assert (search._bound or 0) <= optimum * (1 + 1e-9), seed
            if (width > 3 or part == "tree") and (part != "two-sided" or beam.exact):
                assert search._proved(), seed
                assert search.best_makespan == pytest.approx(optimum, rel=1e-9), seed
