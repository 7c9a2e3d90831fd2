import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import PUBLIC, awkward_shop, needs_public_data, power_makespan
from simulation import check_feasible

import lefs
from lefs.learning import Power, by_job

TIMES = [[3, 2], [1, 4], [2, 2]]
LABELS = {"jobs": "ABC", "machines": ["saw", "drill"]}


@given(st.integers(0, 10**6))
def test_makespan_and_schedule_equal_a_plain_loop(seed):
    shop, indices = awkward_shop(seed)
    orders = np.random.default_rng(seed).random((5, len(shop.jobs))).argsort()
    expected = [power_makespan(shop.times, indices, list(order)) for order in orders]
    assert lefs.makespan(shop, orders) == pytest.approx(expected, rel=1e-12, abs=0)
    assert type(lefs.makespan(shop, orders[0])) is float
    table = lefs.schedule(shop, orders[0])
    assert table["finish"].max() == lefs.makespan(shop, orders[0])
    check_feasible(shop, table)


def test_a_schedule_worked_by_hand():
    table = lefs.schedule(lefs.Instance(TIMES, -1, **LABELS), [1, 0, 2])
    assert list(table.columns) == ["position", "job", "machine", "start", "finish"]
    assert table.iloc[2].tolist() == [2, "A", "saw", 1, 2.5]
    assert table["finish"].tolist() == pytest.approx([1, 5, 2.5, 6, 2.5 + 2 / 3, 6 + 2 / 3])


@pytest.mark.parametrize(
    ("law", "indices"),
    [
        (Power(job=[-0.1, -0.2, -0.3]), [[-0.1] * 2, [-0.2] * 2, [-0.3] * 2]),
        (Power(machine=[-0.1, 0.2]), [[-0.1, 0.2]] * 3),
        (Power(job=[-1, -2, -3], machine=[0, -1]), [[-1, -2], [-2, -3], [-3, -4]]),
        (Power(by_job({"C": -3, "A": -1, "B": -2})), [[-1, -1], [-2, -2], [-3, -3]]),
        (
            pd.DataFrame({"drill": [1, 2, 3], "saw": [0, 0, 0]}, index=list("CBA")),
            [[0, 3], [0, 2], [0, 1]],
        ),
    ],
)
def test_indices_by_job_machine_and_label(law, indices):
    assert lefs.Instance(TIMES, law, **LABELS).learning.index.tolist() == indices


@pytest.mark.parametrize(
    ("times", "learning", "message"),
    [
        ([[3, 2], [1, -4], [2, 2]], None, "job B on machine drill is negative"),
        ([[3, 2], [1, 4], [np.nan, 2]], None, "job C on machine saw is missing"),
        ([[3, 2], [None, 4], [2, 2]], None, "job B on machine saw is missing"),
        ([[3, np.inf], [1, 4], [2, 2]], None, "job A on machine drill .* inf"),
        ([[3, "x"], [1, 4], [2, 2]], None, "job A on machine drill .* x"),
        ([[3, 2], [1], [2, 2]], None, "job B needs one time for each of 2 machines"),
        ([[1e308, 2], [1e308, 4], [2, 2]], None, "job A on machine saw .* overflows"),
        (TIMES, [-0.1, -0.2, -0.3], "jobs or machines"),
        (TIMES, np.zeros((2, 3)), "3 × 2"),
        (TIMES, np.zeros((3, 1)), "job A needs one learning index for each of 2 machines"),
        (TIMES, [[0, 0], [0, np.nan], [0, 0]], "learning index of job B on machine drill"),
        (TIMES, [[0, 0], [0, 900], [0, 0]], "job B on machine drill in position 3 .* overflows"),
        (TIMES, Power(machine=[0, 0, 0]), "each of 2 machines"),
        (TIMES, Power(job={"A": 0, "B": 0, "X": 0}), "no value for job C"),
        (TIMES, lambda p: p, "Custom"),
        ([1, 2, 3], None, "a row a job"),
        ([], None, "at least one job"),
    ],
)
def test_bad_shops_name_the_cause(times, learning, message):
    with pytest.raises(ValueError, match=message):
        lefs.Instance(times, learning, **LABELS)


@pytest.mark.parametrize(
    ("sequence", "message"),
    [
        ([0, 1, 1], "job B is repeated and job C is missing"),
        ([0, 1], "job C is missing"),
        ([1, 2, 3], "holds 3, .* from 0 to 2"),
        ([-1, 0, 1], "holds -1"),
        ([[0, 1, 2], [2, 2, 0]], "job C is repeated"),
        ([[0, 1, 2]] * 400 + [[0, 1, 1]], "job B is repeated"),
        ([[0, 1, 2]] * 400 + [[0, 1, 2 + 2**32]], "holds 4294967298"),
        ([0, 1.5, 2], "row numbers"),
        (["A", "B", "c"], "'c', which is the label of no job"),
    ],
)
def test_bad_sequences_name_the_job(sequence, message):
    with pytest.raises(ValueError, match=message):
        lefs.makespan(lefs.Instance(TIMES, **LABELS), sequence)


