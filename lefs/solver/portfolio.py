"""Which parts of the solver run on a problem, and what share of the work each gets.

A problem has one `Kind`. The first row of a table that has this kind, and that the shop's size
fits, gives the shares. A change here changes the stored results.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

from lefs.kernels import Traits, WithCosts
from lefs.search import Search
from lefs.solver.bounds.pair_bound import is_a_tour
from lefs.solver.proofs import enumeration


class Kind(Enum):
    """A problem is of the first kind that describes it."""

    BLACK_BOX = auto()  # the law or the objective is unknown
    NO_BOUND = auto()  # a user's law whose least times are unknown
    # The makespan, under a shop's rules.
    TOUR = auto()  # fixed times and no release dates, on one machine or without waiting
    HELD_UP = auto()  # any other shop with setups, blocking or no-wait
    GROUP_LEARNING = auto()
    # The makespan of a plain shop without release dates.
    NO_LEARNING = auto()
    POSITION_LEARNING = auto()
    HISTORY_LEARNING = auto()  # by the work done, or by the start
    # All the rest.
    TOTAL_COMPLETION = auto()  # or a regular objective that is mainly that
    OTHER_COSTS = auto()


class Shares(NamedTuple):
    """The parts' shares of the work. A part without one does not run."""

    enumeration: float = 0  # trying every sequence
    proof: float = 0  # the bounds and exact searches of `proof_plan`
    tours: float = 0
    forward_beam: float = 0
    two_sided_beam: float = 0
    greedy: float = 0  # iterated greedy
    annealing: float = 0  # taken out of greedy's share, if the kernels carry costs: this to 1
    stretches: float = 0
    walkers: float = 0  # a population of annealers, which joins once a quick proof has failed

    @property
    def certifying(self) -> float:
        """The share of the parts that raise the bound. They draw no random numbers."""
        return self.proof + self.forward_beam + self.two_sided_beam + self.tours


class Row(NamedTuple):
    kind: Kind
    most_jobs: float
    most_machines: float
    shares: Shares
    reason: str


ANY = math.inf
_LEAST_KEPT = 0.1  # of iterated greedy, in the first of several threads
_BLACK_BOX_JOBS = 9  # the model can try every sequence of so many
_TOUR_JOBS = 1000  # a table of distances between all pairs must fit

# fmt: off
_BLACK_BOX = [
    Row(Kind.BLACK_BOX, _BLACK_BOX_JOBS, ANY, Shares(enumeration=1, greedy=0.1),
        "Trying every sequence is the only proof."),
    Row(Kind.BLACK_BOX, ANY, ANY, Shares(greedy=0.1),
        "There are too many sequences to try."),
]

EXACT = [
    *_BLACK_BOX,
    Row(Kind.TOUR, _TOUR_JOBS, ANY, Shares(proof=1, tours=5, forward_beam=0.1, greedy=0.05),
        "The shortest tour is the optimum."),
    Row(Kind.HELD_UP, _TOUR_JOBS, ANY, Shares(proof=1, tours=0.05, forward_beam=0.1, greedy=0.05),
        "Tours only add a bound."),
    *(Row(kind, ANY, ANY, Shares(proof=1, forward_beam=0.1, greedy=0.05),
          "The beam finds the schedule that the proof needs.")
      for kind in (Kind.TOUR, Kind.HELD_UP, Kind.GROUP_LEARNING, Kind.TOTAL_COMPLETION)),
    Row(Kind.NO_LEARNING, ANY, ANY, Shares(proof=1, two_sided_beam=1, greedy=0.05),
        "A two-sided beam that drops no node is a proof too."),
    Row(Kind.POSITION_LEARNING, 25, ANY, Shares(proof=1, greedy=0.05),
        "With few jobs, iterated greedy does as well as annealing."),
    Row(Kind.POSITION_LEARNING, ANY, ANY, Shares(proof=1, greedy=0.05, walkers=0.15),
        "Annealing finds the schedule that the proof needs."),
    *(Row(kind, ANY, ANY, Shares(proof=1, greedy=0.05), "Nearly all goes to the proof.")
      for kind in (Kind.NO_BOUND, Kind.HISTORY_LEARNING, Kind.OTHER_COSTS)),
]


def _under_rules(kind: Kind, tours: float) -> list[Row]:
    return [
        Row(kind, 15, ANY, Shares(proof=1, tours=tours, forward_beam=0.1, greedy=0.1, annealing=4),
            "A proof is within reach."),
        Row(kind, 50, ANY, Shares(proof=0.05, tours=tours, forward_beam=1, greedy=1, annealing=4),
            "Insertions are still cheap, so iterated greedy gets as much as the beam."),
        Row(kind, _TOUR_JOBS, ANY,
            Shares(proof=0.05, tours=tours, forward_beam=1, greedy=0.1, annealing=4),
            "Insertions grow dear with the jobs."),
        Row(kind, ANY, ANY, Shares(proof=0.05, forward_beam=1, greedy=0.1, annealing=4),
            "There are too many jobs for tours."),
    ]


