"""Random plants, and a checker of their schedules that shares no code with lefs."""

import itertools
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pytest

import lefs
from lefs.learning import Linear, Pieces, Power

START = datetime(2027, 3, 22, 6)  # a Monday
WEEKS = {  # the days, and the hours of each
    "Mon-Fri 06:00-14:00": (range(5), [(6, 14)]),
    "Mon-Fri 06:00-22:00": (range(5), [(6, 22)]),
    "Mon-Sat 08:00-12:00, 13:00-17:00": (range(6), [(8, 12), (13, 17)]),
    "Wed-Sun 22:00-06:00": (range(2, 7), [(22, 30)]),
    "always": (range(7), [(0, 24)]),
}
HORIZON = 24 * 7 * 40  # hours
OBJECTIVES = [
    *lefs.objectives.NAMES,
    "tadc",
    "common-due-date:earliness=1,tardiness=2,due_date=0.2",
    "0.5*makespan + 2*weighted-tardiness",
]


@dataclass
class Case:
    """A plant, and what the checker knows of it. Times are hours since `START`."""

    plant: lefs.Plant
    law: str
    is_open: dict  # by machine: a flag for each hour
    due: np.ndarray
    release: np.ndarray

    def open_time(self, machine, begin, end):
        flags = self.is_open[machine]
        hours = range(int(begin), int(end) + 1)
        return sum(max(min(end, hour + 1) - max(begin, hour), 0) for hour in hours if flags[hour])


def _week(hours):
    days, spans = WEEKS[hours]
    usual = {(24 * day + hour) % 168 for day in days for span in spans for hour in range(*span)}
    return np.array([(hour + START.hour) % 168 in usual for hour in range(HORIZON)])


def period(begin, end):
    first, last = (START + timedelta(hours=int(each)) for each in (begin, end))
    return f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"


def _calendars(rng, stages, machines):
    """Return the arguments of a plant, and when each machine is open under them."""
    flags, hours, closed, overtime = {}, {}, [], []
    for stage in stages:
        if rng.random() < 0.4:
            hours[stage] = str(rng.choice(list(WEEKS)))
        for machine in machines[stage]:
            if machine != stage and rng.random() < 0.3:
                hours[machine] = str(rng.choice(list(WEEKS)))
            flags[machine] = _week(hours.get(machine, hours.get(stage, next(iter(WEEKS)))))
    names = {"": list(flags)} | machines | {machine: [machine] for machine in flags}
    for texts, opens in ((overtime, True), (closed, False)):
        for name in rng.choice(list(names), rng.integers(3)):
            begin = rng.integers(100)
            end = begin + rng.integers(1, 40)
            texts.append(f"{name}{name and ': '}{period(begin, end)}")
            for machine in names[name]:
                flags[machine][begin:end] = opens
    return {"hours": hours, "closed": closed, "overtime": overtime}, flags


LAWS = {
    "none": None,
    "position": Power(-0.3),
    "linear": Linear(1.0, 0.04),
    "within group": Power(-0.3, within_group=True),
    "pieces": Pieces(-0.2, steady=40, made=3),
}


def random_case(seed, most_jobs=7, most_stages=4, dated=None):
    """Return a random mix of counts, skips, setups, releases, laws and calendars."""
    rng = np.random.default_rng(seed)
    jobs, stages = rng.integers(2, most_jobs + 1), list("ABCD")[: rng.integers(1, most_stages + 1)]
    times = rng.integers(1, 9, (jobs, len(stages))) * (rng.random((jobs, len(stages))) > 0.25)
    times[0, 0] += 1
    times = times / rng.choice([1, 1, 3])
    counts = {stage: int(rng.integers(1, 4)) for stage in stages}
    machines = {
        stage: [stage] if count == 1 else [f"{stage} {k + 1}" for k in range(count)]
        for stage, count in counts.items()
    }
    groups = rng.choice(["oak", "ash", "elm"], jobs).tolist()
    shapes = [None, (len(set(groups)), len(stages)), (len(stages), *[len(set(groups))] * 2)]
    shape, law = shapes[rng.integers(3)], str(rng.choice(list(LAWS)))
    due, release = rng.integers(1, 20, jobs), rng.integers(0, 7, jobs) * (rng.random() < 0.5)
    dated = rng.random() < 0.6 if dated is None else dated
    clock = {"unit": "h", "start": START, "hours": next(iter(WEEKS))} if dated else {}
    shop = lefs.Instance(
        times,
        LAWS[law],
        due,
        rng.integers(1, 4, jobs),
        release,
        groups,
        shape and rng.integers(0, 4, shape),
        quantities=rng.integers(1, 30, jobs),
        fixed=np.minimum(times, 0.25) if rng.random() < 0.3 else None,
        jobs=[f"J{job}" for job in range(jobs)],
        machines=stages,
        **clock,
    )
    flags = {each: np.ones(HORIZON, bool) for each in itertools.chain(*machines.values())}
    arguments = {}
    if dated:
        arguments, flags = _calendars(rng, stages, machines)
        worked = np.flatnonzero(_week(clock["hours"]))
        due, release = worked[due - 1] + 1, worked[release]
    return Case(lefs.Plant(shop, counts, **arguments), law, flags, due, release)


