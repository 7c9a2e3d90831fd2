"""The map between working time and dates."""

import datetime as dt
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import lefs
from lefs.io.plans.dates import dated_jobs
from lefs.model.dates.calendar import Calendar
from lefs.model.dates.working_hours import week_of

SHIFTS = {
    None: lambda day, minute: True,
    "Mon-Fri 06:00-14:00": lambda day, minute: day < 5 and 360 <= minute < 840,
    "mon, wed 8-12, 12:30 - 16; Saturday 8.00–12.00": lambda day, minute: (
        (day in (0, 2, 5) and 480 <= minute < 720) or (day in (0, 2) and 750 <= minute < 960)
    ),
    "Mon-Fri 22:00-02:00, 02:30-06:00": lambda day, minute: (
        (day < 5 and minute >= 1320) or (0 < day < 6 and (minute < 120 or 150 <= minute < 360))
    ),
    "Mon 22:00-06:00, 06:00-14:00": lambda day, minute: (
        (day == 0 and (minute >= 1320 or 360 <= minute < 840)) or (day == 1 and minute < 360)
    ),
    "Sun-Tue 22:00-06:00": lambda day, minute: (
        (day in (6, 0, 1) and minute >= 1320) or (day < 3 and minute < 360)
    ),
}


@pytest.mark.parametrize("hours", SHIFTS)
@pytest.mark.parametrize("start", ["2027-03-22 06:00", "2027-03-26 13:07", "2027-03-28"])
def test_the_calendar_equals_a_walk_minute_by_minute(hours, start):
    calendar, now, worked = Calendar(start, hours, "h"), dt.datetime.fromisoformat(start), 0
    for step in range(9 * 1440):
        later, works = (
            now + dt.timedelta(minutes=1),
            SHIFTS[hours](now.weekday(), 60 * now.hour + now.minute),
        )
        if step % 7 == 0 or now.minute % 30 in (0, 29):
            assert calendar.time(now) == pytest.approx(worked / 60)
            if works:
                assert calendar.moment(worked / 60) == now
                assert calendar.moment((worked + 1) / 60, end=True) == later
        now, worked = later, worked + works


@pytest.mark.parametrize(
    "clock",
    [
        {"hours": "weekdays"},
        {"hours": "Mon-Fri"},
        {"hours": "6-25"},
        {"start": "03/04/2027"},
        {"unit": "kg"},
    ],
)
def test_a_bad_clock_is_named(clock):
    with pytest.raises(ValueError, match=repr(*clock.values())):
        lefs.Instance([[1]], **{"unit": "min"} | clock)


def test_a_night_shift_with_a_break_runs_on_into_saturday():
    calendar = Calendar("2027-03-26 22:00", "Mon-Fri 22:00-02:00, 02:30-06:00", "min")
    assert calendar.text(420, end=True) == "Sat 27 Mar 05:30"


@pytest.mark.parametrize("seed", range(12))
def test_closures_and_overtime_equal_a_walk_minute_by_minute(seed):
    rng, hours = np.random.default_rng(seed), list(SHIFTS)[seed % len(SHIFTS)]
    monday, minute = dt.datetime(2027, 3, 22), dt.timedelta(minutes=1)

    def spans(count):
        begins = [monday + 30 * int(each) * minute for each in rng.integers(-96, 400, count)]
        return [(begin, begin + 30 * int(rng.integers(1, 70)) * minute) for begin in begins]

    holidays = [monday.date() + dt.timedelta(days=int(day)) for day in rng.integers(-1, 8, 2)]
    breakdowns, overtime = spans(2), spans(3)
    closed, extra = (
        [f"{a:%F %R} to {b:%F %R}" for a, b in each] for each in (breakdowns, overtime)
    )
    now, worked = monday + 397 * minute, 0
    calendar = lefs.Instance(
        [[1]], unit="min", start=now, hours=hours, closed=holidays + closed, overtime=extra
    ).calendar
    for _ in range(11 * 1440):
        works = SHIFTS[hours](now.weekday(), 60 * now.hour + now.minute)
        works = (works and now.date() not in holidays) or any(a <= now < b for a, b in overtime)
        works = works and not any(a <= now < b for a, b in breakdowns)
        if now.minute % 30 in (0, 13, 29):
            assert calendar.time(now) == worked
            if works:
                assert calendar.moment(worked) == now
                assert calendar.moment(worked + 1, end=True) == now + minute
        now, worked = now + minute, worked + works


