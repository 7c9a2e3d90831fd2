"""The ways in to a plant: choices, tables that count machines, hybrid benchmarks and JSON."""

import json
from pathlib import Path

import pytest
from oracle import ROOT

import lefs
from lefs.io import ReadError, doubts, reading
from lefs.io.intake import described
from lefs.model import InputError

pytestmark = pytest.mark.filterwarnings("ignore::lefs.io.ReadWarning")

VERSION_4 = Path(__file__).parent / "version_4.json"
EXAMPLES = ROOT / "data" / "examples"
ORDERS = """Order,Customer,CNC (min),Oven (min),Due,Release,Price
A,Acme,480,600,2027-03-22,2027-03-21 10:00,12
B,,480,0,2027-03-23 10:00,2027-03-22 18:00,7
C,Bolt,60,30,2027-03-27 12:00,,9
"""
DAYS = "Mon-Fri 06:00-14:00"
WEEK = {"start": "2027-03-22 06:00", "hours": DAYS}
HYBRID = "4\n3\n1\t2\t2\t\n14 26 21\n29 17 14\n12 18 15\n17 19 31\n"


def test_only_a_name_a_count_or_overtaking_makes_a_plant(load):
    line = load(ORDERS, **WEEK, closed=["2027-03-26"], counts={}, overtake=False)
    assert (line.plant, line.shop.closed) == (None, ("2027-03-26",))
    assert load(ORDERS, **WEEK, overtake=True).plant.machines == ("CNC", "Oven")
    found = load(ORDERS, **WEEK, closed=["2027-03-26", "Oven: 2027-03-23"], counts={"cnc": 2})
    assert found.shop.closed == ("2027-03-26",)
    assert found.plant == lefs.Plant(line.shop, [2, 1], closed="Oven: 2027-03-23")


@pytest.mark.parametrize(
    "hours",
    [[DAYS, "Oven: always"], {"": DAYS, "Oven": "always"}, [{"Oven": "always"}, DAYS]],
)
def test_named_hours_stand_beside_the_shops_own(load, hours):
    found = load(ORDERS, **WEEK | {"hours": hours}, counts={"CNC": 2}, closed="CNC 2: 2027-03-23")
    assert found.shop.hours == DAYS
    assert {
        "Stages and their machines: CNC (min) × 2, Oven (min) × 1.",
        f"Hours of CNC 1, CNC 2: {DAYS}.",
        "Hours of Oven: always.",
        "Closed, CNC 2: 2027-03-23.",
    } <= set(described(found))


@pytest.mark.parametrize(
    ("choices", "why"),
    [
        ({"closed": "CNC: 2027-03-27"}, "is closed then anyway"),
        ({"closed": "CNC: 2026-03-24"}, "over before the start"),
        ({"overtime": "Oven: 2027-03-27 06:00 to 12:00"}, "works then anyway"),
        ({"closed": "2026-03-24"}, "over before the start"),
        ({"closed": "2027-03-27"}, None),  # it stops the oven
        ({"closed": "Oven: 2027-03-27"}, None),
        ({"overtime": "CNC: 2027-03-27 06:00 to 12:00"}, None),
    ],
)
def test_a_period_that_changes_nothing_is_named(load, choices, why):
    notes = load(ORDERS, **WEEK | {"hours": [DAYS, "Oven: always"]}, **choices).notes
    said = [note for note in notes if "changes nothing" in note]
    assert [why in note for note in said] == ([True] if why else [])


def test_a_plant_counts_from_the_files_own_dates(load):
    found = load(ORDERS, **WEEK, overtake=True, columns={"release": "Release"})
    assert (found.plant.on_clock.due / 60).tolist() == [18, 28, 126]
    assert (found.plant.on_clock.release / 60).tolist() == [0, 12, 0]


