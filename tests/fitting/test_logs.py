"""Logs as shops keep them. Those in `logs/` are model-made, from known curves with 2% noise."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracle import PUBLIC, needs_public_data

import lefs
from benchmarks import liberty
from lefs.cli import main
from lefs.fitting import simulate_log
from lefs.io import ReadError

pytestmark = pytest.mark.filterwarnings("ignore::lefs.io.ReadWarning")

LOGS = Path(__file__).parent / "logs"
STANDARD = pd.DataFrame({"SMT": [2.0, 3.0, 4.0]}, ["board", "panel", "card"])


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        ("planned_time", [0.8]),
        ("two_lines", [0.8, 0.8]),
        ("sampled_pieces", [0.85]),
        ("untimed_lots", [0.8]),
        ("one_product", [0.8]),
        ("row_a_piece", [0.87]),
        ("start_and_end", [0.8]),
        ("month_in_letters", [0.8]),
        ("running_totals", [0.8]),
        ("setup_bookings", [0.85]),
    ],
)
def test_a_clear_log_gives_its_true_rates(name, rates):
    assert lefs.fit(LOGS / f"{name}.csv").rates["rate"].tolist() == pytest.approx(rates, abs=0.015)


@pytest.mark.parametrize(
    ("name", "question"),
    [
        ("no_time", "no column says that it has the time"),
        ("downtime", "no column says that it has the time"),
        ("piece_numbers", "Units only ever rise"),
        ("begun_before_the_log", "Made before"),
    ],
)
def test_an_unclear_log_is_questioned(name, question):
    with pytest.raises(ReadError, match=question):
        lefs.fit(LOGS / f"{name}.csv")


def test_the_answers_give_the_true_rates():
    numbered = lefs.fit(LOGS / "piece_numbers.csv", {"number": "Units"})
    log = pd.read_csv(LOGS / "begun_before_the_log.csv")
    log["Made before"] = np.where(log["Product"].duplicated(), np.nan, 200)
    for fit in (numbered, lefs.fit(log)):
        assert fit.rates["rate"].item() == pytest.approx(0.8, abs=0.015)


def test_a_column_that_parts_the_lots_is_questioned():
    log = pd.read_csv(LOGS / "two_lines.csv").rename(columns={"line_id": "Bay"})
    with pytest.raises(ReadError, match="Bay parts the lots into L-A"):
        lefs.fit(log)
    assert lefs.fit(log, {"line": "Bay"}).rates["rate"].tolist() == pytest.approx([0.8] * 2, 0.02)


def test_a_speed_serves_as_a_time_and_standard_hours_do_not():
    log = simulate_log(STANDARD, 0.8, 900, 12, seed=0, noise=0.01)
    log["Pieces per hour"] = 60 * log["quantity"] / log.pop("time")
    log["Std hours"] = log["quantity"] / 20
    assert lefs.fit(log).rates["rate"].item() == pytest.approx(0.8, abs=0.005)
    with pytest.raises(ReadError, match="no column says that it has the time"):
        lefs.fit(log.drop(columns="Pieces per hour"))


def test_a_night_within_a_lot_is_no_work():
    log = pd.DataFrame({"Start": ["2027-01-04 15:00"], "End": ["2027-01-05 09:30"], "Qty": [5]})
    with pytest.raises(ReadError, match="lasts through a night"):
        lefs.fit(log)
    assert lefs.fit(log, hours="08:00-16:00").lots["time"].item() == 150


def test_a_long_run_of_untimed_pieces_counts(tmp_path):
    hours = ["."] * 70 + [f"{900 * piece ** math.log2(0.8):.2f}" for piece in range(71, 101)]
    (path := tmp_path / "log.csv").write_text(
        "\n".join(["Product,Hours", *map("tug,{}".format, hours)])
    )
    assert lefs.fit(path).rates["rate"].item() == pytest.approx(0.8, abs=0.005)


def test_a_rate_at_the_limit_of_the_search_is_no_finding():
    log = pd.DataFrame({"Unit": range(1, 15), "Hours": [1000 / unit**2 for unit in range(1, 15)]})
    with pytest.raises(ReadError, match="at a limit of the search"):
        lefs.fit(log)


def test_the_interval_holds_when_errors_come_in_runs():
    held = 0
    for seed in range(30):
        log = simulate_log(STANDARD[:1], 0.85, 100_000, 60, seed=seed, correlation=0.7)
        _, low, high, _ = lefs.fit(log, {"made": "none"}).rates.loc["SMT"]
        held += low <= 0.85 <= high
    assert held >= 25


def test_the_machines_of_a_stage_share_its_curve():
    log = simulate_log(STANDARD, 0.8, 900, 12, seed=0, noise=0.01)
    log["machine"] = np.resize(["SMT 1", "SMT 2"], len(log))
    shop = lefs.Instance([[30]], machines=["SMT"], groups=["board"], quantities=[10])
    law = lefs.fit(log).law(shop, steady=900)
    parameters = shop.with_learning(law).law.parameters()
    assert 2 ** parameters["index"].item() == pytest.approx(0.8, abs=0.005)
    assert parameters["made"].item() == log.query("product == 'board'")["quantity"].sum()


def test_beside_orders_a_question_names_the_flag_of_the_log(tmp_path, capsys):
    (orders := tmp_path / "orders.csv").write_text("Order,Product,Qty,Wind (min/pc)\nA,rotor,5,3\n")
    command = ["solve", str(orders), "--log", str(LOGS / "piece_numbers.csv"), "--steady", "50"]
    assert main(command) != 0
    assert '--log-column number="Units"' in capsys.readouterr().err
    assert main([*command, "--log-column", "number=Units"]) == 0


def test_the_sentence_explains_the_rate_that_was_found(capsys):
    main(["fit", str(LOGS / "one_product.csv")])
    assert "At the rate of 80.0%, each doubling" in capsys.readouterr().out


@needs_public_data
def test_the_liberty_ships_are_fitted_as_saved():
    rates = lefs.fit(PUBLIC / "logs" / "liberty_ships.csv", liberty.COLUMNS).rates["rate"]
    by_straight_line = {"Beth-Fairfield MD": 0.893, "Houston-TX": 0.836, "New England-ME": 0.688}
    assert rates[list(by_straight_line)].to_dict() == pytest.approx(by_straight_line, abs=0.03)
