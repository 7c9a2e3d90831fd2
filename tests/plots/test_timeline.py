"""The time axis of the Gantt chart."""

import numpy as np
import pytest

from lefs.model.dates.calendar import Calendar
from lefs.plots.timeline import Timeline

NO_SPANS = np.empty((0, 2))


def test_days_of_unequal_length_still_get_their_ticks():
    hours, overtime = "Mon-Fri 22:00-06:00", ("2027-03-27 08:00 to 12:00",)
    calendar = Calendar("2027-03-22 22:00", hours, "h", ("2027-03-26",), overtime)
    assert len(Timeline(34, calendar, NO_SPANS).ticks(0, 34, 9)) >= 4


def test_a_night_is_narrow_and_the_days_keep_their_scale_and_their_hours():
    timeline = Timeline(32, Calendar("2027-03-22 06:00", None, "h"), np.array([[8.0, 24.0]]))
    monday, night, tuesday = np.diff(timeline.place([0, 8, 24, 32]))
    assert (monday, tuesday) == pytest.approx((8, 8)) and 0 < night < 0.5
    ticks = {text: place for place, text in timeline.ticks(0, timeline.length, 9)}
    assert ticks["06:00\nMon 22 Mar"] == 0
    assert ticks["06:00\nTue 23 Mar"] == pytest.approx(8 + night)
    assert set(ticks) >= {"08:00", "10:00", "12:00"}


def test_where_dates_are_crowded_every_day_is_named_and_no_hour():
    timeline = Timeline(80, Calendar("2027-03-22 06:00", "Mon-Fri 06:00-14:00", "h"), NO_SPANS)
    places, labels = zip(*timeline.ticks(0, 80, 7), strict=True)
    assert places == pytest.approx(range(0, 80, 8))
    assert labels[4:6] == ("Fri\n26 Mar", "Mon\n29 Mar")
