"""Any label comes back from any export as it went in."""

import random

import numpy as np
import pytest

import lefs

PARTS = [
    *"=+-@'\",;|\t\n\r<>&%#\\/ x", "_x2100_", "_x000D_", "_x005F_", "DOOR", "é", "旋盤",
    "007", "1.50",
]  # fmt: skip
DATED = {"unit": "h", "start": "2027-03-01 08:00"}


def labels(seed, count=30):
    rng = random.Random(seed)
    drawn = ("".join(rng.choices(PARTS, k=rng.randint(1, 4))).strip() for _ in range(count))
    return ["DOOR_900_x2100_OAK", "'=x", "a\r=b", *(f"{text}k{k}" for k, text in enumerate(drawn))]


@pytest.mark.parametrize("seed", range(5))
def test_a_shop_keeps_its_labels(seed, tmp_path):
    jobs = labels(seed)
    shop = lefs.Instance(np.ones((len(jobs), 2)), jobs=jobs)
    lefs.write(shop, tmp_path / "shop.json")
    assert list(lefs.read(tmp_path / "shop.json").jobs) == jobs
    with pytest.raises(ValueError, match="a table would not keep the label"):
        lefs.write(shop, tmp_path / "shop.csv")
    jobs = [job for job in jobs if not {"\r", "\t"} & set(job)]
    lefs.write(lefs.Instance(np.ones((len(jobs), 2)), jobs=jobs), tmp_path / "shop.csv")
    assert list(lefs.read(tmp_path / "shop.csv").jobs) == jobs


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("seed", range(5))
def test_a_plan_keeps_its_labels(seed, suffix, tmp_path):
    jobs = labels(seed)
    plant = lefs.Plant(lefs.Instance(np.ones((len(jobs), 2)), jobs=jobs, **DATED))
    lefs.export(lefs.solve(plant, "spt"), path := tmp_path / f"plan.{suffix}")
    again = lefs.solve(lefs.resume(plant, path, start="2027-03-01 08:30"), "spt")
    assert "Nothing is new" in lefs.io.changes(again)[0]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_history_longer_than_a_cell_comes_back(suffix, tmp_path):
    jobs = [f"Order {number:04} of a customer with a long name" for number in range(900)]
    plant = lefs.Plant(lefs.Instance(np.ones((900, 1)), jobs=jobs, **DATED))
    plan = lefs.solve(plant, "spt")
    for now in ("2027-04-07 17:30", "2027-04-07 18:30"):  # 897 orders are done, and then 898
        lefs.export(plan, path := tmp_path / f"plan.{suffix}")
        plan = lefs.solve(lefs.resume(plant, path, start=now), "spt")
    assert plan.labels == jobs[-2:]
