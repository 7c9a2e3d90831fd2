"""A shop's rules in the form that kernels take: setups, blocking, no-wait, learning within a group.

All but blocking happen in `set_up`, which gets the machines ready for a job. After that, the job
runs as in a plain shop. Each step here gives a plain shop's answer, and `WithRules` has its own.
"""

from typing import Any, NamedTuple

import numpy as np

from lefs.compiling import overridable, step
from lefs.kernels.laws import (
    LawTiming,
    duration,
    growth_of,
    later,
    law_timing,
    record,
    remember,
    state_size,
)
from lefs.model import Floats, Instance, Ints


class WithRules(NamedTuple):
    """A law under a shop's rules.

    A state gains two columns, its *setting*: the last job's group, and how many of that group ran
    just before it. Groups count from 1 here, and 0 stands for no job.
    """

    times: Floats
    inner: LawTiming
    group: Ints
    setups: Floats  # [row, group, machine], where `_setup_row` says which row
    by_pair: bool
    blocking: bool
    no_wait: bool
    within_group: bool
    group_column: int
    run_column: int  # the next one

    def state_size(self) -> int:
        return self.run_column + 1

    def has_rules(self) -> bool:
        return True

    def blocks(self) -> bool:
        return self.blocking

    def set_up(self, before: Floats, position: int, job: int, after: Floats) -> None:
        machines, group, last = self.times.shape[1], self.group[job], int(before[self.group_column])
        setups = self.setups[_setup_row(self, last, group), group]
        for machine in range(machines):
            after[machine] = before[machine] + setups[machine]
        for column in range(machines, len(after)):
            after[np.uint64(column)] = before[np.uint64(column)]
        if self.within_group:
            after[self.run_column] += 1
            if group != last:  # forget the work, and the count
                for column in range(machines, self.run_column + 1):
                    after[column] = 0.0
        after[self.group_column] = group
        if self.no_wait:  # work back to the first start that finds each machine ready
            start = after[machines - 1]
            for machine in range(machines - 2, -1, -1):
                start -= duration(self, position, job, machine, after, 0.0)
                start /= 1 + growth_of(self.inner, position, job, machine)
                start = later(start, after[np.uint64(machine)])
            after[0] = start

    def duration(self, position: int, job: int, machine: int, state: Floats, start: float) -> Any:
        counted = int(state[np.uint64(self.run_column)]) if self.within_group else position
        return duration(self.inner, counted, job, machine, state, start)

    def record(self, before: Floats, machine: int, time: float, end: float, after: Floats) -> None:
        record(self.inner, before, machine, time, end, after)

    def remember(self, before: Floats, position: int, job: int, after: Floats) -> None:
        remember(self.inner, before, position, job, after)

    def setting(self, state: Floats) -> int:
        return int(state[self.group_column]) + 8191 * int(state[self.run_column])

    def same_setting(self, one: Floats, other: Floats) -> bool:
        differences = 0
        for column in range(self.times.shape[1], self.run_column + 1):
            differences += one[column] != other[column]
        return differences == 0


