"""When a machine is open: a map between the clock and the time that the machine has worked."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime, time, timedelta, tzinfo

import numpy as np

from lefs.model.arrays import Floats, Ints
from lefs.model.dates.periods import Change
from lefs.model.dates.working_hours import WEEK, week_of

MINUTE = timedelta(minutes=1)
_NO_TIME = timedelta(0)
_WEEKS_IN_ZONE = 160  # for which a zone's changes of the clock are followed, at the least
_ROUNDING = 1e-7  # minutes; work that overruns a shift by so little does not wait for the next


def monday_of(moment: datetime) -> datetime:
    """Return the midnight at which a moment's week begins."""
    return datetime.combine(moment.date() - timedelta(days=moment.weekday()), time())


def elapsed(begin: datetime, end: datetime, zone: tzinfo | None) -> float:
    """Return the minutes that pass between two readings of a zone's clocks."""
    length = end - begin
    if zone is not None:
        length += (zone.utcoffset(begin) or _NO_TIME) - (zone.utcoffset(end) or _NO_TIME)
    return length / MINUTE


def _open_spans(
    monday: datetime, hours: str | None, changes: Sequence[Change], fewest_weeks: int
) -> tuple[Ints, int]:
    """Return the open spans in minutes from a Monday, and how many weeks they cover.

    The last of those weeks is a usual one.
    """
    # Overtime holds on a closed day, but a closure with times of day always holds.
    changes = sorted(changes, key=lambda change: not (change.opens or change.whole_days))
    ends = [[(moment - monday) // MINUTE for moment in (each.begin, each.end)] for each in changes]
    changed = np.array(ends, dtype=np.int64).reshape(-1, 2).clip(min=0)
    weeks, usual = max(changed.max(initial=0) // WEEK + 2, fewest_weeks), week_of(hours).worked
    of_a_week = np.flatnonzero(np.diff(usual, prepend=~usual[0]))
    of_weeks = WEEK * np.arange(weeks)[:, None] + of_a_week
    edges = np.union1d(np.append(of_weeks, WEEK * weeks), changed)
    is_open = usual[edges[:-1] % WEEK]  # from each edge to the next
    for (first, after), change in zip(np.searchsorted(edges, changed), changes, strict=True):
        is_open[first:after] = change.opens
    return edges[np.diff(is_open, prepend=False, append=False)].reshape(-1, 2), int(weeks)


def _in_real_time(edges: Ints, monday: datetime, zone: tzinfo, until: int) -> Ints:
    """Turn minutes on a zone's clocks into minutes that have passed, as far as `until`."""
    followed = edges.clip(max=until).ravel().tolist()
    shifts = [round(elapsed(monday, monday + each * MINUTE, zone)) - each for each in followed]
    return np.maximum.accumulate(edges.ravel() + shifts).reshape(edges.shape)


class Opening:
    """The spans in which a machine is open, counted from `start` in units of `minutes`.

    Of two changes of equal strength, the later holds. The last week of the spans repeats for ever.
    In a `zone`, the night when the clocks change is an hour shorter or longer.

    Attributes
    ----------
    opens, closes, before
        Each span's two ends, and the time worked before it.
    week, weekly
        The length of a week, and the time worked in a usual one.
    usual_from, worked_until_usual
        When the week that repeats begins, and the time worked until then.
    """

    def __init__(
        self,
        start: datetime,
        minutes: float,
        hours: str | None,
        changes: Sequence[Change] = (),
        zone: tzinfo | None = None,
    ) -> None:
        monday = monday_of(start)
        edges, weeks = _open_spans(monday, hours, changes, _WEEKS_IN_ZONE if zone else 0)
        zero, last_week = elapsed(monday, start, zone), (weeks - 1) * WEEK
        usual_from = elapsed(monday, monday + last_week * MINUTE, zone) if zone else last_week
        if zone is not None:
            edges = _in_real_time(edges, monday, zone, last_week)
        spans = (edges[edges[:, 1] > zero] - zero).clip(min=0) / minutes
        self.opens, self.closes = spans.T.tolist()
        self._after = np.cumsum(spans[:, 1] - spans[:, 0]).tolist()
        self.before = [0.0, *self._after[:-1]]
        self.week, self.weekly = WEEK / minutes, float(week_of(hours).worked.sum() / minutes)
        self.usual_from = (usual_from - zero) / minutes
        self.worked_until_usual = self._after[-1] - self.weekly
        self.rounding = _ROUNDING / minutes
        self.never_pauses = bool(edges[-1, 0] <= zero)

    def worked(self, clock: float) -> float:
        """Return how long the machine is open between the start and a time on the clock."""
        if self.never_pauses:
            return clock
        weeks = max(math.floor((clock - self.usual_from) / self.week), 0)
        clock -= weeks * self.week
        span = max(bisect_right(self.opens, clock) - 1, 0)
        within = max(min(clock, self.closes[span]) - self.opens[span], 0)
        return float(weeks * self.weekly + self.before[span] + within)

    def begins(self, worked: float) -> float:
        """Return the clock when work begins after so much working time: after any pause there."""
        return self._clock(worked, worked + self.rounding)

    def ends(self, begun: float, worked: float) -> float:
        """Return the clock when work between two working times ends: before any pause there."""
        return self._clock(worked, max(worked - self.rounding, begun + self.rounding))

    def _clock(self, worked: float, inside: float) -> float:
        """`inside` is a working time close by, which lies in the span that is meant."""
        if self.never_pauses:
            return worked
        weeks = max(math.floor((inside - self.worked_until_usual) / self.weekly), 0)
        span = min(bisect_right(self._after, inside - weeks * self.weekly), len(self.opens) - 1)
        within = max(worked - weeks * self.weekly - self.before[span], 0)
        return float(weeks * self.week + min(self.opens[span] + within, self.closes[span]))

    def spans(self, until: float) -> Floats:
        """Return the open spans up to a time on the clock, as rows of two ends."""
        if self.never_pauses:
            return np.array([[0.0, until]])
        known = np.column_stack([self.opens, self.closes])
        usual = known[known[:, 1] > self.usual_from].clip(min=self.usual_from)
        weeks = np.arange(1, max(math.ceil((until - self.usual_from) / self.week), 1))
        spans = np.vstack([known, (usual + self.week * weeks[:, None, None]).reshape(-1, 2)])
        return np.asarray(spans[spans[:, 0] < until].clip(max=until))

    def pauses(self, until: float) -> Floats:
        """Return the closed spans in the same way."""
        gaps = np.concatenate([[0], self.spans(until).ravel(), [until]]).reshape(-1, 2)
        return np.asarray(gaps[gaps[:, 1] - gaps[:, 0] > self.rounding])
