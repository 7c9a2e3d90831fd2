"""Several threads on one problem. Each has a run of its own, and they share their best and bound.

Without a time limit, they meet at fixed amounts of work, so that a seed and a count of threads give
one result. At a meeting, a thread takes what the others had a few meetings before: it then seldom
has to wait. Under a time limit no result repeats anyway, so it takes their latest and never waits.
"""

import math
import threading
from bisect import bisect_right
from collections.abc import Callable
from contextvars import copy_context
from functools import partial
from typing import Any, NamedTuple, TypeVar

from lefs.search import Search

S = TypeVar("S", bound=Search)

MOST_THREADS = 64
_CHUNKS_BETWEEN_MEETINGS = 2  # a chunk is about 10 ms of work
_LAG = 5  # meetings
_OWN_LIMITS = ("evaluations", "iterations", "stall")  # each thread reaches these by itself


class _Post(NamedTuple):
    """What a thread had from one of its meetings on."""

    meeting: float
    value: float
    best: Any
    bound: float | None


class _Member:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.posts = [_Post(0, math.inf, None, None)]
        self.reached: float = 0  # its last meeting; infinity once it has ended

    def post(self, meeting: float) -> None:
        search, last = self.search, self.posts[-1]
        if (search.best_value, search.bound) != (last.value, last.bound):
            post = _Post(self.reached + 1, search.best_value, search.shared_best(), search.bound)
            self.posts.append(post)
        self.reached = meeting

    def as_of(self, meeting: float) -> _Post:
        return self.posts[
            max(bisect_right(self.posts, meeting, key=lambda each: each.meeting) - 1, 0)
        ]


def _take(search: Search, post: _Post) -> None:
    if post.value < search.best_value:
        search.take_shared(post.best, post.value)
    if post.bound is not None:
        search.raise_bound(post.bound)
        search.colleagues_bound = max(search.colleagues_bound, post.bound)


class _Team:
    def __init__(self, searches: list[Search], is_timed: bool) -> None:
        self.members, self._is_timed = list(map(_Member, searches)), is_timed
        self._changed = threading.Condition()
        self.errors: list[BaseException] = []

    def meet(self, member: _Member) -> None:
        search = member.search
        meeting = search.work // (_CHUNKS_BETWEEN_MEETINGS * search.chunk)
        if meeting <= member.reached:
            return
        others = [each for each in self.members if each is not member]
        wanted = math.inf if self._is_timed else meeting - _LAG
        with self._changed:
            member.post(meeting)
            self._changed.notify_all()
            while not self._is_timed and any(each.reached < wanted for each in others):
                if search.stopped is not None:
                    return
                self._changed.wait(0.05)
            posts = [each.as_of(wanted) for each in others]
        for post in posts:
            _take(search, post)

    def leave(self, member: _Member) -> None:
        with self._changed:
            member.post(math.inf)
            self._changed.notify_all()

    def help(self, member: _Member, work: Callable[[Any], None]) -> None:
        try:
            work(member.search)
        except BaseException as error:  # the leader raises it
            self.errors.append(error)
            self.members[0].search.stop("finished")
        finally:
            self.leave(member)


def together(
    search: S,
    threads: int,
    lead: Callable[[S], None],
    help_out: Callable[[S], None],
    *,
    is_timed: bool,
) -> None:
    """Run `lead` on this search and thread, and `help_out` on each further one.

    The search ends with the best and the bound of them all, and is charged with their work.
    """
    if threads == 1:
        lead(search)
        return
    team = _Team([search, *map(search.colleague, range(1, threads))], is_timed)
    leader, *helpers = team.members
    for member in team.members:
        member.search.between_iterations = partial(team.meet, member)
    running = [  # with the context, whichever thread first has to compile does so for all
        threading.Thread(target=copy_context().run, args=(team.help, each, help_out))
        for each in helpers
    ]
    try:
        for thread in running:
            thread.start()
        lead(search)
        team.leave(leader)
        for thread in running:
            while thread.is_alive() and search.stopped in _OWN_LIMITS:
                thread.join(0.05)
    finally:
        search.between_iterations = None
        for member in helpers:
            member.search.stop("finished")
        for thread in running:
            if thread.is_alive():
                thread.join()
    if team.errors:
        raise team.errors[0]
    # Where the leader has cut them short, how far they had come is a matter of chance.
    if is_timed or search.stopped in (*_OWN_LIMITS, "interrupted"):
        for member in helpers:
            _take(search, member.posts[-1])
            search.charge(member.search.work)
