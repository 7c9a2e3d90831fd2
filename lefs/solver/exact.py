"""The methods that certify their schedule: `Exact`, which goes for the proof, and `Auto`."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lefs.kernels import Costed, Judged, has_rules, is_positional, law_of, uncharged
from lefs.kernels.laws import ByFunction, ByPosition
from lefs.model import MAKESPAN, Floats, Instance, Objective, check_positive, check_whole
from lefs.search import Method, Search
from lefs.solver.bounds.cost_bound import CostRelaxation
from lefs.solver.bounds.flow_bound import ENUMERABLE, Relaxation
from lefs.solver.bounds.pair_bound import MOST_JOBS, is_a_tour
from lefs.solver.guided.forward_beam import sweep
from lefs.solver.guided.population import anneal_together
from lefs.solver.guided.stretches import rebuild_stretches
from lefs.solver.guided.two_sided_beam import TwoSidedBeam
from lefs.solver.local.annealing import cool
from lefs.solver.local.ig import IG, is_classical, work_budget
from lefs.solver.local.neh import construct, starting_order
from lefs.solver.turns import Steps, complete, for_a_while, interleave, iterate

_BEFORE_WALKERS = 200_000_000  # work; most small shops are proved sooner


def _sums_positions(search: Search) -> bool:
    """Whether the objective is mainly the total completion time, or is regular and like it."""
    if not isinstance(search.timing, Costed) or isinstance(law_of(search.timing), ByFunction):
        return False
    terms = search.timing.terms
    return terms.regular and terms.by_position.sum() > terms.by_job.sum() + terms.tardiness.sum()


def _is_ruled_makespan(search: Search) -> bool:
    """Whether this is the makespan under a shop's rules, and under a law that we can bound."""
    opaque = isinstance(law_of(search.timing), ByFunction)
    return search.objective == MAKESPAN and has_rules(search.timing) and not opaque


def _can_walk(search: Search) -> bool:
    """With fewer jobs, or without learning, iterated greedy does as well as annealing."""
    learns = isinstance(search.timing, ByPosition) and not is_classical(search)
    return learns and len(search.best) > 25


def _suits_stretches(search: Search) -> bool:
    """On other sizes without learning, the beam over the whole shop does as well."""
    jobs, machines = search.shop.times.shape
    plain = is_classical(search) and not has_rules(search.timing)
    return plain and machines > 10 and 25 < jobs <= 80


def _weight_of_tours(search: Search) -> float:
    """Tours settle a shop that is one, and otherwise only add a bound."""
    holds_up, few = search.shop.rules.hold_jobs_up, len(search.best) <= MOST_JOBS
    if not (_is_ruled_makespan(search) and holds_up and few):
        return 0
    return 5 if is_a_tour(search) and not search.shop.latest_release else 0.05


def _try_every_sequence(search: Search) -> Steps[None]:
    """The only proof there is for an objective of which nothing is known."""
    sequences = itertools.permutations(range(len(search.best)))
    while batch := list(itertools.islice(sequences, 1000)):
        if search.evaluate(np.array(batch), check=False).max() == np.inf:
            return  # the budget ran out
        yield
    search.raise_bound(search.best_value)


