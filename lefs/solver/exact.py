"""The methods that certify their schedule: `Exact`, which goes for the proof, and `Auto`."""

import importlib
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

import lefs.solver.portfolio as portfolio
from lefs.compiling import uncharged
from lefs.compiling.processes import rehearsed
from lefs.kernels import BlackBox, Traits, WithCosts
from lefs.kernels.custom import seconds_for_table
from lefs.model import (
    MAKESPAN,
    Floats,
    InputError,
    Instance,
    Objective,
    check_positive,
    check_whole,
)
from lefs.model.laws.pieces import Pieces
from lefs.search import Method, Search
from lefs.solver.bounds.cost_bound import CostRelaxation, relax
from lefs.solver.bounds.flow_bound import Relaxation
from lefs.solver.guided.forward_beam import sweep
from lefs.solver.guided.population import anneal_together
from lefs.solver.guided.stretches import rebuild_stretches
from lefs.solver.guided.two_sided_beam import TwoSidedBeam
from lefs.solver.local.annealing import cool
from lefs.solver.local.ig import IG, work_budget
from lefs.solver.local.neh import construct, starting_order
from lefs.solver.portfolio import Shares
from lefs.solver.rehearsal import Rehearsal
from lefs.solver.team import MOST_THREADS, together
from lefs.solver.turns import Steps, complete, for_a_while, interleave, iterate

_BEFORE_WALKERS = 200_000_000  # work; most small shops are proved sooner
_LEAST_TIMES_A_SECOND = 20_000_000


def _try_every_sequence(search: Search) -> Steps[None]:
    """The only proof there is for a law or an objective of which nothing is known."""
    sequences = itertools.permutations(range(len(search.best)))
    while batch := list(itertools.islice(sequences, 1000)):
        if search.evaluate(np.array(batch), check=False).max() == np.inf:
            return  # the budget ran out
        yield
    search.raise_bound(search.best_value)


def _without_bounds(search: Search, shares: Shares) -> None:
    complete(search, construct(search))
    enumeration = _try_every_sequence(search), shares.enumeration
    iterate(search, interleave(search, [enumeration, (IG().improve(search), shares.greedy)]))


