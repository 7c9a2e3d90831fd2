"""The wide benchmark, and the best known values of all published instances."""

import csv
from itertools import product

import pytest
from oracle import ROOT, loop_makespan

import lefs
from lefs.learning import Experience, Power
from lefs.study import best_known, dated, instances, wide_instances
from lefs.study.collect import table_text


def rows_of(name):
    with (ROOT / "data" / name).open(newline="") as file:
        return list(csv.DictReader(file))


def test_each_wide_record_is_its_shops_and_has_its_makespan_by_a_plain_loop():
    rows, shops = rows_of("wide/best.csv"), wide_instances()
    sizes = product((20, 50, 100), (5, 10, 20), range(5))
    for row, shop, (jobs, machines, _) in zip(rows, shops, sizes, strict=True):
        assert (row["instance"], row["digest"]) == (shop.name, shop.digest)
        assert (int(row["jobs"]), int(row["machines"])) == (jobs, machines)
        assert lefs.generate(jobs, machines, seed=int(row["seed"])) == shop
        order = [int(job) - 1 for job in row["sequence"].split()]
        assert sorted(order) == list(range(jobs))
        times, index = shop.times.tolist(), shop.learning.index.tolist()
        makespan = loop_makespan(
            times, order, lambda i, j, r, *_, p=times, a=index: p[i][j] * r ** a[i][j]
        )
        assert makespan == pytest.approx(float(row["makespan"]), rel=1e-12)
        gap = makespan / float(row["lower_bound"]) - 1
        assert gap > -1e-9
        assert (gap < 1e-9) == (row["optimal"] == "True")


def test_the_data_page_gives_the_stored_gaps():
    page, rows = (ROOT / "data/README.md").read_text(encoding="utf-8"), rows_of("wide/best.csv")
    for first in range(0, 45, 5):
        five = rows[first : first + 5]
        gaps = [100 * (float(row["makespan"]) / float(row["lower_bound"]) - 1) for row in five]
        proved = sum(row["optimal"] == "True" for row in five)
        size = f"{five[0]['jobs']} × {five[0]['machines']}"
        assert f"| {size} | {proved} | {sum(gaps) / 5:.2f} | {max(gaps):.2f} |" in page


def test_a_rerun_stores_only_what_is_better(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    script, path = __import__("wide_benchmark"), tmp_path / "best.csv"
    shop = wide_instances()[0]

    def after(**found):
        record = dict.fromkeys(script.COLUMNS, "") | {"instance": shop.name, "optimal": False}
        monkeypatch.setattr(script, "solved", lambda *_: record | {"digest": shop.digest} | found)
        script.improve([shop], path, work=1, seed=0)
        stored = script.read(path)[shop.name]
        return [stored[key] for key in ("makespan", "sequence", "lower_bound", "optimal")]

    assert after(makespan=9, sequence="a", lower_bound=5) == [9, "a", 5, False]
    assert after(makespan=10, sequence="b", lower_bound=6) == [9, "a", 6, False]
    assert after(makespan=8, sequence="c", lower_bound=4) == [8, "c", 6, False]
    with pytest.raises(SystemExit, match="bound is above"):
        after(makespan=5, sequence="d", lower_bound=4)
    assert after(makespan=9, sequence="e", lower_bound=8) == [8, "c", 8, True]
    with pytest.raises(SystemExit, match="generator has changed"):
        script.improve([shop.with_learning(-0.1)], path, work=1, seed=0)


def test_the_package_holds_what_the_data_folder_does():
    stored = (ROOT / "lefs/study/best_known.csv").read_text()
    assert stored == table_text(ROOT / "data"), "run python -m lefs.study.collect"


def test_every_published_value_is_found_by_name_and_by_content():
    shops = {shop.name: shop for shop in [*dated(instances()), *wide_instances()]}
    for name in ("results/optima.csv", "objectives/best.csv", "wide/best.csv"):
        for row in rows_of(name):
            objective = row.get("objective", "makespan")
            value = float(row.get("value") or row["makespan"])
            assert best_known(row["instance"], objective) == value
            assert best_known(shops[row["instance"]].with_name(""), objective) == value
    assert best_known("ta001") == best_known(lefs.taillard(1)) == 1278  # Taillard's optimum
    assert best_known(lefs.taillard(120)) == lefs.taillard_best_known(120)


def test_names_labels_and_unread_fields_play_no_part():
    shop = lefs.read(ROOT / "data/instances/20x3-01.csv")
    assert best_known(shop.with_name("20x3-02")) == best_known("20x3-01")
    assert best_known(shop.replace(machines=["a", "b", "c"], due=5)) == best_known("20x3-01")
    assert best_known(shop, "total-completion") == best_known("20x3-01", "total-completion")


def test_another_problem_under_a_published_name_is_refused():
    class Slower(Power):
        @staticmethod
        def formula(*arguments):
            return 2 * Power.formula(*arguments)

    shop = instances(20, count=1)[0]
    times = shop.times.copy()
    times[3, 1] += 1
    for other, objective, reason in [
        (shop.replace(times=times), "makespan", "times differ"),
        (shop.with_learning(None), "makespan", "learning differs"),
        (shop.with_learning(Experience(-0.1)), "makespan", "learning differs"),
        (shop.with_learning(Slower(shop.learning.index)), "makespan", "learning differs"),
        (lefs.taillard(1).with_learning(-0.1), "makespan", "learning differs"),
        (shop.replace(between="blocking"), "makespan", "blocking"),
        (shop.replace(release=3), "makespan", "release dates"),
        (shop, "total-tardiness", "lacks the due dates"),
        (dated([shop], seed=1)[0], "total-tardiness", "due dates"),
        (shop, "tardy-jobs", "only for makespan, total-completion, total-tardiness"),
        ("20x3-21", "makespan", "not a published instance"),
        (1, "makespan", "a shop or its name"),
    ]:
        with pytest.raises(ValueError, match=reason):
            best_known(other, objective)
