"""Rates from a log. The logs are simulated here by a loop over single pieces."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from effort import ROUNDS
from matplotlib.figure import Figure
from simulation import one_by_one
from tables import workbook

import lefs
from lefs.cli import main
from lefs.fitting import simulate_log
from lefs.io import ReadError, doubts

pytestmark = pytest.mark.filterwarnings("ignore::lefs.io.ReadWarning")


def log_of(seed, rates=None, steady=600, lots=12, noise=0.12):
    rng, rows = np.random.default_rng(seed), []
    made = dict.fromkeys(["shirt", "jacket", "dress", "coat"], 0)
    for _ in range(lots):
        for standard, product in enumerate(made, 2):
            quantity = int(rng.integers(40, 200))
            for machine, rate in (rates or {"Sew": 0.85}).items():
                factor = one_by_one(made[product], quantity, math.log2(rate), steady)
                time = standard * quantity * factor * math.exp(noise * rng.normal())
                rows.append([product, machine, quantity, time])
            made[product] += quantity
    return pd.DataFrame(rows, columns=["Product", "Machine", "Qty", "Time"])


def fit_of(log, seed):
    """Looking for pieces made before the log takes most of a fit, so one round seldom does."""
    return lefs.fit(log, None if ROUNDS > 1 or seed % 10 == 0 else {"made": "none"})


def test_without_noise_the_truth_comes_back():
    rates = lefs.fit(log_of(0, {"Cut": 0.93, "Sew": 0.8}, noise=0)).rates
    assert rates.index.tolist() == ["Cut", "Sew"]
    assert rates["rate"].tolist() == pytest.approx([0.93, 0.8], abs=2e-4)
    assert rates["steady"].tolist() == pytest.approx([600, 600], rel=0.01)
    assert ((rates["low"] <= [0.93, 0.8]) & (rates["high"] >= [0.93, 0.8])).all()


@pytest.mark.parametrize("stoppages", [0, 3])
def test_the_interval_holds_the_truth_and_stoppages_are_named(stoppages):
    held = widths = named = 0
    for seed in range(60):
        log = log_of(seed)
        stopped = np.random.default_rng(seed).choice(len(log), stoppages, replace=False)
        log.loc[stopped, "Time"] *= 10
        fit = fit_of(log, seed)
        _, low, high, _ = fit.rates.loc["Sew"]
        held, widths = held + (low <= 0.85 <= high), widths + high - low
        said = " ".join(fit.notes)
        only_those = fit.lots["outlier"].sum() == stoppages
        named += only_those and all(f"row {row + 2} (" in said for row in stopped)
    assert held >= 54 and widths / 60 < 0.08 and named >= 58


def test_the_simulated_log_is_the_loops():
    standard = pd.DataFrame({"Sew": [2.0]}, ["shirt"])
    log = simulate_log(standard, "80%", 300, 5, seed=0, noise=0)
    before = log["quantity"].cumsum() - log["quantity"]
    pairs = zip(before, log["quantity"], strict=True)
    assert log["time"].tolist() == pytest.approx(
        [2 * q * one_by_one(made, q, math.log2(0.8), 300) for made, q in pairs]
    )


def test_no_learning_and_too_little_data_are_said_plainly():
    flat = [fit_of(log_of(seed, {"Sew": 1.0}), seed) for seed in range(20)]
    assert sum("No learning can be shown on Sew." in each.notes for each in flat) >= 19
    assert flat[0].rates.loc["Sew", "rate"] == 1
    with pytest.warns(lefs.io.ReadWarning, match="too little data to find a rate on Sew"):
        few = lefs.fit(log_of(0, lots=2))
    assert few.rates.loc["Sew"].isna().all() and "too few lots" in repr(few)


SHOP = lefs.Instance(
    [[100, 200]] * 2, groups=["Shirt", "hat"], quantities=50, machines=["SEW (min)", "Pack"]
)


def test_the_law_has_the_pieces_of_the_log_and_leaves_other_machines_alone():
    log = log_of(0, noise=0)
    law = SHOP.with_learning(lefs.fit(log).law(SHOP)).law
    assert law.made.tolist() == [[log.query("Product == 'shirt'")["Qty"].sum(), 0], [0, 0]]
    assert 2 ** law.index[0] == pytest.approx([0.85, 1], abs=1e-3)


def test_steady_is_asked_for_where_the_log_has_not_reached_it():
    fits = [fit_of(log_of(seed, steady=10**5), seed) for seed in range(20)]
    fit, *others = (each for each in fits if math.isnan(each.rates.loc["Sew", "steady"]))
    assert len(others) >= 17
    with pytest.raises(ValueError, match=r"where learning ends on Sew.*--steady"):
        fit.law(SHOP)
    assert SHOP.with_learning(fit.law(SHOP, steady=5000)).law.steady[0, 0] == 5000


def test_other_forms_of_one_log_give_its_rates(tmp_path):
    log, path = log_of(2), tmp_path / "log"
    expected = lefs.fit(log).rates.to_numpy()
    days = pd.date_range("2026-01-01", periods=len(log))
    shuffled = log.assign(Date=days.strftime("%d.%m.%Y"), Notes="x").sample(frac=1, random_state=0)
    german = log.set_axis(["Artikel", "Arbeitsplatz", "Menge", "Istzeit (h)"], axis=1)
    per_piece = log.assign(Time=log["Time"] / log["Qty"]).rename(columns={"Time": "Time (min/pc)"})
    rows = [["Week 12"], [], list(log), *log.to_numpy().tolist(), ["Total", None, 5, 6]]
    for content in (
        shuffled.to_csv(index=False).encode(),
        german.to_csv(index=False, sep=";", decimal=",").encode("cp1252"),
        per_piece.assign(**{"Standard time": 5}).to_csv(index=False).encode(),
        workbook(Cover=[["Our log"]], Log=rows),
    ):
        path.write_bytes(content)
        columns = {"time": "Time (min/pc)"} if b"Standard" in content else None
        assert lefs.fit(path, columns).rates.to_numpy() == pytest.approx(expected, rel=1e-4)


def test_a_log_may_begin_after_the_first_pieces():
    log = log_of(0, noise=0, steady=900)
    log["Made before"] = log.groupby("Product")["Qty"].cumsum() - log["Qty"]
    assert lefs.fit(log[8:]).rates.loc["Sew", "rate"] == pytest.approx(0.85, abs=1e-3)


@pytest.mark.parametrize(
    ("column", "cell"),
    [("Time", "tbd"), ("Time", -4), ("Time", 0), ("Qty", -1), ("Product", None)],
)
def test_a_bad_row_is_named(column, cell):
    log = log_of(0).astype(object)
    log.loc[5, column] = cell
    with pytest.raises(ReadError, match=rf"row 7, column \d \({column}\)"):
        lefs.fit(log)


def test_a_product_with_one_lot_is_named():
    log = log_of(0)
    log.loc[0, "Product"] = "shrit"
    assert any("One lot says nothing of a rate: shrit." in note for note in lefs.fit(log).notes)


def test_a_quantity_under_an_unknown_heading_is_asked_for():
    with pytest.raises(ReadError, match='--column quantity="Bundle"'):
        lefs.fit(log_of(0).rename(columns={"Qty": "Bundle"}))


def test_the_figure_shows_every_lot_and_keeps_names_as_text():
    log = log_of(0, {"$a^$": 0.8, "Pack": 1.0})
    log.loc[6, "Time"] *= 10
    figure = lefs.fit(log).plot(Figure())
    figure.draw_without_rendering()
    kept, set_aside = (len(each.get_offsets()) for each in figure.axes[0].collections[:2])
    assert (kept, set_aside) == (47, 1) and "no learning" in figure.axes[1].get_title()


ORDERS = "Order,Style,Qty,Sew (min/pc),Due\n1,shirt,100,2,250\n2,hat,300,1,740\n3,hat,50,1,9999\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    log_of(3, lots=24).to_csv("log.csv", index=False)
    (tmp_path / "orders.csv").write_text(ORDERS)

    def run(*arguments):
        return main(list(arguments)), "".join(capsys.readouterr())

    return run


def test_the_command_prints_the_rates_and_draws_them(run, tmp_path):
    status, out = run("fit", "log.csv", "--out", "curve.png")
    assert status == 0 and f"{lefs.fit('log.csv').rates.loc['Sew', 'rate']:.1%}" in out
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")


def test_a_plan_from_a_log_names_new_products_and_both_ends(run, tmp_path):
    flags = "solve", "orders.csv", "--log", "log.csv", "--method", "edd"
    status, out = run(*flags, "--strict", "--out", "plan.html")
    assert status == 0 and "New products, which start from their first piece: hat." in out
    assert "low end of its interval" in out and "high end of its interval" in out
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert page.index("high end") < page.index("Gantt chart")
    found = json.loads(run(*flags, "--json")[1].partition("\n")[0])
    rate, _, _, steady = lefs.fit("log.csv").rates.loc["Sew"]
    assert found["makespan"] == pytest.approx(
        200 + 350 * one_by_one(0, 350, math.log2(rate), steady)
    )
    low, high = (found["at_rates"][end] for end in ("low", "high"))
    assert high["makespan"] < found["makespan"] < low["makespan"]
    hats = 200 + 300 * one_by_one(0, 300, math.log2(rate), steady)
    (tmp_path / "orders.csv").write_text(ORDERS.replace("740", f"{hats:.1f}"))
    late = json.loads(run(*flags, "--json")[1].partition("\n")[0])["at_rates"]
    assert (late["high"]["late"], late["low"]["late"]) == ([], ["2"])
    assert run(*flags, "--out", "log.csv")[0] == 2


def test_a_law_by_position_on_such_orders_is_a_doubt_that_names_pieces(run):
    (doubt,) = doubts(lefs.intake("orders.csv", learning_rate="80%")[1])
    assert "quantities differ" in doubt and "each product teach" in doubt and "pieces:" in doubt
    shop, lines = lefs.intake("orders.csv", law="pieces:rate=80%,steady=1000")
    assert (shop.groups, shop.quantities.tolist()) == (("shirt", "hat", "hat"), [100, 300, 50])
    assert not doubts(lines)


def test_a_column_gives_the_pieces_made(tmp_path):
    (path := tmp_path / "o.csv").write_text("Product,Qty,Made,Sew/pc\na,5,70,1\nb,5,,1\na,5,,1\n")
    shop = lefs.io.reading(path, law="pieces:rate=80%").shop
    assert shop.law.made[:, 0].tolist() == [70, 0, 70]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Saw setup,Saw\nA,60,10\nB,60,10\n",
        "Job,Machine,Setup,Run time\nA,Saw,60,10\nB,Saw,60,10\n",
    ],
)
def test_a_setup_column_does_not_learn(tmp_path, text):
    (tmp_path / "o.csv").write_text(text)
    shop = lefs.read(tmp_path / "o.csv", learning_rate="80%")
    assert shop.times.tolist() == [[70], [70]]
    assert lefs.solve(shop).makespan == pytest.approx(138)


@pytest.mark.parametrize("unit", [" (min/pc)", " (min)", ""])
def test_finish_is_a_station_and_the_products_column_is_not_called_unused(tmp_path, unit):
    heading = ",".join(f"{station}{unit}" for station in ("Cut", "Sew", "Finish", "Pack"))
    (tmp_path / "o.csv").write_text(
        f"Order,Style,Qty,{heading}\nA,hat,1,0.3,0.7,0.5,0.3\nB,cap,1,0.5,1.5,0.8,0.3\n"
    )
    shop, lines = lefs.intake(tmp_path / "o.csv", law="pieces:rate=80%")
    assert shop.times[:, 2].tolist() == [0.5, 0.8] and shop.groups == ("hat", "cap")
    assert not any("Left out" in line for line in lines)