def _actual_time(case, job, stage, earlier, on_machine):
    shop = case.plant.shop
    fixed = 0 if shop.fixed is None else shop.fixed[job, stage]
    normal, group = shop.times[job, stage] - fixed, shop.groups[job]
    if case.law == "pieces":
        teaching = [each for each in earlier if shop.run_times[each, stage] > 0]
        made = 3 + int(sum(shop.quantities[k] for k in teaching if shop.groups[k] == group))
        pieces = range(made + 1, made + int(shop.quantities[job]) + 1)
        return fixed + normal * np.mean([(min(piece, 40) / 40) ** -0.2 for piece in pieces])
    run = list(itertools.takewhile(lambda each: shop.groups[each] == group, on_machine[::-1]))
    r = 1 + len(run if case.law == "within group" else earlier)
    return fixed + normal * {"none": 1, "linear": 1 - 0.04 * r}.get(case.law, r**-0.3)


def _setup(shop, stage, previous, job):
    if shop.setups is None:
        return 0
    number = list(dict.fromkeys(shop.groups)).index
    group, before = number(shop.groups[job]), previous and number(shop.groups[previous[-1]])
    if shop.setups.ndim == 3:
        return shop.setups[stage, before, group] if previous else 0
    return 0 if previous and before == group else shop.setups[group, stage]


def check(case, schedule, rounding=1e-7, as_one_plan=True):
    """Hold a schedule against routes, releases, overlaps, setups, closed times and the law.

    Return when each job is done. Where one plan takes over from another, a setup that was under
    way is listed with what is left of it.
    """
    shop, done = case.plant.shop, case.release.astype(float)
    for stage, name in enumerate(shop.machines):
        rows = schedule[schedule["stage"] == name]
        rows = rows.iloc[rows["start"].round(7).argsort(kind="stable")]
        jobs = [shop.jobs.index(job) for job in rows["job"]]
        assert sorted(jobs) == np.flatnonzero(shop.times[:, stage]).tolist()
        ran, free = {}, {}
        for place, (job, row) in enumerate(zip(jobs, rows.itertuples(), strict=True)):
            assert row.machine in case.is_open and row.machine[0] == name
            previous = ran.setdefault(row.machine, [])
            assert row.start >= max(done[job], free.get(row.machine, 0)) - rounding
            setup = _setup(shop, stage, previous, job)
            assert row.setup == pytest.approx(setup) or not as_one_plan
            assert (
                case.open_time(row.machine, free.get(row.machine, 0), row.start) >= setup - rounding
            )
            time = _actual_time(case, job, stage, jobs[:place], previous)
            assert case.open_time(row.machine, row.start, row.finish) == pytest.approx(
                time, abs=rounding
            )
            flags = case.is_open[row.machine]
            assert flags[int(row.start + 1e-6)] and flags[int(row.finish - 1e-6)]
            done[job] = free[row.machine] = row.finish
            previous.append(job)
    return done


def value_of(case, done, objective):
    late, weights = np.where(done - case.due > 1e-9, done - case.due, 0), case.plant.shop.weights
    early_or_late = [
        sum(max(d - c, 0) + 2 * max(c - d, 0) + 0.2 * d for c in done) for d in [0, *done]
    ]
    values = [
        done.max(),
        done.sum(),
        weights @ done,
        late.sum(),
        weights @ late,
        (done - case.due).max(),
        late.max(),
        np.count_nonzero(late),
        sum(abs(a - b) for a in done for b in done),
        min(early_or_late),
        0.5 * done.max() + 2 * weights @ late,
    ]
    return values[OBJECTIVES.index(objective)]