def test_spare_columns_stay_as_details(load, tmp_path):
    shop = load(ORDERS, ignore="Price,Due,Release").shop
    assert shop.details == {"Customer": {"A": "Acme", "C": "Bolt"}}
    lefs.write(shop, tmp_path / "shop.csv")
    assert lefs.read(tmp_path / "shop.csv") == shop
    lefs.write(shop, tmp_path / "shop.json")
    assert lefs.read(tmp_path / "shop.json").details == shop.details
    long = (
        "job,machine,time,customer,comment\nA,x,1,Acme,cut\nA,y,2,,bore\nB,x,3,Bolt,cut\nB,y,4,,\n"
    )
    assert load(long).shop.details == {"customer": {"A": "Acme", "B": "Bolt"}}


def test_of_many_spare_columns_text_is_kept(load):
    top = ",".join(f"Price {k}" for k in range(9))
    table = f"Job,Saw,Drill,{top},Customer\nA,1,2,{'5,' * 9}Acme\nB,3,4,{'6,' * 9}Bolt\n"
    details = load(table, machines="Saw,Drill").shop.details
    assert (len(details), list(details)[-1]) == (8, "Customer")


def test_version_4_is_read_solved_and_written_back(tmp_path):
    plant = lefs.read(VERSION_4)
    # A leaves CNC 1 at 14:00 and the oven at midnight, four hours after it is due.
    assert lefs.solve(plant, "edd", objective="total-tardiness").value == 240
    lefs.write(plant, tmp_path / "plant.json")
    again = lefs.read(tmp_path / "plant.json")
    assert (again, again.shop.details) == (plant, {"Customer": {"A": "Acme"}})
    assert again.on_clock.due[0] == 14 * 60
    for suffix in ("csv", "mps"):
        with pytest.raises(InputError, match="cannot write a plant"):
            lefs.write(plant, tmp_path / f"plant.{suffix}")


def test_a_plain_plant_comes_back_as_a_plant(tmp_path):
    plant = lefs.Plant(lefs.generate(4, 2, seed=0))
    lefs.write(plant, tmp_path / "plant.json")
    assert lefs.read(tmp_path / "plant.json") == plant


def test_a_misspelt_key_of_a_plant_is_refused(load):
    with pytest.raises(ReadError, match="'count'"):
        load(VERSION_4.read_text().replace('"counts"', '"count"'))


def test_choices_add_to_a_plants_file_and_its_due_dates_stay():
    closed = ["2027-03-22", "Oven: 2027-03-24"]
    found = reading(VERSION_4, counts={"Oven": 2}, closed=closed, start="2027-03-19 06:00")
    assert list(found.plant.counts.values()) == [2, 2]
    assert found.plant.closed == ("CNC 2: 2027-03-22 08:00 to 12:00", "Oven (min): 2027-03-24")
    assert found.plant.on_clock.due[0] / 60 == 3 * 24 + 14
    said = " ".join(found.notes)
    assert "overrides the file's count of Oven (min) (1)" in said
    assert "adds to the file's closures: Oven: 2027-03-24" in said


def test_a_hybrid_benchmark_is_a_plant(load):
    found = load(HYBRID, strict=True)
    assert found.plant.machines == ("M1", "M2 1", "M2 2", "M3 1", "M3 2")
    assert found.shop.times[[0, -1]].tolist() == [[14, 26, 21], [17, 19, 31]]
    assert list(load(HYBRID, counts={"M1": 3}).plant.counts.values()) == [3, 2, 2]
    assert load(HYBRID, ignore="counts").to_solve == found.shop


@pytest.mark.parametrize("jobs", [2, 3])
def test_with_no_more_jobs_than_stages_the_counts_are_a_doubt(load, jobs):
    text = "\n".join([str(jobs), *HYBRID.splitlines()[1 : 3 + jobs]])
    found = load(text)
    assert (found.shop.times.shape, len(found.plant.machines)) == ((jobs, 3), 5)
    assert doubts(found.notes)
    assert not doubts(load(text, counts={"M2": 2}).notes)


