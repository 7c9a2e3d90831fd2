"""Formulas in workbooks."""

from tables import TIMES, with_formula


def test_a_formula_gives_its_stored_result(load):
    assert load(with_formula(8)).shop.times.tolist() == TIMES
