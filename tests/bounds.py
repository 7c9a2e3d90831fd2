"""The solver's bounds, run one by one on a search that has not yet found the optimum."""

from itertools import islice

import numpy as np
from oracle import finish

import lefs
from lefs.model import as_objective
from lefs.search import Search
from lefs.solver.bounds.cost_bound import CostRelaxation, relax
from lefs.solver.bounds.flow_bound import Relaxation
from lefs.solver.bounds.flow_lp import Lp
from lefs.solver.bounds.time_bound import NEEDS, raise_curves


def from_a_poor_start(shop, evaluations=None):
    """NEH is often optimal on small shops, which would hide a search that prunes too much."""
    search = Search(shop, lefs.Exact(evaluations=evaluations), 0, None)
    search.evaluate(range(len(shop.jobs)))
    return search, Relaxation(search)


def bounded_from_second_best(shop, objective, orders, truth, rounding):
    """Return the relaxation, its certificates, and the list that takes what it offers."""
    search = Search(shop, lefs.Exact(), 0, None, as_objective(objective))
    search.offer(orders[np.where(truth > truth.min() + 10 * rounding, truth, np.inf).argmin()])
    relaxation, offered = relax(search), []
    relaxation.offer = offered.append
    certificates = [finish(relaxation.certify(flow)) for flow in relaxation.machine_flows()]
    if relaxation.has_other_flows:
        certificates.append(finish(relaxation.ascend(certificates[0], range(3))))
        allowed = np.ones((len(shop.jobs),) * 2, dtype=bool)
        certificates.append(finish(Lp(relaxation).certify(allowed, certificates[0])))
    jobs_differ = isinstance(relaxation, CostRelaxation) and relaxation.jobs_differ
    if jobs_differ and relaxation.traits.allow(NEEDS):
        list(islice(raise_curves(relaxation), 100))
    return relaxation, certificates, offered


def three_machines(seed, jobs):
    """Zeros, times on the cells' edges and a hair off them, twins, ageing, and odd scales."""
    rng = np.random.default_rng(seed)
    times = rng.integers(0, rng.choice([2, 5, 50]), (jobs, 3)).astype(float)
    times += [0, rng.random((jobs, 3)), 1e-7 * rng.integers(0, 3, (jobs, 3))][seed % 3]
    times[0] = times.max() * np.eye(3)[rng.integers(3)] + 1  # repeated, it runs a lag off the grid
    if seed % 5 == 0:
        times[1] = times[2]
    times *= [1, 1, 1e-6, 1e9, 1, 6, 0.1][seed % 7]
    indices = rng.uniform(*[(0, 0), (-0.5, 0), (0, 0), (-0.3, 0.6)][seed % 4], (jobs, 3))
    return lefs.Instance(times, indices), indices
