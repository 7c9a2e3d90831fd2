"""Groups, setups, blocking and no-wait: examples worked by hand, and bad input."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from simulation import LAWS, check_feasible, mixed_shop

import lefs
from lefs.learning import Custom, Deteriorating, Experience, Power, by_group

TIMES = [[2, 6], [1, 2], [4, 1]]
GROUPS = ["oak", "ash", "ash"]
PAIRS = [[[9, 1], [9, 2]], [[9, 3], [9, 0]]]


@pytest.mark.parametrize(
    ("fields", "starts"),
    [
        ({"groups": GROUPS}, [0, 2, 2, 8, 3, 10]),
        ({"between": "blocking"}, [0, 2, 2, 8, 8, 12]),
        ({"between": "no-wait"}, [0, 2, 7, 8, 8, 12]),
        ({"groups": GROUPS, "setups": [[1, 4], [2, 3]]}, [1, 4, 5, 13, 6, 15]),
        ({"setups": [[1, 4], [2, 3], [2, 3]]}, [1, 4, 5, 13, 8, 18]),
        ({"groups": GROUPS, "setups": PAIRS}, [0, 2, 3, 11, 6, 13]),
        ({"groups": GROUPS, "setups": PAIRS, "between": "blocking"}, [0, 2, 3, 11, 13, 17]),
    ],
)
def test_schedules_worked_by_hand(fields, starts):
    shop = lefs.Instance(TIMES, **fields)
    assert lefs.schedule(shop, [0, 1, 2])["start"].tolist() == starts
    check_feasible(shop, lefs.schedule(shop, [0, 1, 2]))


@pytest.mark.parametrize(
    ("between", "row", "changes", "fault"),
    [
        ("free", 3, {"start": -1}, "no room for a setup"),
        ("free", 2, {"start": -2}, "before the release"),
        ("free", 5, {"start": 1, "finish": 1}, "earlier"),
        ("blocking", 2, {"leaves": -1}, "on no machine"),
        ("no-wait", 2, {"start": -1, "finish": -1}, "a wait"),
    ],
)
def test_the_checker_catches_each_fault(between, row, changes, fault):
    shop = lefs.Instance(TIMES, release=[0, 7, 0], setups=[[1, 4], [2, 3], [0, 0]], between=between)
    table = lefs.schedule(shop, [0, 1, 2])
    for column, change in changes.items():
        table.loc[row, column] += change
    with pytest.raises(AssertionError, match=fault):
        check_feasible(shop, table)


def test_eq_14_counts_work_from_the_last_change_of_group():
    law = Experience(by_group({"A": -1, "B": -0.5}), within_group=True)
    shop = lefs.Instance([[3], [8], [8], [6], [5]], law, groups=list("AABBA"))
    table = lefs.schedule(shop, range(5))
    assert (table["finish"] - table["start"]).tolist() == [3, 8 / 4, 8, 6 / 3, 5]
    assert shop == shop.with_learning(Experience(by_group([-1, -0.5]), within_group=True))
    assert shop != shop.with_learning(Experience(by_group([-1, -0.5])))


def test_labelled_setups_are_matched_by_label():
    shop = lefs.Instance(TIMES, groups=GROUPS, setups=[[1, 4], [2, 3]])
    frame = pd.DataFrame({"M2": [3, 4], "M1": [2, 1]}, index=["ash", "oak"])
    assert shop == shop.replace(setups=frame) == shop.replace(setups={"ash": [2, 3], "oak": [1, 4]})
    assert shop == shop.replace(groups={"3": "ash", "1": "oak", "2": "ash"})


@pytest.mark.parametrize("law", [law for law in LAWS if not law.endswith(("weighted", "sooner"))])
def test_a_shop_survives_json_and_pickle(law, tmp_path):
    for seed in range(4):
        shop = mixed_shop(law, seed)[0]
        lefs.write(shop, tmp_path / "shop.json")
        order = range(len(shop.jobs))
        for copy in (lefs.read(tmp_path / "shop.json"), pickle.loads(pickle.dumps(shop))):
            assert copy == shop
            assert lefs.schedule(copy, order).equals(lefs.schedule(shop, order))


def test_every_field_tells_shops_apart():
    fields = [{"groups": GROUPS}, {"groups": list("ABA")}, {"setups": TIMES}]
    fields += [{"setups": np.ones((2, 3, 3))}, {"between": "blocking"}, {"between": "no-wait"}, {}]
    assert len({lefs.Instance(TIMES, **each).digest for each in fields}) == len(fields)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"groups": ["A", "B"]}, "each of 3 jobs"),
        ({"groups": "ABA"}, "each of 3 jobs"),
        ({"groups": ["A", None, "B"]}, "group of job 2 is missing"),
        ({"groups": [1, np.nan, 2]}, "group of job 2 is missing"),
        ({"groups": GROUPS, "setups": TIMES}, r"\(2, 2\), for .* or \(2, 2, 2\), for .* \(3, 2\)"),
        ({"setups": 5}, r"\(3, 2\), for .* or \(2, 3, 3\)"),
        ({"setups": []}, r"\(3, 2\), for .* or \(2, 3, 3\)"),
        ({"setups": [[1, 2], [3], [4, 5]]}, "rows differ in length"),
        ({"groups": GROUPS, "setups": [[1, 2], [-3, 4]]}, "for group ash on machine M1 .* not -3"),
        ({"groups": GROUPS, "setups": [[1, None], [3, 4]]}, "for group oak on machine M2"),
        ({"groups": GROUPS, "setups": {"oak": [1, 2], "elm": [1, 2]}}, "no value for group ash"),
        ({"setups": np.full((2, 3, 3), np.inf)}, "from 1 to 1 on machine M1"),
        ({"between": "nowait"}, "choose from free, blocking, no-wait"),
        ({"groups": GROUPS, "learning": Power(by_group([0, 0, 0]))}, "each of 2 groups"),
        ({"learning": Power(-0.1, within_group="no")}, "true or false"),
        ({"between": "no-wait", "learning": Custom(lambda p, t: p + t)}, "no-wait.*custom law"),
        ({"between": "no-wait", "learning": Deteriorating(-1)}, "no-wait.*deteriorating"),
    ],
)
def test_bad_input_is_named(fields, message):
    with pytest.raises(ValueError, match=message):
        lefs.Instance(TIMES, **fields)


def test_too_many_setups_are_refused_before_they_are_copied():
    times, row = np.ones((3000, 20)), [0] * 3000
    for setups in (np.broadcast_to(1, (20, 3000, 3000)), [[row] * 3000] * 20):
        tracemalloc.start()
        with pytest.raises(ValueError, match="limit of 25,000,000"):
            lefs.Instance(times, setups=setups)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 10**7
