"""An override takes effect wherever a method runs, and a compiled twin is true to its Python."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from variants import VARIANTS, Geometric, Tournament

import lefs
from lefs import paper
from lefs.heuristics import twins
from lefs.learning import Experience
from lefs.solving import as_method
from lefs.study import Study, run

LINE = lefs.generate(15, 3, seed=4)
SHOP = paper.random_shop(15, 3, seed=4)
DATED = lefs.with_due_dates(LINE, seed=0)
PLANT = lefs.Plant(lefs.generate(15, 3, "none", seed=4), [1, 2, 1])


def path(result):
    """All of a run that the clock plays no part in."""
    return result.labels, result.history.drop(columns="seconds").to_numpy().tolist()


def small(kind):
    """Return a method, and a budget that takes a moment."""
    return (kind(), 300) if issubclass(kind, paper.SA) else (kind(population=12), 15)


@pytest.mark.parametrize("kind", VARIANTS)
def test_a_variant_makes_one_run_in_numpy_and_in_lefs_and_not_its_parents(kind):
    (variant, iterations), (parent, _) = small(kind), small(kind.__base__)
    states = {"numpy": [], "lefs": [], "parent": []}
    alone = paper.solve(SHOP, variant, iterations=iterations, watch=states["numpy"].append)
    lefs.solve(LINE, variant, iterations=iterations, watch=states["lefs"].append)
    paper.solve(SHOP, parent, iterations=iterations, watch=states["parent"].append)
    np.testing.assert_equal(states["lefs"], states["numpy"])
    with pytest.raises(AssertionError):
        np.testing.assert_equal(states["parent"], states["numpy"])
    result = lefs.solve(LINE, variant, iterations=iterations)
    assert (result.sequence.tolist(), result.makespan) == (alone.best.tolist(), alone.best_value)


OPERATORS = {
    "GA": ["select", "crossover", "run", "first_keys", "fitness"],
    "SA": ["neighbour", "acceptance", "accepts", "run", "first_keys"],
    "ACO": ["attraction", "tours", "update", "explore", "run"],
    "PSO": ["leaders", "move", "run"],
}


@pytest.mark.parametrize("how", ["from paper", "from lefs", "by assignment"])
@pytest.mark.parametrize(
    ("name", "operator"), [(name, each) for name in OPERATORS for each in OPERATORS[name]]
)
def test_each_override_is_called_on_lines_and_plants(name, operator, how, monkeypatch):
    parent = getattr(lefs if how == "from lefs" else paper, name)
    original, calls = getattr(parent, operator), []

    def counted(self, *arguments):
        calls.append(operator)
        return original(self, *arguments)

    if how == "by assignment":
        monkeypatch.setattr(parent, operator, counted)
        kind = parent
    else:
        kind = type("Counted", (parent,), {operator: counted})
    method, iterations = small(kind)
    other_law = DATED.with_learning(Experience(-0.1))
    for shop, objective in ((other_law, "makespan"), (PLANT, "total-completion")):
        calls.clear()
        lefs.solve(shop, method, objective=objective, iterations=iterations // 5)
        assert calls


def test_variants_run_in_a_study_on_several_workers():
    class Local(paper.SA):
        def acceptance(self, worsening, share):
            return 0.5

    methods = {"one": Tournament(population=2, size=3), "other": Local()}
    rows = run(Study([LINE], methods, runs=2), workers=2, progress=False).runs
    for row in rows.itertuples():
        alone = paper.solve(SHOP, methods[row.method], seed=row.seed)
        assert row.sequence.split() == [str(job + 1) for job in alone.best]


def test_a_variant_keeps_its_own_settings():
    method = as_method(Geometric(cooling=0.5))
    assert repr(method) == "Geometric(cooling=0.5)"
    assert pickle.loads(pickle.dumps(method)) == method != as_method(Geometric)
    assert as_method(paper.ACO(q0=0.5)) == lefs.ACO(q0=0.5)


@pytest.mark.parametrize("move", twins.MOVES)
@pytest.mark.parametrize("cooling", [{}, {"cooling": "geometric"}, {"temperature": 3}])
@pytest.mark.parametrize(
    "options",
    [
        {"iterations": 400},
        {"evaluations": 400, "start": range(15)},
        {"iterations": 400, "objective": "total-tardiness"},
    ],
)
def test_the_annealing_twin_is_true_to_its_python(move, cooling, options, monkeypatch):
    method = lefs.SA(move=move, **cooling)
    compiled = lefs.solve(DATED, method, **options)
    monkeypatch.delattr(twins, "anneal")
    assert path(lefs.solve(DATED, method, watch=len, **options)) == path(compiled)
    with pytest.raises(AttributeError, match="anneal"):
        lefs.solve(DATED, method, **options)


@given(st.integers(1, 12), st.sampled_from([0, 0.5, 1]), st.integers(0, 10**6))
def test_the_ants_twin_is_true_to_its_python(jobs, q0, seed):
    weights = np.random.default_rng(seed).choice([0, 0.005, 0.3, 7], (jobs + 1, jobs))

    def tours(method, weights):
        rng = np.random.default_rng(seed)
        return method.tours(weights, 9, rng).tolist(), rng.random()

    assert tours(lefs.ACO(q0=q0), weights) == tours(paper.ACO(q0=q0), weights)
    level_start = np.vstack([weights[:-1], np.ones(jobs)])
    assert tours(lefs.ACO(q0=q0, first_job="random"), weights) == tours(
        paper.ACO(q0=q0), level_start
    )


@given(st.integers(1, 200), st.integers(0, 10**6))
def test_the_twins_for_keys_are_true_to_their_python(jobs, seed):
    first, second = np.random.default_rng(seed).normal(size=(2, 5, jobs))
    assert (twins.decode(first) == paper.decode(first)).all()
    quick, plain = (
        kind(coin=0.3).crossover(first, second, np.random.default_rng(seed))
        for kind in (lefs.GA, paper.GA)
    )
    np.testing.assert_equal(quick, plain)


class RepeatsAJob(paper.SA):
    def neighbour(self, order, rng):
        return np.zeros_like(order)


class LeavesTheShop(paper.ACO):
    def tours(self, weights, ants, rng):
        return super().tours(weights, ants, rng) + 10**6


class Repelled(paper.ACO):
    def attraction(self, pheromone, shop):
        return -pheromone


class ReturnsItsPheromone(paper.ACO):
    def update(self, pheromone, tours, best, best_makespan):
        return pheromone / 2


class ReturnsItsPositions(paper.PSO):
    def move(self, positions, velocities, *others):
        return positions + velocities


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (RepeatsAJob, "permutation"),
        (LeavesTheShop, "permutation|row numbers"),
        (Repelled, "weight of at least 0"),
        (ReturnsItsPheromone, "update must change its arrays in place"),
        (ReturnsItsPositions, "move must change its arrays in place"),
    ],
)
def test_a_faulty_operator_is_named(kind, message):
    for solve, shop in ((paper.solve, SHOP), (lefs.solve, LINE)):
        with pytest.raises(ValueError, match=message):
            solve(shop, kind(), iterations=2)


def test_what_lefs_would_lose_or_misread_is_refused():
    class ByHand(paper.GA):
        def __init__(self, size):
            super().__init__()
            self.size = size

    @dataclass(frozen=True)
    class Restarts(paper.GA):
        stall: int = 5

    class Steps(lefs.SA):
        neighbour = RepeatsAJob.neighbour

    with pytest.raises(ValueError, match="ByHand has an __init__"):
        lefs.solve(LINE, ByHand(3))
    with pytest.raises(ValueError, match="a setting called stall"):
        lefs.solve(LINE, Restarts())
    with pytest.raises(ValueError, match="never call your neighbour"):
        Steps(move="keys")
