"""A plan as one list of all its operations, in which each follows those that it waits for.

Timing can then begin at any place in the list, from the plant's status there. An operation's
number is `stage · jobs + job`. After those come numbers for the jobs' arrivals at the plant.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lefs.compiling import step
from lefs.kernels.laws import later
from lefs.model import Floats, Ints
from lefs.plant.decoding import Draft, new_draft, sort_by
from lefs.plant.timing import PlantTiming, Records

Numbers = NDArray[np.uint32]  # of operations; numba checks no unsigned index for its sign

SLOT = np.dtype(
    [
        ("finish", float),
        ("level", float),  # the finish, as if the machine's pauses were spread evenly
        ("machine", np.uint32),
        ("waited", bool),  # for its machine, and not for its job
    ],
    align=True,
)
LINK = np.dtype(
    [
        ("previous", np.uint32),  # in its job
        ("cause", np.uint32),  # the operation that it waited for
        ("row", np.int32),  # of the objective's terms if it is its job's last, or else -1
        ("price", float),  # what the objective loses if it ends one unit later
    ],
    align=True,
)


class Listing(NamedTuple):
    order: Numbers  # [place]: an operation
    slots: Records  # [operation]: records of `SLOT`


@step
def machine_of(listing: Listing, operation: int) -> int:
    return int(np.int64(listing.slots[operation]["machine"]))  # signed, as `ANY_MACHINE` is


def links_of(timing: PlantTiming) -> tuple[Records, Numbers]:
    """Return each operation's record of `LINK`, and each job's last operation."""
    stages, jobs = timing.visits.shape
    links = np.zeros((stages + 1) * jobs, LINK)
    last = np.arange(stages * jobs, len(links), dtype=np.uint32)
    for stage, visitors in enumerate(map(np.flatnonzero, timing.visits)):
        links["previous"][stage * jobs + visitors] = last[visitors]
        last[visitors] = stage * jobs + visitors
    links["row"] = -1
    links["row"][last[timing.counted]] = np.arange(len(timing.counted))
    return links, last


def listing_of(draft: Draft, job_ranks: Floats | Ints) -> Listing:
    """List a timed draft job by job, in the order of their ranks, as far as its stages allow."""
    stages, jobs = draft.order.shape
    slots, ranks = np.zeros((stages + 1) * jobs, SLOT), np.array(job_ranks, dtype=float)
    slots["finish"] = np.roll(draft.arrival, -1, axis=0).ravel()
    slots["machine"][: stages * jobs] = draft.machine.ravel().clip(0)
    operations, keys = [], []
    for stage in reversed(range(stages)):
        order = draft.order[stage, : draft.length[stage]]
        ranks[order] = np.minimum.accumulate(ranks[order][::-1])[::-1]
        operations.append(stage * jobs + order)
        keys.append(ranks[order])
    places = np.argsort(np.concatenate(keys[::-1]), kind="stable")
    return Listing(np.concatenate(operations[::-1])[places].astype(np.uint32), slots)


def draft_from(timing: PlantTiming, listing: Listing) -> Draft:
    """Return a listing as a draft that is pinned to its machines, and still to be timed."""
    draft, jobs = new_draft(timing), len(timing.arrival)
    by_stage = listing.order[np.argsort(listing.order // jobs, kind="stable")]
    draft.order[np.arange(jobs) < draft.length[:, None]] = by_stage % jobs
    draft.pinned.flat[by_stage] = listing.slots["machine"][by_stage]
    return draft


@step
def regroup(timing: PlantTiming, order: Numbers, last: Numbers, keys: Floats) -> None:
    """Bring each job's operations together again, as far as the stages' orders allow.

    An operation goes with the first job to end that it leads to. The plan stays the same.
    """
    stages, jobs = timing.visits.shape
    of_job = keys[stages * jobs :]
    for stage in range(stages - 1, -1, -1):
        key = np.inf
        for place in range(len(order) - 1, -1, -1):
            operation = timing.operations[order[place]]
            if operation["stage"] == stage:
                job = operation["job"]
                key = min(key, place if last[job] == order[place] else of_job[job])
                keys[order[place]] = of_job[job] = key
    sort_by(keys, order, len(order))


@step
def find_prices(
    timing: PlantTiming, listing: Listing, links: Records, first: int, waiting: Ints
) -> None:
    """Find the cause and the price of each operation from a place on.

    A delay spreads to the operations that waited for this one, and so to the ends of their jobs.
    The price is the sum of what the objective charges for those.
    """
    order, slots, terms = listing.order, listing.slots, timing.terms
    latest = order[len(order) - 1]
    for place in range(first, len(order)):
        if slots[order[place]]["finish"] > slots[latest]["finish"]:
            latest = order[place]
    for place in range(first, len(order)):
        link = links[order[place]]
        link["price"] = terms.makespan * (order[place] == latest)
        if link["row"] >= 0:
            row = np.uint32(link["row"])
            is_late = slots[order[place]]["finish"] > terms.late_after[row]
            link["price"] += terms.by_position[0] + terms.by_job[row]
            link["price"] += terms.tardiness[row] * is_late
    waiting[:] = -1  # [machine]: its next operation, if that waited for it
    for place in range(len(order) - 1, first - 1, -1):
        operation = order[place]
        link, slot = links[operation], slots[operation]
        if waiting[slot["machine"]] >= 0:
            follower = links[np.uint32(waiting[slot["machine"]])]
            follower["cause"] = operation
            link["price"] += follower["price"]
        waiting[slot["machine"]] = operation if slot["waited"] else -1
        if slot["waited"]:  # unless it finds a cause after `first`, one that no move delays
            link["cause"] = len(slots) - 1
        else:
            link["cause"] = link["previous"]
            links[link["previous"]]["price"] += link["price"]


@step
def regret(
    timing: PlantTiming, links: Records, old: Records, new: Records, operation: int
) -> float:
    """Return an operation's share in what the `new` slots add to the objective's sums.

    It pays its price for each unit by which it is delayed more than its cause. The shares add up
    to the whole change. An operation that keeps its length and its predecessors has no negative
    share, so once a move's own changes are past, the sum can only grow. That is exact while
    machines are pinned, never pause and do not learn. Otherwise it is a guess.
    """
    link = links[operation]
    delay = new[operation]["level"] - old[operation]["level"]
    share = link["price"] * (delay - new[link["cause"]]["level"] + old[link["cause"]]["level"])
    if link["row"] >= 0:  # the price assumed that the job stays late, or stays on time
        row, terms = np.uint32(link["row"]), timing.terms
        before, after, due = old[operation]["finish"], new[operation]["finish"], terms.due[row]
        assumed = delay * (before > terms.late_after[row])
        share += terms.tardiness[row] * (later(after, due) - later(before, due) - assumed)
    return float(share)