class ReversibleWithRules(WithRules):
    """The same for a shop that is `Traits.REVERSIBLE`, whose suffixes have tails."""

    def is_reversible(self) -> bool:
        return True

    def retreat(self, after: Floats, position: int, job: int, before: Floats) -> None:
        """A tail runs from when each machine is set up, and its setting is its first group."""
        machines, group, following = (
            self.times.shape[1],
            self.group[job],
            int(after[self.group_column]),
        )
        setups = self.setups[_setup_row(self, group, following), following]
        for machine in range(machines):
            before[machine] = after[machine] + setups[machine]
        before[self.group_column], tail = group, 0.0
        if self.no_wait:  # any machine's delay moves the whole job
            tail = before[0]
            for machine in range(1, machines):
                tail -= duration(self.inner, position, job, machine, after, 0.0)
                tail = later(tail, before[machine])
        for machine in range(machines - 1, -1, -1):
            column = np.uint64(machine)
            time = duration(self.inner, position, job, machine, after, 0.0)
            tail = later(tail, before[column]) + time
            if self.blocking and machine > 0:  # its start here frees the machine before
                tail = later(tail, before[np.uint64(machine - 1)])
            before[column] = tail

    def joined(self, head: Floats, position: int, job: int, tail: Floats, limit: float) -> float:
        machines, group, following = (
            self.times.shape[1],
            self.group[job],
            int(tail[self.group_column]),
        )
        into = self.setups[_setup_row(self, int(head[self.group_column]), group), group]
        out = self.setups[_setup_row(self, group, following), following]
        finish = longest = rest = 0.0
        if self.no_wait:
            for machine in range(machines - 1, -1, -1):
                finish -= duration(self.inner, position, job, machine, head, 0.0)
                finish = later(finish, head[machine] + into[machine])
        for machine in range(machines):
            start = later(finish, head[machine] + into[machine])
            if self.blocking:  # `rest` is still that of the machine before
                longest = later(longest, start + rest)
            finish = start + duration(self.inner, position, job, machine, head, 0.0)
            rest = out[machine] + tail[machine]
            longest = later(longest, finish + rest)
            if longest >= limit:
                break
        return longest


@step
def _setup_row(timing: WithRules, last: int, group: int) -> int:
    """Setups by pair have a row for each last group. Others have theirs, and one of zeros."""
    return last if timing.by_pair else int(last == group)


def with_rules(shop: Instance) -> WithRules:
    """Wrap the shop's law anew. `shop.derived` keeps it."""
    law, rules, machines = shop.derived(law_timing), shop.rules, len(shop.machines)
    assert law is not None
    given = np.zeros((len(rules.group_labels), machines)) if rules.setups is None else rules.setups
    by_pair = given.ndim == 3
    if by_pair:
        setups = np.zeros((given.shape[1] + 1, given.shape[1] + 1, machines))
        setups[1:, 1:] = given.transpose(1, 2, 0)
    else:
        setups = np.pad(given[None], ((0, 1), (1, 0), (0, 0)))
    # Where groups play no part, all prefixes share one setting, and more of them can be compared.
    groups_matter = shop.law.restarts or bool(given.any())
    return WithRules(
        shop.times,
        law,
        group=1 + rules.group if groups_matter else np.ones_like(rules.group),
        setups=setups,
        by_pair=by_pair,
        blocking=rules.between == "blocking",
        no_wait=rules.between == "no-wait",
        within_group=shop.law.restarts,
        group_column=state_size(law),
        run_column=state_size(law) + 1,
    )


def with_idle_rules(law: LawTiming) -> WithRules:
    """Wrap a law in rules that change nothing, for it to share the code of a shop with rules."""
    jobs, machines = law.times.shape
    return WithRules(
        law.times,
        law,
        group=np.ones(jobs, dtype=np.int64),
        setups=np.zeros((2, 2, machines)),
        by_pair=False,
        blocking=False,
        no_wait=False,
        within_group=False,
        group_column=state_size(law),
        run_column=state_size(law) + 1,
    )


@overridable
def has_rules(timing: Any) -> bool:
    """Whether the shop lacks `Traits.PLAIN_SHOP`, for a kernel to ask as it is compiled."""
    return False


@overridable
def set_up(timing: Any, before: Floats, position: int, job: int, after: Floats) -> None:
    """Write to `after` the state in which the machines are ready for `job`."""


@overridable
def blocks(timing: Any) -> bool:
    """Whether a job holds its machine until it starts on the next."""
    return False


@overridable
def setting(timing: Any, state: Floats) -> int:
    """Return a number that is equal for two states with the same setting."""
    return 0


@overridable
def same_setting(timing: Any, one: Floats, other: Floats) -> bool:
    """Whether two prefixes of the same jobs would give any next job the same setups and times."""
    return True