@dataclass(frozen=True, kw_only=True, repr=False)
class Exact(Method):
    """Search until the optimum is proved; at a limit, return the best schedule and a valid bound.

    The default budget is about a minute's work.

    Parameters
    ----------
    memory_mb
        What the search's labels and nodes may take, besides a few tables of jobs² numbers.
        Filling it ends the run, without a proof.
    width
        The most labels kept at one position; by default, as many as fit the memory.
    """

    name = "exact"
    gives_bound = True
    memory_mb: float = 2000
    width: int | None = None

    def check(self) -> None:
        check_positive("memory_mb", self.memory_mb)
        if self.width is not None:
            check_whole("width", self.width)

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return self.budget_for(shop, MAKESPAN)

    def budget_for(self, shop: Instance, objective: Objective) -> dict[str, Any]:
        return work_budget(shop, objective, 60)

    def _weights(self, search: Search) -> tuple[float, float, float]:
        """Share the work among the proof, a beam search and iterated greedy."""
        if _is_ruled_makespan(search):
            return 1, 0.1, 0.05
        return 1, float(is_classical(search)) or 0.1 * _sums_positions(search), 0.05

    def _weight_of_walkers(self, search: Search) -> float:
        """Add annealing's share to those. It needs a plain shop with learning by position."""
        return 0.15 if _can_walk(search) else 0

    def _weight_of_stretches(self, search: Search) -> float:
        """Add the share for rebuilding stretches, which improves schedules and proves nothing."""
        return 0

    def _goes_on(self) -> bool:
        """Whether to keep improving the schedule once a proof is out of reach."""
        return False

    def run(self, search: Search) -> None:
        if isinstance(search.timing, Judged):
            complete(search, construct(search))
            few = len(search.best) <= ENUMERABLE
            parts = [(_try_every_sequence(search), float(few)), (IG()._improve(search), 0.1)]
            iterate(search, interleave(search, parts))
            return
        with uncharged():
            from lefs.solver.proofs.proof_plan import prove  # loads HiGHS

            if tours := _weight_of_tours(search):
                from lefs.solver.proofs.tour_search import bound_by_tours

        starting_order(search)
        relax = CostRelaxation if isinstance(search.timing, Costed) else Relaxation
        relaxation = relax(search)
        flows = relaxation.machine_flows()
        complete(search, construct(search))
        proof, beam, greedy = self._weights(search)
        memory, width = self.memory_mb * 1e6 / (2 if beam else 1), self.width or math.inf

        def certify(relaxation: Relaxation, flows: list[Floats]) -> Steps[None]:
            searches = [(prove(relaxation, flows, memory, width), proof)]
            if tours:
                searches.append((bound_by_tours(relaxation), tours))
            if beam and (isinstance(relaxation, CostRelaxation) or has_rules(search.timing)):
                searches.append((sweep(relaxation, memory, width), beam))
            elif beam:
                searches.append((TwoSidedBeam(relaxation).widen(memory, width), beam))
            for _ in interleave(search, searches):
                yield
                if relaxation.outdated:
                    break
            if relaxation.outdated:
                yield from certify(
                    anew := relax(search),
                    anew.machine_flows() if relax is CostRelaxation else flows,
                )
            elif search.goes_on() and not self._goes_on():
                search.stop("memory")

        improve = IG()._improve(search)
        if isinstance(search.timing, Costed) and self._goes_on():
            improve = interleave(search, [(improve, 1), (cool(search), 4)])
        parts = [(certify(relaxation, flows), proof + beam + tours), (improve, greedy)]
        if stretches := self._weight_of_stretches(search):
            parts.append((rebuild_stretches(TwoSidedBeam(relaxation), width), stretches))

        def take_turns() -> Steps[None]:
            if walkers := self._weight_of_walkers(search):
                yield from for_a_while(search, parts, _BEFORE_WALKERS)
                parts.append((anneal_together(relaxation), walkers))
            yield from interleave(search, parts)

        iterate(search, take_turns())


@dataclass(frozen=True, kw_only=True, repr=False)
class Auto(Exact):
    """Combine every part of the solver by the shop's size, and stop at a proof.

    The default budget is some seconds of work, counted and not timed: a seed gives one result.
    """

    name = "auto"
    memory_mb: float = 500

    def budget_for(self, shop: Instance, objective: Objective) -> dict[str, Any]:
        return work_budget(shop, objective, 6)

    def _weights(self, search: Search) -> tuple[float, float, float]:
        jobs, machines = search.shop.times.shape
        if isinstance(law_of(search.timing), ByFunction):
            return (1, 0, 0.1) if jobs <= ENUMERABLE else (0.02, 0, 1)
        if _is_ruled_makespan(search):
            return (1, 0.1, 0.1) if jobs <= 15 else (0.05, 1, 1 if jobs <= 50 else 0.1)
        if is_classical(search):
            if machines <= 5 or jobs <= 15:
                return 1, 1, 0.5
            if jobs > 50 or _suits_stretches(search):
                return 0.05, 1, 0.08
            return 0.05, 1, 1 if jobs <= 20 else 0.6
        if _sums_positions(search):
            provable = jobs <= 20 or (machines <= 3 and jobs <= 60)
            return (1, 0.1, 0.05) if provable else (0.1, 1, 0.1)
        if isinstance(search.timing, Costed):
            return (1, 0, 0.1) if jobs <= 20 else (0.2, 0, 1)
        tight_bounds = machines <= 4 and jobs <= 200 and is_positional(search.timing)
        # Tight bounds also guide the beam well.
        return 1, 0, 0.05 if tight_bounds or _can_walk(search) else 0.5

    def _weight_of_walkers(self, search: Search) -> float:
        if not _can_walk(search):
            return 0
        jobs, machines = search.shop.times.shape
        return 0.2 if machines <= 3 and jobs <= 200 else 0.6 if machines <= 5 else 2

    def _weight_of_stretches(self, search: Search) -> float:
        return 3 if _suits_stretches(search) else 0

    def _goes_on(self) -> bool:
        return True
