"""The map between working time and dates."""

import datetime as dt

import pytest

import lefs
from lefs.model.calendar import Calendar

SHIFTS = {
    None: lambda day, minute: True,
    "Mon-Fri 06:00-14:00": lambda day, minute: day < 5 and 360 <= minute < 840,
    "mon, wed 8-12, 12:30 - 16; Saturday 8.00–12.00": lambda day, minute: (
        (day in (0, 2, 5) and 480 <= minute < 720) or (day in (0, 2) and 750 <= minute < 960)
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