def test_labels():
    assert lefs.Instance(TIMES).jobs == lefs.Instance(pd.DataFrame(TIMES)).jobs == ("1", "2", "3")
    framed = lefs.Instance(pd.DataFrame(TIMES, index=["007", "x", "y"], columns=["a", "b"]))
    assert (framed.jobs, framed.machines) == (("007", "x", "y"), ("a", "b"))
    with pytest.raises(ValueError, match="machine a is repeated"):
        lefs.Instance(TIMES, machines="aa")
    assert "<b>" not in lefs.Instance([[1]], jobs=["<b>"], name="<b>")._repr_html_()


def test_a_shop_is_immutable_even_through_its_inputs_or_a_pickle():
    times, indices = np.array(TIMES, float), np.full((3, 2), -0.1)
    shop = lefs.Instance(times, indices)
    times[:], indices[:] = 0, 0
    copy = pickle.loads(pickle.dumps(shop))
    assert shop == copy == lefs.Instance(TIMES, -0.1) != lefs.Instance(TIMES)
    for array in (copy.times, copy.learning.index):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 1
    with pytest.raises(AttributeError):
        shop.times = times


def test_only_two_large_tables_are_kept():
    shops = [lefs.generate(250, 20, seed=seed) for seed in range(4)]
    first = [lefs.solve(shop, "sa", iterations=1).makespan for shop in shops]
    assert [bool(shop._derived._kept) for shop in shops] == [False, False, True, True]
    assert [lefs.solve(shop, "sa", iterations=1).makespan for shop in shops] == first


def test_a_population_too_large_for_one_pass_and_an_empty_one(monkeypatch):
    shop, orders = lefs.generate(9, 3, seed=0), np.random.default_rng(0).random((40, 9)).argsort()
    whole = lefs.makespan(shop, orders).tolist()
    for operations in (200, 5):
        monkeypatch.setattr("lefs.model.evaluation._OPERATIONS_AT_ONCE", operations)
        assert lefs.makespan(shop, orders).tolist() == whole
    assert lefs.makespan(shop, orders[:0]).shape == (0,)


def test_generate_draws_as_the_paper_says():
    shops = {
        kind: lefs.generate(300, 3, kind, seed=4)
        for kind in ("cell", "job", "machine", "sum", "none")
    }
    assert set(shops["none"].times.flat) == set(range(1, 51))
    assert all((shop.times == shops["none"].times).all() for shop in shops.values())
    cell, job, machine, both = (shops[kind].learning.index for kind in list(shops)[:4])
    assert -0.2 < cell.min() < -0.19 < -0.01 < cell.max() <= 0
    assert np.ptp(job, axis=1).max() == np.ptp(machine, axis=0).max() == 0
    assert (both == job + machine).all()
    assert shops["cell"] == lefs.generate(300, 3, seed=4) != lefs.generate(300, 3, seed=5)


@pytest.mark.parametrize(("jobs", "machines"), [(10**9, 3), (3, 10**9), (5000, 100)])
def test_sizes_past_the_limits_are_refused_before_allocating(jobs, machines):
    with pytest.raises(ValueError, match="past the limit"):
        lefs.generate(jobs, machines, seed=0)


def test_taillard_numbers():
    assert lefs.taillard(1).times[:5, 0].tolist() == [54, 83, 15, 71, 77]
    assert lefs.taillard(120).times.shape == (500, 20)
    for number in (0, 121, 1.5):
        with pytest.raises(ValueError, match="Taillard"):
            lefs.taillard(number)


@needs_public_data
def test_all_120_taillard_instances_equal_the_published_files():
    for first in range(1, 121, 10):
        path = PUBLIC / "taillard" / "tai{}_{}.txt".format(*lefs.taillard(first).times.shape)
        assert lefs.read_all(path) == [lefs.taillard(first + k) for k in range(10)]
    published = pd.read_csv(PUBLIC / "taillard" / "best_known.csv")["best_known"]
    assert [lefs.taillard_best_known(k) for k in range(1, 121)] == published.tolist()


def test_a_rate_is_written_as_a_percentage_and_a_bare_one_gets_a_warning():
    assert lefs.Instance(TIMES, "50%") == lefs.Instance(TIMES, -1)
    for bare in (0.9, 90):
        with pytest.warns(UserWarning, match='slower.*"90%"'):
            assert lefs.Instance(TIMES, bare) == lefs.Instance(TIMES, Power(bare))


def test_a_sequence_may_be_labels():
    shop = lefs.Instance(TIMES, **LABELS)
    assert lefs.schedule(shop, list("BAC")).equals(lefs.schedule(shop, [1, 0, 2]))
    assert lefs.makespan(shop, [list("BAC"), list("ACB")]).tolist() == [9, 11]
    with pytest.raises(ValueError, match="'Z', which is the label of no job"):
        lefs.makespan(shop, list("ABZ"))