def _take_turns(
    relaxation: Relaxation, parts: list[tuple[Steps[None], float]], walkers: float
) -> Steps[None]:
    if walkers:
        yield from for_a_while(relaxation.search, parts, _BEFORE_WALKERS)
        parts.append((anneal_together(relaxation), walkers))
    yield from interleave(relaxation.search, parts)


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
    threads
        The first keeps the bounds, the beams and all their memory. The others look for better
        schedules, and each has the default budget. A limit on evaluations is for them all.
    """

    name = "exact"
    gives_bound = needs_table = True
    _portfolio: ClassVar[list[portfolio.Row]] = portfolio.EXACT
    _stops_without_proof: ClassVar[bool] = True  # once the memory for one is full
    memory_mb: float = 2000
    width: int | None = None
    threads: int = 1

    def check(self) -> None:
        check_positive("memory_mb", self.memory_mb)
        check_whole("threads", self.threads)
        if self.threads > MOST_THREADS:
            raise InputError(f"threads may be at most {MOST_THREADS}, not {self.threads}")
        if self.width is not None:
            check_whole("width", self.width)

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return self.budget_for(shop, MAKESPAN)

    def budget_for(self, shop: Instance, objective: Objective) -> dict[str, Any]:
        return work_budget(shop, objective, 60)

    def run(self, search: Search) -> None:
        kind = portfolio.kind_of(search)
        shares = portfolio.row_for(self._portfolio, kind, *search.shop.times.shape).shares
        with_bounds = bool(shares.proof) and self._has_time_for_bounds(search)
        with rehearsed(lambda: self._rehearse(search, shares, with_bounds)):
            self._run(search, shares, with_bounds)

    def _rehearse(self, search: Search, shares: Shares, with_bounds: bool) -> None:
        """Run the same parts on a few jobs, in equal shares."""
        if not isinstance(search.timing, BlackBox):
            equal = Shares(*(float(share > 0) for share in shares))
            rehearsal = Rehearsal(search.shop, search.objective)
            replace(self, threads=1)._run(rehearsal, equal, with_bounds)

    def _run(self, search: Search, shares: Shares, with_bounds: bool) -> None:
        if with_bounds:
            with uncharged():  # HiGHS and scipy's graphs are slow to load
                from lefs.solver.bounds.flow_lp import released_threads

                importlib.import_module("lefs.solver.proofs.proof_plan")
                if shares.tours:
                    importlib.import_module("lefs.solver.proofs.tour_search")
            own = portfolio.of_first_thread(shares, self.threads)
            with released_threads():
                self._together(search, lambda run: iterate(run, self._started(run, own)), shares)
        else:
            without_bounds = Shares(greedy=shares.greedy)
            self._together(search, lambda run: _without_bounds(run, shares), without_bounds)

    def _together(self, search: Search, lead: Callable[[Search], None], shares: Shares) -> None:
        def help_out(run: Search) -> None:
            starting_order(run)
            relaxation = relax(run) if shares.walkers or shares.stretches else None
            complete(run, construct(run))
            parts = self._improving(run, relaxation, shares)
            if relaxation is None:
                iterate(run, interleave(run, parts))
            else:
                iterate(run, _take_turns(relaxation, parts, shares.walkers))

        together(search, self.threads, lead, help_out, is_timed=self.time_limit is not None)

    def _has_time_for_bounds(self, search: Search) -> bool:
        """Under a law that looks back, bounds need a table of least times. It cannot be paused.

        That of `Pieces` has only one row.
        """
        has = search.traits.allow
        needs_table = has(Traits.LEAST_TIMES) and not has(Traits.TIMES_BY_POSITION)
        if self.time_limit is None or not needs_table or isinstance(search.shop.law, Pieces):
            return True
        if seconds_for_table(search.shop) > self.time_limit / 2:
            return False
        seconds = len(search.best) * search.shop.times.size / _LEAST_TIMES_A_SECOND
        return seconds < max(1.5, self.time_limit / 2)

    def _started(self, search: Search, shares: Shares) -> Steps[None]:
        """Find a first bound and a first schedule. Return the steps of all that follows."""
        starting_order(search)
        relaxation = relax(search)
        flows = relaxation.machine_flows()
        complete(search, construct(search))

        parts = [(self._certify(relaxation, flows, shares), shares.certifying)]
        parts += self._improving(search, relaxation, shares)
        return _take_turns(relaxation, parts, shares.walkers)

    def _improving(
        self, search: Search, relaxation: Relaxation | None, shares: Shares
    ) -> list[tuple[Steps[None], float]]:
        """Return the parts that only look for better schedules, with their shares."""
        improve = IG().improve(search)
        if shares.annealing and isinstance(search.timing, WithCosts):
            improve = interleave(search, [(improve, 1), (cool(search), shares.annealing)])
        parts = [(improve, shares.greedy)]
        if shares.stretches and relaxation is not None:
            stretches = rebuild_stretches(TwoSidedBeam(relaxation), self.width or math.inf)
            parts.append((stretches, shares.stretches))
        return parts

    def _certify(self, relaxation: Relaxation, flows: list[Floats], shares: Shares) -> Steps[None]:
        """Run the parts that raise the bound. Begin again if the relaxation becomes outdated."""
        from lefs.solver.proofs.proof_plan import prove

        search, width = relaxation.search, self.width or math.inf
        memory = self.memory_mb * 1e6
        if shares.forward_beam or shares.two_sided_beam:
            memory /= 2
        parts = [(prove(relaxation, flows, memory, width), shares.proof)]
        if shares.tours:
            from lefs.solver.proofs.tour_search import bound_by_tours

            parts.append((bound_by_tours(relaxation), shares.tours))
        if shares.forward_beam:
            parts.append((sweep(relaxation, memory, width), shares.forward_beam))
        if shares.two_sided_beam:
            parts.append((TwoSidedBeam(relaxation).widen(memory, width), shares.two_sided_beam))
        for _ in interleave(search, parts):
            yield
            if relaxation.outdated:
                break
        if relaxation.outdated:
            relaxation = relax(search)
            if isinstance(relaxation, CostRelaxation):  # its flows depend on the best schedule
                flows = relaxation.machine_flows()
            yield from self._certify(relaxation, flows, shares)
        elif search.goes_on() and self._stops_without_proof:
            search.stop("memory")


@dataclass(frozen=True, kw_only=True, repr=False)
class Auto(Exact):
    """Combine every part of the solver by the shop's size, and stop at a proof.

    The default budget is some seconds of work, counted and not timed: a seed gives one result.
    """

    name = "auto"
    _portfolio = portfolio.AUTO
    _stops_without_proof = False
    memory_mb: float = 500

    def budget_for(self, shop: Instance, objective: Objective) -> dict[str, Any]:
        return work_budget(shop, objective, 6)
