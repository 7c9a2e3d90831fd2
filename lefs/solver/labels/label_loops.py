"""The two compiled loops of the label search. A move, `label · jobs + job`, extends a label.

`extend` lists the moves whose bound is low enough, and `admit` makes the next labels of them.
"""

from typing import NamedTuple

import numpy as np

from lefs.compiling import kernel, step
from lefs.kernels import Timing, advance
from lefs.kernels.laws import copy
from lefs.kernels.rules import same_setting, setting
from lefs.model import Flags, Floats, Ints
from lefs.solver.labels.pruning import (
    CostPruning,
    LagPruning,
    MakespanPruning,
    added,
    evicts,
    hopeless,
    no_worse,
    tightened,
)

_MOST_PROBES = 48  # looking further for a dominating label costs more than it saves
_SPREAD = 2_654_435_761  # sends labels with the same jobs and other settings to other slots


class Guide(NamedTuple):
    """Certificates, laid out for the bound of a label. The first is the strongest."""

    crossing: Floats  # [k, certificate, machine]: the flow that enters position k there
    job_price: Floats  # [k, job, certificate]: its price once k jobs are placed
    later_price: Floats  # [k, certificate]: the sum of the prices of positions from k on
    candidates: Ints  # [k, rank]: jobs by what they add to the first certificate's bound
    reduced: Floats  # [k, rank]: what they add
    job_hash: Ints
    pruning: MakespanPruning | LagPruning | CostPruning


class Level(NamedTuple):
    """The labels of one length."""

    states: Floats
    placed: Flags
    set_hash: Ints


@step
def _bound(guide: Guide, length: int, which: int, state: Floats, free_price: float) -> float:
    bound = free_price + guide.later_price[length, which]
    for machine in range(guide.crossing.shape[2]):
        bound += guide.crossing[length, which, machine] * state[machine]
    return float(bound + added(guide.pruning, length, which, state))


@step
def _sum_free_prices(prices: Floats, placed: Flags, sums: Floats) -> None:
    for which in range(len(sums)):
        sums[which] = 0.0
    for job in range(len(placed)):
        if not placed[job]:
            for which in range(len(sums)):
                sums[which] += prices[job, which]


@kernel
def extend(
    timing: Timing,
    guide: Guide,
    level: Level,
    position: int,
    labels: tuple[int, int],
    cutoff: float,
    bounds: Floats,
    moves: Ints,
) -> tuple[int, int, int]:
    """List the moves of a range of labels whose bound stays below `cutoff`, while there is room.

    Return the next label, the moves listed, and the moves tried.
    """
    prices = guide.job_price[position + 1]
    jobs, certificates = prices.shape
    state, free_prices = np.empty(level.states.shape[1]), np.empty(certificates)
    listed = tried = 0
    for label in range(labels[0], labels[1]):
        if listed + jobs > len(moves):
            return label, listed, tried
        if hopeless(guide.pruning, level.states[label], level.placed[label], cutoff):
            continue
        _sum_free_prices(prices, level.placed[label], free_prices)
        slack = cutoff - _bound(guide, position, 0, level.states[label], free_prices[0])
        for rank in range(jobs):
            if guide.reduced[position, rank] >= slack:
                break
            job = guide.candidates[position, rank]
            if level.placed[label, job]:
                continue
            advance(timing, level.states[label], position, job, state)
            bound, tried = -np.inf, tried + 1
            for which in range(certificates):
                free_price = free_prices[which] - prices[job, which]
                bound = max(bound, _bound(guide, position + 1, which, state, free_price))
                if bound >= cutoff:
                    break
            bound = tightened(guide.pruning, position + 1, state, bound)
            if bound < cutoff:
                bounds[listed], moves[listed] = bound, label * jobs + job
                listed += 1
    return labels[1], listed, tried


@step
def _dominates(
    timing: Timing, guide: Guide, level: Level, length: int, one: int, other: int
) -> bool:
    """Whether `one` has the same jobs as `other`, and ends no worse, whatever follows."""
    if level.set_hash[one] != level.set_hash[other]:
        return False
    if not same_setting(timing, level.states[one], level.states[other]):
        return False
    if not no_worse(
        guide.pruning, length, level.states[one], level.states[other], level.placed[one]
    ):
        return False
    differences = 0
    for job in range(level.placed.shape[1]):
        differences += level.placed[one, job] != level.placed[other, job]
    return differences == 0


@step
def _place(timing: Timing, guide: Guide, level: Level, length: int, label: int, slots: Ints) -> int:
    """Look `label` up in the hash table `slots`. Return where it is to be kept, or −1 for nowhere.

    That is its own row, or that of a label which it dominates.
    """
    slot = level.set_hash[label] + _SPREAD * setting(timing, level.states[label])
    stride = (level.set_hash[label] >> 32) | 1
    for _ in range(_MOST_PROBES):
        slot = (slot + stride) & (len(slots) - 1)
        if slots[slot] < 0:
            slots[slot] = label
            break
        if _dominates(timing, guide, level, length, slots[slot], label):
            return -1
        if evicts(guide.pruning) and _dominates(timing, guide, level, length, label, slots[slot]):
            return int(slots[slot])
    return label


@kernel
def admit(
    timing: Timing,
    guide: Guide,
    level: Level,
    position: int,
    moves: Ints,
    following: Level,
    origins: Ints,
    kept: int,
    slots: Ints,
) -> tuple[int, int]:
    """Make labels of `moves` until `origins` is full; with `slots`, leave out dominated ones.

    Return the moves used, and the labels now kept.
    """
    jobs = len(timing.times)
    for used in range(len(moves)):
        if kept == len(origins):
            return used, kept
        label, job = divmod(moves[used], jobs)
        advance(timing, level.states[label], position, job, following.states[kept])
        for each in range(jobs):
            following.placed[kept, each] = level.placed[label, each]
        following.placed[kept, job] = True
        following.set_hash[kept] = level.set_hash[label] ^ guide.job_hash[job]
        place = _place(timing, guide, following, position + 1, kept, slots) if len(slots) else kept
        if place >= 0:
            origins[place] = moves[used]
        if place == kept:
            kept += 1
        elif place >= 0:
            copy(following.states[kept], following.states[place])
    return len(moves), kept
