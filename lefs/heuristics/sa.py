"""Simulated annealing, which the paper names and sets (L and λ) but does not describe."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lefs.heuristics.keys import decode, first_keys
from lefs.kernels import Timing, kernel, new_states, run_through, step
from lefs.kernels.moves import shift
from lefs.model import Floats, Instance, Ints, check_choice, check_positive
from lefs.search import Method, Search

_MOVES = ("swap", "insert", "keys")
_SWAP, _INSERT, _KEYS = range(3)


class Settings(NamedTuple):
    """SA's settings, as numbers for the compiled loop."""

    move: int
    key_step: float
    cold: float
    hot: float  # 0 for cooling by λ itself
    pace: float = 0.0  # λ grows by this in an iteration
    time_share: float = 0.0  # under a time limit, λ is at least this


@dataclass(frozen=True, kw_only=True, repr=False)
class SA(Method):
    """Simulated annealing. The default is 10,000 iterations up to 20 jobs, and 100,000 above.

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

    name = "sa"
    L: float = 0.1
    move: str = "swap"
    cooling: str = "lambda"
    hot: float = 10.0
    temperature: float | None = None

    def check(self) -> None:
        check_positive("L", self.L)
        check_positive("hot", self.hot)
        if self.temperature is not None:
            check_positive("temperature", self.temperature)
        check_choice("move", self.move, _MOVES)
        check_choice("cooling", self.cooling, ("lambda", "geometric"))

    def default_budget(self, shop: Instance) -> dict[str, Any]:
        return {"iterations": 10_000 if len(shop.jobs) <= 20 else 100_000}

    def acceptance(self, worsening: float, share: float) -> float:
        """Return the probability of accepting `worsening` when λ is `share`."""
        return acceptance(max(worsening, 0.0), share, self._settings())

    def _settings(self, scale: float = 1.0) -> Settings:
        cold = scale * float(self.temperature or (1 if self.move == "keys" else self.L))
        hot = scale * float(self.hot) if self.cooling == "geometric" else 0.0
        return Settings(_MOVES.index(self.move), float(self.L), cold, hot)

    def run(self, search: Search) -> None:
        """Start from a random order, and call `anneal` until the budget is spent."""
        keys, size = first_keys(search, 1)[0], search.shop.times.size
        order, state = decode(keys), new_states(search.timing, 1)[0]
        search.evaluate(order[None], check=False)
        pace = 1 / max(1, min(self.iterations or math.inf, search.evaluations_left))
        settings = self._settings(search.scale)._replace(pace=pace)
        while steps := search.next_iterations(max(1, search.chunk // (4 * size + 100))):
            if self.time_limit:
                settings = settings._replace(time_share=search.time_share)
            span = steps.start, steps.stop
            taken, value = anneal(
                search.timing, order, keys, state, settings, span, search.best_value, search.rng
            )
            search.charge(taken * size, iterations=taken)
            search.offer(order, value)


@kernel
def anneal(
    timing: Timing,
    order: Ints,
    keys: Floats,
    state: Floats,
    settings: Settings,
    span: tuple[int, int],
    record: float,
    rng: np.random.Generator,
) -> tuple[int, float]:
    """Take a span of iterations, pausing at a new record. Return how many, and the value."""
    current = run_through(timing, order, state)
    for iteration in range(span[0], span[1]):
        origin = int(rng.random() * len(order))  # pick a job,
        target, key = _destination(order, keys, origin, rng.random(), settings)
        _move(order, origin, target, settings)  # move it,
        trial = run_through(timing, order, state)  # and evaluate the new order.
        share = max(iteration * settings.pace, settings.time_share)  # λ
        if trial <= current or rng.random() < acceptance(trial - current, share, settings):
            current, keys[order[target]] = trial, key  # Keep the move,
            if current < record:
                return iteration + 1 - span[0], current
        else:
            _move(order, target, origin, settings)  # or take it back.
    return span[1] - span[0], current


@step
def acceptance(worsening: float, share: float, settings: Settings) -> float:
    """Return exp(−Δ / temperature). The temperature is L/λ, or else falls geometrically."""
    if settings.hot == 0:
        return math.exp(-share * worsening / settings.cold)
    return math.exp(-worsening / (settings.hot * math.pow(settings.cold / settings.hot, share)))


@step
def _destination(
    order: Ints, keys: Floats, origin: int, draw: float, settings: Settings
) -> tuple[int, float]:
    """Return the job's new place and key: any other place, or the one where its new key sorts."""
    key, target = keys[order[origin]], 0
    if settings.move != _KEYS:
        return (origin + 1 + int(draw * (len(order) - 1))) % len(order), key
    new = key + settings.key_step * (2 * draw - 1)
    for job in range(len(keys)):
        target += keys[job] < new
    return target - (key < new), new


@step
def _move(order: Ints, origin: int, target: int, settings: Settings) -> None:
    if settings.move == _SWAP:
        order[origin], order[target] = order[target], order[origin]
    else:
        shift(order, origin, target)