AUTO = [
    *_BLACK_BOX,
    Row(Kind.NO_BOUND, enumeration.MOST_JOBS, ANY, Shares(proof=1, greedy=0.1, annealing=4),
        "Every sequence can be tried."),
    Row(Kind.NO_BOUND, ANY, ANY, Shares(proof=0.02, greedy=1, annealing=4),
        "There is no bound."),

    *_under_rules(Kind.TOUR, tours=5),
    *_under_rules(Kind.HELD_UP, tours=0.05),
    *_under_rules(Kind.GROUP_LEARNING, tours=0),

    Row(Kind.NO_LEARNING, ANY, 5, Shares(proof=1, two_sided_beam=1, greedy=0.5),
        "On few machines the bounds are tight."),
    Row(Kind.NO_LEARNING, 15, ANY, Shares(proof=1, two_sided_beam=1, greedy=0.5),
        "A proof is within reach."),
    Row(Kind.NO_LEARNING, 20, ANY, Shares(proof=0.05, two_sided_beam=1, greedy=1),
        "A proof is unlikely, and insertions are cheap."),
    Row(Kind.NO_LEARNING, 25, ANY, Shares(proof=0.05, two_sided_beam=1, greedy=0.6),
        "Insertions begin to cost more."),
    Row(Kind.NO_LEARNING, 50, 10, Shares(proof=0.05, two_sided_beam=1, greedy=0.6),
        "On few machines, insertions stay cheap for longer."),
    Row(Kind.NO_LEARNING, ANY, 10, Shares(proof=0.05, two_sided_beam=1, greedy=0.08),
        "Insertions grow dear with the jobs."),
    Row(Kind.NO_LEARNING, 80, ANY, Shares(proof=0.05, two_sided_beam=1, greedy=0.08, stretches=3),
        "On many machines, ordering stretches anew beats one wide beam."),
    Row(Kind.NO_LEARNING, ANY, ANY, Shares(proof=0.05, two_sided_beam=1, greedy=0.08),
        "The beam over the whole shop does as well as stretches."),

    Row(Kind.POSITION_LEARNING, 25, 4, Shares(proof=1, greedy=0.05),
        "The bounds are tight, and guide the label search well."),
    Row(Kind.POSITION_LEARNING, 25, ANY, Shares(proof=1, greedy=0.5),
        "With few jobs, iterated greedy does as well as annealing."),
    Row(Kind.POSITION_LEARNING, 200, 3, Shares(proof=1, greedy=0.05, walkers=0.2),
        "The lag table may give a proof."),
    Row(Kind.POSITION_LEARNING, ANY, 5, Shares(proof=1, greedy=0.05, walkers=0.6),
        "The bounds still guide the label search."),
    Row(Kind.POSITION_LEARNING, ANY, ANY, Shares(proof=1, greedy=0.05, walkers=2),
        "The bounds are loose, and annealing finds the schedules."),
    Row(Kind.HISTORY_LEARNING, ANY, ANY, Shares(proof=1, greedy=0.5),
        "The bounds are loose, and the walkers need tails."),

    Row(Kind.TOTAL_COMPLETION, 20, ANY, Shares(proof=1, forward_beam=0.1, greedy=0.05, annealing=4),
        "A proof is within reach."),
    Row(Kind.TOTAL_COMPLETION, 60, 3, Shares(proof=1, forward_beam=0.1, greedy=0.05, annealing=4),
        "On few machines, a proof reaches further."),
    Row(Kind.TOTAL_COMPLETION, ANY, ANY, Shares(proof=0.1, forward_beam=1, greedy=0.1, annealing=4),
        "The beam finds the schedules."),
    Row(Kind.OTHER_COSTS, 20, ANY, Shares(proof=1, greedy=0.1, annealing=4),
        "A proof is within reach."),
    Row(Kind.OTHER_COSTS, ANY, ANY, Shares(proof=0.2, greedy=1, annealing=4),
        "Annealing finds the schedules."),
]
# fmt: on


def _is_mainly_total_completion(search: Search) -> bool:
    assert isinstance(search.timing, WithCosts)
    terms = search.timing.terms
    by_position_leads = terms.by_position.sum() > terms.by_job.sum() + terms.tardiness.sum()
    return search.traits.allow(Traits.REGULAR) and bool(by_position_leads)


def kind_of(search: Search) -> Kind:
    """Return the kind of the search's problem."""
    has = search.traits.allow
    if not has(Traits.STEPWISE):
        return Kind.BLACK_BOX
    if not has(Traits.LEAST_TIMES):
        return Kind.NO_BOUND
    if has(Traits.MAKESPAN) and not has(Traits.PLAIN_SHOP):
        if not search.shop.rules.hold_jobs_up:
            return Kind.GROUP_LEARNING
        return Kind.TOUR if is_a_tour(search) and has(Traits.NO_RELEASE_DATES) else Kind.HELD_UP
    if has(Traits.CLASSICAL):
        return Kind.NO_LEARNING
    if has(Traits.REVERSIBLE):
        return Kind.POSITION_LEARNING
    if has(Traits.MAKESPAN | Traits.NO_RELEASE_DATES):
        return Kind.HISTORY_LEARNING
    return Kind.TOTAL_COMPLETION if _is_mainly_total_completion(search) else Kind.OTHER_COSTS


def of_first_thread(shares: Shares, threads: int) -> Shares:
    """Return the shares of the one thread that certifies. The whole keeps its proportions."""
    if threads == 1:
        return shares
    improving = shares.greedy + shares.stretches + shares.walkers
    kept = ((shares.certifying + improving) / threads - shares.certifying) / improving
    if kept < _LEAST_KEPT:
        return shares._replace(greedy=_LEAST_KEPT * shares.greedy, stretches=0, walkers=0)
    return shares._replace(
        greedy=kept * shares.greedy,
        stretches=kept * shares.stretches,
        walkers=kept * shares.walkers,
    )


def row_for(table: list[Row], kind: Kind, jobs: int, machines: int) -> Row:
    """Return the first row of this kind that the size fits."""
    rows = (row for row in table if row.kind is kind)
    return next(row for row in rows if jobs <= row.most_jobs and machines <= row.most_machines)