@pytest.mark.parametrize(
    "text",
    [
        "2 3\n1 2 2\n14 26 21\n60 90 70\n",  # a row for each machine, and due dates
        "3 2\n1 2\n14 26\n29 17\n3 2\n11 12\n14 26\n29 17\n",  # two instances
        "3 3\n20 30 25\n14 26 21\n29 17 14\n2 3 1\n",  # an answer follows
    ],
)
def test_other_layouts_are_no_plants(tmp_path, text):
    (tmp_path / "shop").write_text(text)
    assert all(isinstance(shop, lefs.Instance) for shop in lefs.read_all(tmp_path / "shop"))


def test_a_last_row_like_due_dates_makes_the_counts_a_doubt(load):
    assert doubts(load(HYBRID.replace("17 19 31", "170 190 310")).notes)


def test_a_hybrid_file_that_lacks_a_row_is_a_doubt(load):
    cut = HYBRID.removesuffix("17 19 31\n")
    assert "lacks a row" in " ".join(doubts(load(cut).notes))


def test_a_row_of_counts_holds_unless_it_is_overridden_or_ignored(load):
    table = "Job,Saw,Paint booth,Pack\nA,5,8,2\nB,7,2,3\nMachines,2,3,1\n"
    assert list(load(table, strict=True).plant.counts.values()) == [2, 3, 1]
    assert list(load(table, counts={"Saw": 1}).plant.counts.values()) == [1, 3, 1]
    assert load(table, ignore="Machines").plant is None


@pytest.mark.parametrize(
    ("content", "stage"),
    [
        ("Job,Saw,Drill,,Machine,Count\nA,1,2,,Drill,2\nB,3,4,,Saw,1\nC,5,6\nD,7,8\n", "Drill"),
        ('{"machines": [{"count": 1}, {"count": 2}], "times": [[1, 2], [3, 4], [5, 6]]}', "M2"),
        ('{"machines_per_stage": [2, 1, 1], "times": [[1, 2, 3], [3, 4, 5]]}', "M1"),
    ],
)
def test_counts_beside_the_times_hold(load, content, stage):
    counts = load(content, strict=True).plant.counts
    assert {name: count for name, count in counts.items() if count > 1} == {stage: 2}


@pytest.mark.parametrize(
    "use",
    [
        lambda plant: lefs.evaluate(plant, [0, 1]),
        lambda plant: lefs.makespan(plant, [0, 1]),
        lambda plant: lefs.schedule(plant, [0, 1]),
        lambda plant: lefs.pareto(plant, ["makespan", "total-completion"]),
        lambda plant: lefs.study.Study([plant]),
        lambda plant: lefs.study.describe(folder=VERSION_4),
    ],
)
def test_what_needs_a_line_refuses_a_plant(use):
    with pytest.raises(InputError, match=r"takes a line.* week is a plant"):
        use(lefs.read(VERSION_4))


def test_details_do_not_change_a_study_folder(load, tmp_path):
    shop = load(ORDERS, **WEEK).shop
    for each in (shop, shop.replace(details=None)):  # the second resumes
        study = lefs.study.Study([each], ["spt"], runs=1)
        lefs.study.run(study, tmp_path / "study", workers=1, progress=False)
    [stored] = json.loads((tmp_path / "study" / "instances.json").read_text())
    assert "details" not in stored


def test_a_log_gives_a_plant_its_rates_and_their_ends():
    files = EXAMPLES / "garment_orders.csv", EXAMPLES / "garment_log.csv"
    plant, _, ends = lefs.fitting.intake_with_log(*files, 1000, overtake=True)
    assert plant.shop == lefs.fitting.intake_with_log(*files, 1000).shop
    result = lefs.solve(plant, "spt")
    found = lefs.fitting.outcomes(result, ends | {"same": plant.shop})
    assert found["same"]["makespan"] == result.makespan
    assert found["low"]["makespan"] != found["high"]["makespan"]
