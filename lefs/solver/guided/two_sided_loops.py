"""The compiled loops of the two-sided beam. A move, `node · jobs + job`, makes a child of a node.

`branch` ranks the moves whose bound is low enough, and `grow` makes the next nodes of them.
Side 1 is side 0 with the machines reversed. Times are 32-bit, so that many jobs are tried at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lefs.compiling import kernel, step
from lefs.model import Flags, Ints

Int32s = NDArray[np.int32]
Float32s = NDArray[np.float32]

MOVE_BITS = 32


class Nodes(NamedTuple):
    edge: Int32s  # [node, side, machine]: how far that side's jobs reach into the schedule
    work: Int32s  # [node, side, machine]: their sum of times
    free: Flags
    side: Flags  # where the node's children go


class Ranking(NamedTuple):
    best: int
    cushion: int  # keeps a machine with no slack from outweighing all else
    idle_weight: float
    shift: int  # makes every score positive, so that its bits sort as it does
    worst_rank: int


@step
def _beyond(totals: Int32s, nodes: Nodes, node: int, side: int, machine: int) -> np.int32:
    """Return the least time from the next start on `machine` to the far end of the schedule."""
    opposite = len(totals) - 1 - machine
    left = totals[machine] - nodes.work[node, side, machine] - nodes.work[node, 1 - side, opposite]
    return np.int32(left + nodes.edge[node, 1 - side, opposite])


@step
def _child_bounds(
    times: Int32s,
    totals: Int32s,
    nodes: Nodes,
    node: int,
    side: int,
    finish: Int32s,
    bounds: Int32s,
) -> None:
    machines, jobs = times.shape
    for job in range(jobs):
        finish[job] = bounds[job] = 0
    for machine in range(machines):
        edge, row = nodes.edge[node, side, machine], times[machine]
        beyond = _beyond(totals, nodes, node, side, machine)
        for job in range(jobs):
            start = max(finish[job], edge)
            bounds[job] = max(bounds[job], np.int32(start + beyond))
            finish[job] = start + row[job]


@step
def _child_scores(
    times: Int32s,
    totals: Int32s,
    nodes: Nodes,
    node: int,
    ranking: Ranking,
    finish: Int32s,
    scores: Float32s,
) -> None:
    """Leave in `scores[0]` a positive score for each child; lower is better.

    It rises with the share of each machine's time so far that is idle. An empty side counts as
    wholly idle, or the search would never open it. It falls with the machines' slack below the best
    makespan, combined harmonically: that measured better than the least slack alone.
    """
    (machines, jobs), side, one = times.shape, int(nodes.side[node]), np.float32(1)
    idleness, tightness, other = scores[0], scores[1], np.float32(0)
    for machine in range(machines):
        edge = nodes.edge[node, 1 - side, machine] + 1
        other += np.float32(edge - nodes.work[node, 1 - side, machine]) / np.float32(edge)
    for job in range(jobs):
        finish[job], idleness[job], tightness[job] = 0, other, 0
    for machine in range(machines):
        edge, work = nodes.edge[node, side, machine], nodes.work[node, side, machine]
        latest = np.int32(
            ranking.best + ranking.cushion - _beyond(totals, nodes, node, side, machine)
        )
        row = times[machine]
        for job in range(jobs):
            start = max(finish[job], edge)
            finish[job] = end = np.int32(start + row[job])
            idleness[job] += np.float32(np.int32(start - work)) / np.float32(np.int32(end + 1))
            tightness[job] += one / np.float32(np.int32(latest - start))
    weight, shift = np.float32(ranking.idle_weight), np.float32(ranking.shift)
    for job in range(jobs):
        idleness[job] = shift + weight * idleness[job] - one / tightness[job]


@step
def _weakness(bounds: Int32s, free: Flags, best: int) -> int:
    """Order the sides: fewer children come first, and then higher bounds."""
    children = slack = 0
    for job in range(len(bounds)):
        alive = free[job] & (bounds[job] < best)
        children += alive
        slack += alive * (best - bounds[job])
    return (children << 44) + slack


@kernel
def branch(
    times: Int32s,
    totals: Int32s,
    nodes: Nodes,
    span: tuple[int, int],
    ranking: Ranking,
    ranked: Ints,
) -> tuple[int, int, int]:
    """List children as rank and move in one integer, while there is room.

    Return the next node, the children listed, and the least bound among all children.
    """
    jobs, listed, best, least = times.shape[2], 0, ranking.best, ranking.best
    finish, bounds = np.empty(jobs, np.int32), np.empty((2, jobs), np.int32)
    scores = np.empty((2, jobs), np.float32)
    rank = scores[0].view(np.int32)
    for node in range(span[0], span[1]):
        if listed + jobs > len(ranked):
            return node, listed, least
        free = nodes.free[node]
        for side in range(2):
            _child_bounds(times[side], totals[side], nodes, node, side, finish, bounds[side])
        side = int(_weakness(bounds[1], free, best) < _weakness(bounds[0], free, best))
        nodes.side[node], bound = side, bounds[side]
        _child_scores(times[side], totals[side], nodes, node, ranking, finish, scores)
        for job in range(jobs):
            least = min(least, bound[job] if free[job] else best)
        for job in range(jobs):
            if (rank[job] <= ranking.worst_rank) & free[job] & (bound[job] < best):
                ranked[listed] = (np.int64(rank[job]) << MOVE_BITS) + node * jobs + job
                listed += 1
    return span[1], listed, least


@step
def _add_job(
    times: Int32s, job: int, side: int, nodes: Nodes, node: int, children: Nodes, child: int
) -> None:
    """Set a child's edges and work to the node's, with one more job. It may be the node itself."""
    finish = 0
    for machine in range(times.shape[1]):
        time = times[side, machine, job]
        finish = max(finish, nodes.edge[node, side, machine]) + time
        children.edge[child, side, machine] = finish
        children.work[child, side, machine] = nodes.work[node, side, machine] + time
        children.edge[child, 1 - side, machine] = nodes.edge[node, 1 - side, machine]
        children.work[child, 1 - side, machine] = nodes.work[node, 1 - side, machine]


@kernel
def grow(times: Int32s, nodes: Nodes, moves: Ints, children: Nodes, first: int) -> None:
    jobs = times.shape[2]
    for offset in range(len(moves)):
        child, (node, job) = first + offset, divmod(moves[offset], jobs)
        _add_job(times, job, int(nodes.side[node]), nodes, node, children, child)
        source, target = nodes.free[node], children.free[child]
        for each in range(jobs):
            target[each] = source[each]
        target[job] = False


@kernel
def place(times: Int32s, nodes: Nodes, side: int, jobs: Ints) -> None:
    """Put these jobs on one side of the first node, from the outside in."""
    for job in jobs:
        _add_job(times, job, side, nodes, 0, nodes, 0)
