"""What a plant means, on cases worked by hand, and what it refuses."""

import pickle
from datetime import datetime

import pytest

import lefs
from lefs.learning import Custom, Experience, Pieces, Table
from lefs.model.dates.calendar import Dated

WEEK = {"unit": "h", "start": "2027-03-22 06:00", "hours": "Mon-Fri 06:00-14:00"}


def shop_of(times, **more):
    return lefs.Instance(times, machines=["CNC (h)", "Oven"][: len(times[0])], **WEEK | more)


def finishes(plant, **more):
    table = lefs.solve(plant, **more).jobs.set_index("job").sort_index()
    return [plant.calendar.text(time, end=True) for time in table["finish"]]


def test_two_machines_work_side_by_side():
    result = lefs.solve(lefs.Plant(shop_of([[4, 0], [4, 0]]), {"cnc": 2}))
    assert list(result.schedule) == ["job", "stage", "machine", "setup", "start", "finish"]
    assert sorted(result.schedule["machine"]) == ["CNC 1", "CNC 2"]
    assert result.makespan == 4 and result.optimal


def test_a_job_that_skips_a_stage_forces_no_changeover_and_teaches_nothing():
    times = [[1, 8], [1, 0], [1, 8]]
    shop = lefs.Instance(times, [[0, -1]] * 3, groups=list("aba"), setups=[[0, 5], [0, 5]])
    painted = lefs.solve(lefs.Plant(shop), lambda shop, search: [0, 1, 2]).schedule[3:]
    assert painted[["setup", "start", "finish"]].to_numpy().tolist() == [[5, 5, 13], [0, 13, 17]]


def test_an_oven_cures_through_the_night_but_not_on_a_holiday():
    shop, hours = shop_of([[8, 20]]), {"Oven": "always"}
    assert finishes(lefs.Plant(shop)) == ["Thu 25 Mar 10:00"]
    assert finishes(lefs.Plant(shop, hours=hours)) == ["Tue 23 Mar 10:00"]
    assert finishes(lefs.Plant(shop, hours=hours, closed="2027-03-23")) == ["Wed 24 Mar 10:00"]


@pytest.mark.parametrize(
    ("closed", "overtime", "finish"),
    [
        ("CNC: 2027-03-22 08:00 to 12:00", None, "Tue 23 Mar 12:00"),
        ("CNC: 2027-03-23 to 2027-03-26", None, "Mon 29 Mar 08:00"),
        (None, "CNC: 2027-03-22 14:00 to 16:00", "Mon 22 Mar 16:00"),
        ("2027-03-22", "CNC: 2027-03-22 06:00 to 16:00", "Mon 22 Mar 16:00"),
        ("CNC: 2027-03-22", "2027-03-22 06:00 to 16:00", "Wed 24 Mar 08:00"),
        ("2027-03-22 06:00 to 16:00", "CNC: 2027-03-22 06:00 to 16:00", "Wed 24 Mar 08:00"),
        ({"CNC": ["2027-03-22", "2027-03-23"]}, None, "Thu 25 Mar 08:00"),
        ("CNC:2027-03-22, 2027-03-23", None, "Thu 25 Mar 08:00"),
        ("CNC: 2026-01-01 to 2027-03-22", None, "Wed 24 Mar 08:00"),
    ],
)
def test_closures_and_overtime(closed, overtime, finish):
    assert finishes(lefs.Plant(shop_of([[10]]), closed=closed, overtime=overtime)) == [finish]


def test_a_setup_pauses_too_and_may_run_before_its_job_arrives():
    shop = shop_of([[9, 1]], setups=[[0, 3]])
    oven = lefs.solve(lefs.Plant(shop)).operations.iloc[1]
    assert (oven["setup_start"], oven["start"], oven["finish"]) == (6, 25, 26)


def test_lateness_is_on_the_clock():
    result = lefs.solve(lefs.Plant(shop_of([[48]], due=40)), objective="total-tardiness")
    assert result.value == 72  # due on Friday, done on Monday


def test_a_due_date_outside_the_shops_hours_counts_as_it_was_written():
    shop = shop_of([[12]], due=[Dated(datetime(2027, 3, 22, 17))])
    for each, late in ((shop, 1), (shop.replace(due=7), 5)):
        plant = lefs.Plant(each, hours={"CNC": "always"})
        assert lefs.solve(plant, objective="total-tardiness").value == late


