"""The time axis of a Gantt chart: where each time is drawn, and which times are labelled."""

import math
from bisect import bisect, insort
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from lefs.model import Floats, Ints
from lefs.model.dates.calendar import Calendar, day_words
from lefs.plots.bars import Bar

_NARROW = 0.012  # the most that one quiet span takes, against the time that is drawn to scale
_ALL_NARROW = 0.04  # the same, for all of them together
_STEPS = (1, 5, 15, 30, 60, 120, 240, 360, 720)  # minutes between ticks within a day
_HOUR_ROOM = 0.6  # the width of "06:00", against that of "Mon 22 Mar"
_DAY_ROOM = 0.6  # that of "22 Mar"
_MOST_DAYS = 400  # that are tried as ticks


def _covering(spans: Floats, times: Floats) -> Ints:
    """Count the spans that hold each time."""
    begun = np.searchsorted(np.sort(spans[:, 0]), times)
    return np.asarray(begun - np.searchsorted(np.sort(spans[:, 1]), times))


def quiet_spans(bars: Sequence[Bar], closed: Sequence[Floats]) -> Floats:
    """Return the spans in which nothing runs and at least half of the machines are closed.

    An idle oven that is always open should not make a chart of nights and weekends.
    """
    pauses = np.vstack(closed)
    if not len(pauses):
        return pauses
    running = np.array([(bar.start, bar.finish) for bar in bars]).reshape(-1, 2)
    edges = np.unique(np.vstack([pauses, running]))
    middles = (edges[:-1] + edges[1:]) / 2
    is_quiet = (_covering(running, middles) == 0) & (2 * _covering(pauses, middles) >= len(closed))
    changes = np.flatnonzero(np.diff(is_quiet, prepend=False, append=False))
    return np.asarray(edges[changes].reshape(-1, 2))


def _has_room(place: float, taken: list[float], room: float) -> bool:
    after = bisect(taken, place)
    return all(abs(place - other) >= room for other in taken[max(after - 1, 0) : after + 1])


class Timeline:
    """A map from times to *places* on the axis. They are the same unless some time is `narrow`.

    Attributes
    ----------
    narrow
        The quiet spans that are drawn narrow, as rows of two times.
    length
        The place of the end.
    """

    def __init__(self, end: float, calendar: Calendar | None, quiet: Floats) -> None:
        self.end, self.calendar = end or 1.0, calendar
        lengths = quiet[:, 1] - quiet[:, 0]
        width = (self.end - lengths.sum()) * min(_NARROW, _ALL_NARROW / max(len(quiet), 1))
        self.narrow = quiet[lengths > width] if width > 0 else quiet[:0]
        saved = np.cumsum(self.narrow[:, 1] - self.narrow[:, 0] - width)
        self._times = np.concatenate([[0], self.narrow.ravel(), [self.end]])
        self._places = self._times - np.repeat([0, *saved], 2)
        self.length = float(self._places[-1])

    def place(self, times: Any) -> Any:
        """Return where a time, or each of an array of them, is drawn."""
        return np.interp(times, self._times, self._places)

    def _time(self, place: float) -> float:
        return float(np.interp(place, self._places, self._times))

    def _to_scale(self, moment: datetime) -> float:
        """Return the first time from a moment on that is drawn to scale."""
        assert self.calendar is not None
        time = self.calendar.time(moment)
        span = np.searchsorted(self.narrow[:, 0], time, side="right") - 1
        return float(max(time, self.narrow[span, 1])) if span >= 0 else time

    def _round_times(self, low: float, high: float, minutes: int) -> list[float]:
        """Return the times at whole multiples of `minutes` from midnight."""
        assert self.calendar is not None
        first, last = self.calendar.moment(low), self.calendar.moment(high, end=True)
        midnight, step = datetime.combine(first.date(), time()), timedelta(minutes=minutes)
        numbers = range((first - midnight) // step, (last - midnight) // step + 1)
        times = dict.fromkeys(self._to_scale(midnight + number * step) for number in numbers)
        return [each for each in times if low <= each < high]

    def day_starts(self, low: float, high: float) -> list[float]:
        """Return when each day's drawing begins, or that of each few weeks if there are many."""
        assert self.calendar is not None
        days = (self.calendar.moment(high) - self.calendar.moment(low)).days
        step = 1 if days <= _MOST_DAYS else 7 * math.ceil(days / _MOST_DAYS)
        return self._round_times(low, high, step * 1440)

    def ticks(self, left: float, right: float, most: int) -> list[tuple[float, str]]:
        """Return places with their labels, for a stretch that has room for `most` dates."""
        if self.calendar is None:
            from matplotlib.ticker import MaxNLocator

            times = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(left, right)
            return [(float(each), f"{each:.10g}") for each in times if left <= each <= right]
        low, high, room = self._time(left), self._time(right), (right - left) / most
        days = list(dict.fromkeys([*([low] if low == 0 else []), *self.day_starts(low, high)]))
        by_day = self._day_ticks(days, _DAY_ROOM * room)
        if len(by_day) > len(self._day_ticks(days, room)) + 1:  # with hours, days would go unnamed
            return by_day
        return self._hour_ticks(low, high, days, room)

    def _day_ticks(self, days: list[float], room: float) -> list[tuple[float, str]]:
        """Name the days that have room, each where it begins, with the weekday above the date."""
        assert self.calendar is not None
        ticks: list[tuple[float, str]] = []
        for each in days:
            place = float(self.place(each))
            if not ticks or place - ticks[-1][0] >= room:
                ticks.append((place, day_words(self.calendar.moment(each)).replace(" ", "\n", 1)))
        return ticks

    def _hour_ticks(
        self, low: float, high: float, days: list[float], room: float
    ) -> list[tuple[float, str]]:
        """Label round hours, and put its date under the first of each day."""
        assert self.calendar is not None
        steps = [step for step in _STEPS if step / self.calendar.minutes >= _HOUR_ROOM * room]
        hours = self._round_times(low, high, steps[0]) if steps else []
        labels: dict[float, str] = {}
        dated: list[float] = []
        taken: list[float] = []
        dates = set()
        for each in [*days, *hours]:  # the first to ask for room gets it
            place, moment = float(self.place(each)), self.calendar.moment(each)
            if not _has_room(place, taken, 0.99 * _HOUR_ROOM * room):
                continue
            if moment.date() in dates:
                labels[place] = f"{moment:%H:%M}"
            elif _has_room(place, dated, room):
                labels[place] = f"{moment:%H:%M}\n{day_words(moment)}"
                dates.add(moment.date())
                insort(dated, place)
            else:
                continue
            insort(taken, place)
        return sorted(labels.items())
