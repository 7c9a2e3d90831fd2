"""Testing a claim against all orders."""

import pytest

import lefs
from lefs.study import review

SHOP = lefs.Instance([[1], [2], [20], [20]], lefs.learning.Experience(-1, offset=0))


def test_a_rule_fails_only_if_an_allowed_order_beats_it():
    assert review.fails(SHOP, "spt", "total-completion")
    assert not review.fails(SHOP, lambda shop: [[0, 1, 2, 3], [1, 0, 2, 3]], "total-completion")
    assert not review.fails(SHOP, "spt", "total-completion", among=lambda shop: [3, 2, 1, 0])


def test_the_first_failure_is_worked_in_full():
    easy = SHOP.with_learning(None)
    table = review.first_failure([easy, SHOP], "spt", "total-completion")
    assert table.index.unique(0).tolist() == [
        "the rule: total completion time 24.203",
        "the optimum: total completion time 23.703",
    ]
    assert table["actual time"].tolist() == [1, 2, 6.667, 0.87, 2, 0.5, 6.667, 0.87]
    with pytest.raises(ValueError, match="optimal on every one"):
        review.first_failure([easy], "spt", "total-completion")


def test_a_ledger_tells_a_proof_from_a_search_and_refuses_a_false_proof():
    ledger = review.Ledger()
    ledger.add("a", [False] * 3, argued=True)
    ledger.add("b", [False] * 3)
    ledger.add("c", [False, True])
    ledger.add("d", [])
    assert ledger.table()["verdict"].tolist() == [
        "true: proved",
        "no counterexample in 3 shops",
        "false: a counterexample",
        "not testable",
    ]
    with pytest.raises(AssertionError, match="fails on 1"):
        ledger.add("e", [True], argued=True)