@pytest.mark.parametrize(
    ("closed", "minutes"),
    [
        ("2027-03-23 to 2027-03-24", 2 * 1440),
        ("2027-03-23, 2027-03-25", 2 * 1440),
        ("2027-03-23 08:00-12:30", 270),
        ("2027-03-23 22:00 to 02:00", 240),
        ("2027-03-23 12:00 to 2027-03-24", 36 * 60),
    ],
)
def test_ways_to_write_a_closure(closed, minutes):
    calendar = lefs.Instance([[1]], unit="min", start="2027-03-22", closed=closed).calendar
    assert calendar.time(dt.datetime(2027, 3, 29)) == 7 * 1440 - minutes


@pytest.mark.parametrize(
    ("clock", "message"),
    [
        ({"closed": "2027-03-26 to 2027-03-24"}, "ends before it begins"),
        ({"closed": "2027-03-26 12:00 to 08:00"}, "ends before it begins"),
        ({"closed": "2027-02-30"}, "2027-02-30"),
        ({"closed": "2027-03-26 08:00"}, "is written as"),
        ({"closed": "CNC: 2027-03-26"}, "is written as"),
        ({"overtime": "2027-03-27"}, "needs its hours"),
        ({"closed": "2027-03-26", "start": None}, "need a start"),
    ],
)
def test_a_bad_closure_is_named(clock, message):
    with pytest.raises(ValueError, match=message):
        lefs.Instance([[1]], **{"unit": "min", "start": "2027-03-22"} | clock)


@pytest.mark.parametrize(
    ("hours", "likely"),
    [
        ("Mon-Fri 08:00-17:30; Fri 08:00-12:00", "Mon-Thu 08:00-17:30; Fri 08:00-12:00"),
        ("Mon-Fri 9:00-5:00", "Mon-Fri 09:00-17:00"),
        ("Mon-Fri 09:00-05:00", "Mon-Fri 09:00-17:00"),
        ("Mon-Fri 8-12, 1-4:30", "Mon-Fri 08:00-12:00, 13:00-16:30"),
        ("Mon-Sat 6-2, 2-10", "Mon-Sat 06:00-14:00, 14:00-22:00"),
    ],
)
def test_hours_that_could_mean_two_things_are_refused_with_both(hours, likely):
    with pytest.raises(ValueError, match=f'write "{likely}" or') as caught:
        lefs.Instance([[1]], hours=hours)
    literal = lefs.Instance([[1]], hours=str(caught.value).split('"')[-2]).hours
    assert (week_of(literal).worked == week_of(hours).worked).all()


@pytest.mark.parametrize(
    ("hours", "a_week"),
    [
        ("Mon-Fri 9am-5pm", 40),
        ("Mon-Fri 9:00 a.m. to 12 pm, 1-5 PM", 35),
        ("Mon-Fri 06:00-02:00", 100),
        ("Mon-Fri 22:00-2:00, 2:30-6:00", 37.5),
        ("06:00-06:00", 168),
    ],
)
def test_hours_that_are_clear(hours, a_week):
    assert week_of(lefs.Instance([[1]], hours=hours).hours).worked.sum() == 60 * a_week


@pytest.mark.parametrize("hours", [None, "Mon-Sun 22:00-06:00", "Mon-Fri 08:00-16:00"])
@pytest.mark.parametrize("start", ["2027-03-26 09:00", "2027-10-29 09:00"])
def test_the_night_when_the_clocks_change_agrees_with_a_walk_in_utc(start, hours):
    zone, worked = ZoneInfo("Europe/Berlin"), week_of(hours).worked
    now, ends = datetime.fromisoformat(start).replace(tzinfo=zone).astimezone(UTC), []
    while len(ends) < 60:
        local, now = now.astimezone(zone), now + timedelta(hours=1)
        if worked[1440 * local.weekday() + 60 * local.hour]:
            ends.append(now.astimezone(zone).replace(tzinfo=None))
    shop = lefs.Instance([[1]] * 60, unit="h", start=f"{start} Europe/Berlin", hours=hours)
    for each in (shop, lefs.Plant(shop)):
        assert dated_jobs(lefs.solve(each, "spt"))["finish_date"].tolist() == ends
