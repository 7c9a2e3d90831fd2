"""The lag bound against every string of jobs, against enumeration, and against HiGHS."""

import itertools

import numpy as np
import pytest
from bounds import from_a_poor_start, three_machines
from oracle import finish

import lefs
from lefs.solver.bounds.flow_bound import as_flow
from lefs.solver.bounds.lag_prices import SmoothModel, climb
from lefs.solver.bounds.lag_table import Grid, Stage, _pool, lag_table, stages
from lefs.solver.labels.pruning import LagPruning
from lefs.solver.proofs.lag_bound import LagBound


def randomly_priced(shop, seed):
    """Return a bound under any flow and any prices, with every pair allowed."""
    rng, relaxation = np.random.default_rng(seed), from_a_poor_start(shop)[1]
    flow = as_flow(np.sort(rng.random((len(shop.jobs) + 1, 4)), axis=0)[::-1])
    if seed % 2:
        flow = relaxation.machine_flows()[seed % 3]
    lags = LagBound(relaxation, finish(relaxation.certify(flow)))
    lags.allowed = lambda: np.ones((len(shop.jobs),) * 2, dtype=bool)
    lags.prices = rng.normal(0, 0.1 * lags.longest, len(shop.jobs))
    lags.reach = [2.5, 2.5]
    return lags


def every_string(times, indices):
    """Return all strings of jobs, with repeats, and the machines' ends after each prefix."""
    strings = np.array(list(itertools.product(range(len(times)), repeat=len(times))))
    ends = np.zeros((len(times) + 1, len(strings), 3))
    for r, jobs in enumerate(strings.T, 1):
        for j in range(3):
            start = np.maximum(ends[r - 1, :, j], ends[r, :, j - 1] if j else 0)
            ends[r, :, j] = start + times[jobs, j] * float(r) ** indices[jobs, j]
    return strings, ends


@pytest.mark.parametrize(("fineness", "merged"), [(2, 1), (7, 2), (60, 1), (250, 4)])
def test_the_table_is_below_what_any_string_still_costs_and_not_far_below(fineness, merged):
    """Strings with repeats are what the table minimises over, so even rounding would show."""
    for seed in range(40):
        shop, indices = three_machines(seed, jobs := 5)
        lags = randomly_priced(shop, seed)
        table = finish(lags.tabulate(grid := lags.grid(fineness), merged))
        flow, job_price, position_price, _ = table.certificate
        strings, ends = every_string(shop.times, indices)
        pruning = LagPruning(3, 0, table.cell, table.rest)
        for k in range(jobs + 1):
            known = ends[k] @ np.diff(flow[k]) + position_price[k:].sum()
            owed = ends[-1, :, -1] - known - job_price[strings[:, k:]].sum(axis=1)
            prefixes, least = ends[k, :: jobs ** (jobs - k)], owed.reshape(jobs**k, -1).min(axis=1)
            promised = np.array([pruning.added(k, 0, state) for state in prefixes[:625]])
            assert (promised <= least[:625] + 1e-13 * ends.max()).all(), (seed, k)
        lags.reach = [6, 6]  # no lag gets so far
        if fineness <= 60:
            best = (ends[-1, :, -1] - job_price[strings].sum(axis=1)).min() + job_price.sum()
            assert finish(lags.tabulate(lags.grid(fineness))).bound > best - 3 * jobs * grid.cell


def test_the_smooth_models_gradient_is_its_slope():
    lags = randomly_priced(lefs.generate(8, 3, seed=2), 0)
    grid, relaxation = lags.grid(25), lags.relaxation
    positions = stages(relaxation.table, relaxation.reduced(lags.root), lags.root.flow, grid.cell)
    model, prices = SmoothModel(lags.search, positions, grid, 2.0), lags.prices / grid.cell
    gradient = finish(model.value(prices))[1]
    for job, step in enumerate(0.02 * np.eye(8)):
        up, down = (finish(model.value(prices + each))[0] for each in (step, -step))
        assert (up - down) / 0.04 == pytest.approx(gradient[job], abs=0.02)


def test_the_ascent_finds_the_top_of_a_narrow_hill():
    top, steepness = np.arange(5.0), np.array([1, 3, 10, 30, 100])

    def hill(x):
        yield
        return -(steepness * (x - top) ** 2).sum(), -2 * steepness * (x - top)

    assert finish(climb(hill, np.zeros(5), 0.1, 40)) == pytest.approx(top, abs=0.02)


def test_rounding_never_overstates_a_single_idle_time_or_wait():
    """With one job and nothing after it, a cell's least cost is at an edge, and may be tiny."""
    rng, search = np.random.default_rng(0), from_a_poor_start(lefs.generate(2, 3, seed=0))[0]
    for second in rng.uniform(500, 1000, 20):
        job = Stage(
            np.array([0]), np.array([[0, second, 1.0]]), np.zeros(1), (0.0, 0.7), (0.0, 0.3)
        )
        row, lags = finish(lag_table(search, [job], Grid(1, 16, 2048), 1))[0, 0], np.arange(2048)
        exact = np.maximum(np.maximum(0.7 * (second - lags - 1), 0.3 * (lags - second)), 0)
        assert (row <= exact).all()
        assert row == pytest.approx(exact, abs=0.01)


def test_a_cell_is_pooled_with_all_that_it_can_lead_to():
    table = np.random.default_rng(0).random((6, 8), dtype=np.float32)
    reachable, beyond = np.zeros((3, 6, 24), np.float32), np.zeros((3, 6, 8), np.float32)
    _pool(table, reachable, beyond)
    for kind, (down, across) in enumerate([(2, 2), (2, 3), (6, 2)]):
        for row, column in np.ndindex(6, 8):
            rows = table[row : row + down]
            assert reachable[kind, row, 8 + column] == rows[:, column : column + across].min()
            assert beyond[kind, row, column] == rows[:, column:].min()