def test_a_day_of_work_is_a_working_day_and_a_day_late_is_24_hours():
    plant = lefs.Plant(shop_of([[6]], due=5, unit="d"))
    assert finishes(plant) == ["Mon 29 Mar 14:00"]
    assert lefs.solve(plant, objective="total-tardiness").value == pytest.approx(3)


def test_rounding_does_not_carry_work_over_a_weekend():
    assert lefs.solve(lefs.Plant(shop_of([[0.1]] * 400)), "spt").makespan == pytest.approx(104)


def test_the_machines_of_a_stage_share_their_learning():
    by_pieces = lefs.Instance([[1], [1]], Pieces(-1.0), groups=["a", "a"], quantities=1)
    table = [[[1], [1]], [[0.5], [0.5]]]
    for law in (-1.0, Custom(lambda p, r: p / r), Table(table), by_pieces.law):
        result = lefs.solve(lefs.Plant(by_pieces.with_learning(law), [2]))
        assert result.operations["work"].tolist() == [1, 0.5]


def test_machines_never_take_the_name_of_another_stage():
    plant = lefs.Plant(lefs.Instance([[1, 1]], machines=["CNC", "CNC 1"]), {"CNC": 2})
    assert plant.machines == ("CNC #1", "CNC #2", "CNC 1")


def test_a_plant_can_be_pickled_and_changed():
    plant = lefs.Plant(shop_of([[1, 2]]), {"CNC": 2}, ["CNC 2: always"], "CNC 1: 2027-03-23")
    assert pickle.loads(pickle.dumps(plant)) == plant == plant.replace()
    assert plant.replace(counts={"CNC": 3}).machines[-2:] == ("CNC 3", "Oven")
    assert plant.replace(counts={"CNC": 3}) != plant


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"counts": {"Mill": 2}}, "no stage called 'Mill'; there are CNC, Oven"),
        ({"counts": {"CNC": 0}}, "count of machines in CNC must be a whole number of at least 1"),
        ({"counts": {"CNC": 1.5}}, "count of machines in CNC"),
        ({"counts": {"CNC": 2, "cnc": 3}}, "two different counts"),
        ({"counts": {"CNC": 10**9}}, "past the limit"),
        ({"counts": [2]}, "a count for each of the 2 stages"),
        ({"hours": {"CNC 2": "always"}}, "no stage or machine called 'CNC 2'"),
        ({"hours": {"Oven": "never"}}, "Oven never opens"),
        ({"hours": {"Oven": "nights"}}, "the hours of Oven: "),
        ({"hours": ["Oven: Mon 6-14", "Oven: Sat 6-9"]}, 'write "Oven: Mon 6-14; Sat 6-9"'),
        ({"closed": "Oven: 2027-03-22 to 9999-01-01"}, "Oven never opens again"),
        (
            {"closed": "Oven: 2027-03-26 to 2027-03-24"},
            "a closure of Oven .* ends before it begins",
        ),
        ({"closed": "Oven: tomorrow"}, "a closure of Oven is written as"),
        ({"overtime": "Oven: 2027-03-27"}, "overtime of Oven needs its hours"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        lefs.Plant(shop_of([[1, 2]]), **arguments)


def test_what_is_out_of_reach_is_refused_by_name():
    shop = lefs.Instance([[1, 2], [2, 1]])
    own = lefs.objectives.Custom(sum)
    for message, attempt in {
        "blocking": lambda: lefs.Plant(shop.replace(between="blocking")),
        "no-wait": lambda: lefs.Plant(shop.replace(between="no-wait")),
        "Experience": lambda: lefs.Plant(shop.with_learning(Experience(-0.1))),
        "a start": lambda: lefs.Plant(shop, hours={"M1": "always"}),
        "centuries": lambda: lefs.Plant(shop_of([[1e9]])),
        "exact": lambda: lefs.solve(lefs.Plant(shop), "exact"),
        "custom:sum": lambda: lefs.solve(lefs.Plant(shop), objective=own),
        "due dates": lambda: lefs.solve(lefs.Plant(shop), objective="tardy-jobs"),
    }.items():
        with pytest.raises(ValueError, match=message):
            attempt()
