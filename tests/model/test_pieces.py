"""Learning by pieces, against a loop over single pieces."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from simulation import one_by_one

import lefs
from lefs import kernels
from lefs.learning import Pieces, by_group, by_machine
from lefs.store.specs import law_from_text


def both(shop, order):
    """Return the makespan by the model, and by the kernels."""
    compiled = kernels.evaluate(kernels.timing_of(shop), np.array([list(order)]))
    return [lefs.makespan(shop, order), compiled[0]]


def test_the_textbooks_125_pieces():
    shop = lefs.Instance([[125 * 100]], Pieces("85%"), quantities=125)
    assert both(shop, [0]) == pytest.approx([5201.085] * 2, abs=5e-4)


COUNTS = st.sampled_from([0, 0.25, 1, 2, 31, 31.5, 32, 32.5, 33, 100, 999.9, 1000, 4321])


@given(
    COUNTS, COUNTS.filter(bool), st.floats(-1.5, 0.4), st.none() | COUNTS.filter(lambda n: n >= 1)
)
def test_an_order_takes_the_sum_over_its_pieces(made, quantity, index, steady):
    shop = lefs.Instance([[7]], Pieces(index, steady, made), quantities=quantity)
    assert both(shop, [0]) == pytest.approx(
        [7 * one_by_one(made, quantity, index, steady)] * 2, 1e-11
    )


@pytest.mark.parametrize(("made", "quantity"), [(10**12, 1), (10**9, 0.001), (0, 10**12)])
def test_huge_counts_lose_no_digits_and_take_no_loop(made, quantity):
    shop = lefs.Instance([[1]], Pieces(-0.3, made=made), quantities=quantity)
    mean = (made + 1) ** -0.3 if made else quantity**-0.3 / 0.7
    assert both(shop, [0]) == pytest.approx([mean] * 2, rel=1e-7)


def test_splitting_an_order_changes_nothing_and_another_group_teaches_nothing():
    law = Pieces("80%", steady=700)
    whole = lefs.makespan(lefs.Instance([[1000]], law, quantities=1000), [0])
    sizes = [100, 0.5, 399.5, 500]
    parts = lefs.Instance([[each] for each in sizes], law, groups=["a"] * 4, quantities=sizes)
    assert both(parts, [2, 0, 3, 1]) == pytest.approx([whole] * 2, rel=1e-12)
    two = lefs.Instance([[1000]] * 2, law, groups=["shirt", "jacket"], quantities=1000)
    assert lefs.makespan(two, [0, 1]) == pytest.approx(2 * whole)
    assert whole > 1000  # a new product starts slow


def test_an_order_that_skips_a_machine_teaches_nothing_there():
    shop = lefs.Instance([[4, 0], [4, 4]], Pieces(-1), groups=["a", "a"], quantities=1)
    table = lefs.schedule(shop, [0, 1])
    assert (table["finish"] - table["start"]).tolist() == [4, 0, 2, 4]


def test_many_sequences_at_once_equal_each_alone():
    rng = np.random.default_rng(0)
    law = Pieces(by_machine(["80%", "90%", "100%"]), 300, by_group({0: 0, 1: [5, 50, 500]}))
    times, quantities = rng.integers(0, 4, (9, 3)), rng.integers(1, 90, 9)
    shop = lefs.Instance(times, law, groups=np.arange(9) % 2, quantities=quantities)
    orders = rng.random((20, 9)).argsort()
    assert lefs.makespan(shop, orders).tolist() == [lefs.makespan(shop, each) for each in orders]


def shop_under(law):
    groups = ["Jacket", "T shirt", "Jacket"]
    return lefs.Instance([[9, 8]] * 3, law, groups=groups, quantities=[5, 6, 7])


@pytest.mark.parametrize(
    "law",
    [
        Pieces(math.log2(0.8), 1000, {"Jacket": 0, "T shirt": 50, "not ordered": 7}),
        Pieces(rate=0.8, steady=1000, made=by_group([0, 50])),
        Pieces("80%", 1000, pd.DataFrame([[50, 50], [0, 0]], ["T shirt", "Jacket"], ["M1", "M2"])),
        law_from_text("pieces:rate=80%,steady=1000,made.group={Jacket:0,T shirt:50}"),
        law_from_text('pieces:rate=0.8,steady=1000,made={"T shirt": [50, 50], "Jacket": 0}'),
        law_from_text("pieces:rate.machine=[80%,80%],steady=1000,made.group=[0,50]"),
    ],
)
def test_ways_to_say_one_law(law):
    made = by_group({"Jacket": 0, "T shirt": 50})
    assert shop_under(law) == shop_under(Pieces("80%", steady=1000, made=made))


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("power:rate=50%", "power:index=-1"),
        ("experience:rate=50%", "experience:index=-1"),
        ("power:rate.group={Jacket:50%,T shirt:25%}", "power:index.group=[-1,-2]"),
        ("deteriorating:rate=0.1,learning_rate=50%", "deteriorating:rate=0.1,index=-1"),
    ],
)
def test_other_laws_take_a_rate_as_text(text, same):
    assert shop_under(law_from_text(text)) == shop_under(law_from_text(same))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pieces:rate=80%,stedy=5", "takes index, steady, made, rate; it has no setting 'stedy'"),
        ("pieces:steady=5", "either a rate"),
        ("power:rate=80%,index=-1", "not both"),
        ("linear:rate=80%", "has no setting 'rate'"),
        ("deteriorating:rate=80%", "learning_rate=80%"),
        ("pieces:rate=fast", "learning rate"),
        ("pieces:rate=80%,steady=0", "1 or more"),
        ("pieces:rate=80%,made=-3", "cannot be -3"),
        ("pieces:rate=80%,made.group={Jacket:1,Shirt:2}", "no value for group T shirt"),
        ("pieces:rate=80%,made.job=[1,2,3]", "jobs 1 and 3 of one group"),
        ("pieces:rate=80%,made.group={1,2}", "by label"),
    ],
)
def test_a_wrong_setting_gets_a_message(text, message):
    with pytest.raises(ValueError, match=message):
        shop_under(law_from_text(text))


def test_pieces_need_quantities():
    with pytest.raises(ValueError, match="needs the orders' quantities"):
        lefs.Instance([[1]], Pieces("80%"))
    with pytest.raises(ValueError, match="job 2 takes time, but its quantity is 0"):
        lefs.Instance([[1], [1]], Pieces("80%"), quantities=[1, 0])


def test_new_times_leave_behind_what_belonged_to_the_old():
    shop = lefs.Instance([[70], [70]], quantities=[1, 2], fixed=60)
    assert shop.replace(times=shop.times / 2).extras.keys() == {"quantities"}
    assert shop.replace(times=[[5]], jobs=None).extras == {}


@pytest.mark.parametrize(
    "fields", [{}, {"groups": "ab"}, {"quantities": [1, 2]}, {"fixed": [[1], [0]]}]
)
@pytest.mark.parametrize("suffix", ["json", "csv"])
def test_each_field_is_written_and_read_back(tmp_path, fields, suffix):
    shop = lefs.Instance([[3], [4]], "80%", **{k: list(each) for k, each in fields.items()})
    lefs.write(shop, path := tmp_path / f"shop.{suffix}")
    assert lefs.io.reading(path).shop == shop


def test_twelve_jobs_on_three_machines_are_proved():
    rng = np.random.default_rng(1)
    law = Pieces("80%", steady=400, made=by_group([0, 100, 900]))
    fields = {"groups": np.arange(12) % 3, "quantities": rng.integers(20, 200, 12)}
    shop = lefs.with_due_dates(lefs.generate(12, 3, "none", seed=1), seed=1).replace(**fields)
    for objective in ("makespan", "total-tardiness"):
        assert lefs.solve(shop.with_learning(law), objective=objective).optimal
