"""Branch and bound: split the sequences in two, again and again, until each part is ruled out.

A *node* is a set of allowed (position, job) pairs. The node with the least bound goes first. It
gets a bound from the LP, loses the pairs that would cost too much, and tries a short label search.
"""

import heapq
import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lefs.kernels import Traits
from lefs.model import Flags, Floats
from lefs.solver.bounds.flow_bound import Certificate
from lefs.solver.bounds.flow_lp import Lp
from lefs.solver.labels.label_search import LabelSearch, directions, widest
from lefs.solver.turns import Steps

# The bound of a single sequence must be its value, or the tree would be left with a gap.
NEEDS = Traits.TIMES_BY_POSITION | Traits.PLAIN_SHOP
_WIDTH = 1000
_WIDTH_A_NODE = 50  # the longer a tree resists, the more a proof at one node is worth
_BEAM_SHARE = 0.1  # of the work, for label searches that go on when they can no longer prove
_WHOLE = 1 - 1e-6


class _Node(NamedTuple):
    bound: float
    serial: int
    allowed: NDArray[np.uint8]  # packed bits
    parent: Certificate


def _fix_or_forbid(allowed: Flags, position: int, job: int) -> list[Flags]:
    fixed, forbidden = allowed.copy(), allowed.copy()
    fixed[position] = fixed[:, job] = forbidden[position, job] = False
    fixed[position, job] = True
    return [fixed, forbidden]


def _before_or_after(allowed: Flags, position: int, job: int) -> list[Flags]:
    before, after = allowed.copy(), allowed.copy()
    before[position:, job] = after[:position, job] = False
    return [before, after]


def split(allowed: Flags, shares: Floats, flow: Floats, table: Floats) -> list[Flags]:
    """Divide the allowed sequences in two, against the LP's solution `shares`.

    The LP gains by mixing jobs, and most where its flow changes machine. So a mix scores by the
    time it blurs and the flow that turns there. Trying candidates in the LP measured no better.
    """
    shares, turning = np.where(allowed, shares, 0), (flow[:-1] - flow[1:]).sum(axis=1)
    # With no mix at all, any open choice will do.
    position = int(allowed.sum(axis=1).argmax())
    options = [(-1.0, _fix_or_forbid, position, int(allowed[position].argmax()))]
    mixed = (shares.max(axis=1) < _WHOLE) & (allowed.sum(axis=1) > 1)
    for position in np.flatnonzero(mixed).tolist():
        mix, times = shares[position, :, None], table[position % len(table)]
        blur = (mix * np.abs(times - (mix * times).sum(axis=0))).sum()
        job = int(np.where(allowed[position], mix[:, 0], -1).argmax())
        options.append((blur * (turning[position] + 0.01), _fix_or_forbid, position, job))
    for job in np.flatnonzero((shares > 1 - _WHOLE).sum(axis=0) > 1).tolist():
        used = np.flatnonzero(shares[:, job] > 1 - _WHOLE)
        early, late = used[np.diff(used).argmax() :][:2].tolist()
        cut, share = (early + late + 1) // 2, shares[: early + 1, job].sum()
        blur = min(share, 1 - share) * table[cut % len(table), job].sum()
        score = blur * (turning[early : late + 1].sum() + 0.01)
        options.append((score, _before_or_after, cut, job))
    _, divide, position, job = max(options, key=lambda option: option[0])
    return divide(allowed, position, job)


class Tree:
    """Splits the (position, job) pairs until each part is bounded away, or searched whole."""

    def __init__(self, lp: Lp, shared: list[Certificate], memory: float, width: float) -> None:
        self.lp, self.relaxation, self.shared = lp, lp.relaxation, shared
        self.search, jobs = lp.relaxation.search, lp.relaxation.jobs
        self.widest = int(min(width, widest(lp.relaxation, memory / 2)))
        bytes_a_node = jobs**2 // 8 + 8 * jobs * (lp.relaxation.machines + 4) + 1000
        self.most_nodes = memory / 2 // bytes_a_node
        self.nodes = self.beams = self.beam_work = 0

    def _search_labels(self, certificates: list[Certificate], allowed: Flags) -> Steps[float]:
        """Try for a proof from each end, and now and then for a schedule. Return the bound."""
        bound, self.nodes = -np.inf, self.nodes + 1
        ends = directions(self.relaxation)
        for backwards in ends:
            before, turn = self.search.work, self.beams % len(ends)
            beam = self.beam_work < _BEAM_SHARE * before and turn == backwards
            width = min(self.widest, _WIDTH + (0 if beam else _WIDTH_A_NODE * self.nodes))
            labels = LabelSearch(self.relaxation, certificates, allowed, width, backwards)
            bound = max(bound, (yield from labels.run(proof_only=not beam)))
            if beam:
                self.beams += 1
                self.beam_work += self.search.work - before
            if bound >= self.relaxation.cutoff:
                break
        return bound

    def _expand(self, node: _Node) -> Steps[tuple[float, Certificate, list[Flags]]]:
        """Return the node's bound, its certificate, and its children if it is still open."""
        relaxation, jobs = self.relaxation, self.relaxation.jobs
        allowed = np.unpackbits(node.allowed, count=jobs * jobs).reshape(jobs, jobs).view(bool)
        certificate = yield from relaxation.certify(
            node.parent.flow, allowed, node.parent.job_price
        )
        if certificate.bound < relaxation.cutoff:
            certificate = yield from self.lp.certify(allowed, certificate)
        bound = max(node.bound, certificate.bound)
        if bound < relaxation.cutoff:
            bound_with_pair = certificate.bound + relaxation.reduced(certificate, allowed)
            allowed &= bound_with_pair < relaxation.cutoff
            certificates = [certificate, node.parent, *self.shared]
            bound = max(bound, (yield from self._search_labels(certificates, allowed)))
        # With one job a position, the node's only sequence has been offered as its assignment.
        if bound >= relaxation.cutoff or allowed.sum(axis=1).max() <= 1:
            return bound, certificate, []
        self.search.charge(overhead=300_000 + 5000 * jobs)
        children = split(allowed, self.lp.shares(), certificate.flow, relaxation.table)
        return bound, certificate, children

    def run(self) -> Steps[None]:
        """Search until the best schedule is proved, or the open nodes fill their memory."""
        self.relaxation.traits.require(NEEDS)
        relaxation, root, serials = self.relaxation, self.shared[0], itertools.count(-1, -1)
        queue = [_Node(root.bound, 0, np.packbits(np.ones(relaxation.jobs**2, dtype=bool)), root)]
        while queue and queue[0].bound < relaxation.cutoff and len(queue) < self.most_nodes:
            relaxation.report(queue[0].bound)
            bound, certificate, children = yield from self._expand(heapq.heappop(queue))
            for child in children:
                heapq.heappush(queue, _Node(bound, next(serials), np.packbits(child), certificate))
        relaxation.report(queue[0].bound if queue else np.inf)
