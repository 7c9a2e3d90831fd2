"""Independent truth for shops with rules: a simulation of events, and a checker of schedules."""

import heapq
import itertools
import math

import numpy as np
import pytest
from laws import EDGES, NAMES, cases, edge_case

import lefs
from lefs import learning


def setup_time(shop, machine, previous, job):
    """Return the setup before `job`. `previous` is None for the first."""
    if shop.setups is None:
        return 0.0
    labels = shop.groups or shop.jobs
    number = sorted(set(labels), key=labels.index).index
    if shop.setups.ndim == 3:
        pair = previous is not None and (number(labels[previous]), number(labels[job]))
        return shop.setups[machine][pair] if pair else 0.0
    changes = previous is None or labels[previous] != labels[job]
    return shop.setups[number(labels[job]), machine] if changes else 0.0


def simulate(shop, order, actual):
    """Return each job's completion time. `actual` is a formula as in `laws.cases`."""
    return (_without_waiting if shop.between == "no-wait" else _by_events)(shop, order, actual)


def _by_events(shop, order, actual):
    """Machines announce that they are set up, and jobs that they have arrived."""
    machines, done = len(shop.machines), [None] * len(order)
    release = [0.0] * len(order) if shop.release is None else shop.release
    events = [(release[job], "job", place, 0) for place, job in enumerate(order)]
    events += [(setup_time(shop, j, None, order[0]), "machine", 0, j) for j in range(machines)]
    heapq.heapify(events)
    waiting = set()

    def leave(now, place, j):
        if place + 1 < len(order):
            ready = now + setup_time(shop, j, order[place], order[place + 1])
            heapq.heappush(events, (ready, "machine", place + 1, j))

    while events:
        now, who, place, j = heapq.heappop(events)
        if who == "job" and j > 0 and (shop.between == "free" or j == machines):
            leave(now, place, j - 1)
        if j == machines:
            done[order[place]] = now
        elif (place, j) not in waiting:
            waiting.add((place, j))
        else:  # the job and the machine have met
            if j > 0 and shop.between == "blocking":
                leave(now, place, j - 1)
            finish = now + actual(order[place], j, place + 1, order[:place], now)
            heapq.heappush(events, (finish, "job", place, j + 1))
    return done


def _without_waiting(shop, order, actual):
    """Try a start, and put it off by the longest wait met, until there is none."""
    free, done = [0.0] * len(shop.machines), [None] * len(order)
    for place, job in enumerate(order):
        previous = order[place - 1] if place else None
        ready = [time + setup_time(shop, j, previous, job) for j, time in enumerate(free)]

        def run(start, job=job, place=place):
            times = [start]
            for j in range(len(shop.machines)):
                times.append(times[-1] + actual(job, j, place + 1, order[:place], times[-1]))
            return times

        start = 0.0 if shop.release is None else shop.release[job]
        for j, time in enumerate(ready):
            while (wait := time - run(start)[j]) > 1e-14 * time:
                step = max(wait, time)  # one step shows how much of a delay reaches machine j
                start += wait * step / (run(start + step)[j] - run(start)[j])
        free = run(start)[1:]
        done[job] = free[-1]
    return done


def check_feasible(shop, table):
    """Fail unless a schedule keeps every rule, and starts each job as early as those allow."""
    jobs, machines = shop.times.shape
    assert table["machine"].tolist() == list(shop.machines) * jobs
    order = [shop.jobs.index(job) for job in table["job"][::machines]]
    assert sorted(order) == list(range(jobs))
    assert table["job"].tolist() == [shop.jobs[job] for job in order for _ in range(machines)]
    assert ("setup" in table, "leaves" in table) == (
        shop.setups is not None,
        shop.between == "blocking",
    )
    start, finish, leaves, shown = (
        np.reshape(each, (jobs, machines))
        for each in (
            table["start"],
            table["finish"],
            table.get("leaves", table["finish"]),
            table.get("setup", 0 * table["start"]),
        )
    )
    rounding = 1e-12 * finish.max()
    assert (start <= finish).all() and (finish <= leaves).all()
    assert (leaves[:, -1] == finish[:, -1]).all()
    for place, (previous, job) in enumerate(itertools.pairwise([None, *order])):
        setups = [setup_time(shop, j, previous, job) for j in range(machines)]
        assert shown[place].tolist() == setups
        idle = start[place] - setups - (leaves[place - 1] if place else 0)
        waits = start[place] - [
            0 if shop.release is None else shop.release[job],
            *finish[place, :-1],
        ]
        assert idle.min() >= -rounding, "an overlap, or no room for a setup"
        assert waits.min() >= 0, "a start before the release, or before the job is there"
        slack = np.minimum(idle, waits)
        if shop.between == "no-wait":
            assert waits[1:] == pytest.approx([0] * (machines - 1), abs=rounding), "a wait"
            slack = min(idle.min(), waits[0])
        if shop.between == "blocking":
            assert (leaves[place, :-1] == start[place, 1:]).all(), "a job is on no machine"
        assert np.max(slack) <= rounding, "it could have started earlier"


