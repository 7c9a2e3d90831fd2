"""Simulated annealing, which the paper names and sets (L and λ) but does not describe."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lefs.heuristics.keys import decode, first_keys
from lefs.model._arrays import Floats, Ints, check_choice, check_positive
from lefs.model._jit import kernel, step
from lefs.model._timing import Timing, new_states, run_through
from lefs.model.instance import Instance
from lefs.search.method import Method
from lefs.search.search import Search

_MOVES = ("swap", "insert", "keys")
_SWAP, _INSERT, _KEYS = range(3)


class _Rules(NamedTuple):
    move: int
    key_step: float
    cold: float
    hot: float  # 0 for cooling by λ itself


@step
def _acceptance(worsening: float, share: float, rules: _Rules) -> float:
    if rules.hot == 0:
        return math.exp(-share * worsening / rules.cold)
    return math.exp(-worsening / (rules.hot * math.pow(rules.cold / rules.hot, share)))


@step
def _move(sequence: Ints, origin: int, target: int, swap: bool) -> None:
    """Swap two jobs, or move one and shift those between. Exchanging the two places undoes it."""
    job, direction = sequence[origin], 1 if target > origin else -1
    if swap:
        sequence[origin] = sequence[target]
    else:
        for position in range(origin, target, direction):
            sequence[position] = sequence[position + direction]
    sequence[target] = job


@kernel
def _anneal(
    law: Timing,
    sequence: Ints,
    keys: Floats,
    state: Floats,
    rules: _Rules,
    iterations: tuple[int, int],
    shares: tuple[float, float],
    record: float,
    rng: np.random.Generator,
) -> tuple[int, float]:
    """Take the given iterations, or fewer if one beats `record`. Return the last, and its value."""
    jobs, current = len(sequence), run_through(law, sequence, state)
    share_an_iteration, time_share = shares
    for iteration in range(iterations[0], iterations[1] + 1):
        origin = int(rng.random() * jobs)
        job = sequence[origin]
        key = keys[job]
        if rules.move == _KEYS:
            key += rules.key_step * (2 * rng.random() - 1)
            target = (keys < key).sum() - (keys[job] < key)
        else:
            target = (origin + 1 + int(rng.random() * (jobs - 1))) % jobs
        _move(sequence, origin, target, rules.move == _SWAP)
        trial = run_through(law, sequence, state)
        share = max(iteration * share_an_iteration, time_share)
        if trial <= current or rng.random() < _acceptance(trial - current, share, rules):
            current, keys[job] = trial, key
            if current < record:
                return iteration, current
        else:
            _move(sequence, target, origin, rules.move == _SWAP)
    return iterations[1], current


@dataclass(frozen=True, kw_only=True, repr=False)
class SA(Method):
    """Simulated annealing. The default is 10,000 iterations up to 20 jobs, and 100,000 above.

    A worsening Δ is accepted with probability exp(−λΔ/L), where λ is the share of the budget spent.

    Parameters
    ----------
    L
        The last temperature, in the shop's unit of time.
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

    def _check(self) -> None:
        check_positive("L", self.L)
        check_positive("hot", self.hot)
        if self.temperature is not None:
            check_positive("temperature", self.temperature)
        check_choice("move", self.move, _MOVES)
        check_choice("cooling", self.cooling, ("lambda", "geometric"))

    def _default_budget(self, shop: Instance) -> dict[str, Any]:
        return {"iterations": 10_000 if len(shop.jobs) <= 20 else 100_000}

    def _rules(self) -> _Rules:
        cold = float(self.temperature or (1 if self.move == "keys" else self.L))
        hot = float(self.hot) if self.cooling == "geometric" else 0.0
        return _Rules(_MOVES.index(self.move), float(self.L), cold, hot)

    def acceptance(self, worsening: float, share: float) -> float:
        """Return the probability of accepting `worsening` when λ is `share`."""
        return _acceptance(max(worsening, 0.0), share, self._rules())

    def _run(self, search: Search) -> None:
        keys = first_keys(search, 1)[0]
        sequence = decode(keys)
        search._evaluate(sequence[None])
        law, size, rules = search._law, search.shop.times.size, self._rules()
        state = new_states(law, 1)[0]
        planned = min(search._method.iterations or math.inf, search._evaluations_left)
        while search._running():
            done = search._iteration
            chunk = max(1, search._chunk // (4 * size + 100))
            count = int(min(chunk, search._iterations_left(), search._evaluations_left))
            span, shares = (done + 1, done + count), (1 / planned, search._time_share)
            search._iteration, makespan = _anneal(
                law, sequence, keys, state, rules, span, shares, search.best_makespan, search.rng
            )
            search._operations += (search._iteration - done) * size
            search._offer(sequence, makespan)
