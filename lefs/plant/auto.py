"""Which searches `auto` runs on a plant, and for how long."""

from dataclasses import replace

import numpy as np

from lefs.model import Ints
from lefs.plant import sweeps
from lefs.plant.annealing import Stretch, Tiebreak, anneal_sequence, anneal_stages, no_tiebreak
from lefs.plant.decoding import DECODINGS, SAME_ORDER, Draft, draft_of
from lefs.plant.plant import Plant
from lefs.plant.run import PlantSearch
from lefs.plant.starts import starting_orders
from lefs.plant.steadiness import ceiling_of, put_back
from lefs.search import Method
from lefs.search.running import run
from lefs.solver import Auto
from lefs.solver.rehearsal import first_jobs
from lefs.solver.team import together

_LINE_SHARE = 0.5
_LINE_EVALUATIONS = 4  # in the time of one of the plant's
_MOVES = 150  # at most in a stretch, for each pair of jobs; small plants get many rounds
_SWEEPS = 300  # the same, for each job
_HOT, _WARM, _COOL, _COLD = 0.2, 0.06, 0.015, 0.001  # the shares of worsening moves to accept


def with_share(method: Method, share: float) -> Method:
    """Return a method with a share of its limits on evaluations and on time."""
    evaluations = method.evaluations and max(round(method.evaluations * share), 1)
    return replace(
        method, evaluations=evaluations, time_limit=method.time_limit and method.time_limit * share
    )


def _is_a_line(search: PlantSearch) -> bool:
    """Whether one order for all stages gives the very times that the shop has as a line."""
    plant = search.plant
    is_single = len(plant.machines) == len(plant.stages)
    return is_single and bool(plant.floor.free.all()) and not (plant.pauses or plant.is_resumed)


def _line_order(search: PlantSearch, method: Method) -> Ints:
    """Give the line's own solver a share of the budget. It is quicker, and proves small shops."""
    of_line = with_share(method, _LINE_SHARE)
    if of_line.evaluations:
        of_line = replace(of_line, evaluations=of_line.evaluations * _LINE_EVALUATIONS)
    result = run(search.shop, search.objective, of_line, search.seed, search.best, progress=False)
    spent = min(result.evaluations // _LINE_EVALUATIONS, search.evaluations_left - 1)
    search.charge(int(max(spent, 0)) * search.shop.times.size)
    if result.interrupted:
        search.stop("interrupted")
    return result.sequence


def _one_order(
    search: PlantSearch, start: Ints, trial: float, rest: float, tiebreak: Tiebreak | None = None
) -> tuple[float, Draft]:
    """Give each decoding a share of the budget as a `trial`, and the better one the `rest`."""
    moves = _MOVES * len(start) ** 2
    first = Stretch(trial, moves, _HOT, _COOL)
    found = {each: anneal_sequence(search, start, each, first, tiebreak) for each in DECODINGS}
    decoding = min(DECODINGS, key=lambda each: found[each][0])
    second = Stretch(rest, moves, _WARM, _COOL)
    longer = anneal_sequence(search, found[decoding][1], decoding, second, tiebreak)
    score, order = min(found[decoding], longer, key=lambda each: each[0])
    return score, search.decoded(order, decoding)


def _round(search: PlantSearch, start: Ints, *, goes_on_from_best: bool) -> None:
    """Search one order for all stages, and then free each stage's own."""
    if sweeps.applies(search):
        draft = _one_order(search, start, trial=0.03, rest=0.06)[1]
        sweeps.sweep(search, draft, 0.97, _SWEEPS * len(start))
    else:
        draft = _one_order(search, start, trial=0.1, rest=0.65)[1]
    if goes_on_from_best or sweeps.applies(search):
        draft = search.best_draft
    anneal_stages(search, draft, Stretch(1.0, 4 * _MOVES * len(start) ** 2, _COOL, _COLD))


def _rounds(search: PlantSearch, line_method: Method | None) -> None:
    """Start from the best of some rules, and repeat rounds of annealing until the budget ends."""
    for order in starting_orders(search.plant, search.form.arrival):
        search.evaluate(order)
    if line_method is not None and _is_a_line(search) and search.goes_on():
        search.offer_draft(search.decoded(_line_order(search, line_method), SAME_ORDER))
    start = np.array(search.best)
    for iteration in search.iterations():
        _round(search, start, goes_on_from_best=iteration == 1)


def auto(search: PlantSearch, method: Auto) -> None:
    """Run the rounds on each thread. All free the stages' orders from the best that any has."""
    together(
        search,
        method.threads,
        lambda first: _rounds(first, replace(method, threads=1)),
        lambda other: _rounds(other, None),
        is_timed=method.time_limit is not None,
    )


def rehearse(search: PlantSearch) -> None:
    """Call each kernel that `auto` needs for this plant, on a few of its jobs."""
    small = Plant(first_jobs(search.shop), search.plant.counts)
    trial = PlantSearch(small, Auto(evaluations=1000), 0, None, search.objective)
    draft, stretch = trial.decoded(trial.best), Stretch(1.0, 1, _HOT, _COOL)
    anneal_sequence(trial, trial.best, SAME_ORDER, stretch)
    anneal_stages(trial, draft, stretch)
    if sweeps.applies(search):
        sweeps.sweep(trial, draft, 1.0, 1)


def break_ties(search: PlantSearch, draft: Draft, value: float) -> Draft:
    """Return a draft of no higher value that ends sooner, and is closer to any earlier plan."""
    previous, promised = search.plant.floor.previous, np.full(len(search.best), np.nan)
    tiebreak = no_tiebreak()._replace(ceiling=ceiling_of(value), promised=promised)
    if previous is not None:
        machines = draft_of(search.form, previous.plan).pinned
        haste = 1 / len(promised)
        tiebreak = Tiebreak(tiebreak.ceiling, previous.finish, haste, previous.days, machines)
        draft = put_back(search, draft, value)
    moves, start = _MOVES * len(search.best) ** 2, np.argsort(draft.arrival[-1], kind="stable")
    found = [anneal_stages(search, draft, Stretch(0.2, moves, _COOL, _COLD), tiebreak)]
    found.append(_one_order(search, start, 0.1, 0.6, tiebreak))
    best = min(found, key=lambda each: each[0])
    last = anneal_stages(search, best[1], Stretch(1.0, moves, _COOL, _COLD), tiebreak)
    return min(best, last, key=lambda each: each[0])[1]