WITHIN = ["power within", "experience within", "offsets within"]
BY_PIECES = ["pieces from the first", "pieces to a standard", "fixed pieces to a standard"]
FIXED = [f"fixed {name}" for name in ("floor", "experience", "shortening", "weighted")]
LAWS = ["none", *WITHIN, *NAMES, *(f"edge {name}" for name in EDGES), *BY_PIECES, *FIXED]


def one_by_one(before, quantity, index, steady):
    """Return the mean factor of an order's pieces, by a loop over them."""
    total = 0.0
    for piece in range(math.floor(before) + 1, math.ceil(before + quantity) + 1):
        share = min(piece, before + quantity) - max(piece - 1, before)
        total += share * (piece if steady is None else min(piece, steady) / steady) ** index
    return total / quantity


def _by_pieces(name, p, groups, rng):
    quantities = rng.choice([1, 1, 2, 7, 20, 31, 45, 0.5, 2.3], len(p))
    index = rng.choice([-1, -0.32, -0.1, 0, 0.2], p.shape)
    steady = None if "first" in name else rng.choice([1, 3, 32, 40.5, 90])
    made = {group: rng.choice([0, 0, 5, 31.5, 60], p.shape[1]).tolist() for group in "ABC"}

    def formula(i, j, r, before, t):
        pieces = sum(quantities[k] for k in before if groups[k] == groups[i] and p[k, j] > 0)
        return p[i, j] * one_by_one(made[groups[i]][j] + pieces, quantities[i], index[i, j], steady)

    return learning.Pieces(index, steady, learning.by_group(made)), formula, quantities


def _plus(fixed, formula):
    return lambda i, j, *rest: fixed[i, j] + formula(i, j, *rest)


def _within_group(name, p, groups, rng):
    z = {group: rng.choice([-0.5, -0.1, 0, 0.3]) for group in groups}
    index, offsets = learning.by_group(z), rng.choice([0, 1, 2.5], len(p))

    def run(job, before):
        return list(itertools.takewhile(lambda k: groups[k] == groups[job], before[::-1]))

    def by_work(offsets):
        return lambda i, j, r, b, t: (
            p[i, j] * float(offsets[len(run(i, b))] + p[run(i, b), j].sum() or 1) ** z[groups[i]]
        )

    return {
        "power": (
            learning.Power(index, 0.6, within_group=True),
            lambda i, j, r, b, t: p[i, j] * max((1 + len(run(i, b))) ** z[groups[i]], 0.6),
        ),
        "experience": (learning.Experience(index, within_group=True), by_work([1] * len(p))),
        "offsets": (learning.Experience(index, offsets, within_group=True), by_work(offsets)),
    }[name.split()[0]]


def mixed_shop(law, seed, jobs=5):
    """Return a shop with a random mix of every field, zeros and ties, and its law's formula."""
    rng = np.random.default_rng([seed, LAWS.index(law)])
    if law.startswith("edge"):
        p, chosen, formula = edge_case(law.split()[1], rng)
    else:
        p, laws = cases(int(rng.integers(10**6)), jobs, rng.choice([1, 2, 3, 3, 4]))
        chosen, formula = laws.get(law.removeprefix("fixed "), (None, lambda i, j, *_: p[i, j]))
    jobs, machines = p.shape
    grouped = law in WITHIN + BY_PIECES or rng.random() < 0.6
    groups, quantities, fixed = list(rng.choice(list("CAB"), jobs)) if grouped else None, None, 0
    if law in BY_PIECES:
        chosen, formula, quantities = _by_pieces(law, p, groups, rng)
    if law.startswith("fixed"):
        fixed = rng.choice([0, 2, 15], p.shape)
        formula = _plus(fixed, formula)
    if law in WITHIN:
        chosen, formula = _within_group(law, p, groups, rng)
    count = len(set(groups or range(jobs)))
    shape = [None, (count, machines), (machines, count, count)][rng.integers(3)]
    lengths = [0, 0, 2, 4, 30, 7, 0.1, 1e6][: rng.integers(5, 9)]
    try:
        return lefs.Instance(
            p + fixed,
            chosen,
            quantities=quantities,
            fixed=fixed,
            due=rng.integers(-5, 2 + p.sum(), jobs),
            weights=rng.choice([0, 1, 1, 3], jobs),
            release=rng.choice([0, 0, 1, 7, 30], jobs) if rng.random() < 0.3 else None,
            groups=groups,
            setups=shape and rng.choice(lengths, shape),
            between=rng.choice(
                ["blocking", "no-wait", "free"][
                    : 2 + bool(shape or law in WITHIN + BY_PIECES + FIXED)
                ]
            ),
        ), formula
    except ValueError as error:
        if not any(cause in str(error) for cause in ("could get", "would get", "cannot be met")):
            raise
        return mixed_shop(law, seed + 10**6, jobs)
