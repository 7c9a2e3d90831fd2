"""The paper's simulated annealing, for any shop, and the other ways to read it."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from lefs import paper
from lefs.heuristics import twins
from lefs.heuristics.any_shop import AnyShop, as_search, is_original
from lefs.kernels import new_states
from lefs.model import InputError, Ints, check_choice, check_positive
from lefs.paper.sa import two_positions
from lefs.search import Search


@dataclass(frozen=True, kw_only=True, repr=False)
class AnyShopSA(AnyShop, paper.SA):
    """Annealing with the paper's settings alone, so that a variant is free to name its own."""

    name = "sa"

    def check(self) -> None:
        check_positive("L", self.L)

    def run(self, search: paper.Run | Search) -> None:
        search = as_search(search)
        is_unchanged = is_original(super(AnyShop, self).run) and self.has_original(
            "neighbour", "accepts", "acceptance"
        )
        if is_unchanged and search.watch is None:
            self._run_twin(search)
        else:
            self._run_python(search)

    def accepts(self, worsening: float, run: paper.Run | Search) -> bool:
        """Measure the worsening in units of time, and λ by the limit that is nearest."""
        if not is_original(super().accepts):
            return super().accepts(worsening, cast(paper.Run, run))
        if worsening <= 0:
            return True
        search = as_search(run)
        share = max(search.iteration / self._last_iteration(search), search.time_share)
        return search.rng.random() < self.acceptance(worsening / search.scale, share)

    def _last_iteration(self, search: Search) -> float:
        allowed = search.iteration + search.evaluations_left
        return float(max(1, min(self.iterations or math.inf, allowed)))

    def _annealing(self) -> twins.Annealing:
        return twins.Annealing(twins.SWAP, 0.0, float(self.L), 0.0)

    def _run_python(self, search: Search) -> None:
        super().run(search)

    def _run_twin(self, search: Search) -> None:
        keys, size = self.first_keys(1, search)[0], search.shop.times.size
        order, state = paper.decode(keys), new_states(search.timing, 1)[0]
        search.evaluate(order)
        settings, last = self._annealing(), self._last_iteration(search)
        while steps := search.next_iterations(max(1, search.chunk // (4 * size + 100))):
            span = twins.Span(
                steps.start, steps.stop, last, search.time_share, search.scale, search.best_value
            )
            taken, value = twins.anneal(
                search.timing, order, keys, state, settings, span, search.rng
            )
            search.charge(taken * size, iterations=taken)
            search.offer(order, value)


@dataclass(frozen=True, kw_only=True, repr=False)
class SA(AnyShopSA):
    """Simulated annealing. It takes 10,000 iterations up to 20 jobs, and 100,000 above.

    A worsening Δ is accepted with probability exp(−λΔ/L), where λ is the share of the budget spent.

    Parameters
    ----------
    L
        The last temperature, in the shop's unit of time. `Search.scale` converts it for other
        objectives than the makespan.
    move
        "swap" two jobs, "insert" one elsewhere, or step one of the random "keys" by up to ±L.
    temperature
        The last temperature, in place of L. By default it is 1 under "keys", where L is the step.
    cooling, hot
        By "lambda", as above; or "geometric", from the temperature `hot` down to the last.
    """

    move: str = "swap"
    cooling: str = "lambda"
    hot: float = 10.0
    temperature: float | None = None

    def check(self) -> None:
        super().check()
        check_positive("hot", self.hot)
        if self.temperature is not None:
            check_positive("temperature", self.temperature)
        check_choice("move", self.move, twins.MOVES)
        check_choice("cooling", self.cooling, ("lambda", "geometric"))
        if self.move == "keys" and not self.has_original("neighbour"):
            raise InputError('move="keys" steps a key, and so would never call your neighbour')

    def neighbour(self, order: Ints, rng: np.random.Generator) -> Ints:
        if self.move == "insert":
            origin, target = two_positions(len(order), rng)
            return np.insert(np.delete(order, origin), target, order[origin])
        return super().neighbour(order, rng)

    def acceptance(self, worsening: float, share: float) -> float:
        settings = self._annealing()
        if (settings.cold, settings.hot) == (self.L, 0):
            return super().acceptance(worsening, share)
        return twins.acceptance(max(worsening, 0.0), share, settings)

    def _annealing(self) -> twins.Annealing:
        cold = self.temperature or (1 if self.move == "keys" else self.L)
        hot = self.hot if self.cooling == "geometric" else 0
        return twins.Annealing(twins.MOVES.index(self.move), float(self.L), float(cold), float(hot))

    def _run_python(self, search: Search) -> None:
        if self.move == "keys":
            self._walk_on_keys(search)
        else:
            super()._run_python(search)

    def _walk_on_keys(self, search: Search) -> None:
        """Anneal as `paper.SA.run` does, but hold keys in place of an order."""
        keys = self.first_keys(1, search)[0]
        order = paper.decode(keys)
        value = search.evaluate(order)
        for _ in search.iterations():
            trial, job = keys.copy(), order[int(search.rng.random() * len(order))]
            trial[job] += self.L * (2 * search.rng.random() - 1)
            trial_value = search.evaluate(paper.decode(trial))
            accepted = self.accepts(trial_value - value, search)
            if accepted:
                keys, order, value = trial, paper.decode(trial), trial_value
            search.show(order=order, value=value, accepted=accepted)
